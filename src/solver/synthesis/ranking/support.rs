//! The part of the invariants that the functions need, and that this needs in turn.

use itertools::Itertools;

use super::templates::{Template, pieces};
use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Valuation, Var};
use crate::backend::Failure;
use crate::backend::embedded::{self, Decision};
use crate::engine::Task;
use crate::problem::Formula;
use crate::solver::synthesis::body::Body;
use crate::solver::synthesis::paths::{Call, Path, negated};

const MAX_WORK: usize = 200_000;

/// For each function, the conjuncts of its invariant that stay. Where no linear argument shows what a path
/// needs, it keeps all that it assumes.
pub fn needed(
    task: &Task,
    paths: &[Path],
    invariants: &[Vec<Body>],
    templates: &[Template],
    values: &Valuation,
) -> Result<Vec<Vec<Body>>, Failure> {
    let templates = templates.iter().map(|it| it.instantiate(values)).collect_vec();
    let mut entries = vec![Vec::new(); invariants.len()];
    let mut pending = Vec::new();
    for path in paths {
        for (_, call) in path.calls.iter().filter(|(var, _)| var.sort() == Sort::Bool) {
            entries[call.function].push((path, call));
        }
        pending.push((path, violation_of_goal(task, path, &templates, values)));
    }
    let mut needed = vec![Vec::new(); invariants.len()];
    while let Some((path, violation)) = pending.pop() {
        task.checkpoint()?;
        if violation == Formula::FALSE || used(task, path, &needed, &violation).is_some() {
            continue;
        }
        let used = used(task, path, invariants, &violation);
        let assumed = path.assumed.iter().map(|call| call.function);
        let conjuncts = assumed.flat_map(|at| invariants[at].iter().map(move |it| (at, it)));
        for (position, (predicate, conjunct)) in conjuncts.enumerate() {
            if used.as_ref().is_none_or(|it| it[position]) && !needed[predicate].contains(conjunct)
            {
                needed[predicate].push(conjunct.clone());
                let entries = entries[predicate].iter();
                pending.extend(entries.map(|(path, head)| (*path, violation_of(conjunct, head))));
            }
        }
    }
    Ok(needed)
}

/// For each premise of the path, whether an argument against the violation uses it.
fn used(
    task: &Task,
    path: &Path,
    invariants: &[Vec<Body>],
    violation: &Formula,
) -> Option<Vec<bool>> {
    let premises = path.premises(|predicate| &invariants[predicate]);
    let facts =
        premises.iter().cloned().map(Formula::Atom).chain([violation.clone()]).collect_vec();
    let Decision::Unsat(argument) = embedded::decide(&facts, MAX_WORK, None, &task.cancellation)
    else {
        return None;
    };
    let hypotheses = argument.hypotheses();
    Some(premises.iter().map(|it| hypotheses.contains(&it) && !path.guard.contains(it)).collect())
}

fn violation_of_goal(
    task: &Task,
    path: &Path,
    templates: &[Template],
    values: &Valuation,
) -> Formula {
    let violation = negated(&path.goal_without_heads());
    let Ok(pieces) = pieces(task, templates, path, &path.guard) else {
        return Formula::TRUE;
    };
    Formula::or(pieces.iter().map(|piece| {
        let written_out = violation.map(&mut |leaf| match leaf {
            Formula::Atom(it) => {
                Formula::atom(it.map(|poly| piece.of(poly).instantiate(values)).tightened())
            }
            _ => leaf.clone(),
        });
        let conditions = piece.premises[path.guard.len()..].iter().cloned().map(Formula::Atom);
        Formula::and(conditions.chain([written_out]))
    }))
}

fn violation_of(conjunct: &Body, head: &Call) -> Formula {
    let Body::Multiple(poly, period) = conjunct else {
        return Formula::violated(&head.conjunct(conjunct, 0));
    };
    let quotient = Poly::from(Var::new(Role::Auxiliary, Sort::Int, 0));
    let rest = &head.of(poly) - &quotient.scaled(period);
    let sides = [&Poly::from(period - &Rational::ONE) - &rest, &rest - &Poly::one()];
    Formula::and(sides.map(|side| Formula::atom(Constraint::weak(side).tightened())))
}
