//! What a model makes of one predicate.

use itertools::Itertools;

use super::candidates::Conjunct;
use super::clause::substitute;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Role, Sort, Var};
use crate::problem::Formula;
use crate::smtlib::{Op, TermId, Terms};

/// Auxiliary variables, each of which stands for a whole polynomial divided by a positive number and
/// rounded down. A polynomial has only earlier ones.
#[derive(Clone, Debug, Default)]
pub struct Quotients(Vec<(Poly, Rational)>);

/// A formula over the parameters of a predicate, and over quotients of them.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub formula: Formula,
    pub quotients: Quotients,
}

impl Quotients {
    pub fn of(&mut self, dividend: Poly, divisor: Rational) -> Poly {
        if let Some(number) = dividend.as_constant() {
            return (number / divisor).floor().into();
        }
        let exact = dividend.scaled(&divisor.recip());
        if exact.is_integral() {
            return exact;
        }
        let quotient = (dividend, divisor);
        let index = self.0.iter().position(|it| *it == quotient).unwrap_or_else(|| {
            self.0.push(quotient);
            self.0.len() - 1
        });
        Var::new(Role::Auxiliary, Sort::Int, index).into()
    }

    /// The images of `other`'s variables here, if `arguments` are those of its parameters.
    pub fn import(&mut self, other: &Quotients, arguments: &[Poly]) -> Vec<Poly> {
        let mut images = Vec::new();
        for (dividend, divisor) in &other.0 {
            let dividend = dividend.substitute(|var| image(var, arguments, &images));
            images.push(self.of(dividend, divisor.clone()));
        }
        images
    }

    pub fn conjunct(&mut self, conjunct: &Conjunct) -> Formula {
        Formula::atom(match conjunct {
            Conjunct::Holds(constraint) => constraint.clone(),
            Conjunct::Multiple(poly, period) => {
                // All remainders of one term speak of one quotient.
                let (term, rest) = (poly.variable_part(), -poly.constant_term());
                let rest = &rest - (&rest / period).floor() * period;
                let quotient = self.of(term.clone(), period.clone());
                Constraint::equal(&(&term - &quotient.scaled(period)) - &rest.into())
            }
        })
    }
}

/// What stands for a parameter or a quotient.
pub fn image<'a>(var: Var, arguments: &'a [Poly], quotients: &'a [Poly]) -> Option<&'a Poly> {
    if var.is_bound() { arguments } else { quotients }.get(var.index())
}

impl Invariant {
    pub fn constant(truth: bool) -> Invariant {
        Invariant::build(|_| Formula::constant(truth))
    }

    pub fn build(formula: impl FnOnce(&mut Quotients) -> Formula) -> Invariant {
        let mut quotients = Quotients::default();
        Invariant { formula: formula(&mut quotients), quotients }
    }

    /// `None` is for `false`.
    pub fn of(conjuncts: Option<&[Conjunct]>) -> Invariant {
        Invariant::build(|quotients| match conjuncts {
            Some(all) => Formula::and(all.iter().map(|conjunct| quotients.conjunct(conjunct))),
            None => Formula::FALSE,
        })
    }

    /// The formula at some arguments, over `quotients`.
    pub fn at(&self, arguments: &[Poly], quotients: &mut Quotients) -> Formula {
        let images = quotients.import(&self.quotients, arguments);
        substitute(&self.formula, &|var| image(var, arguments, &images))
    }

    pub fn and(&self, other: &Invariant, parameters: &[Var]) -> Invariant {
        let arguments = parameters.iter().copied().map(Poly::from).collect_vec();
        Invariant::build(|quotients| {
            Formula::and([self, other].map(|it| it.at(&arguments, quotients)))
        })
    }

    /// Its term, in which no part is shared.
    pub fn term(&self, terms: &mut Terms, parameters: &[TermId]) -> TermId {
        Writer { quotients: &self.quotients, parameters }.formula(terms, &self.formula)
    }
}

struct Writer<'a> {
    quotients: &'a Quotients,
    parameters: &'a [TermId],
}

impl Writer<'_> {
    fn formula(&self, terms: &mut Terms, formula: &Formula) -> TermId {
        match formula {
            Formula::Atom(atom) => {
                let atom = atom.map(|poly| self.with_remainders(poly));
                terms.comparison(&atom, &|terms, var| self.variable(terms, var))
            }
            Formula::Literal(var, true) => self.parameters[var.index()],
            Formula::Literal(var, false) => terms.not(self.parameters[var.index()]),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().unique().map(|it| self.formula(terms, it)).collect_vec();
                let op = if matches!(formula, Formula::And(_)) { Op::And } else { Op::Or };
                terms.join(op, Sort::Bool, &parts)
            }
            Formula::Entailment(_) => unreachable!("a guard has no quantifier"),
        }
    }

    /// Writes `x - 2 * (x div 2)` as `x mod 2`. The variable for a remainder is an unknown with the index
    /// of its quotient.
    fn with_remainders(&self, poly: &Poly) -> Poly {
        let mut shortest = poly.clone();
        for quotient in poly.vars().filter(|var| var.role() == Role::Auxiliary).unique() {
            let (dividend, divisor) = &self.quotients.0[quotient.index()];
            let remainder = Monomial::from(Var::new(Role::Unknown, Sort::Int, quotient.index()));
            let value = (dividend - &remainder.into()).scaled(&divisor.recip());
            let other = shortest.with_value(quotient, &value);
            if other.terms().len() < shortest.terms().len() {
                shortest = other;
            }
        }
        shortest
    }

    fn variable(&self, terms: &mut Terms, var: Var) -> TermId {
        if var.is_bound() {
            return self.parameters[var.index()];
        }
        let (dividend, divisor) = &self.quotients.0[var.index()];
        let operands = [
            terms.sum_of_products(dividend, Sort::Int, &|terms, var| self.variable(terms, var)),
            terms.add(Op::Number(divisor.clone()), Sort::Int, &[]),
        ];
        let op = if var.role() == Role::Auxiliary { Op::IntegerDivide } else { Op::Modulo };
        terms.add(op, Sort::Int, &operands)
    }
}
