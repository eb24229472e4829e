//! Moving from a feasible point to the best one.

use super::Simplex;
use super::delta::Delta;
use crate::algebra::{Poly, Rational, Valuation};

pub enum Optimum {
    /// The supremum, which a strict constraint may keep out of reach.
    Finite { value: Rational, attained: bool },
    /// The objective grows without end from the current point along this direction.
    Unbounded(Valuation),
    /// The work limit was reached.
    Undecided,
}

impl Simplex {
    /// Moves the point to where `objective` is largest. `solve` must have answered `Feasible`.
    pub fn maximize(&mut self, objective: &Poly) -> Optimum {
        let column = self.add_row(objective.variable_terms());
        let row = self.rows.len() - 1;
        while let Some((entering, upward)) = self.entering(row, true, false) {
            if self.work_left() == 0 {
                return Optimum::Undecided;
            }
            let sign = Rational::from(if upward { 1 } else { -1 });
            match self.first_obstacle(entering, &sign) {
                None => return Optimum::Unbounded(self.direction(entering, &sign)),
                Some((blocked, target)) => match self.columns[blocked].row {
                    Some(row) => self.pivot(row, entering, &target),
                    None => self.shift(entering, &target.minus(&self.columns[entering].value)),
                },
            }
        }
        let best = &self.columns[column].value;
        let value = &best.real + objective.constant_term();
        Optimum::Finite { value, attained: best.delta.is_zero() }
    }

    /// The same, and the objective is forgotten, so that many in a row cost no more than the first.
    pub fn maximize_in_passing(&mut self, objective: &Poly) -> Optimum {
        let optimum = self.maximize(objective);
        // Its column has no bound, so that is still basic in the last row.
        self.rows.pop();
        self.columns.pop();
        optimum
    }

    /// How fast `column` changes as `moving` grows.
    fn rate(&self, column: usize, moving: usize) -> Rational {
        match self.columns[column].row.map(|row| &self.rows[row]) {
            Some(row) => row.position(moving).map_or(Rational::ZERO, |p| row.entries[p].1.clone()),
            None => Rational::from(column == moving),
        }
    }

    /// The column that first meets a bound as `moving` goes the way of `sign`, and that bound.
    fn first_obstacle(&self, moving: usize, sign: &Rational) -> Option<(usize, Delta)> {
        let affected = self.rows.iter().map(|row| row.basic).chain([moving]);
        let obstacles = affected.filter_map(|index| {
            let rate = Some(self.rate(index, moving) * sign).filter(|rate| !rate.is_zero())?;
            let column = &self.columns[index];
            let target = &column.bound(rate.is_positive())?.value;
            Some((target.minus(&column.value).scaled(&rate.recip()), index, target))
        });
        obstacles.min().map(|(_, index, target)| (index, target.clone()))
    }

    fn direction(&self, moving: usize, sign: &Rational) -> Valuation {
        self.valuation(|column| self.rate(column, moving) * sign)
    }
}
