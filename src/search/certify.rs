//! Proofs for entailments whose unknowns already have values.

use itertools::Itertools;

use super::{Task, sos};
use crate::algebra::{Feasibility, Rational, Simplex, Valuation};

use crate::certificate::{Evidence, Proof};
use crate::positivity::{Generator, theorems};
use crate::problem::Entailment;

const MAX_WORK: usize = 2_000_000;

/// How hard to look for a proof.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Linear programs only.
    Light,
    /// Semidefinite programs too.
    Full,
}

/// Evidence for one entailment of one item.
pub fn evidence(
    task: &Task,
    position: usize,
    index: usize,
    values: &Valuation,
    effort: Effort,
) -> Option<Evidence> {
    let item = &task.problem.items[position];
    let simplified = task.simplified(item);
    let claim = simplified.entailments[index].entailment.instantiate(values);
    simplified.restore(&item.assertion, index, prove(task, &claim, effort)?, values)
}

/// For an entailment that a backend has vouched for.
pub fn proved_or_trusted(
    task: &Task,
    position: usize,
    index: usize,
    values: &Valuation,
) -> Evidence {
    evidence(task, position, index, values, Effort::Full).unwrap_or(Evidence::Trusted)
}

/// A proof of a claim without unknowns.
pub fn prove(task: &Task, claim: &Entailment, effort: Effort) -> Option<Proof> {
    let hypotheses = &claim.hypotheses;
    if let Feasibility::Infeasible(weights) = Simplex::with(MAX_WORK, hypotheses).solve() {
        return Some(Proof::linear(weights, |index| &hypotheses[index]));
    }
    if claim.degree() <= 1 {
        return None;
    }
    task.checkpoint().ok()?;
    by_products(claim)
        .or_else(|| (effort == Effort::Full).then(|| sos::refute(task, hypotheses))?)
}

/// Handelman's products of all hypotheses, and simple squares.
fn by_products(claim: &Entailment) -> Option<Proof> {
    let (hypotheses, vars, degree) = (&claim.hypotheses, claim.bound_vars(), claim.degree());
    let all = (0..hypotheses.len()).collect_vec();
    let mut generators = theorems::monoid(hypotheses, &all, &vars, degree).ok()?;
    generators.extend(theorems::simple_squares(&vars, degree).unwrap_or_default());
    let constraints =
        generators.iter().map(|generator| generator.constraint(hypotheses)).collect_vec();
    let Feasibility::Infeasible(weights) = Simplex::with(MAX_WORK, &constraints).solve() else {
        return None;
    };
    let constants =
        weights.iter().map(|(index, weight)| constraints[*index].poly.constant_term() * weight);
    let slack = Generator::unit(Vec::new()).summand(-constants.sum::<Rational>());
    let summands = weights.into_iter().map(|(index, weight)| generators[index].summand(weight));
    Some(Proof { summands: summands.chain([slack]).collect() })
}
