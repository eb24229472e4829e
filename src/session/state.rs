//! All that one conversation holds.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::last_check::LastCheck;
use super::{Interrupt, Options};
use crate::engine::{Limits, Statistics};
use crate::problem::Stack;
use crate::proxy::Mirror;
use crate::strategy::Portfolio;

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
    pub(super) mirror: Arc<Mutex<Mirror>>,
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
            mirror: Arc::new(Mirror::new(&portfolio.engine.backends).into()),
            portfolio,
            statistics,
            initial_options: options.clone(),
            stack: Stack::new(options.dialect),
            options,
            interrupt: Interrupt::default(),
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

    /// Strategies keep encodings and processes that are made for one choice of settings.
    pub(super) fn update_search(&mut self) {
        if *self.portfolio.engine.settings != self.options.search {
            self.portfolio = Portfolio::new(self.options.search.clone(), self.statistics.clone());
            self.mirror = Arc::new(Mirror::new(&self.portfolio.engine.backends).into());
        }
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
            interrupt: self.interrupt.flag(),
            jobs: options.jobs,
            shows_progress: options.shows_progress,
        }
    }
}
