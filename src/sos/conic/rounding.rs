//! From floating point to rationals: round most variables, and derive the rest from the equations.

use super::{ONE, Program, Solution, pivoting, squares};
use crate::algebra::Rational;
use crate::sos::sdp::{Block, Estimate, Place, Point};

/// The binary digits that the parameters keep, and those that the other variables keep, in the order
/// tried. The others keep more, to leave the margin to the parameters.
const PRECISIONS: [(i32, i32); 10] =
    [(0, 1), (0, 6), (2, 8), (4, 10), (7, 13), (10, 16), (14, 20), (20, 26), (30, 36), (44, 50)];
/// The fewest binary digits of a central solution.
const CENTRAL_PRECISION: i32 = 14;
/// The binary digits of a point that is only a hint.
const HINT_PRECISION: i32 = 8;

/// An exact solution near an interior point, in numbers as short as will do.
pub fn round(program: &Program, point: &Point, stop: &dyn Fn() -> bool) -> Option<Solution> {
    let estimates = estimates(program, &point.values, &point.units);
    let units: Vec<f64> = estimates.iter().map(|estimate| estimate.unit).collect();
    let echelon = pivoting::for_repair(program, &units, stop)?;
    let precisions =
        PRECISIONS.into_iter().filter(|it| !program.is_central || it.0 >= CENTRAL_PRECISION);
    precisions.take_while(|_| !stop()).find_map(|(coarse, fine)| {
        let digits = |variable| {
            if variable > program.parameters { fine } else { coarse }
        };
        let rounded =
            estimates.iter().enumerate().map(|(variable, &x)| to_digits(x, digits(variable)));
        let mut values: Vec<Rational> = rounded.collect::<Option<_>>()?;
        echelon.complete(&mut values);
        let blocks = program.layout.blocks();
        let nonzero = |block: &Block| block.variables().any(|variable| !values[variable].is_zero());
        let plausible = program.nonzero.iter().all(|group| group.iter().any(nonzero))
            && blocks.iter().all(|&block| squares::looks_semidefinite(block, &values));
        if !plausible {
            return None;
        }
        let decompose = |&block: &Block| {
            squares::decompose(block, &values).filter(|_| block.order == 1 || !stop())
        };
        let blocks = blocks.iter().map(decompose).collect::<Option<_>>()?;
        Some(Solution { values, blocks })
    })
}

/// The best iterate in short numbers, without regard to the equations.
pub fn approximate(program: &Program, point: &Point) -> Option<Solution> {
    let values = if point.interior { &point.values } else { &point.closest };
    let rounded =
        estimates(program, values, &point.units).into_iter().map(|x| to_digits(x, HINT_PRECISION));
    let values: Vec<Rational> = rounded.collect::<Option<_>>()?;
    let blocks = program.layout.blocks().iter().map(|&block| squares::approximate(block, &values));
    Some(Solution { blocks: blocks.collect(), values })
}

/// Each variable divided by [`ONE`], with the size of a change that would matter.
fn estimates(program: &Program, values: &[f64], units: &[f64]) -> Vec<Estimate> {
    let estimate = |(variable, place): (usize, &Place)| {
        let unit = match *place {
            Place::Free => units[variable].max(values[variable].abs()),
            Place::Entry { block, row, column } => {
                let diagonal = |i| values[program.layout.blocks()[block].entry(i, i)];
                (diagonal(row) * diagonal(column)).sqrt()
            }
        };
        Estimate { value: values[variable] / values[ONE], unit: unit / values[ONE] }
    };
    program.layout.places().iter().enumerate().map(estimate).collect()
}

/// Rounds to a multiple of a power of two, about `digits` binary places below the unit.
fn to_digits(estimate: Estimate, digits: i32) -> Option<Rational> {
    let step = squares::power_of_two(estimate.unit) * 0.5_f64.powi(digits);
    Rational::from_f64((estimate.value / step).round() * step)
}

/// The number with the fewest decimal places in an interval, or its lower end.
pub fn shortest_between(low: f64, high: f64) -> Option<Rational> {
    let (low, high) = (Rational::from_f64(low)?, Rational::from_f64(high)?);
    let units = std::iter::successors(Some(Rational::ONE), |it| Some(it * Rational::from(10)));
    Some(
        units
            .take(40)
            .map(|unit| (&high * &unit).floor() / unit)
            .find(|it| *it >= low)
            .unwrap_or(low),
    )
}

/// The first convergent of the continued fraction that is within `tolerance` units of the value.
pub fn recognise(estimate: Estimate, tolerance: f64) -> Option<Rational> {
    const MAX_DENOMINATOR: f64 = 1e12;
    let (mut previous, mut current) = ((0.0, 1.0), (1.0, 0.0));
    let mut rest = estimate.value;
    while current.1 < MAX_DENOMINATOR {
        let whole = rest.round();
        let next = (whole * current.0 + previous.0, whole * current.1 + previous.1);
        if (next.0 / next.1 - estimate.value).abs() <= tolerance * estimate.unit {
            return Some(Rational::from_f64(next.0)? / Rational::from_f64(next.1)?);
        }
        // Keeping the denominator positive flips the sign of what is still to be expanded.
        let sign = next.1.signum();
        (previous, current) = (current, (sign * next.0, sign * next.1));
        rest = sign / (rest - whole);
    }
    None
}
