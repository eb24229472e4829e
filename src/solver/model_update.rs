//! A model for a long conversation: the last one, with a backend's values only where it fails.
//!
//! To fetch every value for every check would cost more than the checks do.

use rustc_hash::FxHashSet;

use crate::algebra::{Valuation, Var};
use crate::backend::Solution;
use crate::engine::{Task, Verdict, certify};

/// With fewer assertions, all values are fetched at once.
const MANY: usize = 64;
/// A new value may break another assertion. After so many requests, it is cheaper to fetch them all.
const MAX_REQUESTS: usize = 4;

/// A proved `sat`. `fetch` has the values of some unknowns in a backend's model of the whole problem.
pub fn updated_model(
    task: &Task,
    mut fetch: impl FnMut(&FxHashSet<Var>) -> Option<Valuation>,
) -> Option<Verdict> {
    let assertions = &task.problem.system.assertions;
    let last = task.last_model.as_ref().filter(|_| assertions.len() >= MANY)?;
    let mut values = last.model()?.values.clone();
    for _ in 0..=MAX_REQUESTS {
        let mut wanted = FxHashSet::default();
        for assertion in assertions {
            if !certify::evaluate_terms(assertion, &mut values)
                || !assertion.formula.holds_outright(&values)
            {
                wanted.extend(assertion.unknowns());
            }
        }
        if wanted.is_empty() {
            let verdict =
                certify::on_trust(task, &Solution { values, ..Solution::default() }, |_| false)
                    .ok()?;
            return verdict.checked.trusted_steps().is_empty().then_some(verdict);
        }
        let fetched = fetch(&wanted)?;
        wanted.into_iter().for_each(|var| values.set(var, fetched.get(var)));
    }
    None
}
