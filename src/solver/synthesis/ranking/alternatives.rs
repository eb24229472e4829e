//! The ways to meet a goal, whatever its wording.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly};
use crate::problem::Formula;

/// The most alternatives in one requirement.
pub const MAX: usize = 256;

/// Requirements that together are the goal. Each is a list of alternatives, and each of those a conjunction
/// of inequalities. `None` if there are too many.
///
/// What all alternatives imply is a requirement of its own: that the first component of a tuple does not
/// grow, for instance. Those about the fewest values come first, as the earlier components do.
pub fn alternatives(goal: &Formula) -> Option<Vec<Vec<Vec<Constraint>>>> {
    let mut requirements = Vec::new();
    for conjunct in goal.conjuncts() {
        let mut options = disjuncts(conjunct)?;
        options.sort_by_cached_key(|it| it.iter().flat_map(|it| it.poly.vars()).unique().count());
        let is_common = |claim: &&Constraint| {
            options.iter().all(|option| option.iter().any(|it| implies(it, claim)))
        };
        let common = options.iter().flatten().filter(is_common).unique().cloned().collect_vec();
        for option in &mut options {
            option.retain(|it| !common.contains(it));
        }
        requirements.extend([vec![common], options]);
    }
    requirements.retain(|options| !options.iter().any(Vec::is_empty));
    Some(requirements)
}

/// The disjunctive normal form, without the conjunctions that are plainly false.
fn disjuncts(formula: &Formula) -> Option<Vec<Vec<Constraint>>> {
    let all = match formula {
        Formula::Atom(it) if it.is_equality() => {
            vec![vec![Constraint::weak(it.poly.clone()), Constraint::weak(-&it.poly)]]
        }
        Formula::Atom(it) => vec![vec![it.clone()]],
        Formula::Or(parts) => parts.iter().map(disjuncts).collect::<Option<Vec<_>>>()?.concat(),
        Formula::And(parts) => parts.iter().try_fold(vec![Vec::new()], |starts, part| {
            let pairs = starts.into_iter().cartesian_product(disjuncts(part)?);
            let consistent = pairs.filter(|(start, end)| {
                !start.iter().cartesian_product(end).any(|(a, b)| excludes(a, b))
            });
            let joined = consistent.map(|(start, end)| [start, end].concat());
            let joined = joined.map(|it| it.into_iter().unique().collect()).collect_vec();
            (joined.len() <= MAX).then_some(joined)
        })?,
        Formula::Literal(..) | Formula::Entailment(_) => Vec::new(),
    };
    (all.len() <= MAX).then_some(all)
}

/// Whether an inequality implies another that differs in the constant at most.
fn implies(strong: &Constraint, weak: &Constraint) -> bool {
    let gap: Poly = &weak.poly - &strong.poly;
    gap.as_constant().is_some_and(|gap| {
        gap.is_positive() || (gap.is_zero() && (strong.is_strict() || !weak.is_strict()))
    })
}

fn excludes(a: &Constraint, b: &Constraint) -> bool {
    b.violations().any(|violation| implies(a, &violation))
}
