//! Places at which a claim without unknowns fails, found without a backend.

use itertools::Itertools;

use crate::algebra::{
    Constraint, Feasibility, Optimum, Poly, Rational, Simplex, Sort, Valuation, Var,
};
use crate::certificate::{Location, Point};
use crate::problem::Entailment;

const MAX_WORK: usize = 200_000;

/// For a linear claim: the point that violates the goal most, and the way on if there is no such.
pub fn most_violating(claim: &Entailment) -> Vec<Location> {
    let objective = claim.goal().map_or(Poly::zero(), |goal| claim.hypotheses[goal].poly.clone());
    let extreme = (claim.degree() <= 1).then(|| extreme(&claim.hypotheses, &objective)).flatten();
    let Some((point, ray)) = extreme else {
        return Vec::new();
    };
    let Some(point) = simplest_near(claim, &point) else {
        return Vec::new();
    };
    let far = ray.map(|ray| Location::Far(vec![point.clone(), ray]));
    [Location::At(point)].into_iter().chain(far).collect()
}

/// The point of a polyhedron where `objective` is largest, or a point and a whole direction in
/// which it grows without end.
pub fn extreme<'a>(
    polyhedron: impl IntoIterator<Item = &'a Constraint>,
    objective: &Poly,
) -> Option<(Valuation, Option<Point>)> {
    let mut simplex = Simplex::with(MAX_WORK, polyhedron);
    matches!(simplex.solve(), Feasibility::Feasible).then_some(())?;
    let Optimum::Unbounded(ray) = simplex.maximize(objective) else {
        return Some((simplex.point(), None));
    };
    let unit = ray.iter().fold(Rational::ZERO, |gcd, (_, value)| gcd.gcd(value));
    Some((simplex.point(), Some(ray.iter().map(|(var, value)| (var, value / &unit)).collect())))
}

/// A point near `point` with short coordinates at which the claim fails. Long numbers in instances
/// breed longer ones in the next candidate.
pub fn simplest_near(claim: &Entailment, point: &Valuation) -> Option<Point> {
    let coordinates = point.iter().filter(|(var, _)| var.is_bound()).sorted().collect_vec();
    let rounded = [1, 2, 16, 1024, 1 << 20].into_iter().flat_map(|denominator| {
        [Rational::ZERO, Rational::new(-1, 2), Rational::new(1, 2)].map(|shift| {
            let round = |&(var, value): &(Var, &Rational)| {
                let denominator =
                    Rational::from(if var.sort() == Sort::Int { 1 } else { denominator });
                let is_short = (value * &denominator).is_integer();
                (
                    var,
                    if is_short {
                        value.clone()
                    } else {
                        (value + &shift / &denominator).round_to(&denominator)
                    },
                )
            };
            coordinates.iter().map(round).collect::<Valuation>()
        })
    });
    let mut candidates = rounded.chain([point.clone()]);
    candidates
        .find(|it| it.fractional_integer().is_none() && is_violation(claim, it))
        .map(|it| to_point(&it))
}

pub fn is_violation(claim: &Entailment, point: &Valuation) -> bool {
    claim.hypotheses.iter().all(|hypothesis| hypothesis.holds(point))
}

pub fn to_point(values: &Valuation) -> Point {
    values.iter().map(|(var, value)| (var, value.clone())).collect()
}
