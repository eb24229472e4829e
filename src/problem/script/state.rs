//! The state that commands change, and the simple changes.

use crate::problem::{Dialect, Stack};
use crate::smtlib::{ScriptError, Sexp};

pub struct Script {
    pub stack: Stack,
    pub logic: Option<String>,
    /// How many checks there have been, `reset` or not. A certificate names its check by number.
    pub checks: u64,
    /// What `reset` goes back to.
    initial: Dialect,
    /// Whether the backend has to be imitated, so that it has the last word on every error.
    imitates_backend: bool,
}

impl Script {
    pub fn new(dialect: Dialect, imitates_backend: bool) -> Self {
        Script {
            stack: Stack::new(dialect),
            logic: None,
            checks: 0,
            initial: dialect,
            imitates_backend,
        }
    }

    pub fn set_logic(&mut self, logic: &str, command: Sexp) -> Result<(), ScriptError> {
        if let Some(old) = &self.logic {
            return Err(command
                .error(format!("the logic is already set to {old}, and only reset unsets it")));
        }
        self.logic = Some(logic.to_owned());
        Ok(())
    }

    /// Takes an option if it has a bearing on what the assertions say.
    pub fn set_option(&mut self, key: Sexp, value: Sexp) -> Result<(), ScriptError> {
        let (key, word) = (&key.text()[1..], value.content());
        if let Some(switch) = self.stack.dialect.switch(key) {
            let error = |_| value.error(format!("{key} takes one of true, false, not {value}"));
            *switch = word.to_ascii_lowercase().parse().map_err(error)?;
        }
        Ok(())
    }

    pub fn pop(&mut self, levels: u64, command: Sexp) -> Result<(), ScriptError> {
        let depth = self.stack.depth();
        if levels > depth {
            return Err(command.error(format!("cannot pop {levels} of {depth} levels")));
        }
        self.stack.pop(levels);
        Ok(())
    }

    pub fn reset(&mut self) {
        self.logic = None;
        self.stack.clear();
        self.stack.dialect = self.initial;
    }

    /// No error is certain where a backend may know names that we do not, or has to be imitated.
    pub fn doubt(&self, error: ScriptError) -> ScriptError {
        if self.imitates_backend || self.stack.has_forwarded() { error.doubtful() } else { error }
    }
}
