//! Signs that can be read off a polynomial term by term.

use rustc_hash::FxHashMap;

use super::{Constraint, Poly, Relation, Var};

/// Some constraints, and what each says alone of the sign of one variable.
pub struct Signs<'a> {
    known: &'a [Constraint],
    /// For a variable that is not negative: the position of its bound, and whether it is positive.
    bounds: FxHashMap<Var, (usize, bool)>,
}

impl<'a> Signs<'a> {
    pub fn of(known: &'a [Constraint]) -> Self {
        let mut bounds = FxHashMap::default();
        for (position, Constraint { poly, relation }) in known.iter().enumerate() {
            if let [(monomial, slope)] = poly.variable_terms()
                && let &[var] = monomial.vars()
                && slope.is_positive()
                && !poly.constant_term().is_positive()
            {
                let is_positive = *relation == Relation::Strict || poly.terms().len() > 1;
                if bounds.get(&var).is_none_or(|(_, was_positive)| is_positive && !was_positive) {
                    bounds.insert(var, (position, is_positive));
                }
            }
        }
        Signs { known, bounds }
    }

    /// The position of a constraint by which `var` is not negative.
    pub fn bound(&self, var: Var) -> Option<usize> {
        Some(self.bounds.get(&var)?.0)
    }

    pub fn is_positive(&self, var: Var) -> bool {
        self.bounds.get(&var).is_some_and(|(_, is_positive)| *is_positive)
    }

    /// `Weak` if no term can be negative, and `Strict` if one is positive as well.
    pub fn termwise(&self, poly: &Poly) -> Option<Relation> {
        let mut relation = Relation::Weak;
        for (monomial, coefficient) in poly.terms() {
            let mut odd = monomial.powers().filter(|(_, exponent)| exponent % 2 == 1);
            if coefficient.is_negative() || odd.any(|(var, _)| self.bound(var).is_none()) {
                return None;
            }
            if monomial.vars().iter().all(|var| self.is_positive(*var)) {
                relation = Relation::Strict;
            }
        }
        Some(relation)
    }

    /// Whether `constraint` plainly contradicts what is known.
    pub fn exclude(&self, constraint: &Constraint) -> bool {
        let is_above_zero = |poly: &Poly, or_at: bool| {
            let suffices = |relation| or_at || relation == Relation::Strict;
            let says_so = |it: &Constraint| {
                suffices(it.relation)
                    && (it.poly == *poly || (it.is_equality() && it.poly.is_opposite(poly)))
            };
            self.termwise(poly).is_some_and(suffices) || self.known.iter().any(says_so)
        };
        is_above_zero(&-&constraint.poly, constraint.is_strict())
            || (constraint.is_equality() && is_above_zero(&constraint.poly, false))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Monomial, Rational, Role, Sort, Valuation};

    #[test]
    fn what_is_excluded_holds_nowhere() {
        let (mut rng, mut excluded) = (fastrand::Rng::with_seed(1), 0);
        let vars = [0, 1].map(|index| Var::new(Role::Bound, Sort::Real, index));
        let monomials = Monomial::all_up_to(&vars, 2, 10).unwrap();
        for _ in 0..20_000 {
            let mut constraint = || {
                let mut term = || (rng.choice(&monomials).unwrap().clone(), rng.i64(-1..=1).into());
                let poly = vec![term(), term()].into();
                Constraint::new(
                    poly,
                    rng.choice([Relation::Weak, Relation::Strict, Relation::Equal]).unwrap(),
                )
            };
            let all = [constraint(), constraint(), constraint()];
            if Signs::of(&all[1..]).exclude(&all[0]) {
                excluded += 1;
                for (x, y) in itertools::iproduct!(-3..=3, -3..=3) {
                    let point: Valuation =
                        vars.into_iter().zip([x, y].map(|it| Rational::new(it, 2))).collect();
                    assert!(!all.iter().all(|it| it.holds(&point)), "{all:?}");
                }
            }
        }
        assert!(excluded > 1000, "{excluded}");
    }
}
