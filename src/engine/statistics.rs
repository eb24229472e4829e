//! Where the time goes, and what went wrong on the way.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::lock;
use crate::backend::Usage;

#[derive(Clone, Copy)]
pub enum Phase {
    Translate,
    Simplify,
    Encode,
    Check,
    /// All of `check-sat`.
    Solve,
}

/// Totals since the start. Strategies run side by side, so phases may add up to more than the whole.
#[derive(Default)]
pub struct Statistics {
    nanoseconds: [AtomicU64; 5],
    pub core_rounds: AtomicU64,
    pub instances: AtomicU64,
    pub backends: Arc<Usage>,
    /// Those that the user has not been told of.
    conflicts: Mutex<Vec<String>>,
}

impl Statistics {
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.nanoseconds[phase as usize].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    /// Two answers contradict each other, so a backend is wrong, or we are.
    pub fn report_conflict(&self, what: &str) {
        lock(&self.conflicts).push(format!("conflicting answers: {what}"));
    }

    pub fn take_conflicts(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.conflicts))
    }

    /// Each figure with its name.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let seconds = |total: &AtomicU64| format!("{:.6}", total.load(Relaxed) as f64 / 1e9);
        let phase = |phase: Phase| seconds(&self.nanoseconds[phase as usize]);
        let count = |total: &AtomicU64| total.load(Relaxed).to_string();
        vec![
            ("time-translate", phase(Phase::Translate)),
            ("time-simplify", phase(Phase::Simplify)),
            ("time-encode", phase(Phase::Encode)),
            ("time-backend", seconds(&self.backends.nanoseconds)),
            ("time-check", phase(Phase::Check)),
            ("time-solve", phase(Phase::Solve)),
            ("backend-starts", count(&self.backends.starts)),
            ("backend-faults", count(&self.backends.faults)),
            ("backend-queries", count(&self.backends.queries)),
            ("core-rounds", count(&self.core_rounds)),
            ("instances", count(&self.instances)),
        ]
    }
}
