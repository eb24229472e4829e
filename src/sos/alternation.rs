//! Products of unknowns, and unknowns in premises: fix one side, solve for the other, and swap.
//!
//! This is a local search. Each half step is a convex problem; if that has no solution, the point
//! that comes closest to one decides what the next half step fixes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::mem::discriminant;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::branches::Conjunction;
use super::budget::Budget;
use super::level::Level;
use super::program::{Guess, SosProgram, Witness, anchor};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Valuation, Var};
use crate::certificate::{Multiplier, Summand};
use crate::problem::Entailment;

/// The values to start from, as fractions.
const GRID: [(i64, i64); 9] =
    [(1, 1), (0, 1), (-1, 1), (1, 2), (2, 1), (-2, 1), (1, 8), (10, 1), (-1, 2)];
pub const STARTS: usize = 2 * GRID.len() + 6;
const HALF_STEPS: usize = 32;
/// Values that were fitted are close to a solution, or not worth following.
const HALF_STEPS_FROM_VALUES: usize = 4;

pub struct Alternation<'a> {
    conjunction: &'a Conjunction<'a>,
    /// With these unknowns pinned, the multipliers of all premises can be solved for.
    first: BTreeSet<Var>,
    /// With these pinned and those multipliers too, most of `first` can be solved for.
    second: BTreeSet<Var>,
    budget: &'a Budget<'a>,
}

impl<'a> Alternation<'a> {
    /// `None` if the conjunction is linear as it stands.
    pub fn new(conjunction: &'a Conjunction<'a>, budget: &'a Budget<'a>) -> Option<Self> {
        let in_premises = conjunction.entailments.iter().flat_map(|entailment| {
            unanchored(entailment).flat_map(|i| entailment.hypotheses[i].poly.vars())
        });
        let [first, second] = sides(conjunction, in_premises);
        (!first.is_empty()).then_some(Alternation { conjunction, first, second, budget })
    }

    /// The size of the program in which all multipliers are sought.
    pub fn size(&self, levels: &[Level]) -> Option<[usize; 3]> {
        Some(
            SosProgram::new(self.conjunction, &self.start(0, true), levels, &|| {
                self.budget.stop()
            })?
            .size(),
        )
    }

    /// Searches from start number `start`, and returns a witness with the guess that led to it.
    pub fn run(&self, start: usize, levels: &[Level]) -> Option<(Witness, Guess)> {
        let pins_first = start % 2 == 1;
        self.alternate(self.start(start / 2, pins_first), pins_first, HALF_STEPS, levels)
    }

    /// The same from values that may well be a model.
    pub fn run_from(&self, values: &Valuation, levels: &[Level]) -> Option<(Witness, Guess)> {
        let guess = Guess { values: self.pin(true, &|var| values.get(var)), ..Guess::default() };
        self.alternate(guess, true, HALF_STEPS_FROM_VALUES, levels)
    }

    fn alternate(
        &self,
        mut guess: Guess,
        mut pins_first: bool,
        half_steps: usize,
        levels: &[Level],
    ) -> Option<(Witness, Guess)> {
        let (mut visited, stop) = (Vec::new(), || self.budget.stop());
        for left in (0..half_steps).rev() {
            let program = self.program(&guess, levels)?;
            if let Some(witness) = program.solve(&stop) {
                return Some((witness, guess));
            }
            let closest = self.budget.afford(program).filter(|_| left > 0)?.approximate(&stop)?;
            if !pins_first && visited.contains(&closest.values) {
                return None;
            }
            pins_first = !pins_first;
            guess = self.go_on_from(&closest, pins_first);
            visited.extend(pins_first.then_some(closest.values));
        }
        None
    }

    fn program(&self, guess: &Guess, levels: &[Level]) -> Option<SosProgram> {
        self.budget
            .afford(SosProgram::new(self.conjunction, guess, levels, &|| self.budget.stop())?)
    }

