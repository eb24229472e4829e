//! Making a fact homogeneous with a premise of two degrees, such as `a^2 + b^2 + c^2 <= 3`.

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use crate::algebra::{Constraint, Poly};

const MAX_STEPS: usize = 4;

impl Derivation {
    /// Leaves only homogeneous facts, one of which is new. It has a variable to spare, and no side condition.
    pub fn homogenize(&mut self) -> Option<()> {
        let mixed = self.facts.iter().filter(|it| !it.poly.is_homogeneous()).cloned();
        let mut mixed = mixed
            .sorted_by_key(|it| (!it.is_equality(), it.poly.degree(), it.poly.terms().len()))
            .collect_vec();
        let goal = mixed.pop().filter(|it| !it.is_equality())?;
        let homogeneous = mixed.iter().find_map(|premise| self.lift(goal.clone(), premise))?;
        self.facts.retain(|it| it.poly.is_homogeneous());
        self.facts.push(homogeneous);
        self.cancel(self.facts.len() - 1);
        Some(())
    }

    /// Multiplies the lowest terms of `goal` by the ratio of the premise's two parts, again and again.
    fn lift(&mut self, mut goal: Constraint, premise: &Constraint) -> Option<Constraint> {
        let [low, high]: [Poly; 2] = parts(&premise.poly).try_into().ok()?;
        let gap = high.degree() - low.degree();
        let (size, is_low_positive) = match self.positive(&low) {
            Some(size) => (size, true),
            None => (self.positive(&-&low)?, false),
        };
        for _ in 0..MAX_STEPS {
            let lowest = parts(&goal.poly).into_iter().next()?;
            let rise = goal.poly.degree() - lowest.degree();
            if rise == 0 || !rise.is_multiple_of(gap) {
                break;
            }
            let (scaled, cofactor) =
                (Sum::of([&size, &goal]), if is_low_positive { -&lowest } else { lowest });
            let sum = match premise.is_equality() {
                true => scaled.plus_multiple(cofactor, premise),
                false => scaled.plus(1.into(), [&self.sign(&cofactor)?, premise]),
            };
            goal = self.derive(sum)?;
        }
        goal.poly.is_homogeneous().then_some(goal)
    }
}

/// The terms of each degree, lowest first.
fn parts(poly: &Poly) -> Vec<Poly> {
    poly.terms()
        .chunk_by(|(a, _), (b, _)| a.degree() == b.degree())
        .map(|terms| terms.to_vec().into())
        .collect()
}
