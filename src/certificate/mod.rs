//! Certificates, and the checker that every answer passes.
//!
//! This folder uses only `algebra`, `smtlib` and `problem`: nothing that searches can vouch for
//! itself here. A [`Checked`] answer can be made in no other way than by [`check`].

mod check;
mod explain;
mod facts;
mod instance;
mod names;
mod proof;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::algebra::{Valuation, Var};

pub use check::{Checked, Invalid, check, check_since};
pub use explain::explain;
pub use facts::Facts;
pub use instance::{Instance, Location, Point};
pub use names::Names;
pub use proof::{Lemma, Multiplier, Proof, Summand};
pub use read::{check_number, read};
pub use write::write;

/// The version of the text format.
const VERSION: u32 = 1;

/// The evidence for an answer about a list of assertions.
#[derive(Clone, Debug)]
pub enum Certificate {
    Sat(Model),
    Unsat(Refutation),
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub values: Valuation,
    /// The values that are not rational, as a backend wrote them.
    pub irrational: BTreeMap<Var, String>,
    /// Why each assertion holds.
    pub support: Vec<Support>,
}

#[derive(Clone, Debug)]
pub enum Support {
    /// Evidence for as many of its entailments as the formula needs, by their numbers.
    Entailments(Arc<BTreeMap<usize, Evidence>>),
    /// A backend said that the whole assertion holds.
    Trusted,
}

#[derive(Clone, Debug)]
pub enum Evidence {
    Lemma(Lemma),
    /// A backend said that the entailment holds under the values.
    Trusted,
}

/// The assertions, with each entailment weakened to its instances, are contradictory.
#[derive(Clone, Debug)]
pub struct Refutation {
    pub instances: Vec<Instance>,
    pub argument: Argument,
}

/// Why some [`Facts`] are contradictory.
#[derive(Clone, Debug)]
pub enum Argument {
    /// They hold `false`, or a Bool with both values.
    Evident,
    Lemma(Lemma),
    /// An argument for each part of the disjunction with this number.
    Cases(usize, Vec<Argument>),
    /// A backend said so of this.
    Trusted(String),
}

impl Refutation {
    /// The word of a backend on `subject`, and nothing else.
    pub fn trusted(subject: &str) -> Self {
        Refutation { instances: Vec::new(), argument: Argument::Trusted(subject.into()) }
    }
}
