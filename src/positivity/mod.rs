//! An entailment to constraints on multipliers.
//!
//! The three theorems and their empty-premise cases are one identity: multipliers times
//! [`Generator`]s add up to zero, with a strictly positive summand. [`theorems`] lists the generators
//! of each, and [`Identity`] turns any such list into constraints.

mod generator;
mod identity;
pub mod theorems;

pub use generator::{Generator, Shape, TooLarge};
pub use identity::Identity;
pub use theorems::{Degrees, Theorem};
