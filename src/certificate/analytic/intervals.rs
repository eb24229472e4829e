//! Conclusions by interval arithmetic.
//!
//! Suppose that the hypotheses held at a point, and the conclusion did not. The point would lie in the box
//! that the bounds among those constraints make, and their weighted sum would not be negative there. So
//! there is no such point if the sum is negative on the whole box.

use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, End, Interval, Poly, Rational, Var};

/// The most terms that a polynomial may come to have around the middle of a box.
const MAX_TERMS: usize = 20_000;

pub fn check(
    hypotheses: &[Constraint],
    conclusion: &Constraint,
    weights: &[Rational],
) -> Result<(), &'static str> {
    let all: Vec<Constraint> = hypotheses.iter().cloned().chain(conclusion.violations()).collect();
    let is_misfit =
        |(it, weight): (&Constraint, &Rational)| weight.is_negative() && !it.is_equality();
    if conclusion.is_equality()
        || weights.len() != all.len()
        || all.iter().zip(weights).any(is_misfit)
    {
        return Err("the weights of an enclosure do not fit its constraints");
    }
    let sum: Poly = all.iter().zip(weights).map(|(it, weight)| it.poly.scaled(weight)).sum();
    let is_strict =
        all.iter().zip(weights).any(|(it, weight)| it.is_strict() && weight.is_positive());

    let mut sides = FxHashMap::<Var, Interval>::default();
    for (var, bound) in all.iter().filter_map(as_bound) {
        let side = sides.entry(var).or_insert(Interval::ALL);
        *side = side.meet(&bound);
    }
    let side = |var| sides.get(&var).cloned().unwrap_or(Interval::ALL);
    let is_negative =
        |range: Interval| range.is_negative() || (is_strict && range.high == End::ZERO);
    // Three ways to write the sum, of which each may give the narrowest interval.
    let by_powers = |(var, _): (Var, Interval)| {
        let coefficients = sum.coefficients(var).into_iter().enumerate();
        let terms = coefficients.map(|(k, it)| &Interval::of_poly(&it, &side) * &side(var).pow(k));
        terms.fold(Rational::ZERO.into(), |total, term| &total + &term)
    };
    let around_the_middle = || {
        let offset = |var| &side(var) - &side(var).middle().unwrap_or_default().into();
        Some(Interval::of_poly(&centered(&sum, &side)?, &offset))
    };
    let is_refuted = is_negative(Interval::of_poly(&sum, &side))
        || as_bound(conclusion).map(by_powers).is_some_and(is_negative)
        || around_the_middle().is_some_and(is_negative);
    is_refuted.then_some(()).ok_or("intervals do not show the conclusion of an enclosure")
}

/// If the constraint is linear in one variable: that, and a closed interval that holds its solutions.
pub fn as_bound(constraint: &Constraint) -> Option<(Var, Interval)> {
    let [(monomial, slope)] = constraint.poly.variable_terms() else {
        return None;
    };
    let &[var] = monomial.vars() else {
        return None;
    };
    let end = -constraint.poly.constant_term() / slope;
    Some(match () {
        () if constraint.is_equality() => (var, end.into()),
        () if slope.is_positive() => (var, Interval::at_least(end)),
        () => (var, -&Interval::at_least(-end)),
    })
}

/// The polynomial in the distances of the variables from the middles of their sides, where those are
/// finite. `None` if that is too large.
pub fn centered(poly: &Poly, side: &impl Fn(Var) -> Interval) -> Option<Poly> {
    let sizes = poly.terms().iter().map(|(monomial, _)| {
        monomial.powers().fold(1usize, |size, (_, exponent)| size.saturating_mul(exponent + 1))
    });
    (sizes.fold(0, usize::saturating_add) <= MAX_TERMS).then_some(())?;
    let image = |var| Some((var, &Poly::from(var) + &side(var).middle()?.into()));
    let images: FxHashMap<Var, Poly> = poly.vars().filter_map(image).collect();
    Some(poly.substitute(|var| images.get(&var)))
}
