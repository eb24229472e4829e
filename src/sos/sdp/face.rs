//! Reads from a boundary point the face of the cone that holds every solution.
//!
//! At the end of the path an eigenvalue is about 1 if it is positive in some solution, and about
//! the gap if the dual proves it zero. Those in between vanish too, but show their direction only
//! once the others have been removed and the system solved again.

use faer::Mat;

use super::cone::eigen;
use super::sparse::add_scaled;
use super::{Block, Point};

/// A path that stalled at a wider gap shows nothing.
const MAX_GAP: f64 = 1e-4;

/// A number that is known to be `value`, give or take a small fraction of `unit`.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub unit: f64,
}

impl Point {
    fn scaled(&self, variable: usize) -> f64 {
        self.values[variable] / self.units[variable]
    }

    fn is_negligible(&self, scaled: f64) -> bool {
        self.gap < MAX_GAP && scaled < self.gap.powf(0.7)
    }

    /// Whether a diagonal entry is zero in every solution.
    pub fn vanishes(&self, variable: usize) -> bool {
        self.is_negligible(self.scaled(variable))
    }

    /// Whether a diagonal entry is too close to the dividing line to trust [`Point::vanishes`].
    pub fn is_unclear(&self, variable: usize) -> bool {
        (self.gap.powf(0.85)..self.gap.powf(0.55)).contains(&self.scaled(variable))
    }

    /// The size of each variable, as far as it is known.
    pub fn magnitudes(&self) -> Vec<f64> {
        let magnitude = |(value, unit): (&f64, &f64)| value.abs().max(self.gap * unit);
        self.values.iter().zip(&self.units).map(magnitude).collect()
    }

    /// Vectors that span the range of `block`, or `None` if it has full rank. They are in reduced
    /// echelon form, which is unique and therefore rational if the range has a rational basis.
    pub fn range(&self, block: Block) -> Option<Vec<Vec<Estimate>>> {
        let order = block.order;
        let (values, vectors) =
            eigen(&Mat::from_fn(order, order, |i, j| self.scaled(block.entry(i, j))))?;
        let jump = |k: usize| values.get(k).unwrap_or(&1.0) / values[k - 1].max(self.gap);
        let nullity = (1..=order)
            .filter(|&k| self.is_negligible(values[k - 1]))
            .max_by(|&a, &b| jump(a).total_cmp(&jump(b)))?;
        let mut basis: Vec<_> =
            (nullity..order).map(|k| vectors.col_as_slice(k).to_vec()).collect();
        let pivots = reduce(&mut basis);
        let unit = |i: usize| self.units[block.entry(i, i)].sqrt();
        let unscaled = |(vector, pivot): (&Vec<f64>, usize)| {
            let units = (0..order).map(|i| unit(i) / unit(pivot));
            vector.iter().zip(units).map(|(x, unit)| Estimate { value: x * unit, unit }).collect()
        };
        Some(basis.iter().zip(pivots).map(unscaled).collect())
    }
}

/// Gauss-Jordan elimination on independent vectors. Returns where each has its 1.
fn reduce(vectors: &mut [Vec<f64>]) -> Vec<usize> {
    let mut pivots = Vec::new();
    for k in 0..vectors.len() {
        let mut vector = std::mem::take(&mut vectors[k]);
        let largest =
            (0..vector.len()).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs()));
        let pivot = largest.unwrap_or(0);
        let divisor = vector[pivot];
        vector.iter_mut().for_each(|x| *x /= divisor);
        for other in vectors.iter_mut().filter(|other| !other.is_empty()) {
            let factor = -other[pivot];
            add_scaled(other, factor, &vector);
        }
        vectors[k] = vector;
        pivots.push(pivot);
    }
    pivots
}
