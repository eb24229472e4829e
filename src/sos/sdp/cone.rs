//! The primal and dual iterate in one cone, kept in Nesterov-Todd form.
//!
//! The pair is `X = R L R'` and `S = R^-T L R^-1` with `L` diagonal. Steps are computed in the
//! *scaled* space, where both are `L`, which stays well conditioned as `X` and `S` become singular.
//!
//! Every slice here spans all variables of the system, and a cone touches only its own part.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

use super::sparse::add_scaled;
use super::{Block, Layout, Place};

/// Up to so many terms, [`Cone::weigh`] is quicker entry by entry than by a product of matrices.
const FEW_TERMS: usize = 4;

pub(super) trait Cone: Sync {
    /// Writes `X`.
    fn primal(&self, out: &mut [f64]);

    /// The inner product of `X` and `S`.
    fn gap(&self) -> f64;

    /// Maps the coefficients of a linear function of `X` to the scaled space.
    fn scale(&self, coefficients: &[f64], out: &mut [f64]);

    /// Maps a scaled primal step back.
    fn unscale(&self, step: &[f64], out: &mut [f64]);

    /// Writes the sum of the scaled primal and dual steps that lead to `X S = target I`, given a
    /// prediction of both for the second-order term.
    fn aim(&self, target: f64, primal: &[f64], dual: &[f64], out: &mut [f64]);

    /// The largest fraction of itself that `L` loses in any direction under a scaled step, or `least`.
    fn shrinkage(&self, step: &[f64], least: f64) -> f64;

    /// Takes a step, or fails if that leaves the cone.
    fn advance(&mut self, length: f64, primal: &[f64], dual: &[f64]) -> Option<()>;

    /// Writes `W F W`, where `W = R R'` and `F` is the matrix of a linear function of `X`.
    fn weigh(&self, terms: &[(usize, f64)], places: &[Place], out: &mut [f64]);

    /// The cone with `X` and `S` exchanged, which has `W^-1` in place of `W`.
    fn inverse(&self) -> Box<dyn Cone>;
}

/// A cone for every block, each at `X = S = I`.
pub(super) fn cones(layout: &Layout) -> Vec<Box<dyn Cone>> {
    let cone = |&block: &Block| -> Box<dyn Cone> {
        let identity = || Mat::identity(block.order, block.order);
        match block.order {
            1 => Box::new(Ray { variable: block.entry(0, 0), w: 1.0, l: 1.0 }),
            n => Box::new(Semidefinite { block, r: identity(), w: identity(), l: vec![1.0; n] }),
        }
    };
    layout.blocks().iter().map(cone).collect()
}

/// The non-negative numbers.
struct Ray {
    variable: usize,
    w: f64,
    l: f64,
}

impl Cone for Ray {
    fn primal(&self, out: &mut [f64]) {
        out[self.variable] = self.w * self.l;
    }

    fn gap(&self) -> f64 {
        self.l * self.l
    }

    fn scale(&self, coefficients: &[f64], out: &mut [f64]) {
        out[self.variable] = self.w * coefficients[self.variable];
    }

    fn unscale(&self, step: &[f64], out: &mut [f64]) {
        out[self.variable] = self.w * step[self.variable];
    }

    fn aim(&self, target: f64, primal: &[f64], dual: &[f64], out: &mut [f64]) {
        let i = self.variable;
        out[i] = (target - primal[i] * dual[i]) / self.l - self.l;
    }

    fn shrinkage(&self, step: &[f64], least: f64) -> f64 {
        least.max(-step[self.variable] / self.l)
    }

    fn advance(&mut self, length: f64, primal: &[f64], dual: &[f64]) -> Option<()> {
        let [x, s] = [primal, dual].map(|step| self.l + length * step[self.variable]);
        self.w *= (x / s).sqrt();
        self.l = (x * s).sqrt();
        (x > 0.0 && s > 0.0).then_some(())
    }

    fn weigh(&self, terms: &[(usize, f64)], _: &[Place], out: &mut [f64]) {
        out[self.variable] = self.w * self.w * terms[0].1;
    }

    fn inverse(&self) -> Box<dyn Cone> {
        Box::new(Ray { w: self.w.recip(), ..*self })
    }
}

/// The positive semidefinite matrices.
struct Semidefinite {
    block: Block,
    r: Mat<f64>,
    w: Mat<f64>,
    l: Vec<f64>,
}

impl Semidefinite {
    fn matrix(&self, entry: &dyn Fn(usize, usize) -> f64) -> Mat<f64> {
        Mat::from_fn(self.block.order, self.block.order, entry)
    }

    fn read(&self, values: &[f64]) -> Mat<f64> {
        self.matrix(&|i, j| values[self.block.entry(i, j)])
    }

    fn write(&self, matrix: &Mat<f64>, out: &mut [f64]) {
        for (variable, i, j) in self.block.entries() {
            out[variable] = matrix[(i, j)];
        }
    }

    fn diagonal(&self, i: usize, j: usize) -> f64 {
        if i == j { self.l[i] } else { 0.0 }
    }

