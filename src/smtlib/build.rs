//! Terms for polynomials and constraints. Each is built as the elaborator would build it from its text,
//! so that a stored certificate numbers its cases as the search did.

use itertools::Itertools;

use super::{Op, TermId, Terms};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation, Sort, Var};

/// Gives the term for a variable. A Bool counts as 0 or 1.
pub type Variables<'a> = &'a dyn Fn(&mut Terms, Var) -> TermId;

impl Terms {
    /// A polynomial in declared constants. For an Int it must be integral.
    pub fn polynomial(&mut self, poly: &Poly, sort: Sort) -> TermId {
        self.sum_of_products(poly, sort, &|terms, var| {
            terms.add(Op::Constant(var), var.sort(), &[])
        })
    }

    pub fn sum_of_products(&mut self, poly: &Poly, sort: Sort, variables: Variables) -> TermId {
        let product = |(monomial, factor): &(Monomial, Rational)| {
            let is_shown = !factor.is_one() || monomial.degree() == 0;
            let mut factors = Vec::from_iter(is_shown.then(|| self.number(factor.clone(), sort)));
            factors.extend(monomial.vars().iter().map(|var| self.factor(*var, sort, variables)));
            self.join(Op::Multiply, sort, &factors)
        };
        match &poly.terms().iter().map(product).collect_vec()[..] {
            [] => self.number(Rational::ZERO, sort),
            summands => self.join(Op::Add, sort, summands),
        }
    }

    pub fn comparison(
        &mut self,
        Constraint { poly, relation }: &Constraint,
        variables: Variables,
    ) -> TermId {
        let left = match poly.degree() > 0 && poly.vars().all(|var| var.sort() != Sort::Real) {
            true if poly.is_integral() => self.sum_of_products(poly, Sort::Int, variables),
            true => self.sum_of_products(&poly.primitive(), Sort::Int, variables),
            false => self.sum_of_products(poly, Sort::Real, variables),
        };
        self.compare_with_zero(left, *relation)
    }

    pub fn compare_with_zero(&mut self, left: TermId, relation: Relation) -> TermId {
        let zero = self.number(Rational::ZERO, self.sort(left));
        match relation {
            Relation::Equal => self.connect(Op::Equal, &[left, zero]),
            Relation::Weak => self.connect(Op::AtLeast, &[left, zero]),
            Relation::Strict => {
                let at_most = self.connect(Op::AtLeast, &[zero, left]);
                self.not(at_most)
            }
        }
    }

    pub fn number(&mut self, value: Rational, sort: Sort) -> TermId {
        self.add(Op::Number(value), sort, &[])
    }

    pub(super) fn real(&mut self, value: Rational) -> TermId {
        self.number(value, Sort::Real)
    }

    pub(super) fn times(&mut self, factor: Rational, term: TermId) -> TermId {
        let factor = self.real(factor);
        self.add(Op::Multiply, Sort::Real, &[factor, term])
    }

    /// A sum, a product, a conjunction or a disjunction, which is its only part if it has one.
    pub fn join(&mut self, op: Op, sort: Sort, parts: &[TermId]) -> TermId {
        match parts {
            [only] => *only,
            _ => self.add(op, sort, parts),
        }
    }

    fn factor(&mut self, var: Var, sort: Sort, variables: Variables) -> TermId {
        let mut term = variables(self, var);
        if self.sort(term) == Sort::Bool {
            let [one, zero] = [Rational::ONE, Rational::ZERO].map(|it| self.number(it, Sort::Int));
            term = self.add(Op::Ite, Sort::Int, &[term, one, zero]);
        }
        if self.sort(term) == sort { term } else { self.add(Op::Add, sort, &[term]) }
    }
}
