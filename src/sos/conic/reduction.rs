//! Facial reduction: solve numerically, and round or restrict to a face.

use super::face::Face;
use super::{ONE, Program, Solution, pivoting, rounding};
use crate::algebra::{Rational, SparseRow};
use crate::sos::sdp::{self, Point};

/// How often one program may be solved numerically, over all the faces tried.
const MAX_SOLVES: usize = 24;
const MAX_BALANCINGS: usize = 3;
const MAX_COPIES: usize = 2000;
/// Exact elimination takes seconds or minutes on so many rows of this length.
const MANY_ROWS: usize = 150;
const DENSE_ROW: usize = 30;

impl Program {
    /// A solution, unless none is found or `stop` says so. Finding none proves nothing.
    pub fn solve(&self, stop: &dyn Fn() -> bool) -> Option<Solution> {
        self.solve_by(&mut |program, point| rounding::round(program, point, stop), stop)
    }

    /// `finish` gets the program on a face, with a point inside it, and is to solve that.
    pub(super) fn solve_by(&self, finish: Finish, stop: &dyn Fn() -> bool) -> Option<Solution> {
        Search { finish, stop, solves_left: MAX_SOLVES, balancings_left: MAX_BALANCINGS }
            .solve(self)
    }

    /// A weight for each equation that shows, in floating point, that there is no solution.
    pub fn infeasibility(&self, stop: &dyn Fn() -> bool) -> Option<Vec<f64>> {
        let point = self.solve_numerically(None, stop)?;
        (!point.interior && point.vanishes(ONE)).then_some(point.multipliers)
    }

    /// A weight for each equation that shows which part of the cone vanishes, unless a solution is well inside.
    pub fn obstruction(&self, stop: &dyn Fn() -> bool) -> Option<Vec<f64>> {
        let point = self.solve_numerically(None, stop)?;
        (!point.interior).then_some(point.multipliers)
    }

    /// A point of the cone, in short numbers, that comes close to satisfying the equations.
    ///
    /// The solver's path keeps each block equally far from its boundary. Many copies of [`ONE`]
    /// outweigh the rest, so it makes that large beside the violation, and the violation least.
    pub fn approximate(&self, stop: &dyn Fn() -> bool) -> Option<Solution> {
        if let Some(face) = Face::from_signs(self)
            && let Some(restricted) = face.restrict(self)
        {
            return Some(face.lift(
                restricted.approximate(stop)?,
                &restricted.layout,
                &self.layout,
            ));
        }
        let mut weighted = self.clone();
        let degree: usize = self.layout.blocks().iter().map(|block| block.order).sum();
        for _ in 0..(8 * degree).min(MAX_COPIES) {
            let copy = weighted.layout.add_block(1).entry(0, 0);
            weighted.equations.push(vec![(ONE, Rational::ONE), (copy, -Rational::ONE)]);
        }
        rounding::approximate(self, &weighted.solve_numerically(None, stop)?)
    }

    fn is_large_and_dense(&self) -> bool {
        self.equations.iter().filter(|row| row.len() >= DENSE_ROW).count() >= MANY_ROWS
    }

    /// The same linear program, posed in the magnitudes that `point` has.
    fn balanced(&self, point: &Point, stop: &dyn Fn() -> bool) -> Option<Program> {
        let units = point.magnitudes();
        Some(Program {
            equations: pivoting::without_cancellation(self, &units, stop)?,
            units: Some(units),
            ..self.clone()
        })
    }

    pub(super) fn solve_numerically(
        &self,
        objective: Option<usize>,
        stop: &dyn Fn() -> bool,
    ) -> Option<Point> {
        let to_floats = |row: &SparseRow| row.iter().map(|(j, c)| (*j, c.to_f64())).collect();
        let equations =
            self.equations.iter().filter(|row| !row.is_empty()).map(to_floats).collect();
        let system = sdp::System {
            layout: &self.layout,
            equations,
            one: Some(ONE),
            objective,
            units: self.units.as_deref(),
        };
        let mut point = sdp::solve(&system, stop).ok()?;
        let mut multipliers = point.multipliers.into_iter();
        let multiplier =
            |row: &SparseRow| row.first().and_then(|_| multipliers.next()).unwrap_or(0.0);
        point.multipliers = self.equations.iter().map(multiplier).collect();
        Some(point)
    }
}

type Finish<'a> = &'a mut dyn FnMut(&Program, &Point) -> Option<Solution>;

/// A depth-first search through the faces that the numeric solutions suggest.
struct Search<'a, 'b> {
    finish: Finish<'b>,
    stop: &'a dyn Fn() -> bool,
    solves_left: usize,
    balancings_left: usize,
}

impl Search<'_, '_> {
    fn solve(&mut self, program: &Program) -> Option<Solution> {
        if let Some(face) = Face::from_signs(program) {
            return self.solve_within(&face, program);
        }
        self.solves_left = self.solves_left.checked_sub(1)?;
        let point = program.solve_numerically(None, self.stop)?;
        // A path that took no step shows nothing, and all that follows would be exact elimination.
        if !point.interior && point.gap == 1.0 && program.is_large_and_dense() {
            return None;
        }
        let faces = Face::suggested_by(&point, &program.layout);
        if (point.interior || faces.is_empty())
            && let Some(solution) = (self.finish)(program, &point)
        {
            return Some(solution);
        }
        // In a linear program, a variable that is neither large nor vanishing is a matter of scale.
        // So is a face without solutions, unless the whole program has none.
        let mut blocks = program.layout.blocks().iter();
        let may_balance = self.balancings_left > 0
            && blocks.clone().all(|block| block.order == 1)
            && (point.is_unclear(ONE) || !point.vanishes(ONE));
        let must_balance = may_balance && blocks.any(|block| point.is_unclear(block.entry(0, 0)));
        if !must_balance
            && let Some(solution) = faces.iter().find_map(|face| self.solve_within(face, program))
        {
            return Some(solution);
        }
        self.balancings_left = self.balancings_left.checked_sub(1).filter(|_| may_balance)?;
        self.solve(&program.balanced(&point, self.stop)?)
    }

    fn solve_within(&mut self, face: &Face, program: &Program) -> Option<Solution> {
        if (self.stop)() {
            return None;
        }
        let restricted = face.restrict(program)?;
        let solution = self.solve(&restricted)?;
        Some(face.lift(solution, &restricted.layout, &program.layout))
    }
}
