//! Elimination by linear equations: one at a time on polynomials, and sparse Gaussian elimination on
//! homogeneous equations. The pivots are left to the caller.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Monomial, Poly, Rational, Var};

impl Poly {
    /// The value of `var` where this is zero. `var` must occur in it, and in no product.
    pub fn solved_for(&self, var: Var) -> Poly {
        Poly::from(var).cancelled(&var.into(), self)
    }

    /// This plus the multiple of `other` that leaves no term in `pivot`, which `other` must have.
    pub fn cancelled(&self, pivot: &Monomial, other: &Poly) -> Poly {
        self - &other.scaled(&(self.coefficient(pivot) / other.coefficient(pivot)))
    }

    pub fn with_value(&self, var: Var, value: &Poly) -> Poly {
        self.substitute(|other| (other == var).then_some(value))
    }
}

/// Numbered variables in ascending order, each with a coefficient that is not zero.
pub type SparseRow = Vec<(usize, Rational)>;

/// Sorts terms, adds up those of the same variable, and drops the zeros.
pub fn sparse_row(mut terms: Vec<(usize, Rational)>) -> SparseRow {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            first.1 += &later.1;
        }
        same
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

/// Equations solved for one variable each. No definition mentions the variable of an earlier one.
#[derive(Default)]
pub struct Echelon {
    definitions: Vec<(usize, SparseRow)>,
    position: FxHashMap<usize, usize>,
}

impl Echelon {
    /// What is left of `row` once every defined variable is replaced.
    pub fn reduce(&self, row: SparseRow) -> SparseRow {
        let position = |(variable, _): &(usize, Rational)| self.position.get(variable).copied();
        let mut pending: BTreeSet<usize> = row.iter().filter_map(position).collect();
        let mut row: BTreeMap<usize, Rational> = row.into_iter().collect();
        while let Some(next) = pending.pop_first() {
            let (variable, definition) = &self.definitions[next];
            let Some(factor) = row.remove(variable).filter(|factor| !factor.is_zero()) else {
                continue;
            };
            pending.extend(definition.iter().filter_map(position));
            for (other, coefficient) in definition {
                *row.entry(*other).or_default() += &(&factor * coefficient);
            }
        }
        row.into_iter().filter(|term| !term.1.is_zero()).collect()
    }

    /// Solves the reduced equation `row = 0` for the variable of its term number `pivot`.
    pub fn define(&mut self, mut row: SparseRow, pivot: usize) {
        let (variable, coefficient) = row.remove(pivot);
        let factor = -coefficient.recip();
        row.iter_mut().for_each(|term| term.1 *= &factor);
        self.position.insert(variable, self.definitions.len());
        self.definitions.push((variable, row));
    }

    /// Independent equations with the same solutions as those that were solved.
    pub fn into_equations(self) -> Vec<SparseRow> {
        let equation = |(variable, mut definition): (usize, SparseRow)| {
            definition.push((variable, -Rational::ONE));
            sparse_row(definition)
        };
        self.definitions.into_iter().map(equation).collect()
    }

    /// Overwrites the values of the defined variables so that every equation holds.
    pub fn complete(&self, values: &mut [Rational]) {
        for (variable, definition) in self.definitions.iter().rev() {
            values[*variable] = definition.iter().map(|(other, c)| c * &values[*other]).sum();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completed_values_satisfy_every_equation_whatever_the_pivots() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let size = rng.usize(1..10);
            let mut term = || (rng.usize(0..size), rng.i64(-3..=3).into());
            let rows: Vec<_> = (0..5).map(|_| sparse_row(vec![term(), term(), term()])).collect();
            let mut echelon = Echelon::default();
            for row in &rows {
                let row = echelon.reduce(row.clone());
                if let Some(pivot) = rng.choice(0..row.len()) {
                    echelon.define(row, pivot);
                }
            }
            let mut values: Vec<Rational> = (0..size).map(|_| rng.i64(1..9).into()).collect();
            echelon.complete(&mut values);
            assert!(size <= rows.len() || values.iter().any(|value| !value.is_zero()));
            for row in &rows {
                assert!(row.iter().map(|(j, c)| c * &values[*j]).sum::<Rational>().is_zero());
            }
        }
    }
}
