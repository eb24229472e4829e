//! Backend solvers on persistent pipes, and their supervision.
//!
//! A backend only proposes: models are checked by the caller, and no backend sees a user's name
//! unless a script is passed through.

mod block;
mod cancellation;
mod catalog;
pub mod embedded;
mod failure;
mod lattice;
mod launcher;
mod link;
mod oracle;
mod outcome;
mod pipe;
mod signals;

pub use block::{Block, Choice, logic};
pub use cancellation::Cancellation;
pub use catalog::{Backends, Need, Profile, Program, Usage};
pub use failure::Failure;
pub use launcher::run_launcher_if_asked;
pub use link::{Chunk, Link, Status};
pub use oracle::Oracle;
pub use outcome::{Outcome, Solution};
pub use pipe::{Output, Pipe, Starting, without_place};
