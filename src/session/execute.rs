//! Each command to the method that carries it out.

use std::sync::Arc;

use super::{Options, Reply, Session};
use crate::problem::{Stack, Statement};
use crate::search::Phase;
use crate::smtlib::{Command, ScriptError, Sexp, Tree};

impl Session {
    /// Carries out one command. After an error, everything is as it was.
    pub fn execute(&mut self, source: Tree) -> Result<Reply, ScriptError> {
        let source = Arc::new(source);
        let sexp = source.root();
        let command = Command::parse(sexp)?;
        self.stack.global_declarations = self.options.global_declarations;
        self.stack.integer_unknowns = self.options.integer_arithmetic;
        let here = |cause: String| sexp.error(cause);
        let silent = |()| Reply::Success;
        match command {
            Command::SetLogic(logic) => self.set_logic(logic).map(silent).map_err(here),
            Command::SetOption { key, value } => self.set_option(key, value).map(silent),
            Command::SetInfo => Ok(Reply::Success),
            Command::Declare(_) | Command::Assert(_) | Command::Optimize(..) => {
                self.add(&source, command).map(silent)
            }
            Command::Push(levels) => Ok(self.change_stack(|stack| stack.push(levels))),
            Command::Pop(levels) => self.pop(levels).map_err(here),
            Command::ResetAssertions => Ok(self.change_stack(Stack::reset_assertions)),
            Command::Reset => Ok(self.reset()),
            Command::CheckSat(assumptions) => self.check_sat(assumptions).map(Reply::Answer),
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
            Command::GetOption(key) => Ok(Reply::Text(self.options.get(key))),
            Command::Echo(text) => Ok(Reply::Text(text.text().to_owned())),
            Command::Exit => Ok(Reply::Exit),
        }
    }

    fn set_logic(&mut self, logic: &str) -> Result<(), String> {
        if let Some(old) = &self.logic {
            return Err(format!("the logic is already set to {old}, and only reset unsets it"));
        }
        self.logic = Some(logic.to_owned());
        Ok(())
    }

    fn set_option(&mut self, key: Sexp, value: Sexp) -> Result<(), ScriptError> {
        let text = if value.is_list() { value.to_string() } else { value.content() };
        self.options.set_from_script(&key.text()[1..], &text).map_err(|cause| value.error(cause))
    }

    fn add(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let mark = self.stack.mark();
        self.statistics.time(Phase::Translate, || self.stack.add(source, command))?;
        if let Err(cause) = self.validate_entry(command) {
            self.stack.restore(mark);
            return Err(source.root().error(cause));
        }
        if !matches!(command, Command::Declare(_)) {
            self.last = None;
        }
        Ok(())
    }

    fn pop(&mut self, levels: u64) -> Result<Reply, String> {
        let depth = self.stack.depth();
        if levels > depth {
            return Err(format!("cannot pop {levels} of {depth} levels"));
        }
        Ok(self.change_stack(|stack| stack.pop(levels)))
    }

    fn change_stack(&mut self, change: impl FnOnce(&mut Stack)) -> Reply {
        change(&mut self.stack);
        self.last = None;
        Reply::Success
    }

    /// The client waits for `success` as it did before, so that option stays, as it does in z3.
    fn reset(&mut self) -> Reply {
        self.options =
            Options { print_success: self.options.print_success, ..self.initial_options.clone() };
        self.logic = None;
        self.change_stack(Stack::clear)
    }

    fn get_assertions(&self) -> Reply {
        let entries = self.stack.entries().iter();
        let assertions = entries.filter(|entry| matches!(entry.statement, Statement::Assertion(_)));
        Reply::list(assertions.map(|entry| entry.term()))
    }
}