    /// Where no unknowns multiply each other, the problem is convex once each premise with unknowns has its
    /// multiplier. For a level set of a flow, that is [`radial`] or zero. For the zero level of a barrier it is a
    /// number.
    pub fn for_a_flow(&self, levels: &[Level]) -> Option<(Witness, Guess)> {
        let radial = Some(radial(self.conjunction, &Rational::ONE, &anchor));
        let radial = radial.filter(|all| all.iter().any(|it| !it.is_empty()));
        let numbers = [1, -1]
            .into_iter()
            .filter_map(|number| self.with_all(Multiplier::Free(Rational::from(number).into())));
        self.scan(radial.into_iter().chain([Vec::new()]).chain(numbers), levels)
    }

    /// For an ellipsoid that a step preserves, it is a little below 1 (Roux et al., HSCC 2012).
    pub fn for_a_contraction(&self, levels: &[Level]) -> Option<(Witness, Guess)> {
        const SHORTFALLS: [i64; 6] = [8, 4, 32, 2, 256, 4096];
        let weights =
            SHORTFALLS.into_iter().map(|it| Multiplier::weight(Rational::new(it - 1, it)));
        self.scan(weights.filter_map(|it| self.with_all(it)), levels)
    }

    fn scan(
        &self,
        choices: impl Iterator<Item = Vec<Vec<Summand>>>,
        levels: &[Level],
    ) -> Option<(Witness, Guess)> {
        let mut guesses = choices
            .take_while(|_| self.second.is_empty())
            .map(|summands| Guess { summands, ..Guess::default() });
        guesses.find_map(|guess| {
            Some((self.program(&guess, levels)?.solve(&|| self.budget.stop())?, guess))
        })
    }

    /// This multiplier for each premise with unknowns that is of its kind, if there is one, and 1 for the others.
    fn with_all(&self, multiplier: Multiplier) -> Option<Vec<Vec<Summand>>> {
        let mut summands = self.start(0, false).summands;
        let all = summands.iter_mut().flatten().map(|it| &mut it.multiplier);
        let mut alike = all.filter(|it| discriminant(*it) == discriminant(&multiplier)).peekable();
        alike.peek()?;
        alike.for_each(|it| *it = multiplier.clone());
        Some(summands)
    }

    /// The first starts give everything the same value from the grid; later ones mix the values.
    fn start(&self, number: usize, pins_first: bool) -> Guess {
        let value = |key: (usize, usize)| {
            let mixed = || FxBuildHasher.hash_one((number, key)) as usize % GRID.len();
            let (numerator, denominator) = GRID[if number < GRID.len() { number } else { mixed() }];
            Rational::new(numerator, denominator)
        };
        let values = self.pin(pins_first, &|var| value((usize::MAX, var.index())));
        let summands = |(index, entailment): (usize, &&Entailment)| {
            let summand = |i: usize| {
                let weight = Some(value((index, i))).filter(|weight| !weight.is_zero())?;
                let multiplier = if entailment.hypotheses[i].is_equality() {
                    Multiplier::Free(weight.into())
                } else {
                    Multiplier::weight(weight.abs())
                };
                Some(Summand { factors: vec![i], multiplier })
            };
            unanchored(entailment)
                .filter(|&i| is_open(entailment, i, &values))
                .filter_map(summand)
                .collect()
        };
        Guess {
            summands: self.conjunction.entailments.iter().enumerate().map(summands).collect(),
            values,
            is_step: false,
        }
    }

    fn go_on_from(&self, closest: &Witness, pins_first: bool) -> Guess {
        let values = self.pin(pins_first, &|var| closest.values.get(var));
        let entailments = self.conjunction.entailments.iter().zip(&closest.proofs);
        let summands = entailments.map(|(entailment, proof)| {
            let anchor = anchor(entailment);
            let is_kept = |summand: &&Summand| {
                summand.factors.iter().filter(|&&i| is_open(entailment, i, &values)).count() == 1
                    && summand.factors.iter().all(|&i| Some(i) != anchor)
            };
            proof.summands.iter().filter(is_kept).cloned().collect()
        });
        Guess { summands: summands.collect(), values, is_step: false }
    }

