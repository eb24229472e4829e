//! Arguments against constraints in which some variables stand for analytic functions.
//!
//! A [`cell`] is what is known in one part of the domain, with the [`trail`] of steps that led there. It
//! gains the [`laws`] that apply, bounds by [`narrowing`], and Taylor [`bounds`]. The [`search`] splits it
//! until a linear [`relaxation`] or the polynomial prover refutes each part. For a search that knows only
//! polynomials, the [`approximation`]s of the functions become premises.

mod approximation;
mod bounds;
mod cell;
mod laws;
mod narrowing;
mod relaxation;
mod search;
mod tangency;
mod trail;

pub use approximation::{Enclosed, LEVELS, approximate, enclose};
pub use search::{refute, relevant};
pub use trail::Trail;
