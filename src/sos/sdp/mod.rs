//! A floating-point solver for homogeneous conic systems. It only ever proposes.
//!
//! A [`System`] is a list of linear equations `= 0` over free variables and the entries of
//! positive semidefinite blocks; a non-negative number is a block of order one. Its solutions form
//! a cone, and [`solve`] looks for a point as far inside that cone as possible. If some block is
//! singular in every solution, the point shows which directions vanish. With an objective, it
//! looks for the best point instead.

mod cone;
mod face;
mod kkt;
mod layout;
mod memory;
mod path;
mod pattern;
mod scaling;
mod sparse;
mod system;
#[cfg(test)]
mod tests;

pub use cone::eigen;
pub use face::Estimate;
use kkt::Ratio;
pub use layout::{Block, Layout, Place};
pub use memory::watch_memory;
use scaling::Scaled;
use sparse::Row;
pub use system::{Failure, Point, System};

/// Solves `system`, asking `stop` several times an iteration whether to give up.
pub fn solve(system: &System, stop: &dyn Fn() -> bool) -> Result<Point, Failure> {
    // Scaling copies the equations, and the Newton system indexes them.
    let terms: usize = system.equations.iter().map(Vec::len).sum();
    memory::ensure_room(4 * terms * size_of::<(usize, f64)>())?;
    let Scaled { mut equations, units, divisors } =
        scaling::equilibrate(system).ok_or(Failure::Overflow)?;
    let mut layout = system.layout.clone();
    let twin = system.one.map(|one| detach(one, layout.add_free(), &mut equations));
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

/// Lets the new free variable `twin` stand in for `variable`. A block that occurs in most equations
/// would make the Newton system dense; a free variable adds only one dense row to it.
fn detach(variable: usize, twin: usize, equations: &mut Vec<Row>) -> usize {
    for equation in equations.iter_mut() {
        if let Some(position) = equation.iter().position(|term| term.0 == variable) {
            let (_, coefficient) = equation.remove(position);
            equation.push((twin, coefficient));
        }
    }
    equations.push(vec![(variable, 1.0), (twin, -1.0)]);
    twin
}
