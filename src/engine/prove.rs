//! Proofs for entailments whose unknowns already have values.

use std::ops::Range;

use itertools::Itertools;

use super::{Key, Task};
use crate::algebra::{Constraint, Feasibility, Simplex, Valuation};
use crate::backend::embedded::{self, Decision};
use crate::certificate::{Application, Argument, Evidence, Proof};
use crate::problem::{Entailment, Formula, Negation};
use crate::prover::{self, Derivation, Prover, analytic};
use crate::sos::{self, Level};

const MAX_WORK: usize = 2_000_000;

/// How hard to look for a proof.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Linear programs only.
    Light,
    /// Semidefinite programs too.
    Full,
    /// And arguments in several steps.
    Utmost,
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
    let by_identity = |effort| {
        simplified.restore(&item.assertion, index, claim(task, &instantiated, effort)?, values)
    };
    if effort > Effort::Light && item.assertion.is_analytic() {
        let efforts = if effort == Effort::Full { 0..3 } else { 0..Prover::EFFORTS };
        return by_identity(Effort::Light)
            .or_else(|| analytic_entailment(task, (position, index), values, efforts));
    }
    // A root seldom has a proof in one identity.
    if effort == Effort::Light || (effort == Effort::Full && item.assertion.definitions.is_empty())
    {
        return by_identity(effort);
    }
    by_identity(Effort::Light).or_else(|| {
        let hypotheses = item.assertion.entailments[index].instantiate(values).hypotheses;
        match by_cases(
            task,
            &hypotheses.into_iter().map(Formula::Atom).collect_vec(),
            Prover::EFFORTS,
        ) {
            Decision::Unsat(argument) => Some(Evidence::Argument(argument)),
            _ => None,
        }
    })
}

/// The same, if the signs of the variables plainly contradict a hypothesis.
pub fn by_signs(task: &Task, (position, index): Key, values: &Valuation) -> Option<Evidence> {
    let claim = task.problem.assertions()[position].entailments[index].instantiate(values);
    let mut derivation = Derivation::new(claim.hypotheses);
    let argument = derivation.evident_contradiction()?;
    Some(Evidence::Argument(derivation.close(argument)))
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
    match (prover::by_products(hypotheses, claim.degree(), MAX_WORK), effort) {
        (None, Effort::Full | Effort::Utmost) => {
            sos::refute(hypotheses.clone(), &Level::LADDER, &|| task.checkpoint().is_err())
        }
        (proof, _) => proof,
    }
}

/// An argument against formulas without entailments, by cases and with [ever more](Prover::EFFORTS) effort
/// for each, up to `efforts`. A solution may turn up instead.
pub fn by_cases(task: &Task, formulas: &[Formula], efforts: usize) -> Decision<Argument> {
    let stop = || task.checkpoint().is_err();
    let mut prover = Prover::new(&stop);
    for effort in 0..efforts {
        task.report(format!("effort {}", effort + 1));
        let mut refute = |facts: &[&Constraint]| prover.refute(facts, effort);
        match embedded::decide(formulas, MAX_WORK << effort, Some(&mut refute), &task.cancellation)
        {
            Decision::Undecided => {}
            decision => return decision,
        }
    }
    Decision::Undecided
}

/// The same for formulas in which some variables stand for analytic functions, with these `efforts`.
pub fn by_enclosures(
    task: &Task,
    formulas: &[Formula],
    terms: &[Application],
    efforts: Range<usize>,
) -> Option<Argument> {
    let stop = || task.checkpoint().is_err();
    let mut prover = Prover::new(&stop);
    efforts.into_iter().find_map(|effort| {
        let mut refute =
            |facts: &[&Constraint]| analytic::refute(facts, terms, effort, &mut prover);
        embedded::refute(formulas, MAX_WORK << effort, &mut refute, &task.cancellation)
    })
}

/// Evidence for an entailment that may have analytic functions, with these `efforts`.
pub fn analytic_entailment(
    task: &Task,
    (position, index): Key,
    values: &Valuation,
    efforts: Range<usize>,
) -> Option<Evidence> {
    let assertion = &task.problem.items[position].assertion;
    let hypotheses = assertion.entailments[index].instantiate(values).hypotheses;
    let terms = Application::among(assertion.definitions.iter().filter(|(var, _)| var.is_bound()));
    let terms = terms.iter().map(|term| term.instantiate(values)).collect_vec();
    let formulas = hypotheses.into_iter().map(Formula::Atom).collect_vec();
    by_enclosures(task, &formulas, &terms, efforts).map(Evidence::Argument)
}

/// An argument against the negation of an assertion, with `values` for the constants, or a solution of it.
pub fn negation(task: &Task, negation: &Negation, values: &Valuation) -> Decision<Argument> {
    let (formulas, terms) =
        ([negation.formula(values)], Application::among(&negation.terms(values)));
    if terms.is_empty() {
        return by_cases(task, &formulas, Prover::EFFORTS);
    }
    by_enclosures(task, &formulas, &terms, 0..3).map_or(Decision::Undecided, Decision::Unsat)
}
