//! The strategies for analytic functions.
//!
//! A model is proposed by an [`execution`] of the formula in floating point, whose choices the [`sampler`]
//! improves, and is then made [`exact`]. The [`refinement`] loop alternates that with refutations.

mod exact;
mod execution;
mod finer;
mod refinement;
mod sampler;

pub use finer::FinerEnclosures;
pub use refinement::Enclosures;
