//! Using equations in such a way that whole coefficients stay whole.

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Poly};
use crate::prover::derivation::{Derivation, Sum};

const MAX_TERMS: usize = 400;

impl Derivation {
    /// Rewrites all other facts with each equation that has a term with the coefficient 1 or -1 to give up: a
    /// variable that it has only there, or else its leading term. An equation that is solved for a variable goes.
    pub(super) fn solve_wholly(&mut self, stop: &dyn Fn() -> bool) {
        for is_for_variable in [true, false] {
            let mut position = self.facts.len();
            while let Some(previous) = position.checked_sub(1).filter(|_| !stop()) {
                position = previous;
                let equation = self.facts[position].clone();
                if let Some(pivot) = pivot(&equation, is_for_variable)
                    && let Some(facts) = self.rewritten(position, &pivot)
                {
                    self.facts = facts;
                    if is_for_variable {
                        self.facts.remove(position);
                    }
                }
            }
        }
        let facts = std::mem::take(&mut self.facts).into_iter();
        self.facts = facts.filter(|it| it.truth() != Some(true)).unique().collect();
    }

    /// The facts without multiples of the `pivot`, which is a term of the equation at `position`.
    fn rewritten(&mut self, position: usize, pivot: &Monomial) -> Option<Vec<Constraint>> {
        let (mut facts, equation) = (self.facts.clone(), self.facts[position].clone());
        for (_, fact) in facts.iter_mut().enumerate().filter(|(at, _)| *at != position) {
            let (quotient, _) = divide(&fact.poly, &equation.poly, pivot)?;
            if !quotient.is_zero() {
                *fact = self.derive(Sum::of([&*fact]).plus_multiple(-&quotient, &equation))?;
            }
        }
        Some(facts)
    }
}

fn pivot(equation: &Constraint, is_for_variable: bool) -> Option<Monomial> {
    (equation.is_equality() && equation.poly.is_integral()).then_some(())?;
    let (terms, counts) = (equation.poly.variable_terms(), equation.poly.vars().counts());
    let is_alone = |monomial: &Monomial| matches!(monomial.vars(), [var] if counts[var] == 1);
    let (pivot, _) = match is_for_variable {
        true => terms.iter().rfind(|(monomial, it)| it.abs().is_one() && is_alone(monomial))?,
        false => {
            terms.last().filter(|(monomial, it)| it.abs().is_one() && monomial.degree() > 1)?
        }
    };
    Some(pivot.clone())
}

/// `(q, r)` with `poly = q * divisor + r`, where no term of `r` is a multiple of the `pivot`. That is the
/// leading term of the divisor, or a variable that it has only there. `None` if they grow too large.
pub(super) fn divide(poly: &Poly, divisor: &Poly, pivot: &Monomial) -> Option<(Poly, Poly)> {
    let (mut quotient, mut rest, scale) = (Poly::zero(), poly.clone(), divisor.coefficient(pivot));
    loop {
        let multiples =
            rest.terms().iter().filter_map(|(it, number)| Some((it.over(pivot)?, number / &scale)));
        let step: Poly = multiples.collect();
        if step.is_zero() {
            return Some((quotient, rest));
        }
        (rest, quotient) = (&rest - &(&step * divisor), &quotient + &step);
        (rest.terms().len() + quotient.terms().len() <= MAX_TERMS).then_some(())?;
    }
}
