//! The body of a definition, over parameters and perhaps coefficients, and its text.

use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation, Var};
use crate::invariant::parameter;
use crate::problem::{Script, UnknownFunction};
use crate::smtlib::print::{self, Comparison, Polynomial};
use crate::smtlib::{Reader, Tree, is_reserved};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Body {
    Number(Poly),
    Holds(Constraint),
    /// The polynomial is a multiple of the number.
    Multiple(Poly, Rational),
    And(Vec<Body>),
    Or(Vec<Body>),
    Ite(Constraint, Box<[Body; 2]>),
}

/// A Bool counts as 0 or 1.
pub fn parameters(function: &UnknownFunction) -> Vec<Var> {
    let sorts = function
        .parameters
        .iter()
        .map(|(_, sort)| if *sort == Sort::Real { Sort::Real } else { Sort::Int });
    sorts.enumerate().map(|(index, sort)| parameter(index, sort)).collect()
}

/// The definition by `0` or `false`.
pub fn zero(function: &UnknownFunction) -> Option<Arc<Tree>> {
    if function.result == Sort::Bool { Body::Or(Vec::new()) } else { Body::Number(Poly::zero()) }
        .definition(function)
}

impl Body {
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
            Body::Multiple(..) => self.clone(),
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

    /// How many polynomials it has, but for conditions.
    pub fn pieces(&self) -> usize {
        match self {
            Body::And(parts) | Body::Or(parts) => parts.iter().map(Body::pieces).sum(),
            Body::Ite(_, sides) => sides.iter().map(Body::pieces).sum(),
            _ => 1,
        }
    }

    pub fn definition(&self, function: &UnknownFunction) -> Option<Arc<Tree>> {
        let given = function.parameters.iter().map(|(name, _)| {
            name.as_deref()
                .filter(|it| !is_reserved(it) && !["true", "false"].contains(it))
                .map(print::symbol)
        });
        let names = given.collect::<Option<Vec<_>>>().filter(|all| all.iter().all_unique());
        let names = names.unwrap_or_else(|| {
            (0..function.parameters.len()).map(|index| format!("x!{index}")).collect()
        });
        let spellings = parameters(function).into_iter().zip(&names).zip(&function.parameters).map(
            |((var, name), (_, sort))| {
                (
                    var.to_string(),
                    if *sort == Sort::Bool { format!("(ite {name} 1 0)") } else { name.clone() },
                )
            },
        );
        let spellings = spellings.collect_vec();
        // A draft of an Int function may have fractions, as in `n * (n - 1) / 2`.
        let is_fractional =
            matches!(self, Body::Number(it) if !it.is_concrete() && !it.is_integral());
        let result = if is_fractional { Sort::Real } else { function.result };
        let body = parse(&self.text(result))?.root().print(|part| match part.text() {
            text if text.starts_with("t!") => Some(Script::coefficient(text)).into(),
            text => spellings.iter().find(|(var, _)| var == text).map(|(_, it)| it.clone()).into(),
        });
        let sorted = names
            .iter()
            .zip(&function.parameters)
            .map(|(name, (_, sort))| format!("({name} {sort})"));
        let (command, name) = (function.command(), print::symbol(&function.name));
        parse(&format!("({command} {name} ({}) {result} {body})", sorted.format(" "))).map(Arc::new)
    }

    fn text(&self, sort: Sort) -> String {
        let all = |name: &str, none: &str, parts: &[Body]| match parts {
            [] => none.to_owned(),
            [only] => only.text(sort),
            _ => format!("({name} {})", parts.iter().map(|it| it.text(sort)).format(" ")),
        };
        match self {
            Body::Number(poly) if sort == Sort::Int && !poly.is_integral() => {
                let divisor =
                    poly.terms().iter().fold(Rational::ONE, |gcd, (_, it)| gcd.gcd(it)).recip();
                format!("(div {} {divisor})", Polynomial(&poly.scaled(&divisor), sort))
            }
            Body::Number(poly) => Polynomial(poly, sort).to_string(),
            Body::Holds(constraint) => Comparison(constraint).to_string(),
            Body::Multiple(poly, period) => {
                format!("(= (mod {} {period}) 0)", Polynomial(poly, Sort::Int))
            }
            Body::And(parts) => all("and", "true", parts),
            Body::Or(parts) => all("or", "false", parts),
            Body::Ite(condition, sides) => format!(
                "(ite {} {} {})",
                Comparison(condition),
                sides[0].text(sort),
                sides[1].text(sort)
            ),
        }
    }
}

fn parse(text: &str) -> Option<Tree> {
    Reader::new(text.as_bytes()).next()?.ok()
}
