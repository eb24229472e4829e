//! Runs of the clauses. They give reachable states, and counterexamples.

mod acceleration;
mod counterexample;
mod drawing;
mod execution;

pub use counterexample::Counterexample;
pub use execution::{Execution, State};
