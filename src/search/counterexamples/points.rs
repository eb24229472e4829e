//! Good places at which to instantiate an entailment.

use crate::algebra::{Feasibility, Optimum, Poly, Rational, Simplex, Valuation};
use crate::certificate::{Location, Point};
use crate::problem::Entailment;

const MAX_WORK: usize = 200_000;

pub fn violations(_entailment: &Entailment, claim: &Entailment) -> Vec<Location> {
    if claim.degree() > 1 {
        return Vec::new();
    }
    let mut simplex = Simplex::with(MAX_WORK, &claim.hypotheses);
    if !matches!(simplex.solve(), Feasibility::Feasible) {
        return Vec::new();
    }
    let objective = claim
        .goal()
        .map_or(Poly::zero(), |goal| claim.hypotheses[goal].poly.clone());
    let optimum = simplex.maximize(&objective);
    let point = simplex.point();
    if point.fractional_integer().is_some() {
        return Vec::new();
    }
    let mut locations = near(claim, &point);
    if let Optimum::Unbounded(ray) = optimum {
        locations.push(Location::Far {
            from: to_point(&point),
            step: to_point(&ray),
        });
    }
    locations
}

pub fn near(claim: &Entailment, point: &Valuation) -> Vec<Location> {
    let rounded: Valuation = point
        .iter()
        .map(|(var, value)| (var, value.round_to(&Rational::ONE)))
        .collect();
    let is_violation = claim
        .hypotheses
        .iter()
        .all(|hypothesis| hypothesis.holds(&rounded));
    vec![Location::At(to_point(if is_violation {
        &rounded
    } else {
        point
    }))]
}

fn to_point(values: &Valuation) -> Point {
    values
        .iter()
        .map(|(var, value)| (var, value.clone().into()))
        .collect()
}
