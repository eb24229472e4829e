//! A model that a backend vouches for: checked wherever we can, and trusted only where we cannot.

use std::collections::BTreeMap;

use super::Task;
use super::certify::{self, Effort};
use super::points::most_violating;
use crate::algebra::{Role, Valuation, Var};
use crate::backend::{Failure, Solution};
use crate::certificate::{Certificate, Checked, Model, Support};
use crate::problem::Assertion;

/// For a solution with values for all unknowns.
pub fn confirm(task: &Task, solution: &Solution) -> Result<Checked, Failure> {
    confirm_unless(task, solution, |_| false)
}

/// For a model of the user's script, which has no values for witnesses.
pub fn confirm_constants(task: &Task, solution: &Solution) -> Result<Checked, Failure> {
    confirm_unless(task, solution, |assertion| {
        assertion.outside.is_some() || !assertion.witnesses.is_empty()
    })
}

fn confirm_unless(
    task: &Task,
    solution: &Solution,
    is_opaque: fn(&Assertion) -> bool,
) -> Result<Checked, Failure> {
    let is_unknown = |var: &Var| var.role() == Role::Unknown;
    let values = solution.values.iter().filter(|(var, _)| is_unknown(var));
    let values: Valuation = values.map(|(var, value)| (var, value.clone())).collect();
    let mut irrational = solution.irrational.clone();
    irrational.retain(|var, _| is_unknown(var));

    let mut support = Vec::new();
    for (position, item) in task.problem.items.iter().enumerate() {
        let assertion = &item.assertion;
        if is_opaque(assertion) || assertion.unknowns().any(|var| irrational.contains_key(&var)) {
            support.push(Support::Trusted);
            continue;
        }
        // An entailment under a disjunction may be false, so the backend's word covers only the whole.
        let mut found = BTreeMap::new();
        let mut is_unrefuted = |index: usize| {
            most_violating(&assertion.entailments[index].instantiate(&values)).is_empty()
        };
        let is_proved = assertion.formula.holds(&values, &mut |index| {
            let evidence = is_unrefuted(index)
                .then(|| certify::evidence(task, position, index, &values, Effort::Full));
            evidence.flatten().map(|it| found.insert(index, it)).is_some()
        });
        task.checkpoint()?;
        support.push(match is_proved {
            true => Support::Entailments(found.into()),
            false if assertion.formula.holds(&values, &mut is_unrefuted) => Support::Trusted,
            false => return Err(Failure::Rejected),
        });
    }
    task.conclude(Certificate::Sat(Model { values, irrational, support }))
}
