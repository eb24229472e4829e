//! Why a valid certificate is not exported.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("it rests on a trusted step: {0}")]
    Trusted(String),
    #[error("{0} is not exported")]
    Construct(String),
    #[error("its terms or its cases are too large to write out")]
    TooLarge,
    /// The translation may name parts of a large assertion, and the script has no such names.
    #[error("a case of {0} does not match the certificate's")]
    Unmatched(String),
}

impl Refusal {
    pub fn of(construct: impl Into<String>) -> Self {
        Refusal::Construct(construct.into())
    }
}
