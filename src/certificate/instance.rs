//! Instances of entailments: quantifier-free consequences, with which to refute.
//!
//! An instance says that the hypotheses do not all hold at one point. Which point that is may depend
//! on the unknowns, in ways chosen so that the consequence is as linear as the entailment itself.

use std::collections::BTreeMap;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation, Role, Sort, Valuation, Var};
use crate::problem::{Entailment, Formula};

/// The most terms that the hypotheses may expand to at one location.
const MAX_TERMS: f64 = 1e6;
/// The highest degree in `n` of a curve, and of a hypothesis on one from which we take a last point.
const MAX_DEGREE: usize = 32;
const FRACTIONAL: &str = "an instance gives an Int a value that is not whole";

/// A value for each bound variable; zero where there is none.
pub type Point = BTreeMap<Var, Rational>;

/// The points `p0 + p1 * n + p2 * n^2 + ...` for `n = 0, 1, 2, ...`.
pub type Curve = Vec<Point>;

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
    /// A point so far along the curve that no hypothesis changes its sign beyond it.
    Far(Curve),
    /// A point so little along the curve, for a small positive `n`, that no hypothesis changes its sign before it.
    Near(Curve),
    /// The last point at which a premise holds, as `n` goes from 0 to `growth * n + 1` and so on.
    /// The goal must be that premise one step later, so the instance says that there is no last point.
    Last {
        curve: Curve,
        growth: Rational,
    },
    Crossing(Box<Crossing>),
    /// Each coordinate is a polynomial in the unknowns; zero where there is none.
    Terms(BTreeMap<Var, Poly>),
}

/// The point at which a premise ceases to hold, on the segment from `inside` to `outside`. Each end
/// is far along its curve, which may be a single point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Crossing {
    pub premise: usize,
    /// The premise vanishes at the point, so any multiple of it may be added to the negated goal.
    pub weight: Rational,
    pub inside: Curve,
    pub outside: Curve,
}

impl Location {
    /// A formula over the unknowns that is true whenever the entailment is.
    pub fn consequence(&self, entailment: &Entailment) -> Result<Formula, &'static str> {
        match self {
            _ if entailment.is_open => {
                Err("an instance assumes a value that the standard leaves open")
            }
            Location::Terms(terms) => {
                if terms.iter().any(|(var, term)| var.sort() == Sort::Int && !term.is_integral()) {
                    return Err("an instance gives an Int a term that need not be whole");
                }
                if terms
                    .values()
                    .flat_map(Poly::vars)
                    .any(|var| var.is_bound() || var.sort() == Sort::Bool)
                {
                    return Err("an instance has a term that is not in the numeric unknowns");
                }
                let coordinate = |var| (var, terms.get(&var).cloned().unwrap_or_default());
                let coordinates = entailment.bound_vars().into_iter().map(coordinate).collect();
                Ok(Formula::or(substitute(entailment, &coordinates)?.iter().map(Formula::violated)))
            }
            Location::At(point) => {
                let point = Valuation::from_iter(point.clone());
                if point.fractional_integer().is_some() {
                    return Err(FRACTIONAL);
                }
                let hypotheses = entailment.hypotheses.iter();
                let hypotheses = hypotheses.map(|it| it.map(|poly| poly.at_point(&point)));
                Ok(Formula::or(hypotheses.map(|it| Formula::violated(&it))))
            }
            Location::Far(curve) => {
                Ok(Formula::or(restrict(entailment, curve)?.iter().map(fails_in_the_end)))
            }
            Location::Near(curve) => {
                if curve
                    .iter()
                    .skip(1)
                    .flatten()
                    .any(|(var, step)| var.sort() == Sort::Int && !step.is_zero())
                {
                    return Err("an instance moves an Int by a step that is not whole");
                }
                Ok(Formula::or(restrict(entailment, curve)?.iter().map(fails_at_first)))
            }
            Location::Last { curve, growth } => induction(restrict(entailment, curve)?, growth),
            Location::Crossing(crossing) => crossing.consequence(entailment),
        }
    }
}

