//! All that one conversation holds.

use std::time::Instant;

use super::last_check::LastCheck;
use super::{Interrupt, Options, Persona};
use crate::engine::Limits;
use crate::plan::times;
use crate::problem::script::Script;
use crate::problem::{Entry, Objective, Statement};
use crate::proxy::{Preamble, Transcript};
use crate::solver::Solver;

pub struct Session {
    pub options: Options,
    /// What `reset` goes back to.
    pub(super) initial_options: Options,
    pub interrupt: Interrupt,
    /// Text for the diagnostic channel, which the caller takes after each command.
    pub diagnostics: Vec<String>,
    /// Whether a file that was asked for could not be written.
    pub has_failed_to_write: bool,
    pub(super) script: Script,
    pub(super) solver: Solver,
    /// The last check, for as long as the assertions stay as they were.
    pub(super) last: Option<LastCheck>,
    /// The session that has answered a `query` or a `check-synth`, until a command is not about that.
    pub(super) posed: Option<Box<Session>>,
    /// Whether it is such a session itself.
    pub(super) is_posed: bool,
    pub(super) has_hinted: bool,
    pub(super) has_written_certificate: bool,
    pub(super) start: Instant,
}

impl Session {
    pub fn new(options: Options) -> Self {
        let mut session = Session {
            script: Script::new(options.dialect, options.persona == Persona::Z3),
            solver: Solver::new(&options.search),
            initial_options: options.clone(),
            options,
            interrupt: Interrupt::new(),
            diagnostics: Vec::new(),
            has_failed_to_write: false,
            last: None,
            posed: None,
            is_posed: false,
            has_hinted: false,
            has_written_certificate: false,
            start: Instant::now(),
        };
        session.configure();
        session
    }

    /// Ends the backends. The assertions are not freed, which a process that is about to exit can spare.
    pub fn leave(mut self) {
        self.solver.proxy.leave();
        std::mem::forget((self.script, self.last));
    }

    /// Tells the solver the options and the logic as they are now.
    pub(super) fn configure(&mut self) {
        let options = &self.options;
        self.solver.configure(&options.search);
        self.solver.proxy.is_imitated = options.persona == Persona::Z3;
        self.solver.proxy.preamble = Preamble {
            logic: self.script.logic.clone(),
            options: options.forwarded.clone(),
            timeout: options.timeout.map(|limit| limit.as_millis().max(1)),
            resource_limit: options.resource_limit,
            seed: options.search.seed,
            has_other_priority: options.has_other_priority,
        }
        .into();
    }

    /// The conversation as it stands now.
    pub(super) fn transcript(&mut self) -> Transcript {
        self.solver.proxy.transcript(&self.script.stack)
    }

    pub(super) fn objectives(&self) -> impl Iterator<Item = (&Entry, Objective)> {
        self.script.stack.entries().iter().filter_map(|entry| match entry.statement {
            Statement::Objective(_, objective) => Some((entry, objective)),
            _ => None,
        })
    }

    /// For a backend's replies to other commands.
    pub(super) fn limits_outside_a_check(&self) -> Limits {
        self.limits().extended(times::FOR_A_REPLY)
    }

    /// The user's limits, for a command that starts now.
    pub(super) fn limits(&self) -> Limits {
        let options = &self.options;
        let for_the_check = options.timeout.and_then(|limit| Instant::now().checked_add(limit));
        let for_the_run = options.total_timeout.and_then(|limit| self.start.checked_add(limit));
        Limits {
            deadline: for_the_check.into_iter().chain(for_the_run).min(),
            is_final: options.total_timeout.is_some(),
            budget: None,
            turn: None,
            interrupt: self.interrupt.is_requested.clone(),
            jobs: options.jobs,
            shows_progress: options.shows_progress,
            outer: None,
        }
    }
}
