//! Points from the dual of a conic program.
//!
//! The dual gives each monomial of an identity a number, as if it were its mean over some points at which
//! the entailment is tight or fails. The mean and the covariance tell where those points lie.

use std::collections::BTreeMap;

use faer::Mat;
use itertools::Itertools;

use super::conic::recognise;
use crate::algebra::{Monomial, Valuation, Var};
use crate::sos::sdp::{Estimate, eigen};

/// With more variables, only their own variances are used.
const MAX_DENSE: usize = 12;
/// A direction with a smaller part of the greatest variance is noise.
const LEAST_VARIANCE: f64 = 1e-6;
/// How far a coordinate may move to become short, beside the size of the point.
const TOLERANCES: [f64; 2] = [2e-2, 1e-4];

/// `moments` are those up to degree 2. A missing one is zero.
pub fn points(moments: &BTreeMap<Monomial, f64>) -> Vec<Valuation> {
    let vars = moments.keys().flat_map(Monomial::vars).copied().sorted().dedup().collect_vec();
    let raw = |of: &[Var]| moments.get(&of.iter().copied().collect()).copied().unwrap_or(0.0);
    // An identity without a constant term says the same of all multiples of a point.
    let mass = moments
        .get(&Monomial::one())
        .copied()
        .unwrap_or_else(|| vars.iter().map(|x| raw(&[*x, *x])).sum());
    if mass <= 0.0 {
        return Vec::new();
    }
    let mean = vars.iter().map(|x| raw(&[*x]) / mass).collect_vec();
    let covariance = |i: usize, j: usize| raw(&[vars[i], vars[j]]) / mass - mean[i] * mean[j];
    let axes = match vars.len() {
        count @ ..=MAX_DENSE => principal_axes(&Mat::from_fn(count, count, covariance)),
        count => vec![(0..count).map(|i| covariance(i, i).max(0.0).sqrt()).collect()],
    };
    // The covariance is a positive combination of the squares of these, and so is every matrix near it.
    let diagonals =
        axes.iter().tuple_combinations().flat_map(|(a, b)| [along(a, 1.0, b), along(a, -1.0, b)]);
    let offsets = axes.iter().cloned().chain(diagonals);
    let around = offsets.flat_map(|it| [along(&mean, 1.0, &it), along(&mean, -1.0, &it)]);
    let short = |(point, tolerance): (Vec<f64>, f64)| {
        let unit = point.iter().fold(0.0, |unit, x| x.abs().max(unit));
        let coordinate = |(var, value): (&Var, f64)| {
            Some((*var, recognise(Estimate { value, unit }, tolerance)?))
        };
        vars.iter().zip(point).map(coordinate).collect::<Option<Vec<_>>>()
    };
    let all =
        [mean.clone()].into_iter().chain(around).cartesian_product(TOLERANCES).filter_map(short);
    all.unique().map(Valuation::from_iter).collect()
}

/// Each as long as the standard deviation along it.
fn principal_axes(covariance: &Mat<f64>) -> Vec<Vec<f64>> {
    let Some((variances, directions)) = eigen(covariance) else {
        return Vec::new();
    };
    let least = LEAST_VARIANCE * variances.last().map_or(0.0, |it| it.max(0.0));
    let axis =
        |k: usize| directions.col_as_slice(k).iter().map(|x| x * variances[k].sqrt()).collect();
    (0..variances.len()).filter(|k| variances[*k] > least).map(axis).collect()
}

fn along(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(x, d)| x + length * d).collect()
}
