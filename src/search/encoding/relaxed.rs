//! The linear encoding. Hypotheses with unknowns get their multipliers from a small set, all others
//! keep real ones, and products of unknowns have one factor on a grid.
//!
//! The negated goal is a hypothesis like any other, so its multiplier 0 is the empty-premise case.

use std::sync::Arc;

use itertools::Itertools;

use super::confine::Confinement;
use super::{Encoded, Grid, is_linear_over_reals};
use crate::algebra::{Rational, Sort, Var, VarSupply};
use crate::backend::Failure;
use crate::positivity::{Generator, Identity, Shape, Theorem, theorems};
use crate::problem::{Entailment, Formula};
use crate::search::problem::Item;
use crate::search::simplify::Reduced;
use crate::search::{Phase, Task};

/// How much freedom an encoding has. Each level adds to those before it.
pub struct Level {
    multipliers: &'static [(i64, i64)],
    /// Taken with both signs.
    grid: &'static [(i64, i64)],
    /// Whether hypotheses with unknowns are also multiplied by the others.
    mixed_products: bool,
    extra_degree: usize,
}

pub const LEVELS: [Level; 4] = [
    Level {
        multipliers: &[(1, 1)],
        grid: &[(1, 1), (2, 1), (1, 2)],
        mixed_products: false,
        extra_degree: 0,
    },
    Level {
        multipliers: &[(2, 1), (1, 2)],
        grid: &[(1, 8), (1, 64), (1, 1024), (10, 1)],
        mixed_products: false,
        extra_degree: 0,
    },
    Level {
        multipliers: &[(3, 1), (1, 3), (4, 1)],
        grid: &[(3, 1), (1, 4), (5, 1), (100, 1)],
        mixed_products: true,
        extra_degree: 0,
    },
    Level {
        multipliers: &[(1, 4), (10, 1), (1, 10), (100, 1)],
        grid: &[(4, 1), (1, 10), (1, 3), (1000, 1)],
        mixed_products: true,
        extra_degree: 1,
    },
];

#[derive(Clone, Copy)]
pub struct Relaxed<'a> {
    pub task: &'a Task,
    pub grid: &'a Grid,
    /// A position in [`LEVELS`].
    pub level: usize,
    pub with_products: bool,
}

