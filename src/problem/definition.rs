//! Terms that are no polynomials. Each becomes a variable, with constraints that give it its value.
//!
//! The standard leaves open what a division by zero is, and an even root of a negative number. In
//! those cases nothing constrains the variable, so that it may have more values than the term has.
//! So may the variable for an analytic function, which no polynomial constraint pins down.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Formula;
use crate::algebra::{Constraint, Elementary, Poly, Rational, Signs, Sort, Valuation, Var};
use crate::smtlib::Op;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    /// A factor of a product that is too large to multiply out.
    Factor(Poly),
    Quotient(Poly, Poly),
    /// `to_int` is this with the divisor 1.
    Div(Poly, Poly),
    /// With the variable for the `div` of the same terms.
    Mod(Poly, Poly, Var),
    /// The exponent is negative or a fraction.
    Power(Poly, Rational),
    Analytic(Elementary, Poly),
    /// A base and any exponent, with the value of `exp(exponent * log(base))`.
    RealPower(Poly, Poly, Poly),
    /// A function of another theory, with its arguments and its sort. Its value is always open.
    Foreign(Arc<str>, Vec<(Poly, Sort)>, Sort),
}

/// The guards of the cases of a definition cover all values of its operands, each once.
pub struct Case {
    pub guard: Constraint,
    /// What fixes the value, unless that is open.
    pub facts: Option<Vec<Constraint>>,
}

impl Case {
    /// The guard and the facts, but for those that are trivial.
    pub fn constraints(self) -> impl Iterator<Item = Constraint> {
        let all = std::iter::once(self.guard).chain(self.facts.into_iter().flatten());
        all.filter(|it| it.truth() != Some(true)).map(Constraint::tightened)
    }
}

impl Definition {
    pub fn sort(&self) -> Sort {
        match self {
            Definition::Quotient(..) | Definition::Power(..) => Sort::Real,
            Definition::Analytic(..) | Definition::RealPower(..) => Sort::Real,
            Definition::Div(..) | Definition::Mod(..) => Sort::Int,
            Definition::Foreign(.., sort) => *sort,
            Definition::Factor(poly) if poly.is_integral() => Sort::Int,
            Definition::Factor(_) => Sort::Real,
        }
    }

    pub fn is_foreign(&self) -> bool {
        matches!(self, Definition::Foreign(..))
    }

    /// Whether its cases allow more values than the term has, even where that is not open.
    pub fn is_analytic(&self) -> bool {
        matches!(self, Definition::Analytic(..) | Definition::RealPower(..))
    }

    /// The same term of other operands. A `Mod` keeps the variable for its `div`.
    pub fn map(&self, change: impl Fn(&Poly) -> Poly) -> Definition {
        match self {
            Definition::Factor(a) => Definition::Factor(change(a)),
            Definition::Quotient(a, b) => Definition::Quotient(change(a), change(b)),
            Definition::Div(a, b) => Definition::Div(change(a), change(b)),
            Definition::Mod(a, b, div) => Definition::Mod(change(a), change(b), *div),
            Definition::Power(a, exponent) => Definition::Power(change(a), exponent.clone()),
            Definition::Analytic(function, a) => Definition::Analytic(*function, change(a)),
            Definition::RealPower(a, b, c) => {
                Definition::RealPower(change(a), change(b), change(c))
            }
            Definition::Foreign(name, arguments, sort) => {
                let arguments = arguments.iter().map(|(a, sort)| (change(a), *sort));
                Definition::Foreign(name.clone(), arguments.collect(), *sort)
            }
        }
    }

    pub fn operands(&self) -> Vec<&Poly> {
        match self {
            Definition::Factor(a) | Definition::Power(a, _) | Definition::Analytic(_, a) => vec![a],
            Definition::Quotient(a, b) | Definition::Div(a, b) | Definition::Mod(a, b, _) => {
                vec![a, b]
            }
            Definition::RealPower(a, b, c) => vec![a, b, c],
            Definition::Foreign(_, arguments, _) => arguments.iter().map(|(a, _)| a).collect(),
        }
    }

    /// Every occurrence of a variable in the operands.
    pub fn vars(&self) -> Vec<Var> {
        let div = if let Definition::Mod(.., div) = self { Some(*div) } else { None };
        self.operands().into_iter().flat_map(Poly::vars).chain(div).collect()
    }

