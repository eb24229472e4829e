//! The same problem in the coordinates that an engineer would choose before any numerics.
//!
//! A [`Frame`] moves the origin of the bound variables to an equilibrium or to the middle of their bounds,
//! and gives them units in which the numbers are near 1. [`Conditioned`] puts all entailments of a formula
//! into one frame, and makes the [`unknowns`] follow.

mod bounds;
mod centre;
mod choice;
mod conditioned;
mod frame;
mod guards;
mod units;
mod unknowns;

pub use bounds::bounds;
pub use choice::frame_for;
pub use conditioned::Conditioned;
use frame::Frame;
pub use guards::{is_vacuous, sign_bounds};
