//! A dense matrix, factored in place as `U' D U`, one panel of rows at a time.
//!
//! faer's kernels do the arithmetic, with the vector instructions of the processor that they find.
//! The loop over the panels is ours, so that it can be paused, and needs no pool of threads.

use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::ldlt;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularUpper};
use faer::linalg::matmul::{matmul, triangular};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, Par};

use super::matrix::{Column, Matrix, regularisation};
use super::sparse::add_scaled;
use super::{Failure, memory, threads};

/// This keeps the matrix under 500 MB.
const MAX_ORDER: usize = 7500;
/// The rows that are eliminated together.
const PANEL: usize = 192;
/// The columns of one task.
const STRIP: usize = 96;

pub(super) struct Dense {
    /// Each index, from zero.
    indices: Vec<u32>,
    /// Column by column. What is below the diagonal is not used.
    values: Vec<f64>,
}

impl Dense {
    /// `order` must be positive.
    pub fn new(order: usize) -> Result<Self, Failure> {
        if order > MAX_ORDER {
            return Err(Failure::TooLarge);
        }
        let values = memory::zeros(order * order)?;
        memory::ensure_room(4 * order * PANEL * size_of::<f64>())?;
        Ok(Dense { indices: (0..order as u32).collect(), values })
    }

    /// Factors the diagonal block from `start` on, and returns it with `D` on its diagonal and `U'` below.
    fn factor_block(&mut self, start: usize, signs: &[i8]) -> Result<Option<Mat<f64>>, Failure> {
        let (order, size) = (self.indices.len(), signs.len());
        let whole = MatMut::from_column_major_slice_mut(&mut self.values, order, order);
        let mut block = whole.submatrix_mut(start, start, size, size).transpose_mut();
        let mut lower = block.to_owned();
        let request =
            ldlt::factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        let factored = ldlt::factor::cholesky_in_place(
            lower.as_mut(),
            regularisation(signs),
            Par::Seq,
            MemStack::new(&mut memory::scratch(request)?),
            Default::default(),
        );
        block.copy_from(&lower);
        Ok(factored.is_ok().then_some(lower))
    }

    /// The columns from `first` on in strips, each with the number of columns between `first` and itself.
    fn strips(&mut self, first: usize) -> Vec<(usize, MatMut<'_, f64>)> {
        let order = self.indices.len();
        let strips = self.values[first * order..].chunks_mut(STRIP * order).map(|values| {
            let width = values.len() / order;
            MatMut::from_column_major_slice_mut(values, order, width)
        });
        (0..).step_by(STRIP).zip(strips).collect()
    }

    /// Finishes the panel of `U` to the right of its factored diagonal block. Returns `(D U)'` for that part.
    fn solve_panel(
        &mut self,
        start: usize,
        block: &Mat<f64>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Mat<f64>, Failure> {
        let (size, end) = (block.nrows(), start + block.nrows());
        let remaining = self.indices.len() - end;
        let mut weighted = Mat::zeros(remaining, size);
        let (mut tasks, mut rest) = (Vec::new(), weighted.as_mut());
        for (_, strip) in self.strips(end) {
            let (copy, below) = rest.split_at_row_mut(strip.ncols());
            tasks.push((strip.subrows_mut(start, size), copy));
            rest = below;
        }
        let solve = |(mut panel, mut copy): (MatMut<f64>, MatMut<f64>)| {
            copy.copy_from(panel.rb().transpose());
            let columns = copy.rb_mut().transpose_mut();
            solve_unit_lower_triangular_in_place(block.as_ref(), columns, Par::Seq);
            for i in 0..size {
                let reciprocal = block[(i, i)].recip();
                for (entry, x) in panel.rb_mut().row_mut(i).iter_mut().zip(copy.rb().col(i).iter())
                {
                    *entry = x * reciprocal;
                }
            }
        };
        threads::share(remaining, tasks.into_iter(), || solve, stop)?;
        Ok(weighted)
    }

    /// Subtracts the panel's part of `U' D U` from the rows and columns after it.
    fn update(
        &mut self,
        start: usize,
        weighted: &Mat<f64>,
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Failure> {
        let (size, end) = (weighted.ncols(), start + weighted.ncols());
        let subtract = |(before, strip): (usize, MatMut<f64>)| {
            let width = strip.ncols();
            let (finished, rest) = strip.split_at_row_mut(end);
            let panel = finished.rb().subrows(start, size);
            let (above, rest) = rest.split_at_row_mut(before);
            matmul(above, Accum::Add, weighted.subrows(0, before), panel, -1.0, Par::Seq);
            triangular::matmul(
                rest.subrows_mut(0, width),
                TriangularUpper,
                Accum::Add,
                weighted.subrows(before, width),
                Rectangular,
                panel,
                Rectangular,
                -1.0,
                Par::Seq,
            );
        };
        // The longest strips go first, so that the threads end together.
        threads::share(weighted.nrows(), self.strips(end).into_iter().rev(), || subtract, stop)
    }
}

impl Matrix for Dense {
    fn columns(&mut self) -> Vec<Column<'_>> {
        let columns = self.values.chunks_mut(self.indices.len()).enumerate();
        columns
            .map(|(j, values)| Column { rows: &self.indices[..=j], values: &mut values[..=j] })
            .collect()
    }

    fn factor(&mut self, signs: &[i8], stop: &dyn Fn() -> bool) -> Result<bool, Failure> {
        for (start, signs) in (0..).step_by(PANEL).zip(signs.chunks(PANEL)) {
            let Some(block) = self.factor_block(start, signs)? else {
                return Ok(false);
            };
            let weighted = self.solve_panel(start, &block, stop)?;
            self.update(start, &weighted, stop)?;
        }
        Ok(true)
    }

    fn solve(&mut self, vector: &mut [f64]) {
        let columns = || self.values.chunks(self.indices.len()).enumerate();
        for (j, column) in columns() {
            let above = faer::ColRef::from_slice(&column[..j]).transpose();
            vector[j] -= above * faer::ColRef::from_slice(&vector[..j]);
        }
        for (j, column) in columns() {
            vector[j] /= column[j];
        }
        for (j, column) in columns().rev() {
            let factor = -vector[j];
            add_scaled(&mut vector[..j], factor, column);
        }
    }
}
