//! Options, the assertion stack and commands: one conversation with a user.

mod audit;
mod check;
mod config;
mod cores;
mod emit;
mod files;
mod info;
mod model;
mod options;
mod reply;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::backend::{Failure, Leash};
use crate::problem::{Outside, Stack, Statement};
use crate::search::{Limits, Phase, Search, Statistics, lock, supervise};
use crate::smtlib::{Command, ScriptError, Sexp, Tree};
use check::LastCheck;

pub use audit::audit;
pub use config::apply_config;
pub use options::{OPTIONS, Options, Reach};
pub use reply::{Answer, Reply, Value};

/// How long a backend may take to look over a command of another theory, if no time-out is set.
const VALIDATION_PATIENCE: Duration = Duration::from_secs(10);

/// Shared with whoever wants to interrupt a check.
#[derive(Clone, Default)]
pub struct Interrupt {
    pub is_checking: Arc<AtomicBool>,
    pub is_requested: Arc<AtomicBool>,
}

pub struct Session {
    pub options: Options,
    /// What `reset` goes back to.
    initial_options: Options,
    pub interrupt: Interrupt,
    /// Text for the diagnostic channel, which the caller takes after each command.
    pub diagnostics: Vec<String>,
    /// Whether a file that was asked for could not be written.
    pub has_failed_to_write: bool,
    stack: Stack,
    logic: Option<String>,
    search: Search,
    statistics: Arc<Statistics>,
    /// The last check, for as long as the assertions stay as they were.
    last: Option<LastCheck>,
    checks: u64,
    has_hinted: bool,
    has_written_certificate: bool,
    start: Instant,
}

impl Session {
    pub fn new(options: Options) -> Self {
        let statistics = Arc::<Statistics>::default();
        Session {
            search: Search::new(options.search.clone(), statistics.clone()),
            statistics,
            initial_options: options.clone(),
            options,
            interrupt: Interrupt::default(),
            diagnostics: Vec::new(),
            has_failed_to_write: false,
            stack: Stack::default(),
            logic: None,
            last: None,
            checks: 0,
            has_hinted: false,
            has_written_certificate: false,
            start: Instant::now(),
        }
    }

    /// Carries out one command. After an error, everything is as it was.
    pub fn execute(&mut self, source: Tree) -> Result<Reply, ScriptError> {
        let source = Arc::new(source);
        let sexp = source.root();
        let command = Command::parse(sexp)?;
        self.stack.global_declarations = self.options.global_declarations;
        self.stack.integer_unknowns = self.options.integer_arithmetic;
        let here = |cause: String| sexp.error(cause);
        match command {
            Command::SetLogic(logic) => self.set_logic(logic).map_err(here)?,
            Command::SetOption { key, value } => self.set_option(key, value)?,
            Command::SetInfo => {}
            Command::Declare(_) => self.add(&source, command)?,
            Command::Assert(_) | Command::Optimize(..) => {
                self.add(&source, command)?;
                self.last = None;
            }
            Command::Push(levels) => self.change_stack(|stack| stack.push(levels)),
            Command::Pop(levels) if levels > self.stack.depth() => {
                return Err(here(format!(
                    "cannot pop {levels} of {} levels",
                    self.stack.depth()
                )));
            }
            Command::Pop(levels) => self.change_stack(|stack| stack.pop(levels)),
            Command::ResetAssertions => self.change_stack(Stack::reset_assertions),
            Command::Reset => self.reset(),
            Command::CheckSat(assumptions) => {
                return self.check_sat(assumptions).map(Reply::Answer);
            }
            Command::GetModel => return self.get_model().map_err(here),
            Command::GetValue(terms) => {
                return self
                    .get_values(sexp, &terms.items().collect::<Vec<_>>())
                    .map(Reply::Values);
            }
            Command::Eval(term) => {
                return Ok(Reply::Text(
                    self.get_values(sexp, &[term])?.remove(0).1.to_string(),
                ));
            }
            Command::GetAssignment => return self.get_assignment(sexp),
            Command::GetAssertions => return Ok(self.get_assertions()),
            Command::GetUnsatCore => return self.get_core(true).map_err(here),
            Command::GetUnsatAssumptions => return self.get_core(false).map_err(here),
            Command::GetProof => {
                return self
                    .certificate_text(&self.limits())
                    .map(Reply::Text)
                    .map_err(here);
            }
            Command::GetObjectives => return self.get_objectives().map_err(here),
            Command::GetInfo(key) => return self.get_info(key).map_err(here),
            Command::GetOption(key) => return Ok(Reply::Text(self.options.get(key))),
            Command::Echo(text) => return Ok(Reply::Text(text.text().to_owned())),
            Command::Exit => return Ok(Reply::Exit),
        }
        Ok(Reply::Success)
    }

