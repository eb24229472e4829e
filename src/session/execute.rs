//! Each command to the method that carries it out.

use std::sync::Arc;

use super::{Persona, Reply, Session};
use crate::engine::Phase;
use crate::problem::script::Script;
use crate::problem::{Entry, Statement};
use crate::proxy::Vetting;
use crate::smtlib::{Check, Command, Extension, ScriptError, Sexp, Tree, has_range};

impl Session {
    /// Carries out one command. After an error, everything is as it was.
    pub fn execute(&mut self, source: impl Into<Arc<Tree>>) -> Result<Reply, ScriptError> {
        let source = source.into();
        let command = Command::parse(source.root())?;
        if let Some(reply) = self.ask_posed(&source, command) {
            return reply;
        }
        let reply = self.dispatch(&source, command);
        self.warn_of_conflicts();
        reply
    }

    /// Carries out as many of these commands as are declarations and assertions without fault, and tells
    /// how many. That is much faster than one by one.
    pub fn add_all(&mut self, sources: &[Arc<Tree>]) -> usize {
        let start = self.script.stack.entries().len();
        self.posed = None;
        let count = self.adding(|script, vetting| script.add_all(sources, vetting));
        self.last
            .take_if(|_| !self.script.stack.entries()[start..].iter().all(Entry::is_declaration));
        count
    }

    /// Counts a check without deciding it, so that a certificate names the right one.
    pub fn skip(&mut self, check: &Tree) -> Result<(), ScriptError> {
        self.assume(Check(check.root())).map(drop)
    }

    fn dispatch(&mut self, source: &Arc<Tree>, command: Command) -> Result<Reply, ScriptError> {
        let sexp = source.root();
        let here = |cause: String| sexp.error(cause);
        match command {
            Command::Declare(_) | Command::Assert(_) | Command::Optimize(..) => {
                self.adding(|script, vetting| script.add(source, command, vetting))?;
                self.last.take_if(|_| !matches!(command, Command::Declare(_)) || has_range(sexp));
            }
            Command::Push(levels) => self.changing().stack.push(levels),
            Command::Pop(levels) => {
                self.script.pop(levels, sexp)?;
                self.last = None;
            }
            Command::ResetAssertions => self.changing().stack.reset_assertions(),
            Command::Reset => self.reset(),
            Command::SetLogic(logic) => {
                self.script.set_logic(logic, sexp)?;
                self.configure();
            }
            Command::SetOption { key, value } => self.set_option(key, value)?,
            Command::SetInfo => {}
            Command::CheckSat(check) => {
                let assumptions = self.assume(check)?;
                return Ok(Reply::Answer(self.decide(Some(check), assumptions)));
            }
            Command::Extension(extension) => return self.extend(source, extension),
            Command::Other => return Ok(self.forward(source)?.map_or(Reply::Success, Reply::Text)),
            Command::GetModel => return self.get_model().map_err(here),
            Command::GetValue(terms) => return self.get_values(sexp, terms).map(Reply::Values),
            Command::Eval(term) => return Ok(Reply::Text(self.eval(sexp, term)?)),
            Command::GetAssignment => return self.get_assignment().map_err(here),
            Command::GetAssertions => return Ok(self.get_assertions()),
            Command::GetUnsatCore => return self.get_unsat_core().map_err(here),
            Command::GetUnsatAssumptions => return self.get_unsat_assumptions().map_err(here),
            Command::GetProof => return self.get_proof().map_err(here),
            Command::GetObjectives => return self.get_objectives().map_err(here),
            Command::GetInfo(key) => return self.get_info(key).map_err(here),
            Command::GetOption(key) => return Ok(Reply::Text(self.get_option(key))),
            Command::Echo(text) if self.options.persona == Persona::Z3 => {
                return Ok(Reply::Text(text.content()));
            }
            Command::Echo(text) => return Ok(Reply::Text(text.text().to_owned())),
            Command::Exit => return Ok(Reply::Exit),
        }
        Ok(Reply::Success)
    }

    fn extend(&mut self, source: &Arc<Tree>, extension: Extension) -> Result<Reply, ScriptError> {
        match extension {
            Extension::Symbol(symbol) => self
                .adding(|script, vetting| script.add_symbol(source, symbol, vetting))
                .or_else(|error| self.leave_to_z3(source, error))?,
            Extension::Clause(clause) => self
                .adding(|script, vetting| script.add_clause(source, clause, vetting))
                .or_else(|error| self.leave_to_z3(source, error))?,
            Extension::Query { goal, is_plain } => return self.query(source, goal, is_plain),
            Extension::CheckSynth => return self.check_synth(source.root()),
            Extension::SetFeature => {}
        }
        Ok(Reply::Success)
    }

    pub(super) fn adding<T>(&mut self, add: impl FnOnce(&mut Script, &mut Vetting) -> T) -> T {
        let limits = self.limits_outside_a_check();
        let mut vetting = Vetting::new(&mut self.solver.proxy, limits);
        self.solver.statistics.time(Phase::Translate, || add(&mut self.script, &mut vetting))
    }

    /// The script, for a change after which the last answer no longer stands.
    fn changing(&mut self) -> &mut Script {
        self.last = None;
        &mut self.script
    }

    fn set_option(&mut self, key: Sexp, value: Sexp) -> Result<(), ScriptError> {
        let text = if value.is_list() { value.to_string() } else { value.content() };
        let outcome = self.options.set_from_script(&key.text()[1..], &text, &value.to_string());
        outcome.map_err(|cause| value.error(cause))?;
        self.diagnostics.extend(super::options::misdirected(&key.text()[1..]));
        self.configure();
        self.solver.proxy.warm_up();
        self.script.set_option(key, value)
    }

    /// The client waits for `success` as it did before, so that option stays, as it does in z3. So do
    /// z3's own options, and for those who take us for z3, its limits.
    fn reset(&mut self) {
        let old = std::mem::replace(&mut self.options, self.initial_options.clone());
        self.options.print_success = old.print_success;
        if !old.forwarded.is_empty() && self.solver.proxy.has_z3_extensions() {
            self.options.forwarded = old.forwarded;
            self.options.has_other_priority = old.has_other_priority;
        }
        if old.persona == Persona::Z3 {
            self.options.timeout = old.timeout;
            self.options.resource_limit = old.resource_limit;
        }
        self.changing().reset();
        self.configure();
    }

    fn get_assertions(&self) -> Reply {
        let entries = self.script.stack.entries().iter();
        let assertions = entries.filter(|entry| matches!(entry.statement, Statement::Assertion(_)));
        Reply::list(assertions.map(|entry| entry.term()))
    }
}
