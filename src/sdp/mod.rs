//! A floating-point solver for homogeneous conic systems. It only ever proposes.
//!
//! A [`System`] is a list of linear equations `= 0` over free variables and the entries of
//! positive semidefinite blocks; a non-negative number is a block of order one. Its solutions form
//! a cone, and [`solve`] looks for a point as far inside that cone as possible. If some block is
//! singular in every solution, the point shows which directions vanish.

mod cone;
mod face;
mod kkt;
mod layout;
mod path;
mod pattern;
mod scaling;
#[cfg(test)]
mod tests;

pub use face::Estimate;
pub use layout::{Block, Layout, Place};

/// Linear equations `sum of coefficient * variable = 0`, each with its variables in ascending order.
pub struct System<'a> {
    pub layout: &'a Layout,
    pub equations: Vec<Vec<(usize, f64)>>,
    /// A non-negative variable that plays the part of the number one, if there is such a variable.
    pub one: Option<usize>,
    /// The magnitude of each variable, if more is known of it than the coefficients tell.
    pub units: Option<&'a [f64]>,
}

/// The point at which the solver stopped.
pub struct Point {
    pub values: Vec<f64>,
    /// The magnitude of each variable as the coefficients suggest it: a power of two.
    pub units: Vec<f64>,
    /// Whether the equations hold and every block is positive definite, up to rounding.
    pub interior: bool,
    /// The complementarity gap, from 1 downwards. What vanishes is about this many units large.
    pub gap: f64,
    /// The iterate that violated the equations least in proportion to [`System::one`].
    pub closest: Vec<f64>,
}

/// Why there is no [`Point`].
#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    Stopped,
    TooLarge,
    /// A coefficient is out of floating-point range.
    Overflow,
}

/// Solves `system`, asking `stop` several times an iteration whether to give up.
pub fn solve(system: &System, stop: &dyn Fn() -> bool) -> Result<Point, Failure> {
    let (mut equations, units) = scaling::equilibrate(system).ok_or(Failure::Overflow)?;
    let mut layout = system.layout.clone();
    if let Some(one) = system.one {
        detach(one, layout.add_free(), &mut equations);
    }
    let end = path::follow(&layout, &equations, system.one, stop)?;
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
        interior: end.interior,
        gap: end.gap,
        units,
    })
}

/// Lets the new free variable `twin` stand in for `variable`. A block that occurs in most equations
/// would make the Newton system dense; a free variable adds only one dense row to it.
fn detach(variable: usize, twin: usize, equations: &mut Vec<Row>) {
    for equation in equations.iter_mut() {
        if let Some(position) = equation.iter().position(|term| term.0 == variable) {
            let (_, coefficient) = equation.remove(position);
            equation.push((twin, coefficient));
        }
    }
    equations.push(vec![(variable, 1.0), (twin, -1.0)]);
}

/// A sparse row: variables with their coefficients.
type Row = Vec<(usize, f64)>;

/// The product of a sparse matrix and a vector.
fn multiply(rows: &[Row], vector: &[f64]) -> Vec<f64> {
    let dot = |row: &Row| row.iter().map(|&(j, a)| a * vector[j]).sum();
    rows.iter().map(dot).collect()
}

/// The product of the transpose of a sparse matrix with `width` columns and a vector.
fn multiply_transposed(rows: &[Row], width: usize, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; width];
    for (row, factor) in rows.iter().zip(vector) {
        for &(j, a) in row {
            product[j] += a * factor;
        }
    }
    product
}

/// Adds `factor * addend` to `sum`.
fn add_scaled(sum: &mut [f64], factor: f64, addend: &[f64]) {
    for (sum, addend) in sum.iter_mut().zip(addend) {
        *sum += factor * addend;
    }
}

fn norm(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}
