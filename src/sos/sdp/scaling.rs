//! Brings the coefficients near 1 by scaling equations and variables (Curtis and Reid's method).
//!
//! The logarithms of the scale factors minimise the sum of the squared logarithms of the scaled
//! coefficients. A block is scaled by a diagonal congruence, which keeps it semidefinite. For a
//! polynomial identity this includes every change of units `x -> c x`.

use super::sparse::{Row, add_scaled};
use super::{Place, System};

const ITERATIONS: usize = 200;

/// One non-zero coefficient.
struct Coefficient {
    logarithm: f64,
    /// The exponents that add to it: one of its equation and two of its variable.
    exponents: [usize; 3],
}

pub(super) struct Scaled {
    pub equations: Vec<Row>,
    /// For each variable.
    pub units: Vec<f64>,
    /// For each equation.
    pub divisors: Vec<f64>,
}

/// `None` if a number is out of range.
pub(super) fn equilibrate(system: &System) -> Option<Scaled> {
    let (rows, places) = (system.equations.len(), system.layout.places());
    let exponents_of = |variable: usize| match places[variable] {
        Place::Free => [rows + variable; 2],
        Place::Entry { block, row, column } => {
            [row, column].map(|i| rows + system.layout.blocks()[block].entry(i, i))
        }
    };
    let mut coefficients = Vec::new();
    for (i, equation) in system.equations.iter().enumerate() {
        for &(variable, value) in equation {
            let [left, right] = exponents_of(variable);
            let logarithm = value.is_normal().then(|| value.abs().log2())?;
            coefficients.push(Coefficient { logarithm, exponents: [i, left, right] });
        }
    }
    let exponents = match system.units {
        Some(units) => std::iter::repeat_n(0.0, rows)
            .chain(units.iter().map(|unit| unit.log2() / 2.0))
            .collect(),
        None => least_squares(&coefficients, rows + places.len()),
    };
    let unit = |variable| exponents_of(variable).iter().map(|&e| exponents[e].round()).sum::<f64>();
    let units: Vec<f64> = (0..places.len()).map(|variable| unit(variable).exp2()).collect();
    let normalised = |equation: &Row| {
        let scaled = equation.iter().map(|&(j, a)| (j, a * units[j]));
        let largest = scaled.clone().fold(0.0, |largest, (_, a)| a.abs().max(largest));
        (scaled.map(|(j, a)| (j, a / largest)).collect::<Row>(), largest)
    };
    let (equations, divisors): (Vec<Row>, _) = system.equations.iter().map(normalised).unzip();
    let in_range = equations.iter().flatten().all(|(_, a)| a.is_finite())
        && units.iter().all(|unit| unit.is_normal());
    in_range.then_some(Scaled { equations, units, divisors })
}

/// Preconditioned conjugate gradients on the normal equations.
fn least_squares(coefficients: &[Coefficient], count: usize) -> Vec<f64> {
    let scatter = |value: &dyn Fn(&Coefficient) -> f64| {
        let mut sums = vec![0.0; count];
        for coefficient in coefficients {
            let value = value(coefficient);
            for exponent in coefficient.exponents {
                sums[exponent] += value;
            }
        }
        sums
    };
    let uses = scatter(&|_| 1.0);
    let precondition = |residual: &[f64]| -> Vec<f64> {
        residual.iter().zip(&uses).map(|(r, uses)| r / uses.max(1.0)).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let mut exponents = vec![0.0; count];
    let mut residual = scatter(&|coefficient| -coefficient.logarithm);
    let mut direction = precondition(&residual);
    let mut error = dot(&residual, &direction);
    for _ in 0..ITERATIONS {
        if error < 1e-3 {
            break;
        }
        let image = scatter(&|c| c.exponents.iter().map(|&e| direction[e]).sum());
        let step = error / dot(&direction, &image);
        add_scaled(&mut exponents, step, &direction);
        add_scaled(&mut residual, -step, &image);
        let mut next = precondition(&residual);
        let next_error = dot(&residual, &next);
        add_scaled(&mut next, next_error / error, &direction);
        (direction, error) = (next, next_error);
    }
    exponents
}
