//! Membership in the ideal of the equations, by Buchberger's algorithm.
//!
//! Each new equation is a step with its cofactors. The other facts are divided by the equations as those
//! come, so the basis need not be complete.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use crate::algebra::{Constraint, Monomial, Poly, Rational};
use crate::certificate::Argument;

const MAX_BITS: u64 = 2000;

struct Basis<'a> {
    equations: Vec<Constraint>,
    /// The pairs that are yet to be combined, by the least common multiple of their leading monomials.
    pairs: BTreeSet<(Monomial, usize, usize)>,
    work_left: usize,
    stop: &'a dyn Fn() -> bool,
}

impl Derivation {
    /// Divides the inequalities by the equations, until one is plainly false.
    pub fn by_ideal(&mut self, work: usize, stop: &dyn Fn() -> bool) -> Option<Argument> {
        let mut basis =
            Basis { equations: Vec::new(), pairs: BTreeSet::new(), work_left: work, stop };
        let given = self.facts.iter().filter(|it| it.is_equality() && !it.poly.is_zero());
        for mut equation in given.cloned().sorted_by_key(|it| leading(it).0.clone()).collect_vec() {
            let (cofactors, remainder) = basis.divide(&equation.poly)?;
            if remainder.is_zero() {
                continue;
            }
            if remainder != equation.poly {
                equation = self.derive(basis.subtract(Sum::of([&equation]), cofactors))?;
                self.facts.push(equation.clone());
            }
            basis.insert(equation);
        }
        loop {
            for position in 0..self.facts.len() {
                let fact = self.facts[position].clone();
                if !fact.is_equality()
                    && fact.poly.terms().iter().any(|(it, _)| basis.divisor(it).is_some())
                {
                    let (cofactors, _) = basis.divide(&fact.poly)?;
                    self.facts[position] =
                        self.derive(basis.subtract(Sum::of([&fact]), cofactors))?;
                }
            }
            if let Some(argument) = self.evident_contradiction() {
                return Some(argument);
            }
            let equation = self.derive(basis.next_equation()?)?;
            basis.insert(equation.clone());
            self.facts.push(equation);
        }
    }
}

fn leading(equation: &Constraint) -> &(Monomial, Rational) {
    &equation.poly.terms()[equation.poly.terms().len() - 1]
}

impl Basis<'_> {
    fn insert(&mut self, equation: Constraint) {
        let new = &leading(&equation).0;
        for (index, other) in self.equations.iter().enumerate() {
            let old = &leading(other).0;
            let multiple: Monomial = old
                .vars()
                .iter()
                .merge_join_by(new.vars(), Ord::cmp)
                .map(|it| *it.into_left())
                .collect();
            // Leading monomials without a common factor give nothing new.
            if multiple.degree() < old.degree() + new.degree() {
                self.pairs.insert((multiple, index, self.equations.len()));
            }
        }
        self.equations.push(equation);
    }

    /// The next S-polynomial that leaves a remainder, as that remainder.
    fn next_equation(&mut self) -> Option<Sum> {
        loop {
            let (multiple, first, second) = self.pairs.pop_first()?;
            let cofactor = |index: usize, sign: i64| {
                let (monomial, coefficient) = leading(&self.equations[index]);
                Some((
                    index,
                    Poly::term(multiple.over(monomial)?, Rational::from(sign) / coefficient),
                ))
            };
            let pair = [cofactor(first, 1)?, cofactor(second, -1)?];
            let difference = pair.iter().map(|(index, it)| it * &self.equations[*index].poly).sum();
            let (mut cofactors, remainder) = self.divide(&difference)?;
            if let Some((_, scale)) = remainder.terms().last() {
                for (index, cofactor) in pair {
                    cofactors[index] = &cofactors[index] - &cofactor;
                }
                let monic = cofactors.iter().map(|it| it.scaled(&scale.recip())).collect();
                return Some(self.subtract(Sum::default(), monic));
            }
        }
    }

    fn subtract(&self, sum: Sum, cofactors: Vec<Poly>) -> Sum {
        cofactors
            .iter()
            .zip(&self.equations)
            .fold(sum, |sum, (it, equation)| sum.plus_multiple(-it, equation))
    }

    /// The first equation whose leading monomial divides this one, and the quotient.
    fn divisor(&self, monomial: &Monomial) -> Option<(usize, Monomial)> {
        self.equations
            .iter()
            .enumerate()
            .find_map(|(index, it)| Some((index, monomial.over(&leading(it).0)?)))
    }

    /// A cofactor for each equation, and the remainder.
    fn divide(&mut self, poly: &Poly) -> Option<(Vec<Poly>, Poly)> {
        let mut rest = BTreeMap::from_iter(poly.terms().iter().cloned());
        let (mut cofactors, mut remainder) = (vec![Vec::new(); self.equations.len()], Vec::new());
        while let Some((monomial, coefficient)) = rest.pop_last() {
            if coefficient.is_zero() {
                continue;
            }
            let Some((index, quotient)) = self.divisor(&monomial) else {
                remainder.push((monomial, coefficient));
                continue;
            };
            let equation = &self.equations[index];
            let factor = coefficient / &leading(equation).1;
            let work = equation.poly.terms().len() * (1 + factor.bits() as usize / 16)
                + self.equations.len() / 8;
            self.work_left = self
                .work_left
                .checked_sub(work)
                .filter(|_| factor.bits() <= MAX_BITS && !(self.stop)())?;
            for (lower, other) in equation.poly.terms().iter().dropping_back(1) {
                *rest.entry(lower.times(&quotient)).or_default() += &-(other * &factor);
            }
            cofactors[index].push((quotient, factor));
        }
        Some((cofactors.into_iter().map(Poly::from).collect(), remainder.into()))
    }
}
