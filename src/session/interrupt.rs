//! Ending a check from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The flags that a signal handler shares with a session.
#[derive(Clone)]
pub struct Interrupt {
    /// Whether no check is running.
    pub is_idle: Arc<AtomicBool>,
    /// Whether the running check is to end.
    pub is_requested: Arc<AtomicBool>,
}

impl Interrupt {
    pub(super) fn new() -> Self {
        Interrupt { is_idle: Arc::new(true.into()), is_requested: Arc::default() }
    }

    /// A request holds for one check only.
    pub(super) fn set_checking(&self, is_checking: bool) {
        self.is_requested.store(false, Relaxed);
        self.is_idle.store(!is_checking, Relaxed);
    }
}
