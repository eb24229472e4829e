//! What a certificate consists of.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::analytic::{Enclosure, Evaluator};
use super::{Instance, Lemma, Residues, Step, Subdivision};
use crate::algebra::{Constraint, Poly, Valuation, Var};
use crate::problem::{Consequences, Definition, Formula};
use crate::smtlib::Interpretation;

/// The latest version of the text format. Each version reads all earlier ones.
pub const VERSION: u32 = 3;

/// The evidence for an answer about a system.
#[derive(Clone, Debug)]
pub enum Certificate {
    Sat(Model),
    Unsat(Refutation),
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// If there are any, the rest is about the system with these in place of its unknown functions.
    pub definitions: Vec<Arc<Interpretation>>,
    pub values: Valuation,
    /// The values that are not rational, as a backend wrote them.
    pub irrational: BTreeMap<Var, String>,
    /// For those of them that we know exactly: a polynomial in other unknowns, which may stand for terms.
    pub exact: BTreeMap<Var, Poly>,
    /// Why each assertion holds.
    pub support: Vec<Support>,
}

#[derive(Clone, Debug)]
pub enum Support {
    /// Evidence for as many of its entailments as the formula needs, by their numbers.
    Entailments(Arc<BTreeMap<usize, Evidence>>),
    /// An argument against the negation of the assertion, with the definitions put in.
    Negation(Arc<Argument>),
    /// A backend said that the whole assertion holds.
    Trusted,
}

#[derive(Clone, Debug)]
pub enum Evidence {
    Lemma(Lemma),
    /// The facts of the argument are the hypotheses.
    Argument(Argument),
    /// A backend said that the entailment holds under the values.
    Trusted,
}

/// The assertions, with each entailment weakened to its instances, are contradictory.
#[derive(Clone, Debug)]
pub struct Refutation {
    /// If there are any, the rest is about the system with these added.
    pub consequences: Consequences,
    pub instances: Vec<Instance>,
    pub argument: Argument,
}

/// Why some [`Facts`](super::Facts) are contradictory.
#[derive(Clone, Debug)]
pub enum Argument {
    /// They hold `false`, or a Bool with both values.
    Evident,
    Lemma(Lemma),
    /// No residues modulo a number satisfy some of them.
    Residues(Residues),
    /// Some of them fail on each cell of the domain.
    Subdivide(Box<Subdivision>),
    /// An argument for each part of the disjunction with this number.
    Cases(usize, Vec<Argument>),
    /// Arguments for a Bool being true, and being false.
    Decide(Var, Box<[Argument; 2]>),
    /// The argument follows after [unit propagation](super::Facts::propagate).
    Propagate(Box<Argument>),
    /// Arguments for `poly <= 0` and for `poly >= 1`, where `poly` only takes whole values.
    Branch(Poly, Box<[Argument; 2]>),
    /// An argument for where the constraint holds, and then one for each way in which it fails.
    Split(Constraint, Vec<Argument>),
    /// Each step adds a fact, and then the argument follows.
    Derive(Vec<Step>, Box<Argument>),
    /// Each enclosure adds a fact, and then the argument follows.
    Enclose(Vec<Enclosure>, Box<Argument>),
    /// A backend said so of this.
    Trusted(String),
}

impl Model {
    /// Its values, with those of these terms.
    pub fn evaluator<'a>(&self, terms: impl Iterator<Item = &'a (Var, Definition)>) -> Evaluator {
        Evaluator::new(&self.values, &self.exact, self.irrational.keys().copied(), terms)
    }
}

impl Argument {
    /// The two sides of a [`Branch`](Argument::Branch).
    pub fn sides(poly: &Poly) -> [Formula; 2] {
        [-poly, poly - &Poly::one()].map(|side| Formula::atom(Constraint::weak(side)))
    }

    /// The cases of a [`Split`](Argument::Split).
    pub fn split(constraint: &Constraint) -> Vec<Constraint> {
        std::iter::once(constraint.clone()).chain(constraint.violations()).collect()
    }