    fn pin(&self, first: bool, value: &dyn Fn(Var) -> Rational) -> BTreeMap<Var, Rational> {
        let of_sort = |var: Var| match var.sort() {
            Sort::Int => value(var).round_to(&Rational::ONE),
            _ => value(var),
        };
        let side = if first { &self.first } else { &self.second };
        side.iter().map(|&var| (var, of_sort(var))).collect()
    }
}

/// A first multiplier for each inequality with unknowns but the `anchor`: the squares of all monomials that
/// bring it up to the degree of the entailment, without 1 if the goal is tight at the origin.
pub(super) fn radial(
    conjunction: &Conjunction,
    weight: &Rational,
    anchor: &dyn Fn(&Entailment) -> Option<usize>,
) -> Vec<Vec<Summand>> {
    const MAX_SQUARES: usize = 500;
    let summands = |entailment: &&Entailment| {
        let goal = entailment.goal().map(|it| &entailment.hypotheses[it].poly);
        let lowest = usize::from(
            goal.is_some_and(|it| it.terms().iter().all(|(m, _)| m.bound_degree() > 0)),
        );
        let summand = |(i, premise): (usize, &Constraint)| {
            let highest =
                (entailment.degree() - premise.poly.bound_degree()).div_ceil(2).max(lowest);
            let monomials =
                Monomial::all_up_to(&entailment.bound_vars(), highest, MAX_SQUARES)?.into_iter();
            let squares =
                monomials.filter(|it| it.degree() >= lowest).map(|it| (weight.clone(), it.into()));
            Some(Summand { factors: vec![i], multiplier: Multiplier::Squares(squares.collect()) })
        };
        let premises = entailment.premises().iter().enumerate();
        let moving = premises.filter(|(i, it)| {
            !it.poly.is_concrete() && !it.is_equality() && Some(*i) != anchor(entailment)
        });
        moving.filter_map(summand).collect()
    };
    conjunction.entailments.iter().map(summands).collect()
}

/// The hypotheses with unknowns, but for the anchor.
fn unanchored(entailment: &Entailment) -> impl Iterator<Item = usize> {
    let anchor = anchor(entailment);
    entailment
        .hypotheses
        .iter()
        .positions(|h| !h.poly.is_concrete())
        .filter(move |&i| Some(i) != anchor)
}

/// Whether a hypothesis has an unknown that is not pinned.
pub(super) fn is_open(
    entailment: &Entailment,
    hypothesis: usize,
    pinned: &BTreeMap<Var, Rational>,
) -> bool {
    entailment.hypotheses[hypothesis]
        .poly
        .vars()
        .any(|var| !var.is_bound() && !pinned.contains_key(&var))
}

/// Two sets of unknowns, each with all but one factor of every product. The first has those `in_premises`.
pub(super) fn sides(
    conjunction: &Conjunction,
    in_premises: impl Iterator<Item = Var>,
) -> [BTreeSet<Var>; 2] {
    let monomials = conjunction.polys().flat_map(Poly::terms).map(|(monomial, _)| monomial);
    let products = monomials.map(|m| &m.vars()[m.bound_degree()..]).filter(|vars| vars.len() > 1);
    let products = products.unique().collect_vec();
    let first =
        cover(&products, in_premises.filter(|var| !var.is_bound()).collect(), &BTreeSet::new());
    let second = cover(&products, BTreeSet::new(), &first);
    [first, second]
}

/// Extends `pinned` until each product has at most one other factor. It takes the most frequent
/// factors, and those in `spared` only where it must.
fn cover(products: &[&[Var]], mut pinned: BTreeSet<Var>, spared: &BTreeSet<Var>) -> BTreeSet<Var> {
    let uses = products.iter().copied().flatten().counts();
    let rank = |var: &Var| (spared.contains(var), Reverse(uses[var]), *var);
    for product in products {
        loop {
            let open = product.iter().filter(|var| !pinned.contains(var)).collect_vec();
            match open.iter().min_by_key(|var| rank(var)) {
                Some(&&var) if open.len() > 1 => pinned.insert(var),
                _ => break,
            };
        }
    }
    pinned
}