    /// The cases for the variable `value`, but for those that `known` plainly excludes.
    pub fn cases(&self, value: Var, known: &Signs) -> Vec<Case> {
        let value = Poly::from(value);
        let mut cases = match self {
            Definition::Quotient(dividend, divisor) => {
                by_sign(divisor, |_| vec![Constraint::equal(&(&value * divisor) - dividend)])
            }
            Definition::Div(dividend, divisor) => {
                by_sign(divisor, |size| remainder(dividend - &(&value * divisor), size))
            }
            Definition::Mod(dividend, divisor, div) => by_sign(divisor, |_| {
                vec![Constraint::equal(&(&value + &(&Poly::from(*div) * divisor)) - dividend)]
            }),
            Definition::Power(base, exponent) => power(base, exponent, &value),
            Definition::Factor(poly) => {
                vec![Case { guard: always(), facts: Some(vec![Constraint::equal(&value - poly)]) }]
            }
            Definition::Analytic(function, argument) => analytic(*function, argument),
            Definition::RealPower(base, _, power) => vec![
                Case {
                    guard: Constraint::strict(base.clone()),
                    facts: Some(vec![Constraint::equal(&value - power)]),
                },
                Case { guard: Constraint::weak(-base), facts: None },
            ],
            Definition::Foreign(..) => vec![Case { guard: always(), facts: None }],
        };
        cases.retain(|case| !known.exclude(&case.guard));
        cases
    }

    /// What holds whatever the open values are.
    pub fn formula(&self, value: Var) -> Formula {
        let cases = self.cases(value, &Signs::of(&[])).into_iter();
        Formula::or(cases.map(|case| Formula::and(case.constraints().map(Formula::atom))))
    }

    /// That the value is not an open one.
    pub fn closed(&self, value: Var) -> Formula {
        let mut cases = self.cases(value, &Signs::of(&[]));
        let count = cases.len();
        cases.retain(|case| case.facts.is_some());
        match cases.len() == count {
            true => Formula::TRUE,
            false => {
                Formula::or(cases.into_iter().map(|case| Formula::atom(case.guard.tightened())))
            }
        }
    }

    /// The value, if it is rational and not that of an analytic function. Where it is open, our models have zero.
    pub fn evaluate(&self, values: &Valuation) -> Option<Rational> {
        let (op, a, b) = match self {
            Definition::Quotient(a, b) => (Op::Divide, a, b.evaluate(values)),
            Definition::Div(a, b) => (Op::IntegerDivide, a, b.evaluate(values)),
            Definition::Mod(a, b, _) => (Op::Modulo, a, b.evaluate(values)),
            Definition::Power(base, exponent) => (Op::Power, base, exponent.clone()),
            Definition::Factor(poly) => return Some(poly.evaluate(values)),
            Definition::Analytic(..) | Definition::RealPower(..) | Definition::Foreign(..) => {
                return None;
            }
        };
        op.compute(&[&a.evaluate(values), &b])
    }

    /// Ordinary notation.
    pub fn infix(&self, poly: impl Fn(&Poly) -> String) -> String {
        match self {
            Definition::Quotient(a, b) => format!("({}) / ({})", poly(a), poly(b)),
            Definition::Div(a, b) => format!("({}) div ({})", poly(a), poly(b)),
            Definition::Mod(a, b, _) => format!("({}) mod ({})", poly(a), poly(b)),
            Definition::Factor(factor) => poly(factor),
            Definition::Power(base, exponent) => format!("({})^({exponent})", poly(base)),
            Definition::Analytic(Elementary::Pi, _) => "pi".into(),
            Definition::Analytic(function, argument) => {
                format!("{}({})", function.name(), poly(argument))
            }
            Definition::RealPower(base, exponent, _) => {
                format!("({})^({})", poly(base), poly(exponent))
            }
            Definition::Foreign(name, arguments, _) if arguments.is_empty() => name.to_string(),
            Definition::Foreign(name, arguments, _) => {
                let arguments: Vec<_> = arguments.iter().map(|(it, _)| poly(it)).collect();
                format!("{name}({})", arguments.join(", "))
            }
        }
    }
}

fn always() -> Constraint {
    Constraint::weak(Poly::zero())
}

/// One case in the domain, and one for each way out of it. Enclosures say the rest.
fn analytic(function: Elementary, argument: &Poly) -> Vec<Case> {
    let mut domain = function.domain(argument);
    let outside = domain.iter().flat_map(Constraint::violations);
    let outside: Vec<_> = outside.map(|guard| Case { guard, facts: None }).collect();
    let inside = Case { guard: domain.pop().unwrap_or_else(always), facts: Some(domain) };
    std::iter::once(inside).chain(outside).collect()
}