    /// The hypotheses of all its lemmas.
    pub fn hypotheses(&self) -> Vec<&Constraint> {
        match self {
            Argument::Evident | Argument::Trusted(_) => Vec::new(),
            Argument::Lemma(lemma) => lemma.hypotheses.iter().collect(),
            Argument::Residues(residues) => residues.hypotheses.iter().collect(),
            Argument::Subdivide(subdivision) => subdivision.premises().collect(),
            Argument::Cases(_, cases) | Argument::Split(_, cases) => {
                cases.iter().flat_map(Argument::hypotheses).collect()
            }
            Argument::Branch(_, sides) | Argument::Decide(_, sides) => {
                sides.iter().flat_map(Argument::hypotheses).collect()
            }
            Argument::Propagate(rest) => rest.hypotheses(),
            Argument::Derive(steps, rest) => steps
                .iter()
                .flat_map(|step| &step.lemma.hypotheses)
                .chain(rest.hypotheses())
                .collect(),
            Argument::Enclose(steps, rest) => {
                steps.iter().flat_map(|step| &step.hypotheses).chain(rest.hypotheses()).collect()
            }
        }
    }

    /// Visits the arguments that close its cases.
    pub fn for_each_end(&mut self, visit: &mut dyn FnMut(&mut Argument)) {
        match self {
            Argument::Evident
            | Argument::Lemma(_)
            | Argument::Residues(_)
            | Argument::Subdivide(_)
            | Argument::Trusted(_) => visit(self),
            Argument::Cases(_, cases) | Argument::Split(_, cases) => {
                cases.iter_mut().for_each(|it| it.for_each_end(visit))
            }
            Argument::Branch(_, sides) | Argument::Decide(_, sides) => {
                sides.iter_mut().for_each(|it| it.for_each_end(visit))
            }
            Argument::Derive(_, rest) | Argument::Enclose(_, rest) | Argument::Propagate(rest) => {
                rest.for_each_end(visit)
            }
        }
    }

    /// Changes each polynomial in it.
    pub fn rewrite(&mut self, change: &impl Fn(&Poly) -> Poly) {
        match self {
            Argument::Evident | Argument::Trusted(_) => {}
            Argument::Lemma(lemma) => lemma.rewrite(change),
            Argument::Subdivide(subdivision) => subdivision.rewrite(change),
            Argument::Residues(residues) => {
                residues.hypotheses.iter_mut().for_each(|it| it.poly = change(&it.poly))
            }
            Argument::Cases(_, cases) => cases.iter_mut().for_each(|case| case.rewrite(change)),
            Argument::Decide(_, sides) => sides.iter_mut().for_each(|side| side.rewrite(change)),
            Argument::Propagate(rest) => rest.rewrite(change),
            Argument::Branch(poly, sides) => {
                *poly = change(poly);
                sides.iter_mut().for_each(|side| side.rewrite(change));
            }
            Argument::Split(constraint, cases) => {
                constraint.poly = change(&constraint.poly);
                cases.iter_mut().for_each(|case| case.rewrite(change));
            }
            Argument::Derive(steps, rest) => {
                steps.iter_mut().for_each(|step| step.lemma.rewrite(change));
                rest.rewrite(change);
            }
            Argument::Enclose(steps, rest) => {
                steps.iter_mut().for_each(|step| step.rewrite(change));
                rest.rewrite(change);
            }
        }
    }
}

impl Subdivision {
    /// The same argument as splits, with a lemma for each cell.
    pub fn as_lemmas(&self) -> Option<Argument> {
        self.fold_lemmas(Argument::Lemma, |constraint, sides| {
            Argument::Split(constraint, sides.into())
        })
    }
}

impl Refutation {
    /// The subject of a backend's word on the user's own commands, in which we have read nothing.
    pub(super) const SCRIPT: &str = "the script";

    pub fn new(instances: Vec<Instance>, argument: Argument) -> Self {
        Refutation { consequences: Consequences::default(), instances, argument }
    }

    /// The word of a backend on `subject`, and nothing else.
    pub fn trusted(subject: &str) -> Self {
        Refutation::new(Vec::new(), Argument::Trusted(subject.into()))
    }

    pub fn of_the_script() -> Self {
        Refutation::trusted(Refutation::SCRIPT)
    }
}
