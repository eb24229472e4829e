//! Each command to the method that carries it out.

use std::sync::Arc;

use super::shape::Shaped;
use super::{Persona, Reply, Session};
use crate::problem::Statement;
use crate::smtlib::{Check, Command, ScriptError, Sexp, Tree};

impl Session {
    /// Carries out one command. After an error, everything is as it was.
    pub fn execute(&mut self, source: impl Into<Arc<Tree>>) -> Result<Reply, ScriptError> {
        let source = source.into();
        let (command, limits) = (Command::parse(source.root())?, self.limits());
        let reply = match self.shape(&source, command)? {
            Shaped::Done => Ok(Reply::Success),
            Shaped::Check(assumptions) => {
                Ok(Reply::Answer(self.decide(Some(Check(source.root())), assumptions, limits)))
            }
            Shaped::Replied(text) => Ok(Reply::Text(text)),
            Shaped::Nothing => self.answer(source.root(), command),
        };
        self.warn_of_conflicts();
        reply
    }

    /// Counts a check without deciding it, so that a certificate names the right one.
    pub fn skip(&mut self, check: Tree) -> Result<(), ScriptError> {
        let source = Arc::new(check);
        self.shape(&source, Command::parse(source.root())?).map(drop)
    }

    /// Carries out a command that leaves the problem as it is.
    fn answer(&mut self, sexp: Sexp, command: Command) -> Result<Reply, ScriptError> {
        let here = |cause: String| sexp.error(cause);
        match command {
            Command::SetOption { key, value } => {
                self.set_option(key, value).map(|()| Reply::Success)
            }
            Command::GetModel => self.get_model().map_err(here),
            Command::GetValue(terms) => self.get_values(sexp, terms).map(Reply::Values),
            Command::Eval(term) => Ok(Reply::Text(self.get_value(sexp, term)?.to_string())),
            Command::GetAssignment => self.get_assignment().map_err(here),
            Command::GetAssertions => Ok(self.get_assertions()),
            Command::GetUnsatCore => self.get_unsat_core().map_err(here),
            Command::GetUnsatAssumptions => self.get_unsat_assumptions().map_err(here),
            Command::GetProof => self.get_proof().map_err(here),
            Command::GetObjectives => self.get_objectives().map_err(here),
            Command::GetInfo(key) => self.get_info(key).map_err(here),
            Command::GetOption(key) => Ok(Reply::Text(self.get_option(key))),
            Command::Echo(text) if self.options.persona == Persona::Z3 => {
                Ok(Reply::Text(text.content()))
            }
            Command::Echo(text) => Ok(Reply::Text(text.text().to_owned())),
            Command::Exit => Ok(Reply::Exit),
            _ => Ok(Reply::Success),
        }
    }

    fn get_assertions(&self) -> Reply {
        let entries = self.stack.entries().iter();
        let assertions = entries.filter(|entry| matches!(entry.statement, Statement::Assertion(_)));
        Reply::list(assertions.map(|entry| entry.term()))
    }
}
