//! Taking multipliers out of a conjunction, by the method of Fourier and Motzkin.
//!
//! What remains speaks of the unknowns alone. Such atoms recur between entailments, and a backend
//! reasons about them far better than about equations with private variables.

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Relation, Var};

/// Eliminates each of `vars` for which that does not add constraints. They occur in linear terms only.
pub fn project(mut constraints: Vec<Constraint>, vars: &[Var]) -> Vec<Constraint> {
    drop_implied(&mut constraints);
    let monomials = vars.iter().map(|var| Monomial::from(*var)).collect_vec();
    monomials.iter().for_each(|var| substitute(&mut constraints, var));
    monomials.iter().for_each(|var| pair_bounds(&mut constraints, var));
    drop_implied(&mut constraints);
    constraints
}

/// `a` plus the multiple of `b` that cancels `var`.
fn cancel(a: &Constraint, b: &Constraint, var: &Monomial, relation: Relation) -> Constraint {
    Constraint::new(a.poly.cancelled(var, &b.poly), relation)
}

fn has(constraint: &Constraint, var: &Monomial) -> bool {
    !constraint.poly.coefficient(var).is_zero()
}

fn substitute(constraints: &mut Vec<Constraint>, var: &Monomial) {
    let Some(position) = constraints.iter().position(|it| it.is_equality() && has(it, var)) else {
        return;
    };
    let equality = constraints.remove(position);
    for constraint in constraints.iter_mut().filter(|it| has(it, var)) {
        *constraint = cancel(constraint, &equality, var, constraint.relation);
    }
}

/// No equality may have `var`.
fn pair_bounds(constraints: &mut Vec<Constraint>, var: &Monomial) {
    let bounds = constraints.iter().filter(|it| has(it, var));
    let (lower, upper): (Vec<_>, Vec<_>) =
        bounds.partition(|it| it.poly.coefficient(var).is_positive());
    if lower.len() * upper.len() > lower.len() + upper.len() {
        return;
    }
    let pair = |(a, b): (&&Constraint, &&Constraint)| {
        cancel(
            a,
            b,
            var,
            if a.is_strict() || b.is_strict() { Relation::Strict } else { Relation::Weak },
        )
    };
    let pairs = upper.iter().cartesian_product(&lower).map(pair).collect_vec();
    constraints.retain(|it| !has(it, var));
    constraints.extend(pairs);
}

/// Of the inequalities that differ in their constants only, keeps the strongest.
fn drop_implied(constraints: &mut Vec<Constraint>) {
    let weakness = |it: &Constraint| (it.poly.constant_term(), !it.is_strict());
    let mut kept = Vec::<Constraint>::with_capacity(constraints.len());
    for constraint in constraints.drain(..).filter(|it| it.truth() != Some(true)) {
        let is_parallel = |other: &&mut Constraint| {
            !other.is_equality()
                && !constraint.is_equality()
                && other.poly.variable_terms() == constraint.poly.variable_terms()
        };
        match kept.iter_mut().find(is_parallel) {
            Some(other) if weakness(&constraint) < weakness(other) => *other = constraint,
            Some(_) => {}
            None => kept.push(constraint),
        }
    }
    *constraints = kept;
}
