//! A quasi-definite matrix that is factored as `L D L'` without pivoting, and its sparse form.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky};
use faer::{Conj, MatMut, Par, Side};

use super::pattern::Pattern;
use super::{Failure, memory};

/// Added to the diagonal once that is scaled to 1.
pub(super) const REGULARISATION: f64 = 1e-13;

/// A column of the upper triangle. It ends with its diagonal entry.
pub(super) struct Column<'a> {
    pub rows: &'a [u32],
    pub values: &'a mut [f64],
}

pub(super) trait Matrix {
    /// All of them must be written before each factorisation.
    fn columns(&mut self) -> Vec<Column<'_>>;

    /// Tells whether that succeeded. `signs` are those that the pivots should have.
    fn factor(&mut self, signs: &[i8], stop: &dyn Fn() -> bool) -> Result<bool, Failure>;

    /// Overwrites a right-hand side with the solution.
    fn solve(&mut self, vector: &mut [f64]);
}

/// Replaces a pivot that has vanished, or has the wrong sign.
pub(super) fn regularisation(signs: &[i8]) -> LdltRegularization<'_, f64> {
    LdltRegularization {
        dynamic_regularization_signs: Some(signs),
        dynamic_regularization_epsilon: REGULARISATION / 10.0,
        dynamic_regularization_delta: 1e-4,
    }
}

pub(super) struct Sparse {
    upper: Pattern,
    values: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
    scratch: MemBuffer,
}

impl Sparse {
    /// The indices are eliminated in this `order`.
    pub fn new(upper: Pattern, order: &[u32]) -> Result<Self, Failure> {
        let symbolic = upper.analyse(order)?;
        let scratch = symbolic
            .factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default())
            .or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        Ok(Sparse {
            scratch: memory::scratch(scratch)?,
            values: memory::zeros(upper.rows.len())?,
            factor: memory::zeros(symbolic.len_val())?,
            upper,
            symbolic,
        })
    }
}

impl Matrix for Sparse {
    fn columns(&mut self) -> Vec<Column<'_>> {
        let (upper, mut rest) = (&self.upper, &mut self.values[..]);
        let column = |j| {
            let rows = &upper.rows[upper.column(j)];
            Some(Column { rows, values: rest.split_off_mut(..rows.len())? })
        };
        (0..self.symbolic.ncols()).filter_map(column).collect()
    }

    fn factor(&mut self, signs: &[i8], _: &dyn Fn() -> bool) -> Result<bool, Failure> {
        let factored = self.symbolic.factorize_numeric_ldlt(
            &mut self.factor,
            SparseColMatRef::new(self.upper.view(), &self.values),
            Side::Upper,
            regularisation(signs),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
        Ok(factored.is_ok())
    }

    fn solve(&mut self, vector: &mut [f64]) {
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(vector, self.symbolic.ncols(), 1),
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
    }
}