impl Crossing {
    /// Suppose that the premise holds at one end and is not positive at the other, and that the other premises and the shifted
    /// negated goal hold at both. They are linear, so they hold in between, where the premise is zero
    /// and shifts nothing. That violates the entailment. If the premise is strict, a point just before
    /// does, provided that the shifted goal has room to spare.
    fn consequence(&self, entailment: &Entailment) -> Result<Formula, &'static str> {
        let premise = entailment.premises().get(self.premise).filter(|it| !it.is_equality());
        let (Some(premise), Some(goal), true) =
            (premise, entailment.goal(), entailment.is_linear_over_reals())
        else {
            return Err("a crossing needs an inequality and a goal that are linear over the Reals");
        };
        let mut inside = entailment.clone();
        let shifted = &mut inside.hypotheses[goal];
        shifted.poly = &shifted.poly + &premise.poly.scaled(&self.weight);
        if premise.is_strict() {
            shifted.relation = Relation::Strict;
        }
        let mut outside = inside.clone();
        outside.hypotheses[self.premise] = Constraint::weak(-&premise.poly);
        let at_ends = [restrict(&inside, &self.inside)?, restrict(&outside, &self.outside)?];
        Ok(Formula::or(at_ends.iter().flatten().map(fails_in_the_end)))
    }
}

/// The variable `n`.
fn parameter() -> Var {
    Var::new(Role::Auxiliary, Sort::Real, 0)
}

/// The hypotheses on a curve, as constraints on `n` and the unknowns.
fn restrict(entailment: &Entailment, curve: &[Point]) -> Result<Vec<Constraint>, &'static str> {
    if curve.iter().flatten().any(|(var, value)| var.sort() == Sort::Int && !value.is_integer()) {
        return Err(FRACTIONAL);
    }
    let coordinate = |var: Var| {
        let power = |exponent| Monomial::from_iter(std::iter::repeat_n(parameter(), exponent));
        let terms = curve.iter().take(MAX_DEGREE + 1).enumerate();
        (
            var,
            terms
                .filter_map(|(exponent, point)| Some((power(exponent), point.get(&var)?.clone())))
                .collect(),
        )
    };
    if curve.len() > MAX_DEGREE + 1 {
        return Err(TOO_LARGE);
    }
    substitute(entailment, &entailment.bound_vars().into_iter().map(coordinate).collect())
}

fn substitute(
    entailment: &Entailment,
    coordinates: &BTreeMap<Var, Poly>,
) -> Result<Vec<Constraint>, &'static str> {
    let size = |var: &Var| coordinates.get(var).map_or(1, |value| value.terms().len()) as f64;
    let monomials = entailment.hypotheses.iter().flat_map(|hypothesis| hypothesis.poly.terms());
    let terms: f64 =
        monomials.map(|(monomial, _)| monomial.vars().iter().map(size).product::<f64>()).sum();
    if terms > MAX_TERMS {
        return Err(TOO_LARGE);
    }
    let on_curve = |poly: &Poly| poly.substitute(|var| coordinates.get(&var));
    Ok(entailment.hypotheses.iter().map(|hypothesis| hypothesis.map(on_curve)).collect())
}

fn violated(poly: &Poly, relation: Relation) -> Formula {
    Formula::violated(&Constraint::new(poly.clone(), relation))
}

/// `constraint` fails for all large `n`: the highest coefficient that is not zero decides.
fn fails_in_the_end(constraint: &Constraint) -> Formula {
    fails_by_last(&constraint.poly.coefficients(parameter()), constraint.relation)
}

/// `constraint` fails for all small positive `n`: the lowest coefficient that is not zero decides.
fn fails_at_first(constraint: &Constraint) -> Formula {
    let mut coefficients = constraint.poly.coefficients(parameter());
    coefficients.reverse();
    fails_by_last(&coefficients, constraint.relation)
}

