//! A term first becomes a Boolean [`circuit`] over polynomial constraints. That is then read off as
//! a formula, in which each `forall` is a conjunction of entailments, one for each clause of its
//! body. The checker relies on this translation, so it simplifies next to nothing.

mod analytic;
mod arithmetic;
mod circuit;
mod clauses;
mod lower;
mod negation;
mod translate;
mod weaken;

pub use negation::negate;
pub use translate::{translate, translate_origin};
