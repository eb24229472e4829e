//! The encodings that lose no model, and so the only ones that can refute.
//!
//! **Motzkin's transposition theorem**.
//! Linear constraints have no real solution exactly if a combination of them, with no negative weight
//! on an inequality, is a negative constant, or is zero with some weight on a strict one.
//!
//! So if an entailment is linear in Real bound variables, and holds under some values, then some
//! multipliers on its single hypotheses prove it. Two things may be fixed without loss:
//!
//! - A proof can be scaled, so any *one* multiplier can be taken from 0, 1 and, for an equality, -1.
//! - If the premises have a solution, every proof uses the negated goal, and can give it weight 1.
//!
//! Nothing here sees a grid, a degree or an option, and nothing else can make an [`Implied`].

use std::sync::Arc;

use itertools::Itertools;

use super::encoded::{Encoded, Encoder};
use crate::algebra::{Constraint, Rational, VarSupply};
use crate::backend::Failure;
use crate::engine::{Item, Simplified, Task, lock};
use crate::positivity::{Generator, theorems};
use crate::problem::Formula;

/// Every model of the assertion is part of a solution of this.
#[derive(Clone)]
pub struct Implied(Arc<Encoded>);

impl Implied {
    pub(super) fn encoded(&self) -> &Arc<Encoded> {
        &self.0
    }

    /// The assertions, with each entailment weakened to the instances found so far. Those without
    /// any are left out.
    pub fn instances(items: &[Arc<Item>]) -> Option<Implied> {
        let mut conjuncts = Vec::new();
        for item in items {
            let instances = lock(&item.instances).clone();
            if instances.is_empty() {
                continue;
            }
            conjuncts.push(item.assertion.formula.map_entailments(|index| {
                let entailment = &item.assertion.entailments[index];
                let own = instances.iter().filter(|(other, _)| *other == index);
                Formula::and(own.flat_map(|(_, location)| location.consequence(entailment)))
            }));
        }
        let formula = Formula::and(conjuncts);
        (formula != Formula::TRUE).then(|| Implied(Encoded::of(formula)))
    }

    /// The theorem as it stands. A multiplier times a hypothesis with unknowns is bilinear.
    pub(super) fn bilinear(
        task: &Task,
        item: &Item,
        supply: &mut VarSupply,
        terms: &mut usize,
    ) -> Result<Option<Implied>, Failure> {
        let simplified = task.simplified(item);
        if !simplified.is_exact
            || !simplified.unproved().all(|index| is_linear(item, simplified, index))
        {
            return Ok(None);
        }
        let mut encoder = Encoder::new(task, supply);
        let formula = simplified.formula.try_map_entailments(&mut |index| {
            let reduced = &simplified.entailments[index];
            let entailment = &reduced.entailment;
            let cases = theorems::farkas_cases(entailment, reduced.has_satisfiable_premises());
            encoder.free(index, &entailment.hypotheses, cases, terms)
        })?;
        Ok(Some(Implied(encoder.finish(formula))))
    }

    /// Where at most one hypothesis of each entailment has unknowns, scaling keeps all linear.
    pub(super) fn linear(
        task: &Task,
        item: &Item,
        supply: &mut VarSupply,
    ) -> Result<Option<Implied>, Failure> {
        let simplified = task.simplified(item);
        let fits = |index: usize| {
            let hypotheses = &simplified.entailments[index].entailment.hypotheses;
            let with_unknowns = hypotheses.iter().filter(|it| !it.poly.is_concrete());
            is_linear(item, simplified, index)
                && with_unknowns.at_most_one().is_ok()
                && hypotheses.iter().all(Constraint::is_linear_in_unknowns)
        };
        if !simplified.is_exact
            || !simplified.unproved().all(fits)
            || !simplified.formula.atoms().all(Constraint::is_linear_in_unknowns)
        {
            return Ok(None);
        }
        let mut encoder = Encoder::new(task, supply);
        let formula = simplified.formula.try_map_entailments(&mut |index| {
            let reduced = &simplified.entailments[index];
            let (entailment, hypotheses) = (&reduced.entailment, &reduced.entailment.hypotheses);
            let mut generators = theorems::farkas(entailment);
            generators.extend(entailment.goal().map(
                |goal| match reduced.has_satisfiable_premises() {
                    true => Generator::unit(vec![goal]),
                    false => Generator::weighted(vec![goal]),
                },
            ));
            encoder.confined(index, hypotheses, generators, true, |generator| {
                match &hypotheses[generator.factors[0]] {
                    it if it.poly.is_concrete() => None,
                    it if it.is_equality() => Some(vec![-Rational::ONE, Rational::ONE]),
                    _ => Some(vec![Rational::ONE]),
                }
            })
        })?;
        Ok(Some(Implied(encoder.finish(formula))))
    }
}

/// The simplifier may have substituted an Int away, or multiplied by a denominator.
fn is_linear(item: &Item, simplified: &Simplified, index: usize) -> bool {
    item.assertion.entailments[index].is_linear_over_reals()
        && simplified.entailments[index].entailment.degree() <= 1
}
