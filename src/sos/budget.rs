//! A limit on conic programs that is counted in work, so that a search ends at the same point on every run.

use std::cell::Cell;

use super::SosProgram;

/// A unit of work takes about a microsecond.
pub struct Budget<'a> {
    /// `None` once something has been refused.
    left: Cell<Option<u64>>,
    stop: &'a dyn Fn() -> bool,
}

impl<'a> Budget<'a> {
    pub fn new(work: u64, stop: &'a dyn Fn() -> bool) -> Self {
        Budget { left: Cell::new(Some(work)), stop }
    }

    pub fn unlimited(stop: &'a dyn Fn() -> bool) -> Self {
        Budget::new(u64::MAX, stop)
    }

    pub fn left(&self) -> u64 {
        self.left.get().unwrap_or(0)
    }

    pub fn is_spent(&self) -> bool {
        self.left.get().is_none()
    }

    /// Whether it is spent, or the check is over.
    pub fn stop(&self) -> bool {
        self.is_spent() || (self.stop)()
    }

    pub fn spend(&self, work: u64) -> Option<()> {
        self.left.set(self.left.get().and_then(|left| left.checked_sub(work)));
        self.left.get().map(|_| ())
    }

    /// The program, once one solve of it has been paid for.
    pub fn afford(&self, program: SosProgram) -> Option<SosProgram> {
        self.spend(program.work()).map(|()| program)
    }
}
