//! The linear encoding. Hypotheses with unknowns get their multipliers from a small set, all others
//! keep real ones, and products of unknowns have one factor on a [`Grid`].
//!
//! The negated goal is a hypothesis like any other, so its multiplier 0 is the empty-premise case.

use std::sync::Arc;

use itertools::Itertools;

use super::confine::Domains;
use super::{Encoded, Grid, Identities, is_linear_over_reals};
use crate::algebra::{Constraint, Rational, Var, VarSupply};
use crate::backend::{Block, Choice, Failure};
use crate::positivity::{Generator, Identity, Shape, Theorem, theorems};
use crate::problem::{Entailment, Formula};
use crate::search::problem::Item;
use crate::search::simplify::Reduced;
use crate::search::{Phase, Task};

/// Up to so many combinations of confined multipliers, and so many generators, are spelled out.
const MAX_COMBINATIONS: usize = 64;
const MAX_SPELLED_OUT: usize = 40;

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

#[derive(Clone, Copy)]
pub struct Relaxed<'a> {
    pub task: &'a Task,
    pub grid: &'a Grid,
    pub level: usize,
    pub with_products: bool,
    /// Whether premises with unknowns are left out, and empty premises too. Then nothing is confined.
    pub is_bare: bool,
}

impl Relaxed<'_> {
    pub const LEVELS: usize = LEVELS.len();

    /// With a `guard`, the block constrains nothing unless that Bool is true.
    pub fn encode(
        self,
        item: &Item,
        supply: &mut VarSupply,
        guard: Option<Var>,
    ) -> Result<Arc<Encoded>, Failure> {
        let simplified = self.task.simplified(item);
        let mut identities = Identities::default();
        let mut choices = Vec::new();
        let mut is_complete = simplified.formula.atoms().all(|atom| atom.poly.degree() <= 1);
        let linear = simplified.formula.map(&mut |leaf| match leaf {
            Formula::Atom(atom) => Formula::atom(self.grid.linearize(atom)),
            _ => leaf.clone(),
        });
        let formula = linear.try_map_entailments(|index| {
            self.task.checkpoint()?;
            let reduced = &simplified.entailments[index];
            is_complete &= self.is_exact(&reduced.entailment)
                && is_linear_over_reals(&item.assertion.entailments[index]);
            let encode = || {
                self.conditions(reduced, supply, identities.entry(index).or_default(), &mut choices)
            };
            Ok::<_, Failure>(self.task.statistics.time(Phase::Encode, encode))
        })?;
        let unless = guard.map(|guard| Formula::Literal(guard, false));
        let block = Block::new(Formula::or(unless.into_iter().chain([formula])), choices);
        Ok(Arc::new(Encoded { block, identities, is_complete }))
    }

    /// A proof can be scaled until one multiplier is 0 or ±1, so confining just one loses nothing.
    fn is_exact(self, entailment: &Entailment) -> bool {
        let settings = &self.task.settings;
        let templated =
            entailment.hypotheses.iter().filter(|hypothesis| !hypothesis.poly.is_concrete());
        let mut terms = templated.clone().flat_map(|hypothesis| hypothesis.poly.terms());
        templated.count() <= 1
            && terms.all(|(monomial, _)| monomial.degree() <= monomial.bound_degree() + 1)
            && !settings.assume_sat
            && !self.is_bare
            && settings.theorem.is_none_or(|theorem| theorem == Theorem::Farkas)
    }

    /// Linear conditions under which the entailment holds. Where they lose the multipliers, no
    /// identity is kept, and a small linear program finds them again.
    fn conditions(
        self,
        reduced: &Reduced,
        supply: &mut VarSupply,
        identities: &mut Vec<Identity>,
        choices: &mut Vec<Choice>,
    ) -> Formula {
        let entailment = &reduced.entailment;
        let hypotheses =
            entailment.hypotheses.iter().map(|it| self.grid.linearize(it)).collect_vec();
        let generators = self.generators(reduced);
        let is_small = self.degree(entailment) <= 1 && generators.len() <= MAX_SPELLED_OUT;
        let (identity, conditions) = Identity::new(&hypotheses, generators, supply);
        let domain = |(weight, generator)| {
            Some((weight, self.domain(generator, &hypotheses, entailment.goal())?))
        };
        let domains = Domains(identity.weights().filter_map(domain).collect());
        if is_small && domains.combinations() <= MAX_COMBINATIONS {
            let free = identity
                .weights()
                .map(|(weight, _)| weight)
                .filter(|weight| !domains.0.contains_key(weight));
            return domains.enumerate(&conditions, &free.collect_vec());
        }
        identities.push(identity);
        domains.select(&conditions, supply, choices)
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
        if !self.is_bare {
            generators.extend(singles(&templated));
        }
        if settings.theorem == Some(Theorem::Handelman) && degree == 0 {
            generators.clear();
        }
        let needs_goal =
            settings.assume_sat || self.is_bare || (templated.is_empty() && reduced.is_inhabited);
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
