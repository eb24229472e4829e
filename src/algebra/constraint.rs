//! Comparisons of a polynomial with zero.

use std::fmt;

use super::{Poly, Rational, Sort, Valuation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// `>= 0`
    Weak,
    /// `> 0`
    Strict,
    /// `= 0`
    Equal,
}

impl Relation {
    pub fn holds(self, value: &Rational) -> bool {
        match self {
            Relation::Weak => !value.is_negative(),
            Relation::Strict => value.is_positive(),
            Relation::Equal => value.is_zero(),
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Weak => ">=",
            Relation::Strict => ">",
            Relation::Equal => "=",
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub poly: Poly,
    pub relation: Relation,
}

impl Constraint {
    pub fn new(poly: Poly, relation: Relation) -> Self {
        Constraint { poly, relation }
    }

    pub fn weak(poly: Poly) -> Self {
        Constraint::new(poly, Relation::Weak)
    }

    pub fn strict(poly: Poly) -> Self {
        Constraint::new(poly, Relation::Strict)
    }

    pub fn equal(poly: Poly) -> Self {
        Constraint::new(poly, Relation::Equal)
    }

    pub fn is_strict(&self) -> bool {
        self.relation == Relation::Strict
    }

    pub fn is_equality(&self) -> bool {
        self.relation == Relation::Equal
    }

    /// Whether no term has two factors beside its bound variables.
    pub fn is_linear_in_unknowns(&self) -> bool {
        self.poly
            .terms()
            .iter()
            .all(|(monomial, _)| monomial.degree() <= monomial.bound_degree() + 1)
    }

    pub fn holds(&self, values: &Valuation) -> bool {
        self.relation.holds(&self.poly.evaluate(values))
    }

    /// The truth of a constraint without variables.
    pub fn truth(&self) -> Option<bool> {
        Some(self.relation.holds(&self.poly.as_constant()?))
    }

    /// The same relation on another polynomial.
    pub fn map(&self, change: impl FnOnce(&Poly) -> Poly) -> Constraint {
        Constraint::new(change(&self.poly), self.relation)
    }

    /// The ways in which the constraint can fail: one for an inequality, two for an equality.
    pub fn violations(&self) -> impl Iterator<Item = Constraint> + use<> {
        let (below, above) = match self.relation {
            Relation::Weak => (Relation::Strict, None),
            Relation::Strict => (Relation::Weak, None),
            Relation::Equal => (Relation::Strict, Some(Constraint::strict(self.poly.clone()))),
        };
        std::iter::once(Constraint::new(-&self.poly, below)).chain(above)
    }

    /// An equivalent constraint that is as strong as possible when read over the reals.
    ///
    /// If every variable is an Int, the variable terms only take multiples of their coefficients'
    /// gcd, so the constant can be rounded: `2x > 1` becomes `2x >= 2`.
    pub fn tightened(self) -> Constraint {
        let terms = self.poly.variable_terms();
        if terms.is_empty() || self.poly.vars().any(|var| var.sort() != Sort::Int) {
            return self;
        }
        let step = terms.iter().fold(Rational::ZERO, |gcd, (_, c)| gcd.gcd(c));
        let steps = self.poly.constant_term() / &step;
        let rounded = match self.relation {
            Relation::Weak => steps.floor(),
            Relation::Strict => steps.ceil() - Rational::ONE,
            Relation::Equal if steps.is_integer() => return self,
            Relation::Equal => return Constraint::strict(Poly::zero()),
        };
        Constraint::weak(&self.poly + &Poly::from((rounded - steps) * step))
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {} 0", self.poly, self.relation.symbol())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Role, Var};

    #[test]
    fn tightening_keeps_the_integer_solutions() {
        let x = Var::new(Role::Bound, Sort::Int, 0);
        let mut rng = fastrand::Rng::with_seed(2);
        for relation in [Relation::Weak, Relation::Strict, Relation::Equal].repeat(200) {
            let mut number = || Rational::new(rng.i64(-6..=6), rng.i64(1..4));
            let poly = &Poly::from(x).scaled(&number()) + &Poly::from(number());
            let loose = Constraint::new(poly, relation);
            let tight = loose.clone().tightened();
            for value in -20..=20 {
                let point = Valuation::from_iter([(x, value.into())]);
                assert_eq!(loose.holds(&point), tight.holds(&point), "{loose:?}");
            }
        }
    }
}
