//! Carrying out a plan: threads, turns and limits.

mod limits;
pub mod memory;
mod progress;
mod scheduler;

pub use limits::{Limits, Reason, supervise};
pub use progress::Progress;
pub use scheduler::{await_idle, race};
