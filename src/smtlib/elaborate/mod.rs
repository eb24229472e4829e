//! S-expressions to sorted terms, in one pass: a machine with a stack of steps and a stack of results.

mod arithmetic;
mod foreign;
mod integral;
mod state;
mod walk;

pub use foreign::may_be_overloaded;
pub use state::Elaborator;
