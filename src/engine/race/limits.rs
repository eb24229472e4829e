//! When work must end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::backend::{Alarm, Cancellation};
use crate::plan::times;
use crate::sos::sdp::allow_threads;

#[derive(Clone)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// Whether the deadline is that of the whole run, which not even a backend may overrun.
    pub is_final: bool,
    /// When the strategies end that do not keep the user's limits by themselves.
    pub budget: Option<Instant>,
    /// How long a race may run. The time for which `outer` is paused does not count.
    pub turn: Option<Duration>,
    pub interrupt: Arc<AtomicBool>,
    /// How many strategies run at a time; by default, as many as there are cores.
    pub jobs: Option<usize>,
    pub shows_progress: bool,
    /// For a check that a strategy poses: it pauses and ends with that strategy.
    pub outer: Option<Arc<Cancellation>>,
}

impl Limits {
    /// The same limits, but ending after `duration` at the latest.
    pub fn at_most(&self, duration: Duration) -> Limits {
        let deadline =
            [self.deadline, Instant::now().checked_add(duration)].into_iter().flatten().min();
        Limits { deadline, ..self.clone() }
    }

    /// The same limits, but ending `duration` later, and no sooner than that from now.
    pub fn extended(&self, duration: Duration) -> Limits {
        let deadline = self.deadline.and_then(|end| end.max(Instant::now()).checked_add(duration));
        Limits { deadline, ..self.clone() }
    }

    pub fn reached(&self) -> Option<Reason> {
        match self.deadline {
            _ if self.outer.as_ref().is_some_and(|outer| outer.is_stopped()) => {
                Some(Reason::Interrupted)
            }
            _ if self.interrupt.load(Relaxed) => Some(Reason::Interrupted),
            Some(deadline) if Instant::now() >= deadline => Some(Reason::Timeout),
            _ => None,
        }
    }

    /// For work that keeps these limits by itself.
    pub fn alarm(&self) -> Alarm {
        Alarm { deadline: self.deadline, interrupt: self.interrupt.clone(), late: None }
    }

    /// How many strategies may run at a time, and how many threads a conic program may have.
    pub(super) fn cores(&self) -> usize {
        static CORES: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| {
            std::thread::available_parallelism().map_or(1, usize::from)
        });
        self.jobs.unwrap_or_else(|| *CORES)
    }

    /// The time until the deadline.
    pub fn left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub fn is_over_budget(&self) -> bool {
        self.budget.is_some_and(|budget| Instant::now() >= budget)
    }

    /// How long to sleep before the limits need another look.
    pub(super) fn nap(&self) -> Duration {
        let now = Instant::now();
        let budget = self.budget.filter(|budget| *budget > now);
        let ends = [self.deadline, budget].into_iter().flatten();
        ends.map(|end| end.saturating_duration_since(now)).fold(times::POLL, Duration::min)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Timeout,
    Interrupted,
    Memory,
    Exhausted,
}

/// Runs one piece of work, and cancels it when a limit is reached.
pub fn supervise<T>(limits: &Limits, cancellation: &Cancellation, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        let (finished, until_finished) = mpsc::channel::<()>();
        let watch = move || {
            while until_finished.recv_timeout(limits.nap()) == Err(RecvTimeoutError::Timeout) {
                if limits.reached().is_some() {
                    return cancellation.stop();
                }
            }
        };
        if std::thread::Builder::new().spawn_scoped(scope, watch).is_err() {
            cancellation.stop();
        }
        allow_threads(limits.cores());
        let result = work();
        drop(finished);
        result
    })
}
