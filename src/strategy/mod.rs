//! One file or folder for each strategy, and the [`Portfolio`] of them all.

mod ascent;
mod cegis;
mod certifier;
mod climbing;
mod enclosures;
mod encoding;
mod inequalities;
mod invariants;
mod last_model;
mod linear;
mod local;
mod members;
mod nonconvex;
mod nonlinear;
mod portfolio;
mod quantified;
mod small_queries;
mod sums_of_squares;
mod widening;

pub use ascent::{Aim, ascend};
pub use local::best_nearby;
pub use portfolio::{Extras, Portfolio};
pub use sums_of_squares::Attempt;
