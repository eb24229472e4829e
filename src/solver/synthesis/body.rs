//! The body of a definition, over parameters and perhaps coefficients, and its term.

use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Rational, Relation, Sort, Valuation, Var};
use crate::horn::parameter;
use crate::problem::UnknownFunction;
use crate::smtlib::{Interpretation, Op, TermId, Terms};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Body {
    Number(Poly),
    Holds(Constraint),
    /// The polynomial is a multiple of the number.
    Multiple(Poly, Rational),
    And(Vec<Body>),
    Or(Vec<Body>),
    Ite(Constraint, Box<[Body; 2]>),
    Sum(Vec<Body>),
    /// `div`, or the floor of the quotient for a dividend that need not be whole.
    Quotient(Box<Body>, Poly),
    Remainder(Box<Body>, Poly),
}

/// A Bool counts as 0 or 1.
pub fn parameters(function: &UnknownFunction) -> Vec<Var> {
    let sorts = function
        .parameters
        .iter()
        .map(|(_, sort)| if *sort == Sort::Real { Sort::Real } else { Sort::Int });
    sorts.enumerate().map(|(index, sort)| parameter(index, sort)).collect()
}

impl Body {
    /// A polynomial plus others, each of which counts only where its condition holds.
    pub fn guarded_sum(plain: Poly, parts: Vec<(Constraint, Poly)>) -> Body {
        let part =
            |(condition, poly)| Body::Ite(condition, [poly, Poly::zero()].map(Body::Number).into());
        Body::Sum([Body::Number(plain)].into_iter().chain(parts.into_iter().map(part)).collect())
    }

    /// With values for the coefficients, and without what they make idle.
    pub fn instantiate(&self, values: &Valuation) -> Body {
        let constraint =
            |it: &Constraint| it.map(|poly| poly.instantiate(values).primitive()).tightened();
        let (truth, falsity) = (Body::And(Vec::new()), Body::Or(Vec::new()));
        match self {
            Body::Number(poly) => Body::Number(poly.instantiate(values)),
            Body::Holds(it) => constraint(it)
                .truth()
                .map_or(Body::Holds(constraint(it)), |it| if it { truth } else { falsity }),
            Body::Multiple(..) | Body::Quotient(..) | Body::Remainder(..) => self.clone(),
            Body::Sum(parts) => {
                let zero = Body::Number(Poly::zero());
                let parts = parts.iter().map(|it| it.instantiate(values));
                let parts = parts.filter(|it| *it != zero).collect_vec();
                if parts.is_empty() { zero } else { Body::Sum(parts) }
            }
            Body::And(parts) | Body::Or(parts) => {
                let is_and = matches!(self, Body::And(_));
                let parts = parts.iter().map(|it| it.instantiate(values)).unique();
                let parts =
                    parts.filter(|it| it != if is_and { &truth } else { &falsity }).collect();
                if is_and { Body::And(parts) } else { Body::Or(parts) }
            }
            Body::Ite(condition, sides) => match (
                constraint(condition).truth(),
                sides.each_ref().map(|it| it.instantiate(values)),
            ) {
                (Some(false), [_, otherwise]) => otherwise,
                (truth, [then, otherwise]) if truth.is_some() || then == otherwise => then,
                (_, sides) => Body::Ite(constraint(condition), sides.into()),
            },
        }
    }

    /// The same with another polynomial in the place of each.
    pub fn map(&self, change: &impl Fn(&Poly) -> Poly) -> Body {
        let all = |parts: &[Body]| parts.iter().map(|it| it.map(change)).collect();
        match self {
            Body::Number(poly) => Body::Number(change(poly)),
            Body::Holds(constraint) => Body::Holds(constraint.map(change)),
            Body::Multiple(poly, period) => Body::Multiple(change(poly), period.clone()),
            Body::And(parts) => Body::And(all(parts)),
            Body::Or(parts) => Body::Or(all(parts)),
            Body::Sum(parts) => Body::Sum(all(parts)),
            Body::Quotient(it, divisor) => Body::Quotient(it.map(change).into(), change(divisor)),
            Body::Remainder(it, divisor) => Body::Remainder(it.map(change).into(), change(divisor)),
            Body::Ite(condition, sides) => {
                Body::Ite(condition.map(change), sides.each_ref().map(|it| it.map(change)).into())
            }
        }
    }