/// The last of `coefficients` that is not zero, or zero, does not stand in `relation` to zero.
fn fails_by_last(coefficients: &[Poly], relation: Relation) -> Formula {
    let at_start = violated(&coefficients[0], relation);
    coefficients[1..].iter().fold(at_start, |lower, higher| match relation {
        Relation::Equal => Formula::or([violated(higher, Relation::Equal), lower]),
        _ => Formula::or([
            violated(higher, Relation::Weak),
            Formula::and([violated(higher, Relation::Strict), lower]),
        ]),
    })
}

/// True if `constraint` fails for some `n >= 0`, and perhaps even if it does not.
fn may_fail(constraint: &Constraint) -> Formula {
    let later = if constraint.is_equality() { Relation::Equal } else { Relation::Weak };
    let relations = std::iter::once(constraint.relation).chain(std::iter::repeat(later));
    Formula::or(
        constraint
            .poly
            .coefficients(parameter())
            .iter()
            .zip(relations)
            .map(|(poly, relation)| violated(poly, relation)),
    )
}

/// Let `p(n)` be a premise, and let the negation of `p(growth * n + 1)` be another hypothesis. If `p`
/// holds at 0 and the remaining hypotheses hold all along, then `p` holds at ever larger `n`.
fn induction(hypotheses: Vec<Constraint>, growth: &Rational) -> Result<Formula, &'static str> {
    let (negated_goal, premises) =
        hypotheses.split_last().filter(|(last, _)| !last.is_equality()).ok_or(NOT_A_STEP)?;
    if !growth.is_integer()
        || !growth.is_positive()
        || premises.iter().any(|it| it.poly.degree() > MAX_DEGREE)
    {
        return Err(NOT_A_STEP);
    }
    let next = &Poly::from(parameter()).scaled(growth) + &Poly::one();
    let is_handed_on = |premise: &Constraint| {
        let later =
            premise.map(|poly| poly.substitute(|var| (var == parameter()).then_some(&next)));
        negated_goal.violations().any(|goal| goal == later)
    };
    let inductive = premises.iter().position(is_handed_on).ok_or(NOT_A_STEP)?;
    let others = premises.iter().enumerate().filter(|(index, _)| *index != inductive);
    let premise = &premises[inductive];
    let fails_at_start = violated(&premise.poly.coefficients(parameter())[0], premise.relation);
    let holds_in_the_end = premise.violations().map(|negation| fails_in_the_end(&negation));
    Ok(Formula::or(
        others.map(|(_, other)| may_fail(other)).chain([fails_at_start]).chain(holds_in_the_end),
    ))
}

