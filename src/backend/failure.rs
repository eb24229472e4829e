//! The ways in which work ends without an answer.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("it was stopped")]
    Stopped,
    #[error("it has nothing more to try")]
    Exhausted,
    /// The same, with what it does not go beyond.
    #[error("{0}")]
    Limit(String),
    #[error("what it proposed does not hold exactly")]
    Rejected,
    #[error("its encoding would be too large")]
    TooLarge,
    #[error("it ran out of memory")]
    Memory,
    #[error("it needs a backend that is not installed")]
    NoBackend,
    /// A backend answered `unknown`, for this reason.
    #[error("the backend gave up: {0}")]
    Undecided(String),
    /// A backend answered with this error.
    #[error("{0}")]
    Refused(String),
    /// A backend died, or made no sense.
    #[error("{0}")]
    Broken(String),
}
