//! Instances of entailments: quantifier-free consequences, with which to refute.
//!
//! An instance says that the hypotheses do not all hold at one point. That point may depend on the
//! unknowns, in ways chosen so that the consequence stays as linear as the entailment itself.

use std::collections::BTreeMap;

use crate::algebra::{Constraint, Poly, Relation, Role, Sort, Var};
use crate::problem::{Entailment, Formula};

/// The most terms that the hypotheses may expand to at one location.
const MAX_TERMS: f64 = 1e6;

/// A polynomial in the unknowns for each bound variable; zero where there is none.
pub type Point = BTreeMap<Var, Poly>;

#[derive(Clone, Debug)]
pub struct Instance {
    /// The position of the assertion, and of the entailment in it.
    pub assertion: usize,
    pub entailment: usize,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    At(Point),
    /// `from + n * step`, for a whole number `n` beyond which no hypothesis changes its sign.
    Far {
        from: Point,
        step: Point,
    },
}

impl Location {
    /// A formula over the unknowns that is true whenever the entailment is.
    pub fn consequence(&self, entailment: &Entailment) -> Result<Formula, &'static str> {
        let hypotheses = &entailment.hypotheses;
        match self {
            Location::At(point) => {
                let line = Line::new(point, &Point::new(), entailment)?;
                Ok(Formula::or(
                    hypotheses
                        .iter()
                        .map(|h| Formula::violated(&h.map(|p| line.restrict(p)))),
                ))
            }
            Location::Far { from, step } => {
                let line = Line::new(from, step, entailment)?;
                Ok(Formula::or(
                    hypotheses.iter().map(|h| line.fails_in_the_end(h)),
                ))
            }
        }
    }
}

/// The points `from + n * step`, as polynomials in `n` and the unknowns.
struct Line(Point);

impl Line {
    fn parameter() -> Var {
        Var::new(Role::Auxiliary, Sort::Real, 0)
    }

    fn new(from: &Point, step: &Point, entailment: &Entailment) -> Result<Line, &'static str> {
        for (var, value) in from.iter().chain(step) {
            let is_whole = value.terms().iter().all(|(_, factor)| factor.is_integer())
                && value.vars().all(|unknown| unknown.sort() == Sort::Int);
            if var.sort() == Sort::Int && !is_whole {
                return Err("an instance gives an Int a value that may not be whole");
            }
            if value
                .vars()
                .any(|unknown| unknown.role() != Role::Unknown || unknown.sort() == Sort::Bool)
            {
                return Err("the values of an instance may hold numeric unknowns only");
            }
        }
        let coordinate = |var: Var| {
            let at = |point: &Point| point.get(&var).cloned().unwrap_or_default();
            (
                var,
                &at(from) + &at(step).times_monomial(&Line::parameter().into()),
            )
        };
        let line = Line(
            entailment
                .bound_vars()
                .into_iter()
                .map(coordinate)
                .collect(),
        );
        let monomials = entailment.hypotheses.iter().flat_map(|h| h.poly.terms());
        let size = |var: &Var| {
            line.0
                .get(var)
                .map_or(1.0, |value| value.terms().len() as f64)
        };
        let terms: f64 = monomials
            .map(|(monomial, _)| monomial.vars().iter().map(size).product::<f64>())
            .sum();
        if terms > MAX_TERMS {
            Err("an instance is too large to expand")
        } else {
            Ok(line)
        }
    }

    fn restrict(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.0.get(&var))
    }

    /// The coefficients of `poly` on the line, by rising power of `n`.
    fn coefficients(&self, poly: &Poly) -> Vec<Poly> {
        let (mut coefficients, mut rest) = (Vec::new(), self.restrict(poly));
        loop {
            let (higher, lowest) = rest.divide_by(Line::parameter());
            coefficients.push(lowest);
            if higher.is_zero() {
                return coefficients;
            }
            rest = higher;
        }
    }

    /// `constraint` fails for all large `n`: the highest coefficient that is not zero decides.
    fn fails_in_the_end(&self, constraint: &Constraint) -> Formula {
        let coefficients = self.coefficients(&constraint.poly);
        let at_start = Formula::violated(&Constraint::new(
            coefficients[0].clone(),
            constraint.relation,
        ));
        coefficients[1..]
            .iter()
            .fold(at_start, |lower, coefficient| {
                let violated =
                    |relation| Formula::violated(&Constraint::new(coefficient.clone(), relation));
                match constraint.relation {
                    Relation::Equal => Formula::or([violated(Relation::Equal), lower]),
                    _ => Formula::or([
                        violated(Relation::Weak),
                        Formula::and([violated(Relation::Strict), lower]),
                    ]),
                }
            })
    }
}
