//! Changes of the whole problem, each with its way back.
//!
//! No reduction is trusted. What comes back is a certificate for the original system, which the checker
//! has yet to accept.

mod conditioning;
mod definitions;
mod epigraphs;
mod instances;
mod reduction;
mod strengthening;

pub use conditioning::{Conditioned, bounds, frame_for, is_vacuous, sign_bounds};
pub use definitions::Definitions;
pub use epigraphs::Epigraphs;
pub use instances::Instances;
pub use reduction::Reduction;
pub use strengthening::Strengthening;
