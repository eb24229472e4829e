//! The best point near a start within a conjunction, by the method of multipliers (Hestenes and Powell).

use super::descent::{Goal, descend};
use super::numeric::{Numeric, dot};
use super::program::Atom;

const MAX_ROUNDS: usize = 25;
const ACCURACY: f64 = 1e-10;
/// A point that violates no atom by more is worth rounding.
const NEARLY: f64 = 1e-7;
const MAX_COORDINATE: f64 = 1e9;

/// Moves `point` to a local maximum of `gain` at which each inequality holds with the `margin`. Tells
/// whether it has come there, and how many evaluations that took.
pub fn maximize(
    gain: &Numeric,
    atoms: &[&Atom],
    margin: f64,
    point: &mut Vec<f64>,
) -> (bool, usize) {
    let mut slope = vec![0.0; point.len()];
    gain.add_gradient(point, 1.0, &mut slope);
    let scale = dot(&slope, &slope).sqrt().max(0.01 * gain.at(point).abs()).max(1e-12);
    let (mut multipliers, mut penalty) = (vec![0.0; atoms.len()], 10.0);
    let (mut error, mut calls) = (f64::INFINITY, 0);
    for _ in 0..MAX_ROUNDS {
        let pull = |atom: &Atom, multiplier: f64, point: &[f64]| match atom.exact.is_equality() {
            true => multiplier - penalty * atom.numeric.at(point),
            false => (multiplier + penalty * (margin - atom.numeric.at(point))).max(0.0),
        };
        let lagrangian = |point: &[f64], gradient: &mut [f64]| {
            gain.add_gradient(point, -1.0 / scale, gradient);
            let mut value = -gain.at(point) / scale;
            for (atom, multiplier) in atoms.iter().zip(&multipliers) {
                let pull = pull(atom, *multiplier, point);
                if pull != 0.0 {
                    atom.numeric.add_gradient(point, -pull, gradient);
                    value += pull * pull / (2.0 * penalty);
                }
            }
            value
        };
        let (start, goal) = (point.clone(), Goal { steps: 200, floor: -1e15, progress: 1e-15 });
        calls += descend(&lagrangian, point, &goal).1;
        if !point.iter().all(|it| it.abs() < MAX_COORDINATE) {
            // The gain has outgrown the penalty.
            (*point, penalty) = (start, 100.0 * penalty);
            continue;
        }
        let mut change: f64 = 0.0;
        for (atom, multiplier) in atoms.iter().zip(&mut multipliers) {
            let next = pull(atom, *multiplier, point);
            change = change.max((next - *multiplier).abs() / penalty);
            *multiplier = next;
        }
        if change > 0.1 * std::mem::replace(&mut error, change) {
            penalty = f64::min(10.0 * penalty, 1e9);
        }
        if error < ACCURACY {
            break;
        }
    }
    (error < NEARLY, calls)
}
