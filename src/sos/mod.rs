//! Sums of squares, and large linear programs: solved in floating point, answered exactly.
//!
//! A formula is split into conjunctive [`branches()`]. At each [`level`], every entailment of a branch
//! gets an [`ansatz`] for its identity, and together they make one [`program`], which [`conic`]
//! solves in rationals. Where that would not be linear, [`alternation`] fixes one side at a time.
//! [`ascent`] improves an objective. Only the [`dual`] of [`matrices`] proposes that there is no model.

mod alternation;
mod ansatz;
mod ascent;
mod basis;
mod branches;
mod budget;
mod conic;
mod dual;
mod level;
mod matrices;
mod moments;
mod program;
mod refute;
pub mod sdp;
mod shaper;

pub use alternation::{Alternation, STARTS};
pub use ascent::{Ascent, Maximum};
pub use branches::{Conjunction, branches};
pub use budget::Budget;
pub use conic::recognise;
pub use dual::{Dual, solve_dual};
pub use level::Level;
pub use matrices::{MatrixInequality, are_large_matrices};
pub use program::{Guess, SosProgram, Witness};
pub use refute::{refute, refute_on};
