//! Backend solvers on persistent pipes, and their supervision.
//!
//! A backend only proposes: models are checked by the caller, and no backend sees a user's name
//! unless a script is passed through.

mod block;
mod cancellation;
mod catalog;
mod channel;
pub mod embedded;
mod failure;
mod job_control;
mod lattice;
mod launcher;
mod link;
mod oracle;
mod outcome;
mod pipe;
mod request;
mod signals;

pub use block::{Block, Choice, logic};
pub use cancellation::{Alarm, Cancellation};
pub use catalog::{Backends, Need, Profile, Program, Usage};
pub use failure::Failure;
pub use job_control::stop_backends_with_us;
pub use launcher::run_launcher_if_asked;
pub use link::{Chunk, Link, Status};
pub use oracle::Oracle;
pub use outcome::{Outcome, Solution};
pub use pipe::{Output, Pipe, Starting, Wait, without_place};
pub use signals::kill_backends;
