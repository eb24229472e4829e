//! What is wrong with a script, and where.

use std::fmt;

/// A position in the text, counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub line: u32,
    pub column: u32,
}

impl Place {
    pub const START: Place = Place { line: 1, column: 1 };

    pub fn error(self, cause: impl Into<String>) -> ScriptError {
        ScriptError { place: self, cause: cause.into(), is_doubtful: false }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} column {}", self.line, self.column)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct ScriptError {
    pub place: Place,
    pub cause: String,
    /// Whether the command may just be beyond us, so that a backend has the last word.
    pub is_doubtful: bool,
}

impl ScriptError {
    pub fn doubtful(self) -> Self {
        ScriptError { is_doubtful: true, ..self }
    }
}
