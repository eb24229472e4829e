//! The one door for solving.
//!
//! [`Solver::solve`] takes a [`Query`]. In a conversation one backend may have it alone at first.
//! Otherwise it offers the strategies that can take it, and has the portfolio
//! race those that the plan picks. Objectives are improved afterwards. The other files ask follow-up
//! questions through the same door: for evidence, for a better model, and for a core.

mod cores;
mod door;
mod evidence;
mod lead;
mod model_update;
mod objectives;
mod offers;
pub mod optimize;
mod query;
mod synthesis;

pub use door::Solver;
pub use query::{Query, Request};
