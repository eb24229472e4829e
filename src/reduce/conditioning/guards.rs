//! Premises that only tell the cases of an `abs`, a `min` or a `max` apart.
//!
//! `max(a, b) <= t` is translated as `a >= b => a <= t` and `a < b => b <= t`. Both goals hold without their
//! guards, and only then is the problem convex.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly};
use crate::problem::Entailment;

/// All pairs of so many entailments in a row are compared.
const NEIGHBOURS: usize = 64;

/// The number of an entailment and the position of a premise, for each guard with unknowns that it can do
/// without.
pub fn needless_guards(entailments: &[Entailment]) -> Vec<(usize, usize)> {
    let mut guards = Vec::new();
    for (number, entailment) in entailments.iter().enumerate() {
        let near = number.saturating_sub(NEIGHBOURS)..entailments.len().min(number + NEIGHBOURS);
        let is_needless = |guard: &Constraint| {
            !guard.poly.is_concrete()
                && !guard.is_equality()
                && entailments[near.clone()]
                    .iter()
                    .any(|other| covers(other, entailment, &guard.poly))
        };
        guards.extend(entailment.premises().iter().positions(is_needless).map(|at| (number, at)));
    }
    guards
}

/// Whether `other` has the opposite guard, and there its goal is the harder one.
fn covers(other: &Entailment, entailment: &Entailment, guard: &Poly) -> bool {
    let (Some(own), Some(theirs)) = (entailment.goal(), other.goal()) else {
        return false;
    };
    other.premises().iter().any(|it| it.poly.is_opposite(guard))
        && (&entailment.hypotheses[own].poly - &other.hypotheses[theirs].poly).primitive()
            == guard.primitive()
}