    /// How many polynomials it has, but for conditions.
    pub fn pieces(&self) -> usize {
        match self {
            Body::And(parts) | Body::Or(parts) | Body::Sum(parts) => {
                parts.iter().map(Body::pieces).sum()
            }
            Body::Ite(_, sides) => sides.iter().map(Body::pieces).sum(),
            _ => 1,
        }
    }

    pub fn definition(&self, function: &UnknownFunction) -> Arc<Interpretation> {
        // A template for an Int function may have fractions, as in `n * (n - 1) / 2`.
        let is_fractional =
            matches!(self, Body::Number(it) if !it.is_concrete() && !it.is_integral());
        let sort = if is_fractional { Sort::Real } else { function.result };
        function.define(|terms, parameters| Builder { terms, parameters }.body(self, sort)).into()
    }
}

/// Builds each term as the elaborator would from its text, so that a stored certificate numbers its
/// cases as the search did.
struct Builder<'a> {
    terms: &'a mut Terms,
    parameters: &'a [TermId],
}

impl Builder<'_> {
    fn body(&mut self, body: &Body, sort: Sort) -> TermId {
        match body {
            Body::Number(poly) if sort == Sort::Int && !poly.is_integral() => {
                let divisor =
                    poly.terms().iter().fold(Rational::ONE, |gcd, (_, it)| gcd.gcd(it)).recip();
                let operands =
                    [self.poly(&poly.scaled(&divisor), sort), self.terms.number(divisor, sort)];
                self.terms.add(Op::IntegerDivide, sort, &operands)
            }
            Body::Number(poly) => self.poly(poly, sort),
            Body::Holds(constraint) => self.comparison(constraint),
            Body::Multiple(poly, period) => {
                let operands =
                    [self.poly(poly, Sort::Int), self.terms.number(period.clone(), Sort::Int)];
                let rest = self.terms.add(Op::Modulo, Sort::Int, &operands);
                self.terms.compare_with_zero(rest, Relation::Equal)
            }
            Body::And(parts) | Body::Or(parts) => {
                let parts = parts.iter().map(|part| self.body(part, sort)).collect_vec();
                self.terms.join(
                    if matches!(body, Body::And(_)) { Op::And } else { Op::Or },
                    sort,
                    &parts,
                )
            }
            Body::Sum(parts) => {
                let parts = parts.iter().map(|part| self.body(part, sort)).collect_vec();
                self.terms.join(Op::Add, sort, &parts)
            }
            Body::Quotient(dividend, divisor) => match (&**dividend, divisor.as_constant()) {
                (Body::Number(poly), Some(divisor))
                    if !poly.is_integral() && !divisor.is_zero() =>
                {
                    let quotient = self.poly(&poly.scaled(&divisor.abs().recip()), Sort::Real);
                    let floor = self.terms.add(Op::Floor, sort, &[quotient]);
                    if divisor.is_positive() {
                        floor
                    } else {
                        self.terms.add(Op::Negate, sort, &[floor])
                    }
                }
                (_, Some(divisor)) if divisor.is_one() => self.body(dividend, sort),
                _ => {
                    let operands = [self.body(dividend, sort), self.poly(divisor, sort)];
                    self.terms.add(Op::IntegerDivide, sort, &operands)
                }
            },
            Body::Remainder(dividend, divisor) => {
                let operands = [self.body(dividend, sort), self.poly(divisor, sort)];
                self.terms.add(Op::Modulo, sort, &operands)
            }
            Body::Ite(condition, sides) => {
                let operands = [
                    self.comparison(condition),
                    self.body(&sides[0], sort),
                    self.body(&sides[1], sort),
                ];
                self.terms.add(Op::Ite, sort, &operands)
            }
        }
    }

    fn comparison(&mut self, constraint: &Constraint) -> TermId {
        self.terms.comparison(constraint, &|terms, var| variable(terms, self.parameters, var))
    }

    fn poly(&mut self, poly: &Poly, sort: Sort) -> TermId {
        self.terms.sum_of_products(poly, sort, &|terms, var| variable(terms, self.parameters, var))
    }
}

/// A parameter, or a coefficient.
fn variable(terms: &mut Terms, parameters: &[TermId], var: Var) -> TermId {
    match var.is_bound() {
        true => parameters[var.index()],
        false => terms.add(Op::Constant(var), var.sort(), &[]),
    }
}
