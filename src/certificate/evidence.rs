//! What a certificate consists of.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Instance, Lemma, Location};
use crate::algebra::{Constraint, Poly, Valuation, Var};
use crate::problem::Formula;

/// The latest version of the text format. Each version reads all earlier ones.
pub const VERSION: u32 = 2;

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
    /// Arguments for `poly <= 0` and for `poly >= 1`, where `poly` only takes whole values.
    Branch(Poly, Box<[Argument; 2]>),
    /// A backend said so of this.
    Trusted(String),
}

impl Argument {
    /// The two sides of a [`Branch`](Argument::Branch).
    pub fn sides(poly: &Poly) -> [Formula; 2] {
        [-poly, poly - &Poly::one()].map(|side| Formula::atom(Constraint::weak(side)))
    }

    /// The first version of the format that can express the argument.
    fn version(&self) -> u32 {
        match self {
            Argument::Branch(..) => 2,
            Argument::Cases(_, cases) => cases.iter().map(Argument::version).max().unwrap_or(1),
            Argument::Evident | Argument::Lemma(_) | Argument::Trusted(_) => 1,
        }
    }
}

impl Refutation {
    pub(super) fn version(&self) -> u32 {
        let has_crossing =
            self.instances.iter().any(|it| matches!(it.location, Location::Crossing(_)));
        if has_crossing { 2 } else { self.argument.version() }
    }

    /// The word of a backend on `subject`, and nothing else.
    pub fn trusted(subject: &str) -> Self {
        Refutation { instances: Vec::new(), argument: Argument::Trusted(subject.into()) }
    }
}
