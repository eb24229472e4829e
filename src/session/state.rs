//! All that one conversation holds.

use std::sync::Arc;
use std::time::Instant;

use super::last_check::LastCheck;
use super::{Interrupt, Options};
use crate::problem::Stack;
use crate::search::{Limits, Search, Statistics};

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
    pub(super) search: Search,
    pub(super) statistics: Arc<Statistics>,
    /// The last check, for as long as the assertions stay as they were.
    pub(super) last: Option<LastCheck>,
    /// How many checks there have been, `reset` or not. A certificate names its check by number.
    pub(super) checks: u64,
    pub(super) has_hinted: bool,
    pub(super) has_written_certificate: bool,
    pub(super) start: Instant,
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

    /// Strategies keep encodings and processes that are made for one choice of settings.
    pub(super) fn update_search(&mut self) {
        if *self.search.settings() != self.options.search {
            self.search = Search::new(self.options.search.clone(), self.statistics.clone());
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
