//! The linear encoding. Hypotheses with unknowns get their multipliers from a small set, all others
//! keep real ones, and products of unknowns have one factor on a [`Grid`].
//!
//! The negated goal is a hypothesis like any other, so its multiplier 0 is the empty-premise case.

use itertools::Itertools;

use super::encoded::Encoder;
use super::{Grid, Implied, Part};
use crate::algebra::{Constraint, Rational, VarSupply};
use crate::backend::Failure;
use crate::engine::{Item, Reduced, Task};
use crate::positivity::{Generator, Shape, Theorem, theorems};
use crate::problem::{Entailment, Formula};

/// How much freedom an encoding has.
struct Level {
    /// Beside zero, and beside those of the levels before.
    multipliers: &'static [(i64, i64)],
    /// Whether hypotheses with unknowns are also multiplied by the others.
    mixed_products: bool,
    extra_degree: usize,
}

#[rustfmt::skip]
const LEVELS: [Level; 4] = [
    Level { multipliers: &[(1, 1)], mixed_products: false, extra_degree: 0 },
    Level { multipliers: &[(2, 1), (1, 2)], mixed_products: false, extra_degree: 0 },
    Level { multipliers: &[(3, 1), (1, 3), (4, 1)], mixed_products: true, extra_degree: 0 },
    Level { multipliers: &[(1, 4), (10, 1), (1, 10), (100, 1)], mixed_products: true, extra_degree: 1 },
];

/// What the identities are made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Summands {
    /// The goal, and the premises without unknowns. Then no multiplier is confined.
    ConcretePremises,
    /// Single hypotheses, so a polynomial entailment is matched monomial by monomial. That is cheap,
    /// and enough where a polynomial template has a linear solution.
    Hypotheses,
    /// Products of premises and simple squares too.
    Products,
}

#[derive(Clone, Copy)]
pub struct LinearEncoding<'a> {
    pub task: &'a Task,
    pub grid: &'a Grid,
    pub level: usize,
    pub summands: Summands,
}

impl LinearEncoding<'_> {
    pub const LEVELS: usize = LEVELS.len();

    pub fn encode(self, item: &Item, supply: &mut VarSupply) -> Result<Part, Failure> {
        let (simplified, settings) = (self.task.simplified(item), &self.task.settings);
        let is_farkas = settings.theorem.is_none_or(|theorem| theorem == Theorem::Farkas)
            && !settings.assume_sat
            && self.summands != Summands::ConcretePremises;
        if (is_farkas || simplified.unproved().next().is_none())
            && let Some(implied) = Implied::linear(self.task, item, supply)?
        {
            return Ok(Part::Implied(implied));
        }
        let linear = simplified.formula.map(&mut |leaf| match leaf {
            Formula::Atom(atom) => Formula::atom(self.grid.linearize(atom)),
            _ => leaf.clone(),
        });
        let mut encoder = Encoder::new(self.task, supply);
        let formula = linear.try_map_entailments(&mut |index| {
            let reduced = &simplified.entailments[index];
            let entailment = &reduced.entailment;
            let hypotheses =
                entailment.hypotheses.iter().map(|it| self.grid.linearize(it)).collect_vec();
            let are_linear = self.degree(entailment) <= 1;
            encoder.confined(
                index,
                &hypotheses,
                self.generators(reduced),
                are_linear,
                |generator| self.domain(generator, &hypotheses, entailment.goal()),
            )
        })?;
        Ok(Part::Restriction(encoder.finish(formula)))
    }

    /// The values beside zero for the multiplier of a generator, unless it can stay real.
    fn domain(
        self,
        generator: &Generator,
        hypotheses: &[Constraint],
        goal: Option<usize>,
    ) -> Option<Vec<Rational>> {
        if generator.factors.iter().all(|index| hypotheses[*index].poly.is_concrete()) {
            return None;
        }
        let level =
            if goal.is_some_and(|goal| generator.factors == [goal]) { 0 } else { self.level };
        let values = LEVELS[..=level]
            .iter()
            .flat_map(|it| it.multipliers)
            .map(|&(n, d)| Rational::new(n, d));
        Some(match generator.shape {
            Shape::Free(_) => values.flat_map(|value| [-&value, value]).collect(),
            _ => values.collect(),
        })
    }

    fn generators(self, reduced: &Reduced) -> Vec<Generator> {
        let (entailment, settings) = (&reduced.entailment, &self.task.settings);
        let hypotheses = &entailment.hypotheses;
        let (concrete, templated): (Vec<usize>, Vec<usize>) = (0..entailment.premises().len())
            .partition(|index| hypotheses[*index].poly.is_concrete());
        let singles = |chosen: &[usize]| {
            chosen.iter().map(|index| Generator::single(hypotheses, *index)).collect_vec()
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
                generators.extend(pairs.filter(fits).map(|(a, b)| Generator::weighted(vec![a, b])));
            }
        }
        if self.summands != Summands::ConcretePremises {
            generators.extend(singles(&templated));
        }
        if settings.theorem == Some(Theorem::Handelman) && degree == 0 {
            generators.clear();
        }
        let needs_goal = settings.assume_sat
            || self.summands == Summands::ConcretePremises
            || reduced.has_satisfiable_premises();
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
            (_, degree) if self.summands != Summands::Products => degree.unwrap_or(1).min(1),
            (_, Some(degree)) if own > 1 => degree,
            (_, Some(degree)) => degree.min(1),
            (None, None) if own > 1 => own + LEVELS[self.level].extra_degree,
            (_, None) => own.max(1),
        }
    }
}
