//! Local search in floating point, which proposes values for the exact checker.
//!
//! For a problem without quantifiers, [`search`] runs a [`descent`] on the violation of its formula from many
//! starts, goes on to the best point nearby with a [`lagrangian`], and finds rationals there by [`rounding`].
//! For entailments, [`fit`] does the same on sample points.

mod descent;
mod fit;
mod lagrangian;
mod numeric;
mod program;
mod rounding;
mod search;

pub use fit::fit;
pub use numeric::Numeric;
pub use search::{LocalSearch, best_nearby};
