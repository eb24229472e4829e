//! A floating-point solver for homogeneous conic systems. It only ever proposes.
//!
//! A [`System`] is a list of linear equations `= 0` over free variables and the entries of
//! positive semidefinite blocks; a non-negative number is a block of order one. Its solutions form
//! a cone, and [`solve`] looks for a point as far inside that cone as possible. If some block is
//! singular in every solution, the point shows which directions vanish. With an objective, it
//! looks for the best point instead.

mod cone;
mod dense;
mod face;
mod kkt;
mod layout;
mod matrix;
mod memory;
mod path;
mod pattern;
mod scaling;
mod slack;
mod sparse;
mod system;
#[cfg(test)]
mod tests;
mod threads;

pub use cone::eigen;
pub use face::Estimate;
use kkt::Ratio;
pub use layout::{Block, Layout, Place};
pub use memory::watch_memory;
use scaling::Scaled;
use sparse::Row;
pub use system::{Failure, Point, System};
pub use threads::allow_threads;

/// Solves `system`, asking `stop` several times an iteration whether to give up.
pub fn solve(system: &System, stop: &dyn Fn() -> bool) -> Result<Point, Failure> {
    // Scaling copies the equations, and the Newton system indexes them.
    let terms: usize = system.equations.iter().map(Vec::len).sum();
    memory::ensure_room(4 * terms * size_of::<(usize, f64)>())?;
    let Scaled { mut equations, units, divisors } =
        scaling::equilibrate(system).ok_or(Failure::Overflow)?;
    let mut layout = system.layout.clone();
    let twin = system.one.map(|one| detach(&[one], &mut layout, &mut equations));
    detach(&slack::rays_in_the_way(&layout, &equations), &mut layout, &mut equations);
    let ratio = system.objective.zip(twin).map(|(objective, one)| Ratio { objective, one });
    let end = path::follow(&layout, &equations, system.one, ratio, stop)?;
    log::trace!(
        "cone solver: {} equations, {} variables, {} iterations, gap {:.1e}, interior: {}",
        equations.len(),
        units.len(),
        end.iterations,
        end.gap,
        end.interior
    );
    let unscaled = |point: &[f64]| point.iter().zip(&units).map(|(x, unit)| x * unit).collect();
    Ok(Point {
        values: unscaled(&end.point),
        closest: unscaled(&end.closest),
        multipliers: end.multipliers.iter().zip(divisors).map(|(y, divisor)| y / divisor).collect(),
        uncertainty: system
            .objective
            .zip(system.one)
            .map_or(0.0, |(j, one)| end.uncertainty * units[j] / units[one]),
        interior: end.interior,
        gap: end.gap,
        units,
    })
}

/// Lets a new free variable stand in for each of the ascending `rays`, and returns the first. A block that
/// occurs in most equations would make the Newton system dense; a free variable adds only one dense row to it.
fn detach(rays: &[usize], layout: &mut Layout, equations: &mut Vec<Row>) -> usize {
    let first = layout.places().len();
    for equation in equations.iter_mut().filter(|_| !rays.is_empty()) {
        for term in equation.iter_mut() {
            term.0 = rays.binary_search(&term.0).map_or(term.0, |position| first + position);
        }
        equation.sort_by_key(|term| term.0);
    }
    equations.extend(rays.iter().map(|&ray| vec![(ray, 1.0), (layout.add_free(), -1.0)]));
    first
}
