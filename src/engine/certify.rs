//! From proposed values to a checked `sat`.

use super::points::most_violating;
use super::prove::{self, Effort};
use super::{Key, Task, Verdict};
use crate::algebra::{Role, Valuation};
use crate::backend::{Failure, Solution};
use crate::certificate::{Certificate, Evidence, Model, Proof, Support};
use crate::problem::Assertion;

/// `sat`, if the checker agrees. `evidence` is asked for the entailments that the formulas need and
/// the simplifier has not proved.
pub fn with_evidence(
    task: &Task,
    values: &Valuation,
    evidence: impl FnMut(Key) -> Option<Evidence>,
) -> Result<Verdict, Failure> {
    with_support(task, Model { values: of_unknowns(values), ..Model::default() }, evidence)
}

/// The same for a model that has all its values, of which some may be given by terms.
pub fn with_support(
    task: &Task,
    model: Model,
    mut evidence: impl FnMut(Key) -> Option<Evidence>,
) -> Result<Verdict, Failure> {
    let (system, values) = (&task.problem.system, &model.values);
    let terms = system.assertions.iter().flat_map(|assertion| assertion.defined_unknowns());
    let evaluator = system.has_analytic_unknown().then(|| model.evaluator(terms));
    let mut support = Vec::with_capacity(task.problem.items.len());
    for (position, item) in task.problem.items.iter().enumerate() {
        task.checkpoint()?;
        if let Some(lasting) =
            task.lasting_support(position, values).filter(|_| evaluator.is_none())
        {
            support.push(lasting.clone());
            continue;
        }
        let settled = evaluator.as_ref().map(|it| it.settle(&item.assertion));
        let found = settled.as_ref().unwrap_or(&item.assertion.formula).support(values, |index| {
            let known = task.simplified(item).evidence(&item.assertion, index, values);
            known.or_else(|| evidence((position, index)))
        });
        task.checkpoint()?;
        support.push(Support::Entailments(found.ok_or(Failure::Rejected)?.into()));
    }
    task.conclude(Certificate::Sat(Model { support, ..model }))
}

/// For the solution of an encoding. `proofs` reads off the proofs that it offers for a simplified
/// entailment: none if the multipliers were eliminated, and `None` if it was not encoded.
pub fn with_proofs(
    task: &Task,
    solution: &Solution,
    proofs: impl Fn(Key, &Valuation) -> Option<Vec<Proof>>,
) -> Result<Verdict, Failure> {
    if solution.irrational.keys().any(|var| var.role() == Role::Unknown) {
        return on_trust(task, solution, |_| false);
    }
    let values = &solution.values;
    let evidence = |key: Key, has_doubts: bool| {
        let (item, mut proofs) = (&task.problem.items[key.0], proofs(key, values)?);
        let (simplified, were_eliminated) = (task.simplified(item), proofs.is_empty());
        if has_doubts || proofs.len() > 1 {
            let claim = simplified.entailments[key.1].entailment.instantiate(values);
            proofs.retain(|proof| proof.check(&claim.hypotheses).is_ok());
        }
        match proofs.into_iter().next() {
            Some(proof) => simplified.restore(&item.assertion, key.1, proof, values),
            None if has_doubts => prove::entailment(task, key, values, Effort::Full),
            None if were_eliminated => prove::entailment(task, key, values, Effort::Light),
            None => None,
        }
    };
    // The multipliers are nearly always right, and looking twice costs time. But they may be rounded
    // or irrational, or belong to a disjunct that the solution does not use.
    match with_evidence(task, values, |key| evidence(key, false)) {
        Err(Failure::Rejected) => with_evidence(task, values, |key| evidence(key, true)),
        outcome => outcome,
    }
}

/// For a model of our translation that a backend vouches for. That has left an analytic function free to
/// take any value, so its word does not cover one.
pub fn on_trust(
    task: &Task,
    solution: &Solution,
    lacks_values: impl Fn(usize) -> bool,
) -> Result<Verdict, Failure> {
    if task.problem.system.has_analytic_unknown() {
        let values = &solution.values;
        return with_evidence(task, values, |key| {
            prove::entailment(task, key, values, Effort::Full)
        });
    }
    on_word(task, solution, lacks_values)
}

/// For a model of the script that a backend vouches for: checked wherever we can, and trusted only where we
/// cannot. `lacks_values` tells the positions of assertions whose unknowns the solution does not cover.
pub fn on_word(
    task: &Task,
    solution: &Solution,
    lacks_values: impl Fn(usize) -> bool,
) -> Result<Verdict, Failure> {
    let (mut values, mut irrational) = (of_unknowns(&solution.values), solution.irrational.clone());
    irrational.retain(|var, _| var.role() == Role::Unknown);

    let mut support = Vec::new();
    for (position, item) in task.problem.items.iter().enumerate() {
        let assertion = &item.assertion;
        if let Some(lasting) = task
            .lasting_support(position, &values)
            .filter(|_| irrational.is_empty() && assertion.definitions.is_empty())
        {
            support.push(lasting.clone());
            continue;
        }
        if assertion.outside.is_some()
            || lacks_values(position)
            || assertion.unknowns().any(|var| irrational.contains_key(&var))
            || !evaluate_terms(assertion, &mut values)
        {
            support.push(Support::Trusted);
            continue;
        }
        let mut is_unrefuted = |index: usize| {
            let entailment = &assertion.entailments[index];
            entailment.is_open || most_violating(&entailment.instantiate(&values)).is_empty()
        };
        let found = assertion.formula.support(&values, |index| {
            is_unrefuted(index)
                .then(|| prove::entailment(task, (position, index), &values, Effort::Full))?
        });
        task.checkpoint()?;
        support.push(match found {
            Some(found) => Support::Entailments(found.into()),
            // An entailment under a disjunction may be false, so the word covers only the whole.
            None if assertion.formula.holds(&values, &mut is_unrefuted) => Support::Trusted,
            // The backend may have chosen other open values than we do.
            None if !assertion.closed().holds_outright(&values) => Support::Trusted,
            None => return Err(Failure::Rejected),
        });
    }
    task.conclude(Certificate::Sat(Model { values, irrational, support, ..Model::default() }))
}

/// Gives the unknowns that stand for terms their values, and tells whether those are all rational.
pub fn evaluate_terms(assertion: &Assertion, values: &mut Valuation) -> bool {
    for (var, definition) in assertion.defined_unknowns() {
        match definition.evaluate(values) {
            Some(value) => values.set(*var, value),
            None => return false,
        }
    }
    true
}

fn of_unknowns(values: &Valuation) -> Valuation {
    let unknowns = values.iter().filter(|(var, _)| var.role() == Role::Unknown);
    unknowns.map(|(var, value)| (var, value.clone())).collect()
}
