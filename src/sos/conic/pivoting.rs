//! Exact elimination, with pivots chosen by the magnitudes in a numeric solution.

use itertools::Itertools;

use super::{ONE, Program};
use crate::algebra::{Echelon, SparseRow};
use crate::sos::sdp::Place;

/// A pivot is at least this fraction of the largest candidate, or it would magnify rounding errors.
const THRESHOLD: f64 = 0.1;
/// Elimination gives up once its numbers take this many bits together.
const MAX_BITS: u64 = 200_000_000;

/// Solves the equations for variables that can absorb a rounding error, and for a parameter only
/// where nothing else is left. An entry of a Gram matrix often occurs in one equation only, and
/// then costs nothing to solve for.
pub fn for_repair(program: &Program, units: &[f64], stop: &dyn Fn() -> bool) -> Option<Echelon> {
    eliminate(program, units, [&|j| j > program.parameters, &|j| j != ONE], stop)
}

/// Equivalent equations in which large terms no longer cancel. What the original ones say of small
/// variables only through such cancellation, which floating point cannot follow, these say outright.
pub fn without_cancellation(
    program: &Program,
    units: &[f64],
    stop: &dyn Fn() -> bool,
) -> Option<Vec<SparseRow>> {
    let is_free = |j: usize| program.layout.places()[j] == Place::Free;
    Some(eliminate(program, units, [&is_free, &|_| true], stop)?.into_equations())
}

/// Each pass solves what equations it can for the variables that it admits.
fn eliminate(
    program: &Program,
    units: &[f64],
    passes: [&dyn Fn(usize) -> bool; 2],
    stop: &dyn Fn() -> bool,
) -> Option<Echelon> {
    let uses = program.equations.iter().flatten().map(|term| term.0).counts();
    let mut echelon = Echelon::default();
    let mut rows = program.equations.clone();
    let mut bits = 0;
    for admits in passes {
        rows.sort_by_key(Vec::len);
        for row in std::mem::take(&mut rows) {
            let row = echelon.reduce(row);
            bits += row.iter().map(|term| 64 + term.1.bits()).sum::<u64>();
            if bits > MAX_BITS || stop() {
                return None;
            }
            let size = |k: usize| row[k].1.to_f64().abs() * units[row[k].0];
            let candidates = (0..row.len()).filter(|&k| admits(row[k].0));
            let largest = candidates.clone().map(size).fold(0.0, f64::max);
            let stable = candidates.filter(|&k| size(k) >= THRESHOLD * largest);
            match stable.min_by_key(|&k| (uses[&row[k].0], row[k].1.bits())) {
                Some(pivot) => echelon.define(row, pivot),
                None => rows.extend((!row.is_empty()).then_some(row)),
            }
        }
    }
    rows.is_empty().then_some(echelon)
}
