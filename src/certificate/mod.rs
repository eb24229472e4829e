//! Certificates, and the checker that every answer passes.
//!
//! This folder uses only `algebra`, `smtlib` and `problem`: nothing that searches can vouch for
//! itself here. A [`Checked`] answer can be made in no other way than by [`check`], unless
//! it is one trusted step as a whole.

mod analytic;
mod audit;
mod check;
mod evidence;
mod explain;
mod facts;
mod instance;
mod lean;
mod names;
mod proof;
mod read;
mod residues;
mod subdivision;
#[cfg(test)]
mod tests;
mod write;

pub use analytic::{
    Application, Enclosure, Evaluator, Rule, Taylor, as_bound, centered, laws, value_text,
};
pub use audit::{Audit, audit};
pub use check::{Checked, Invalid, check, check_since, with_consequences, with_definitions};
pub use evidence::{Argument, Certificate, Evidence, Model, Refutation, Support};
pub use explain::explain;
pub use facts::Facts;
pub use instance::{Crossing, Curve, Instance, Location, Point};
pub use lean::Refusal;
pub use names::Names;
pub use proof::{Lemma, Multiplier, Proof, Step, Summand};
pub use residues::Residues;
pub use subdivision::{Axis, Cell, Cells, Split, Subdivision};
pub use write::write;
