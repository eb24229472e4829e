//! The best values of objectives: a series of checks, each with a tighter bound.
//!
//! Where a linear encoding finds a model, it moves that to the best point nearby, so linear problems
//! end at their exact optimum. The [`optimizer`] chooses the bounds.

mod lexicographic;
mod optimizer;
mod prober;
mod ray;

pub use lexicographic::{Optimized, gains, improve};
pub use optimizer::{Optimality, Status, gain};
pub use prober::Prober;
