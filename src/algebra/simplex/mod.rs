//! Linear programming in exact arithmetic.

mod delta;
mod optimum;
mod tableau;
#[cfg(test)]
mod tests;

pub use optimum::Optimum;
pub use tableau::{Feasibility, Simplex};
