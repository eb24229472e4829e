//! Templates, from small to large.

use std::fmt;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::body::{Body, parameters};
use super::hints::Hints;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Role, Sort, Var, VarSupply};
use crate::plan::Settings;
use crate::problem::UnknownFunction;

/// The most coefficients in a polynomial that is not linear, and in all templates together where they
/// multiply each other or stand in premises.
pub const MAX_COEFFICIENTS: usize = 500;
/// The highest degree, unless an option asks for more.
const USUAL_DEGREE: usize = 6;
/// The same for an objective that goes on gaining.
const OBJECTIVE_DEGREE: usize = 12;
/// So many conditions, and so many solutions, are tried.
const MAX_HINTS: usize = 6;

/// What all functions look like in one trial.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub degree: usize,
    /// The degree of inner functions, and of predicates beside numeric functions.
    inner_degree: usize,
    pub form: Form,
    pub predicates: Predicates,
}

/// Where the predicates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicates {
    Templates,
    Invariants,
    Preconditions,
}

/// A function for which the form is not made is plain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A polynomial, or for a predicate one inequality.
    Plain,
    /// For an inner function: one that is zero at the origin, as a controller is.
    Centred,
    /// For a Real function: a quadratic, and higher powers of single parameters.
    Separable,
    /// For an Int function: whole multiples of binomial coefficients.
    Binomial,
    /// For a witness: its solution with this number.
    Solved(usize),
    /// The same plus a constant.
    Shifted(usize),
    /// For an Int function: its quotient or remainder with this number.
    Digits(usize),
    /// Two polynomials, split on the condition with this number.
    Piecewise(usize),
    Greatest,
    Least,
    /// For a predicate: so many inequalities and equations.
    Conjunction(usize, usize),
    Disjunction,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let beside = match self.predicates {
            Predicates::Templates => "",
            Predicates::Invariants => ", with inferred invariants",
            Predicates::Preconditions => ", with preconditions",
        };
        write!(f, "degree {}, {}{beside}", self.degree, format!("{:?}", self.form).to_lowercase())
    }
}

impl Shape {
    pub fn all(settings: &Settings) -> Vec<Shape> {
        let highest = settings
            .max_template_degree
            .unwrap_or(USUAL_DEGREE.max(settings.min_template_degree.unwrap_or(0)));
        let lowest = settings.min_template_degree.unwrap_or(highest.min(1));
        // Each form with what it costs, where a degree costs 4.
        let mut forms = vec![
            (Form::Plain, 0),
            (Form::Centred, 1),
            (Form::Binomial, 1),
            (Form::Conjunction(2, 0), 3),
            (Form::Conjunction(1, 1), 6),
        ];
        forms.extend([
            (Form::Greatest, 9),
            (Form::Least, 9),
            (Form::Conjunction(3, 0), 10),
            (Form::Disjunction, 11),
        ]);
        forms.extend((0..MAX_HINTS).flat_map(|at| {
            [
                (Form::Solved(at), at),
                (Form::Digits(at), 1 + at),
                (Form::Shifted(at), 2 + at),
                (Form::Piecewise(at), 5 + at),
            ]
        }));
        let mut sources = vec![(Predicates::Templates, 0)];
        if highest > 0 {
            sources.extend([(Predicates::Invariants, 2), (Predicates::Preconditions, 2)]);
        }
        let mut shapes = Vec::new();
        for (degree, (form, cost)) in (lowest..=highest).cartesian_product(forms) {
            let inner_degrees = lowest..=degree.min(lowest.max(3));
            for inner_degree in inner_degrees.filter(|_| {
                degree <= lowest + 1 || matches!(form, Form::Plain | Form::Centred | Form::Binomial)
            }) {
                let weight = if cost > 1 { 8 } else { 4 };
                let cost = weight * (degree - lowest) + 6 * (inner_degree - lowest) + cost;
                for &(predicates, extra) in &sources {
                    shapes.push((cost + extra, Shape { degree, inner_degree, form, predicates }));
                }
            }
        }
        shapes.into_iter().sorted_by_key(|(cost, _)| *cost).map(|(_, shape)| shape).collect()
    }

    /// The shapes that are one polynomial for each function. An odd degree seldom does more than the even
    /// one below it.
    pub fn polynomial(settings: &Settings) -> Vec<Shape> {
        let is_plain =
            |it: &Shape| it.form == Form::Plain && it.predicates == Predicates::Templates;
        let plain = Shape::all(settings).into_iter().filter(is_plain).collect_vec();
        let separable =
            plain.iter().filter(|it| it.degree > 2 && it.degree % 2 == 0 && it.inner_degree <= 1);
        let separable = separable.map(|it| Shape { form: Form::Separable, ..*it });
        let cost = |it: &Shape| {
            let degree =
                if it.degree > 1 && it.degree % 2 == 1 { it.degree + 2 } else { it.degree };
            2 * degree + 3 * it.inner_degree - usize::from(it.form == Form::Separable)
        };
        separable.chain(plain.iter().copied()).sorted_by_key(cost).collect()
    }

    /// Plain shapes of even degrees, each of which holds this one and those before it.
    pub fn higher(self, settings: &Settings) -> Vec<Shape> {
        let highest = settings.max_template_degree.unwrap_or(OBJECTIVE_DEGREE);
        let degrees = (self.degree..=highest).filter(|it| it % 2 == 0 || *it == highest);
        let shapes = degrees.flat_map(|degree| {
            let inner_degrees = [degree.saturating_sub(3), degree.saturating_sub(1)]
                .map(|it| it.min(3).max(self.inner_degree));
            inner_degrees.map(|inner_degree| Shape {
                degree,
                inner_degree,
                form: Form::Plain,
                ..self
            })
        });
        shapes.collect()
    }

