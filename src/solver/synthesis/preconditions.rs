//! Sets from which the clauses cannot leave, as a proof of non-termination needs.
//!
//! Each predicate starts as `true`. It takes on what the queries ask of it, and then the preconditions of
//! that under the clauses, until they preserve it. Whether a start lies within is left open.

use itertools::Itertools;

use super::body::{Body, parameters};
use super::paths::paths_of_each;
use crate::algebra::Constraint;
use crate::backend::Failure;
use crate::backend::embedded::{self, Decision};
use crate::engine::Task;
use crate::problem::{Formula, System, UnknownFunction};

/// Each round looks one step further ahead.
const ROUNDS: usize = 6;
const MAX_CONJUNCTS: usize = 32;
const MAX_WORK: usize = 100_000;

/// For each function of the system, the conjuncts of its set if it is a predicate.
pub fn preconditions(task: &Task, system: &System) -> Result<Vec<Vec<Body>>, Failure> {
    let paths = paths_of_each(task, system).filter_map(Result::ok).flatten().collect_vec();
    let mut sets = vec![Vec::new(); system.functions.len()];
    for _ in 0..ROUNDS {
        let mut has_grown = false;
        for path in paths.iter().filter(|path| !path.assumed.is_empty()) {
            task.checkpoint()?;
            // Each goal with the constraints of which any one would give it.
            let mut goals = Vec::new();
            if path.goal == Formula::FALSE {
                let exits = path.guard.iter().flat_map(Constraint::violations).collect_vec();
                goals.push((Formula::TRUE, exits));
            }
            for head in path.heads() {
                let wanted = sets[head.function].iter().map(|it| head.conjunct(it, 0));
                goals.extend(wanted.map(|it| (Formula::violated(&it), vec![it])));
            }
            for (violation, remedies) in goals {
                let premises = path.premises(|predicate| &sets[predicate]);
                let facts =
                    premises.into_iter().map(Formula::atom).chain([violation]).collect_vec();
                if let Decision::Unsat(_) =
                    embedded::decide(&facts, MAX_WORK, None, &task.cancellation)
                {
                    continue;
                }
                let remedy = path.assumed.iter().find_map(|call| {
                    let own =
                        parameters(&UnknownFunction::declared(&system.functions[call.function]));
                    Some((call.function, path.project(&remedies, call, &own).pop()?))
                });
                let (predicate, conjunct) = remedy.ok_or(Failure::Exhausted)?;
                if sets[predicate].len() >= MAX_CONJUNCTS {
                    return Err(Failure::Exhausted);
                }
                sets[predicate].push(Body::Holds(conjunct));
                has_grown = true;
            }
        }
        if !has_grown && sets.iter().any(|set| !set.is_empty()) {
            return Ok(sets);
        }
    }
    Err(Failure::Exhausted)
}