const TOO_LARGE: &str = "an instance is too large to expand";
const NOT_A_STEP: &str =
    "the goal of an instance is not a premise one step further along its curve";

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Feasibility, Simplex, Valuation};

    fn x(sort: Sort) -> Var {
        Var::new(Role::Bound, sort, 0)
    }

    fn t() -> Var {
        Var::new(Role::Unknown, Sort::Real, 0)
    }

    /// `x <= t  and  guard >= 0  =>  x + shift <= t`
    fn step(sort: Sort, guard: Poly, shift: i64) -> Entailment {
        let room = &Poly::from(t()) - &x(sort).into();
        let negated_goal = Constraint::strict(&Poly::from(Rational::from(shift)) - &room);
        Entailment::new(vec![Constraint::weak(room), Constraint::weak(guard)], Some(negated_goal))
    }

    fn last(sort: Sort, stride: Rational, growth: i64) -> Location {
        let curve = vec![Point::new(), Point::from([(x(sort), stride)])];
        Location::Last { curve, growth: growth.into() }
    }

    fn allows(location: &Location, entailment: &Entailment, value: i64) -> bool {
        let values = Valuation::from_iter([(t(), value.into())]);
        location.consequence(entailment).unwrap().holds_outright(&values)
    }

    #[test]
    fn an_invariant_that_holds_at_the_start_holds_in_the_end() {
        let (entailment, location) =
            (step(Sort::Real, x(Sort::Real).into(), 1), last(Sort::Real, Rational::ONE, 1));
        assert!(allows(&location, &entailment, -1));
        assert!(!allows(&location, &entailment, 0) && !allows(&location, &entailment, 1000));
    }

    #[test]
    fn a_guard_that_ends_the_orbit_leaves_no_consequence() {
        let guard = &Poly::from(Rational::from(5)) - &x(Sort::Real).into();
        assert!(allows(&last(Sort::Real, Rational::ONE, 1), &step(Sort::Real, guard, 1), 6));
    }

    #[test]
    fn a_curve_that_is_not_the_orbit_is_refused() {
        let entailment = step(Sort::Real, Poly::one(), 1);
        for (stride, growth) in [(2, 1), (-1, 1), (1, 2), (1, 0)] {
            let location = last(Sort::Real, stride.into(), growth);
            assert_eq!(location.consequence(&entailment), Err(NOT_A_STEP));
        }
    }

    /// Whatever the numbers are, the consequence of a true entailment is true.
    #[test]
    fn a_crossing_follows_from_its_entailment() {
        let (mut rng, mut refuted) = (fastrand::Rng::with_seed(4), 0);
        let vars = [0, 1].map(|index| Var::new(Role::Bound, Sort::Real, index));
        for _ in 0..20_000 {
            let relations =
                [0; 3].map(|_| if rng.bool() { Relation::Weak } else { Relation::Strict });
            let lengths = [rng.usize(1..3), rng.usize(1..3)];
            let mut number = || Rational::from(rng.i64(-2..=2));
            let mut affine =
                || vars.iter().map(|var| Poly::from(*var).scaled(&number())).sum::<Poly>();
            let slopes = relations.map(|relation| Constraint::new(affine(), relation));
            let hypotheses = slopes.map(|it| it.map(|slope| slope + &number().into())).to_vec();
            let [inside, outside] = lengths.map(|length| {
                (0..length).map(|_| vars.map(|var| (var, number())).into()).collect()
            });
            let crossing = Crossing { premise: 1, weight: number(), inside, outside };

            let entailment = Entailment { hypotheses, has_goal: true, is_open: false };
            if crossing.consequence(&entailment) == Ok(Formula::FALSE) {
                let feasibility = Simplex::with(usize::MAX, &entailment.hypotheses).solve();
                assert!(
                    matches!(feasibility, Feasibility::Feasible),
                    "{entailment:?} {crossing:?}"
                );
                refuted += 1;
            }
        }
        assert!(refuted > 100, "{refuted}");
    }

    #[test]
    fn no_crossing_lies_between_two_ints_or_on_a_curved_premise() {
        let at = |value: i64| vec![Point::from([(x(Sort::Int), value.into())])];
        let crossing =
            Crossing { premise: 0, weight: Rational::ONE, inside: at(0), outside: at(1) };
        assert!(crossing.consequence(&step(Sort::Real, Poly::one(), 1)).is_ok());
        assert!(crossing.consequence(&step(Sort::Int, Poly::one(), 1)).is_err());
        let square = &Poly::from(x(Sort::Real)) * &x(Sort::Real).into();
        assert!(crossing.consequence(&step(Sort::Real, square, 1)).is_err());
    }

    #[test]
    fn an_int_may_not_take_a_fraction() {
        let (entailment, half) =
            (step(Sort::Int, Poly::one(), 1), Point::from([(x(Sort::Int), Rational::new(1, 2))]));
        for location in [Location::At(half.clone()), Location::Far(vec![Point::new(), half])] {
            assert!(location.consequence(&entailment).is_err());
        }
    }
}
