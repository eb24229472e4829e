//! Changes of the clauses, each with its way back.
//!
//! A counterexample needs none: each clause keeps the instances from which it follows. Only [`slicing`]
//! loses those. A model goes back through each [`Reduction`], and then to the checker.

mod cone;
mod edge;
mod inlining;
mod locations;
mod paths;
mod phases;
mod reduced;
mod reduction;
mod slicing;

pub use inlining::inline_for_counterexamples;
pub use phases::{MAX_PHASES, Phases};
pub use reduced::Reduced;
use reduction::Reduction;
