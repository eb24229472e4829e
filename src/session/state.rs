//! All that one conversation holds.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::last_check::LastCheck;
use super::{Interrupt, Options};
use crate::engine::{Limits, Statistics};
use crate::problem::{Entry, Objective, Stack, Statement};
use crate::proxy::{Mirrors, Preamble, Transcript};
use crate::strategy::Portfolio;

/// Who has the last word on a command that we cannot read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Judge {
    Backend,
    /// The checker has no backend. It first supposes that every such command was taken.
    TakesAll,
    TakesNone,
}

pub struct Session {
    pub options: Options,
    /// What `reset` goes back to.
    pub(super) initial_options: Options,
    pub interrupt: Interrupt,
    /// Text for the diagnostic channel, which the caller takes after each command.
    pub diagnostics: Vec<String>,
    /// Whether a file that was asked for could not be written.
    pub has_failed_to_write: bool,
    pub(super) stack: Stack,
    pub(super) logic: Option<String>,
    pub(super) portfolio: Portfolio,
    /// For the checks that a search for unknown functions poses.
    pub(super) inner_portfolio: Option<Arc<Mutex<Portfolio>>>,
    pub(super) mirrors: Mirrors,
    /// It follows the stack only when it is needed.
    transcript: Option<Transcript>,
    pub(super) judge: Judge,
    pub(super) statistics: Arc<Statistics>,
    /// The last check, for as long as the assertions stay as they were.
    pub(super) last: Option<LastCheck>,
    /// How many checks there have been, `reset` or not. A certificate names its check by number.
    pub(super) checks: u64,
    /// Whether some command so far was one that only a backend can find fault with.
    pub(super) has_needed_backend: bool,
    pub(super) has_hinted: bool,
    pub(super) has_written_certificate: bool,
    pub(super) start: Instant,
}

impl Session {
    pub fn new(options: Options) -> Self {
        let statistics = Arc::<Statistics>::default();
        let portfolio = Portfolio::new(options.search.clone(), statistics.clone());
        Session {
            mirrors: Mirrors::new(&options.search.backends, statistics.backends.clone()),
            transcript: None,
            judge: Judge::Backend,
            portfolio,
            inner_portfolio: None,
            statistics,
            initial_options: options.clone(),
            stack: Stack::new(options.dialect),
            options,
            interrupt: Interrupt::new(),
            diagnostics: Vec::new(),
            has_failed_to_write: false,
            logic: None,
            last: None,
            checks: 0,
            has_needed_backend: false,
            has_hinted: false,
            has_written_certificate: false,
            start: Instant::now(),
        }
    }

    /// Ends the backends. The assertions are not freed, which a process that is about to exit can spare.
    pub fn leave(self) {
        std::mem::forget((self.stack, self.transcript, self.last));
    }

    /// Strategies keep encodings and processes that are made for one choice of settings.
    pub(super) fn update_search(&mut self) {
        if *self.portfolio.engine.settings != self.options.search {
            self.portfolio = Portfolio::new(self.options.search.clone(), self.statistics.clone());
            self.inner_portfolio = None;
        }
        if self.mirrors.requests != self.options.search.backends {
            self.mirrors =
                Mirrors::new(&self.options.search.backends, self.statistics.backends.clone());
            self.transcript = None;
        }
    }

    /// The conversation as it stands now.
    pub(super) fn transcript(&mut self) -> Transcript {
        self.update_search();
        let preamble = Preamble {
            logic: self.logic.clone(),
            options: self.options.forwarded.clone(),
            timeout: self.options.timeout.map(|limit| limit.as_millis().max(1)),
            resource_limit: self.options.resource_limit,
            seed: self.options.search.seed,
        };
        let leaves_objectives = self.is_left_to_backend();
        let transcript =
            self.transcript.get_or_insert_with(|| Transcript::new(self.mirrors.profile()));
        transcript.update(&self.stack, preamble, leaves_objectives);
        transcript.clone()
    }

    /// Whether the problem is one that our own strategies would misread.
    pub(super) fn is_left_to_backend(&self) -> bool {
        self.stack.has_forwarded()
            || (self.options.has_other_priority && self.objectives().nth(1).is_some())
    }

    pub(super) fn objectives(&self) -> impl Iterator<Item = (&Entry, Objective)> {
        self.stack.entries().iter().filter_map(|entry| match entry.statement {
            Statement::Objective(_, objective) => Some((entry, objective)),
            _ => None,
        })
    }

    /// For a backend's replies to other commands. The time for a check may be too short for it to start.
    pub(super) fn limits_outside_a_check(&self) -> Limits {
        const EXTRA: Duration = Duration::from_secs(2);
        let limits = self.limits();
        let deadline = limits.deadline.and_then(|end| end.max(Instant::now()).checked_add(EXTRA));
        Limits { deadline, ..limits }
    }

    /// The limits for a command that starts now.
    pub(super) fn limits(&self) -> Limits {
        let options = &self.options;
        let deadlines = [(Instant::now(), options.timeout), (self.start, options.total_timeout)];
        Limits {
            deadline: deadlines
                .into_iter()
                .filter_map(|(from, limit)| from.checked_add(limit?))
                .min(),
            budget: None,
            turn: None,
            interrupt: self.interrupt.is_requested.clone(),
            jobs: options.jobs,
            shows_progress: options.shows_progress,
            outer: None,
        }
    }
}
