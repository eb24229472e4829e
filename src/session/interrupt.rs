//! Ending a check from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Default)]
pub struct Interrupt {
    is_checking: Arc<AtomicBool>,
    is_requested: Arc<AtomicBool>,
}

impl Interrupt {
    /// Asks the check that is running to end, and tells whether there is one.
    pub fn request(&self) -> bool {
        let is_checking = self.is_checking.load(Relaxed);
        self.is_requested.store(is_checking, Relaxed);
        is_checking
    }

    /// A request holds for one check only.
    pub(super) fn set_checking(&self, is_checking: bool) {
        self.is_requested.store(false, Relaxed);
        self.is_checking.store(is_checking, Relaxed);
    }

    /// What the search looks at.
    pub(super) fn flag(&self) -> Arc<AtomicBool> {
        self.is_requested.clone()
    }
}
