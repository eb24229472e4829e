//! What the checker knows of analytic functions: the [`enclosure`]s with which an argument bounds them,
//! and the [`evaluator`] that decides a formula at one point.

mod enclosure;
mod evaluator;
mod intervals;
mod laws;
mod taylor;
mod text;

pub use enclosure::{Enclosure, Rule};
pub use evaluator::Evaluator;
pub use intervals::{as_bound, centered};
pub use laws::{Application, laws};
pub use taylor::Taylor;
pub use text::value_text;