    /// A body for each function, and their coefficients. `None` if those are too many. The declared
    /// predicates have the conjuncts that are `given`, if any are.
    pub fn bodies(
        self,
        functions: &[UnknownFunction],
        hints: &[Hints],
        given: Option<&[Vec<Body>]>,
        supply: &mut VarSupply,
    ) -> Option<(Vec<Body>, Vec<Var>)> {
        let is_given = |function: &UnknownFunction| given.is_some() && function.is_predicate();
        let is_linear = !matches!(self.form, Form::Greatest | Form::Least)
            && functions.iter().zip(hints).all(|(function, hints)| {
                is_given(function) || (function.result != Sort::Bool && !hints.is_inner)
            });
        let mut maker = TemplateMaker { supply, coefficients: Vec::new(), is_linear };
        let is_outer = |(function, hints): (&UnknownFunction, &Hints)| {
            function.result != Sort::Bool && !hints.is_inner
        };
        let has_outer = functions.iter().zip(hints).any(is_outer);
        let body = |(position, (function, hints)): (usize, _)| {
            if is_given(function) {
                return Some(Body::And(given?.get(position)?.clone()));
            }
            let degree = if is_outer((function, hints)) || !has_outer {
                self.degree
            } else {
                self.inner_degree
            };
            maker.body(function, hints, degree, self.form)
        };
        let bodies = functions.iter().zip(hints).enumerate().map(body).collect::<Option<_>>()?;
        Some((bodies, maker.coefficients))
    }
}

struct TemplateMaker<'a> {
    supply: &'a mut VarSupply,
    coefficients: Vec<Var>,
    /// Whether the coefficients occur linearly.
    is_linear: bool,
}

impl TemplateMaker<'_> {
    fn body(
        &mut self,
        function: &UnknownFunction,
        hints: &Hints,
        degree: usize,
        form: Form,
    ) -> Option<Body> {
        let sort = if function.result == Sort::Int { Sort::Int } else { Sort::Real };
        let vars = parameters(function)
            .into_iter()
            .filter(|var| sort == Sort::Real || var.sort() == Sort::Int)
            .collect_vec();
        let is_binomial = form == Form::Binomial && sort == Sort::Int;
        let is_centred = form == Form::Centred && hints.is_inner && function.result == Sort::Real;
        if form == Form::Separable && function.result == Sort::Real && vars.len() > 2 {
            let quadratic = self.polynomial(&vars, 0..=degree.min(2), sort, false);
            let powers = vars.iter().map(|var| self.polynomial(&[*var], 3..=degree, sort, false));
            return powers.chain([quadratic]).sum::<Option<Poly>>().map(Body::Number);
        }
        let mut poly =
            |degree| self.polynomial(&vars, usize::from(is_centred)..=degree, sort, is_binomial);
        let mut inequality = || poly(degree).map(|it| Body::Holds(Constraint::weak(it)));
        Some(match (function.result, form) {
            (Sort::Bool, Form::Conjunction(inequalities, equations)) => {
                let mut parts = (0..inequalities).map(|_| inequality()).collect_vec();
                parts.extend(
                    (0..equations)
                        .map(|_| poly(degree).map(|it| Body::Holds(Constraint::equal(it)))),
                );
                Body::And(parts.into_iter().collect::<Option<_>>()?)
            }
            (Sort::Bool, Form::Disjunction) => Body::Or(vec![inequality()?, inequality()?]),
            (Sort::Bool, _) => inequality()?,
            (_, Form::Solved(at) | Form::Shifted(at)) if !hints.solutions.is_empty() => {
                let shift = if form == Form::Shifted(at) { poly(0)? } else { Poly::zero() };
                Body::Number(&hints.solutions[at.min(hints.solutions.len() - 1)] + &shift)
            }
            (_, Form::Digits(at)) if !hints.digits.is_empty() => {
                hints.digits[at.min(hints.digits.len() - 1)].clone()
            }
            (_, Form::Piecewise(at)) if at < hints.conditions.len() => Body::Ite(
                hints.conditions[at].clone(),
                [poly(degree)?, poly(degree)?].map(Body::Number).into(),
            ),
            (_, Form::Greatest | Form::Least) => {
                let [a, b] = [poly(degree)?, poly(degree)?];
                let lead = if form == Form::Greatest { &a - &b } else { &b - &a };
                Body::Ite(Constraint::weak(lead), [a, b].map(Body::Number).into())
            }
            _ => Body::Number(poly(degree)?),
        })
    }

    fn polynomial(
        &mut self,
        vars: &[Var],
        degrees: RangeInclusive<usize>,
        sort: Sort,
        is_binomial: bool,
    ) -> Option<Poly> {
        let binomial = |monomial: &Monomial| {
            let factors = monomial
                .powers()
                .flat_map(|(var, exponent)| (0..exponent as i64).map(move |k| (var, k)));
            factors.fold(Poly::one(), |product, (var, k)| {
                &product
                    * &(&Poly::from(var) - &Rational::from(k).into())
                        .scaled(&Rational::new(1, k + 1))
            })
        };
        let room = match self.is_linear {
            true if *degrees.end() <= 1 => usize::MAX,
            true => MAX_COEFFICIENTS,
            false => MAX_COEFFICIENTS.saturating_sub(self.coefficients.len()),
        };
        let monomials = Monomial::all_up_to(vars, *degrees.end(), room)?;
        let monomials = monomials.into_iter().filter(|it| degrees.contains(&it.degree()));
        let term = |monomial: Monomial| {
            let coefficient = self.supply.fresh(Role::Unknown, sort);
            self.coefficients.push(coefficient);
            if is_binomial { binomial(&monomial) } else { monomial.into() }
                .times_monomial(&coefficient.into())
        };
        Some(monomials.map(term).sum())
    }
}
