//! What a certificate consists of.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Instance, Lemma};
use crate::algebra::{Valuation, Var};

/// The version of the text format.
pub const VERSION: u32 = 1;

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

/// Why some [`Facts`](super::Facts) are contradictory.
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
