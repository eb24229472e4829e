//! Proofs for entailments whose unknowns already have values.

use itertools::Itertools;

use super::{Key, Task};
use crate::algebra::{Feasibility, Rational, Simplex, Valuation};
use crate::certificate::{Evidence, Proof};
use crate::positivity::{Generator, theorems};
use crate::problem::Entailment;
use crate::sos::{self, Level};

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
pub fn entailment(
    task: &Task,
    (position, index): Key,
    values: &Valuation,
    effort: Effort,
) -> Option<Evidence> {
    let item = &task.problem.items[position];
    let simplified = task.simplified(item);
    let instantiated = simplified.entailments[index].entailment.instantiate(values);
    simplified.restore(&item.assertion, index, claim(task, &instantiated, effort)?, values)
}

/// A proof of a claim without unknowns.
pub fn claim(task: &Task, claim: &Entailment, effort: Effort) -> Option<Proof> {
    let hypotheses = &claim.hypotheses;
    if let Feasibility::Infeasible(weights) = Simplex::with(MAX_WORK, hypotheses).solve() {
        return Some(Proof::linear(weights, |index| &hypotheses[index]));
    }
    if claim.degree() <= 1 {
        return None;
    }
    task.checkpoint().ok()?;
    match (by_products(claim), effort) {
        (None, Effort::Full) => {
            sos::refute(hypotheses.clone(), &Level::LADDER, &|| task.checkpoint().is_err())
        }
        (proof, _) => proof,
    }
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