    fn set_logic(&mut self, logic: &str) -> Result<(), String> {
        if let Some(old) = &self.logic {
            return Err(format!(
                "the logic is already set to {old}, and only reset unsets it"
            ));
        }
        self.logic = Some(logic.to_owned());
        Ok(())
    }

    fn set_option(&mut self, key: Sexp, value: Sexp) -> Result<(), ScriptError> {
        let text = if value.is_list() {
            value.to_string()
        } else {
            value.content()
        };
        self.options
            .set_from_script(&key.text()[1..], &text)
            .map_err(|cause| value.error(cause))
    }

    fn add(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let mark = self.stack.mark();
        self.statistics
            .time(Phase::Translate, || self.stack.add(source, command))?;
        let assertion = self
            .stack
            .entries()
            .last()
            .and_then(|entry| entry.assertion());
        if matches!(
            assertion.and_then(|it| it.outside.as_ref()),
            Some(Outside::Theory(_))
        ) {
            self.validate(&[]).map_err(|cause| {
                self.stack.restore(mark);
                source.root().error(cause)
            })?;
        }
        Ok(())
    }

    /// Only a backend can tell whether terms of other theories are well sorted.
    fn validate(&mut self, assumptions: &[check::Assumption]) -> Result<(), String> {
        self.update_search();
        let (script, leash) = (self.script(|_| true, assumptions), Leash::default());
        let limits = self.limits().at_most(VALIDATION_PATIENCE);
        match supervise(&limits, &leash, || {
            lock(&self.search.mirror).validate(&script, &leash)
        }) {
            Err(Failure::Refused(cause)) => Err(cause),
            _ => Ok(()),
        }
    }

    fn change_stack(&mut self, change: impl FnOnce(&mut Stack)) {
        change(&mut self.stack);
        self.last = None;
    }

    /// The client waits for `success` as it did before, so that option stays, as it does in z3.
    fn reset(&mut self) {
        self.options = Options {
            print_success: self.options.print_success,
            ..self.initial_options.clone()
        };
        self.logic = None;
        self.change_stack(Stack::clear);
    }

    fn get_assertions(&self) -> Reply {
        let entries = self.stack.entries().iter();
        let assertions = entries.filter(|entry| matches!(entry.statement, Statement::Assertion(_)));
        Reply::list(assertions.map(|entry| entry.term()))
    }

    /// Strategies keep encodings and processes that are made for one choice of settings.
    fn update_search(&mut self) {
        if *self.search.settings() != self.options.search {
            self.search = Search::new(self.options.search.clone(), self.statistics.clone());
        }
    }

    /// The limits for a command that starts now.
    fn limits(&self) -> Limits {
        let options = &self.options;
        let deadlines = [
            (Instant::now(), options.timeout),
            (self.start, options.total_timeout),
        ];
        Limits {
            deadline: deadlines
                .into_iter()
                .filter_map(|(from, limit)| from.checked_add(limit?))
                .min(),
            interrupt: self.interrupt.is_requested.clone(),
            jobs: options.jobs,
            shows_progress: options.shows_progress,
        }
    }
}