    /// [`Cone::weigh`], one term at a time.
    fn weigh_entries(&self, terms: &[(usize, f64)], places: &[Place], out: &mut [f64]) {
        out[self.block.variables()].fill(0.0);
        for &(variable, coefficient) in terms {
            let Place::Entry { row, column, .. } = places[variable] else {
                continue;
            };
            let (left, right) = (self.w.col_as_slice(row), self.w.col_as_slice(column));
            for i in 0..self.block.order {
                let [a, b] = [left[i], right[i]].map(|entry| 0.5 * coefficient * entry);
                let entries = &mut out[self.block.entry(i, 0)..=self.block.entry(i, i)];
                for ((entry, left), right) in entries.iter_mut().zip(left).zip(right) {
                    *entry += a * right + b * left;
                }
            }
        }
    }
}

impl Cone for Semidefinite {
    fn primal(&self, out: &mut [f64]) {
        let left = self.matrix(&|i, j| self.r[(i, j)] * self.l[j]);
        self.write(&(left * self.r.transpose()), out);
    }

    fn gap(&self) -> f64 {
        self.l.iter().map(|l| l * l).sum()
    }

    fn scale(&self, coefficients: &[f64], out: &mut [f64]) {
        let share = |i, j| if i == j { 1.0 } else { 0.5 };
        let function = self.matrix(&|i, j| share(i, j) * coefficients[self.block.entry(i, j)]);
        self.write(&(self.r.transpose() * function * &self.r), out);
    }

    fn unscale(&self, step: &[f64], out: &mut [f64]) {
        self.write(&(&self.r * self.read(step) * self.r.transpose()), out);
    }

    fn aim(&self, target: f64, primal: &[f64], dual: &[f64], out: &mut [f64]) {
        let product = self.read(primal) * self.read(dual);
        for (variable, i, j) in self.block.entries() {
            let centring = if i == j { target / self.l[i] - self.l[i] } else { 0.0 };
            out[variable] =
                centring - (product[(i, j)] + product[(j, i)]) / (self.l[i] + self.l[j]);
        }
    }

    fn shrinkage(&self, step: &[f64], least: f64) -> f64 {
        // Cholesky's method tells far sooner than the eigenvalues that another cone loses more.
        let rest = self.matrix(&|i, j| least * self.diagonal(i, j) + step[self.block.entry(i, j)]);
        if rest.llt(Side::Lower).is_ok() {
            return least;
        }
        let roots: Vec<f64> = self.l.iter().map(|l| l.sqrt()).collect();
        let relative = self.matrix(&|i, j| step[self.block.entry(i, j)] / (roots[i] * roots[j]));
        let eigenvalues = relative.self_adjoint_eigenvalues(Side::Lower);
        eigenvalues
            .map_or(f64::INFINITY, |ascending| ascending.first().map_or(least, |it| least.max(-it)))
    }

    fn advance(&mut self, length: f64, primal: &[f64], dual: &[f64]) -> Option<()> {
        let [x, s] = [primal, dual].map(|step| {
            self.matrix(&|i, j| self.diagonal(i, j) + length * step[self.block.entry(i, j)])
        });
        let cholesky = x.llt(Side::Lower).ok()?;
        let root = cholesky.L();
        let (squares, rotation) = eigen(&(root.transpose() * s * root))?;
        self.l = squares.iter().map(|square| square.sqrt()).collect();
        let r = &self.r * root * rotation;
        self.r = self.matrix(&|i, j| r[(i, j)] / self.l[j].sqrt());
        self.w = &self.r * self.r.transpose();
        squares.iter().all(|&square| square > 0.0).then_some(())
    }

    fn weigh(&self, terms: &[(usize, f64)], places: &[Place], out: &mut [f64]) {
        if terms.len() <= FEW_TERMS {
            return self.weigh_entries(terms, places, out);
        }
        // `F` is a sum of rank-one matrices, one for each row that it touches, and so is `W F W`.
        let order = self.block.order;
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let mut current = None;
        for &(variable, coefficient) in terms {
            let Place::Entry { row, column, .. } = places[variable] else {
                continue;
            };
            if current.replace(row) != Some(row) {
                left.extend_from_slice(self.w.col_as_slice(row));
                right.resize(left.len(), 0.0);
            }
            let last = &mut right[left.len() - order..];
            add_scaled(last, coefficient, self.w.col_as_slice(column));
        }
        let columns =
            |values| faer::MatRef::from_column_major_slice(values, order, left.len() / order);
        let product: Mat<f64> = columns(&left) * columns(&right).transpose();
        for i in 0..order {
            let row = &mut out[self.block.entry(i, 0)..=self.block.entry(i, i)];
            for (j, (out, above)) in row.iter_mut().zip(product.col_as_slice(i)).enumerate() {
                *out = 0.5 * (above + product[(i, j)]);
            }
        }
    }

    fn inverse(&self) -> Box<dyn Cone> {
        let r = self.r.partial_piv_lu().inverse().transpose().to_owned();
        Box::new(Semidefinite { block: self.block, w: &r * r.transpose(), r, l: self.l.clone() })
    }
}

/// The eigenvalues of a symmetric matrix in ascending order, and its eigenvectors as columns.
pub fn eigen(matrix: &Mat<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let decomposition = matrix.self_adjoint_eigen(Side::Lower).ok()?;
    let values = decomposition.S().column_vector().iter().copied().collect();
    Some((values, decomposition.U().to_owned()))
}
