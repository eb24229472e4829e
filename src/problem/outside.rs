//! The edge of our fragment.

/// Why an assertion has no translation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Outside {
    /// A symbol of another theory, whose use only a backend can check.
    #[error("it uses {0}, which is not arithmetic")]
    Theory(String),
    /// A recursive definition is an assertion too, and may have no solution.
    #[error("it defines a function by recursion")]
    Recursion,
    /// Arithmetic, but not of our shape.
    #[error("it holds {0}")]
    Fragment(String),
    /// Arithmetic, but with more Boolean structure than we spell out.
    #[error("it holds too many Boolean cases")]
    Cases,
    /// Its arithmetic is too large for anyone.
    #[error("{0}")]
    Limit(String),
}