/// `facts` is given the absolute value of the divisor.
fn by_sign(divisor: &Poly, facts: impl Fn(&Poly) -> Vec<Constraint>) -> Vec<Case> {
    let signed = |size: Poly| Case { facts: Some(facts(&size)), guard: Constraint::strict(size) };
    let zero = Case { guard: Constraint::equal(divisor.clone()), facts: None };
    vec![signed(divisor.clone()), signed(-divisor), zero]
}

fn remainder(rest: Poly, size: &Poly) -> Vec<Constraint> {
    vec![Constraint::strict(size - &rest), Constraint::weak(rest)]
}

/// `base^(m/k)` is the real number whose `k`-th power is `base^m`, and of two the positive one.
fn power(base: &Poly, exponent: &Rational, value: &Poly) -> Vec<Case> {
    let [m, k] = [exponent.numerator().abs(), exponent.denominator()]
        .map(|it| it.to_i64().unwrap_or(1) as usize);
    let equation = Constraint::equal(match exponent.is_negative() {
        true => &(&value.pow(k) * &base.pow(m)) - &Poly::one(),
        false => &value.pow(k) - &base.pow(m),
    });
    let signed = |sign: fn(Poly) -> Constraint| {
        let guard = sign(base.clone());
        let open = guard.violations().map(|guard| Case { guard, facts: None });
        let facts = Some(vec![sign(value.clone()), equation.clone()]);
        std::iter::once(Case { guard, facts }).chain(open).collect()
    };
    match (exponent.is_negative(), k % 2 == 0) {
        (false, true) => signed(Constraint::weak),
        (true, true) => signed(Constraint::strict),
        (false, false) => vec![Case { guard: always(), facts: Some(vec![equation]) }],
        (true, false) => by_sign(base, |_| vec![equation.clone()]),
    }
}

/// The variables for terms without bound variables. Equal terms have one, in whichever assertion.
#[derive(Clone, Default)]
pub struct Glossary {
    variables: FxHashMap<Definition, Var>,
    order: Vec<Definition>,
}

impl Glossary {
    /// One that knows these terms.
    pub fn of<'a>(terms: impl Iterator<Item = &'a (Var, Definition)>) -> Self {
        let mut glossary = Glossary::default();
        for (var, definition) in terms {
            glossary.variable(definition, || *var);
        }
        glossary
    }

    pub fn variable(&mut self, definition: &Definition, fresh: impl FnOnce() -> Var) -> Var {
        if let Some(known) = self.variables.get(definition) {
            return *known;
        }
        self.order.push(definition.clone());
        *self.variables.entry(definition.clone()).or_insert(fresh())
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Keeps the oldest `len` terms.
    pub fn truncate(&mut self, len: usize) {
        for definition in self.order.drain(len.min(self.order.len())..) {
            self.variables.remove(&definition);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Role;

    /// Each value that the cases allow is the term's, unless that is open; and the term's is allowed.
    #[test]
    fn the_cases_say_what_the_operators_compute() {
        let [a, b, div, value] =
            [0, 1, 2, 3].map(|index| Var::new(Role::Unknown, Sort::Real, index));
        let mut all = vec![
            Definition::Quotient(a.into(), b.into()),
            Definition::Div(a.into(), b.into()),
            Definition::Mod(a.into(), b.into(), div),
        ];
        let exponents = [(1, 2), (3, 2), (1, 3), (2, 3), (-1, 1), (-2, 1), (-1, 2), (-1, 3)];
        all.extend(exponents.map(|(m, k)| Definition::Power(a.into(), Rational::new(m, k))));
        for (definition, x, y) in itertools::iproduct!(&all, -9..=9, -3..=3) {
            let mut values = Valuation::from_iter([(a, x.into()), (b, y.into())]);
            values.set(div, all[1].evaluate(&values).unwrap());
            let expected = definition.evaluate(&values);
            let is_open = !definition.closed(value).holds_outright(&values);
            for candidate in (-9..=9).map(Rational::from).chain(expected.clone()) {
                values.set(value, candidate.clone());
                let is_allowed = definition.formula(value).holds_outright(&values);
                assert_eq!(
                    is_allowed,
                    is_open || Some(candidate) == expected,
                    "{definition:?} {values:?}"
                );
            }
        }
    }
}
