//! Premises with unknowns that only tell the cases of a term apart.
//!
//! The sign of a denominator may follow from the assertions on the unknowns. And
//! `max(a, b) <= t` is translated as `a >= b => a <= t` and `a < b => b <= t`. Both goals hold without their
//! guards, and only then is the problem convex.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Signs};
use crate::problem::Entailment;

/// All pairs of so many entailments in a row are compared.
const NEIGHBOURS: usize = 64;

/// The atoms that bound a single variable from below.
pub fn sign_bounds<'a>(atoms: impl Iterator<Item = &'a Constraint>) -> Vec<Constraint> {
    let is_bound =
        |it: &&Constraint| matches!(it.poly.variable_terms(), [(m, _)] if m.degree() == 1);
    let oriented = |it: &Constraint| match it.is_equality() && it.poly.constant_term().is_positive()
    {
        true => it.map(|poly| -poly),
        false => it.clone(),
    };
    atoms.filter(is_bound).map(oriented).collect()
}

/// Whether the `asserted` signs of the unknowns rule out one of its premises.
pub fn is_vacuous(entailment: &Entailment, asserted: &[Constraint]) -> bool {
    let known = known_signs(entailment, asserted);
    let signs = Signs::of(&known);
    entailment.premises().iter().any(|it| is_curved(it) && signs.exclude(it))
}

/// The positions of the premises that hold for these signs.
pub fn implied_guards(entailment: &Entailment, asserted: &[Constraint]) -> Vec<usize> {
    let known = known_signs(entailment, asserted);
    let signs = Signs::of(&known);
    let is_implied =
        |it: &Constraint| is_curved(it) && it.violations().all(|way| signs.exclude(&way));
    entailment.premises().iter().positions(is_implied).collect()
}

/// Whether it has an unknown, and is not just a bound on a variable.
fn is_curved(premise: &Constraint) -> bool {
    !premise.poly.is_concrete() && (premise.poly.degree() > 1 || premise.poly.bound_degree() == 0)
}

fn known_signs(entailment: &Entailment, asserted: &[Constraint]) -> Vec<Constraint> {
    let guards = entailment.premises().iter().filter(|it| is_curved(it)).collect_vec();
    let matters = |atom: &&Constraint| {
        atom.poly.vars().any(|var| guards.iter().any(|it| it.poly.has_var(var)))
    };
    let premises = entailment.premises().iter().filter(|it| it.poly.is_concrete());
    premises.chain(asserted).filter(matters).cloned().collect()
}

/// The number of an entailment and the position of a premise, for each guard of a `max` that it can do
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
