//! The units in which the numbers of a problem are near 1.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::bounds::Bounds;
use super::centre::{families, range};
use crate::algebra::{Poly, Rational, Valuation, Var};

/// A unit within so many binary places of 1 is not worth a change.
const CLOSE_ENOUGH: f64 = 2.0;
/// Prime factors are sought up to this one, in at most so many terms.
const MAX_PRIME: i64 = 1000;
const MAX_TERMS: usize = 600;
const SWEEPS: usize = 200;
/// How strongly a unit is drawn to 1, which decides what the coefficients leave open.
const RIDGE: f64 = 0.01;

/// A unit for each variable that needs one: its greatest distance from the `centre` within the `hull`, or
/// else what evens out the coefficients of the `polys`, which are written around the centre.
pub fn units(polys: &[Poly], centre: &Valuation, hull: &Bounds) -> BTreeMap<Var, Rational> {
    let radius = |(var, ends): (&Var, &[Rational; 2])| {
        Some((*var, ends.iter().map(|end| (end - centre.get(*var)).abs()).max()?))
    };
    let mut units: BTreeMap<Var, Rational> = hull.iter().filter_map(radius).collect();
    let curved = polys.iter().filter(|it| it.bound_degree() > 1);
    let groups = curved.flat_map(|it| families(it, |_| true)).filter(|it| it.terms().len() > 1);
    let groups = groups.collect_vec();
    if groups.iter().any(|it| range(it) > 3.0 * CLOSE_ENOUGH) {
        let known = units.iter().map(|(var, it)| (*var, binary_logarithm(it))).collect();
        let mut exponents = balancing_exponents(&groups, &binary_logarithm, &known);
        exponents.retain(|_, exponent| exponent.abs() > CLOSE_ENOUGH);
        let exact = if exponents.is_empty() { BTreeMap::new() } else { shortest_units(&groups) };
        for (var, exponent) in exponents {
            let is_close =
                |unit: &&Rational| (binary_logarithm(unit) - exponent).abs() < 2.0 * CLOSE_ENOUGH;
            let unit = exact
                .get(&var)
                .filter(is_close)
                .cloned()
                .or_else(|| Rational::near(exponent.round().exp2(), 1));
            units.extend(unit.map(|unit| (var, unit)));
        }
    }
    units.retain(|_, unit| unit.is_positive() && binary_logarithm(unit).abs() > CLOSE_ENOUGH);
    units
}

fn binary_logarithm(number: &Rational) -> f64 {
    number.to_f64().abs().log2()
}

/// The units that make the coefficients shortest: each small prime is balanced on its own. They undo a
/// change of units exactly, so that the zeros of a tight claim get their short coordinates back.
fn shortest_units(polys: &[Poly]) -> BTreeMap<Var, Rational> {
    let mut units = BTreeMap::new();
    let is_small = polys.iter().flat_map(Poly::terms).nth(MAX_TERMS).is_none();
    let primes = (2..MAX_PRIME).filter(|n| (2..*n).take_while(|d| d * d <= *n).all(|d| n % d != 0));
    for prime in primes.take_while(|_| is_small).map(Rational::from) {
        let multiplicity = |whole: Rational| {
            let quotients = std::iter::successors(Some(whole), |it| {
                Some(it / &prime).filter(Rational::is_integer)
            });
            quotients.count() as f64 - 1.0
        };
        let valuation =
            |it: &Rational| multiplicity(it.numerator()) - multiplicity(it.denominator());
        for (var, exponent) in balancing_exponents(polys, &valuation, &BTreeMap::new()) {
            let power = prime.pow(exponent.abs().round().min(64.0) as u32);
            *units.entry(var).or_insert(Rational::ONE) *=
                &if exponent < 0.0 { power.recip() } else { power };
        }
    }
    units
}

/// The logarithms of the units, beside those that are `known`, with which the logarithms of the
/// coefficients in each polynomial vary least. They are found by coordinate descent.
fn balancing_exponents(
    polys: &[Poly],
    logarithm: &dyn Fn(&Rational) -> f64,
    known: &BTreeMap<Var, f64>,
) -> BTreeMap<Var, f64> {
    let (mut logarithms, mut spans) = (Vec::new(), Vec::new());
    let mut occurrences = BTreeMap::<Var, Vec<(usize, f64)>>::new();
    for poly in polys {
        spans.push(logarithms.len()..logarithms.len() + poly.terms().len());
        for (monomial, coefficient) in poly.terms() {
            let mut logarithm = logarithm(coefficient);
            for (var, power) in monomial.powers() {
                match known.get(&var) {
                    Some(exponent) => logarithm += exponent * power as f64,
                    None => {
                        occurrences.entry(var).or_default().push((logarithms.len(), power as f64))
                    }
                }
            }
            logarithms.push(logarithm);
        }
    }
    let mut exponents: BTreeMap<Var, f64> = occurrences.keys().map(|var| (*var, 0.0)).collect();
    for _ in 0..SWEEPS {
        for span in &spans {
            let mean = logarithms[span.clone()].iter().sum::<f64>() / span.len() as f64;
            logarithms[span.clone()].iter_mut().for_each(|it| *it -= mean);
        }
        let mut largest_step: f64 = 0.0;
        for (terms, exponent) in occurrences.values().zip(exponents.values_mut()) {
            let slope: f64 = terms.iter().map(|(at, power)| logarithms[*at] * power).sum();
            let curvature: f64 = terms.iter().map(|(_, power)| power * power).sum();
            let step = -(slope + RIDGE * *exponent) / (curvature + RIDGE);
            terms.iter().for_each(|(at, power)| logarithms[*at] += step * power);
            *exponent += step;
            largest_step = largest_step.max(step.abs());
        }
        if largest_step < 0.005 {
            break;
        }
    }
    exponents
}
