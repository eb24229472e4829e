//! Polynomial invariants for templates that are written out. The premises with unknowns show the predicates,
//! an invariant is inferred for each, and its conjuncts are fitted to the templates.

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Rational, Valuation};
use crate::backend::Failure;
use crate::engine::prove::{self, Effort};
use crate::engine::{Strategy, Task, Verdict, certify};
use crate::horn::{Conjunct, Template, clauses_of_templates, conjunctions};

pub struct Invariants;

impl Strategy for Invariants {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (horn, templates) =
            clauses_of_templates(task.problem.assertions()).ok_or(Failure::Exhausted)?;
        let degree = templates.iter().flat_map(|it| it.terms.values()).map(Monomial::degree).max();
        let invariants = conjunctions(task, &horn, degree.ok_or(Failure::Exhausted)?)?;
        let mut values = Valuation::default();
        for (predicate, invariant) in invariants.into_iter().enumerate() {
            let slots = templates.iter().filter(|it| it.predicate == predicate).collect();
            fit(invariant, slots, &mut values).ok_or(Failure::Exhausted)?;
        }
        certify::with_evidence(task, &values, |key| {
            prove::entailment(task, key, &values, Effort::Utmost)
        })
    }
}

/// Each conjunct takes the smallest template that has room for it. An equation may take two inequalities.
fn fit(
    invariant: Option<Vec<Conjunct>>,
    mut slots: Vec<&Template>,
    values: &mut Valuation,
) -> Option<()> {
    let falsity = || vec![Conjunct::Holds(Constraint::equal((-Rational::ONE).into()))];
    let mut pending = invariant.unwrap_or_else(falsity);
    slots.sort_by_key(|it| it.terms.len());
    while let Some(conjunct) = pending.pop() {
        let Conjunct::Holds(constraint) = conjunct else {
            return None;
        };
        let has_room = |slot: &&Template| {
            slot.is_equation == constraint.is_equality()
                && constraint
                    .poly
                    .terms()
                    .iter()
                    .all(|(monomial, _)| slot.terms.values().contains(monomial))
        };
        match slots.iter().position(has_room).map(|at| slots.remove(at)) {
            Some(slot) => {
                for (unknown, monomial) in &slot.terms {
                    values.set(*unknown, constraint.poly.coefficient(monomial) * &slot.sign);
                }
            }
            None if constraint.is_equality() => {
                let sides = [-&constraint.poly, constraint.poly].map(Constraint::weak);
                pending.extend(
                    sides.into_iter().filter(|it| it.truth() != Some(true)).map(Conjunct::Holds),
                );
            }
            None => return None,
        }
    }
    Some(())
}