impl Relaxed<'_> {
    /// With a `guard`, the block constrains nothing unless that Bool is true.
    pub fn encode(
        self,
        item: &Item,
        supply: &mut VarSupply,
        guard: Option<Var>,
    ) -> Result<Arc<Encoded>, Failure> {
        let simplified = self.task.simplified(item);
        self.task.statistics.time(Phase::Encode, || {
            let mut confinement = Confinement::new(supply);
            let mut identities: Vec<Vec<Identity>> =
                simplified.entailments.iter().map(|_| Vec::new()).collect();
            let mut formulas = vec![Formula::FALSE; identities.len()];
            let mut is_complete = true;
            for index in simplified.open() {
                self.task.checkpoint()?;
                let reduced = &simplified.entailments[index];
                let (identity, formula) = self.identity(reduced, &mut confinement);
                identities[index].push(identity);
                formulas[index] = formula;
                is_complete &= self.is_exact(&reduced.entailment)
                    && is_linear_over_reals(&item.assertion.entailments[index]);
            }
            let formula = simplified
                .formula
                .map_entailments(|index| std::mem::replace(&mut formulas[index], Formula::FALSE));
            if !self.grid.0.is_empty() {
                for var in formula
                    .vars()
                    .filter(|var| self.grid.0.contains(var))
                    .sorted()
                    .dedup()
                {
                    let values = self
                        .values(|level| level.grid)
                        .flat_map(|value| [-&value, value]);
                    confinement.confine(
                        var,
                        values.filter(|value| var.sort() != Sort::Int || value.is_integer()),
                    );
                    is_complete = false;
                }
            }
            Ok(Arc::new(Encoded {
                block: confinement.finish(formula, guard),
                identities,
                is_complete,
            }))
        })
    }

    /// A proof can be scaled until one multiplier is 0 or ±1, so confining just one loses nothing.
    fn is_exact(self, entailment: &Entailment) -> bool {
        let settings = &self.task.settings;
        let templated = entailment
            .hypotheses
            .iter()
            .filter(|hypothesis| !hypothesis.poly.is_concrete());
        templated.count() <= 1
            && !settings.assume_sat
            && settings.theorem.is_none_or(|it| it == Theorem::Farkas)
    }

    fn values(self, of: fn(&Level) -> &'static [(i64, i64)]) -> impl Iterator<Item = Rational> {
        LEVELS[..=self.level]
            .iter()
            .flat_map(of)
            .map(|&(n, d)| Rational::new(n, d))
    }

    fn identity(self, reduced: &Reduced, confinement: &mut Confinement) -> (Identity, Formula) {
        let hypotheses = &reduced.entailment.hypotheses;
        let (identity, formula) =
            Identity::new(hypotheses, self.generators(reduced), confinement.supply);
        for (weight, generator) in identity.weights() {
            if generator
                .factors
                .iter()
                .all(|index| hypotheses[*index].poly.is_concrete())
            {
                continue;
            }
            let is_goal = reduced
                .entailment
                .goal()
                .is_some_and(|goal| generator.factors == [goal]);
            let values =
                self.values(|level| level.multipliers)
                    .take(if is_goal { 1 } else { usize::MAX });
            match generator.shape {
                Shape::Free(_) => {
                    confinement.confine(weight, values.flat_map(|value| [-&value, value]))
                }
                _ => confinement.confine(weight, values),
            }
        }
        (identity, formula)
    }

    fn generators(self, reduced: &Reduced) -> Vec<Generator> {
        let (entailment, settings) = (&reduced.entailment, &self.task.settings);
        let hypotheses = &entailment.hypotheses;
        let (concrete, templated): (Vec<usize>, Vec<usize>) = (0..entailment.premises().len())
            .partition(|index| hypotheses[*index].poly.is_concrete());
        let singles = |chosen: &[usize]| {
            chosen
                .iter()
                .map(|index| Generator::single(hypotheses, *index))
                .collect_vec()
        };

        let degree = self.degree(entailment);
        let mut generators = singles(&concrete);
        if degree > 1 {
            let vars = entailment.bound_vars();
            if settings.theorem != Some(Theorem::Putinar) {
                generators =
                    theorems::monoid(hypotheses, &concrete, &vars, degree).unwrap_or(generators);
            }
            if settings.theorem != Some(Theorem::Handelman) {
                generators.extend(theorems::simple_squares(&vars, degree).unwrap_or_default());
            }
            if LEVELS[self.level].mixed_products && settings.theorem != Some(Theorem::Putinar) {
                let fits = |&(a, b): &(usize, usize)| {
                    let pair = [&hypotheses[a], &hypotheses[b]];
                    pair.iter().all(|h| !h.is_equality())
                        && pair.iter().map(|h| h.poly.bound_degree()).sum::<usize>() <= degree
                };
                let pairs =
                    itertools::iproduct!(concrete.iter().copied(), templated.iter().copied());
                generators.extend(
                    pairs
                        .filter(fits)
                        .map(|(a, b)| Generator::weighted(vec![a, b])),
                );
            }
        }
        generators.extend(singles(&templated));
        if settings.theorem == Some(Theorem::Handelman) && degree == 0 {
            generators.clear();
        }
        let needs_goal = settings.assume_sat || (templated.is_empty() && reduced.is_inhabited);
        generators.extend(entailment.goal().map(|goal| match needs_goal {
            true => Generator::unit(vec![goal]),
            false => Generator::weighted(vec![goal]),
        }));
        generators
    }

    /// The degree of the generators. A linear entailment needs no more than Farkas' lemma.
    fn degree(self, entailment: &Entailment) -> usize {
        let (settings, own) = (&self.task.settings, entailment.degree());
        match (settings.theorem, settings.degree) {
            (Some(Theorem::Farkas), _) => 1,
            (_, degree) if !self.with_products => degree.unwrap_or(1).min(1),
            (_, Some(degree)) if own > 1 => degree,
            (_, Some(degree)) => degree.min(1),
            (None, None) if own > 1 => own + LEVELS[self.level].extra_degree,
            (_, None) => own.max(1),
        }
    }
}
