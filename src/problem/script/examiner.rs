//! Whoever has the last word on a command that we cannot read.

use crate::problem::{Assumption, Stack};

pub enum Response {
    Accepted,
    /// The entry at this position is refused, for this cause. Assumptions are at the position after the last.
    Refused(usize, String),
    /// Nobody can tell.
    Unknown,
}

pub trait Examiner {
    /// Looks over the stack, and then these assumptions.
    fn examine(&mut self, stack: &Stack, assumptions: &[&Assumption]) -> Response;

    /// Tells it that this stack and more will be examined, so that it can get ahead.
    fn prepare(&mut self, _stack: &Stack) {}

    /// Whether a command that fails as it stands is read again in PolyQEnt's spelling.
    fn allows_respelling(&mut self) -> bool {
        true
    }
}
