//! Nearly optimal exact solutions: solve for the optimum, step back into the interior, and round.

use super::{ONE, Program, Solution, rounding};
use crate::algebra::{Rational, sparse_row};
use crate::sos::sdp::Point;

/// The steps back that are tried, as multiples of the first.
const RETREATS: [f64; 7] = [1.0, 2.0, 4.0, 16.0, 64.0, 512.0, 4096.0];

/// A larger program takes too long to be reduced to the face of its optimum.
const MAX_ATTAINING: usize = 5000;

/// The optimum, in floating point.
pub struct Peak {
    pub value: f64,
    pub uncertainty: f64,
    /// A weight for each equation, which shows that nothing is better.
    pub multipliers: Vec<f64>,
}

pub struct Aim {
    pub attained: Option<Rational>,
    pub shortfall: f64,
}

impl Program {
    /// A solution in which the parameter `objective` has the value that `aim` sees in its peak, or else falls
    /// short by about as much as that allows. `None` also if the objective seems unbounded.
    pub fn maximize(
        &self,
        objective: usize,
        aim: &dyn Fn(&Peak) -> Aim,
        stop: &dyn Fn() -> bool,
    ) -> Option<(Solution, Peak)> {
        let mut peak = None;
        let mut finish = |program: &Program, inner: &Point| {
            let best = program.solve_numerically(Some(objective), stop)?;
            let [low, value] = [inner, &best].map(|it| it.values[objective] / it.values[ONE]);
            (best.uncertainty < 0.1 * (value.abs() + low.abs()) + 1e-6).then_some(())?;
            let Aim { attained, shortfall } = aim(peak.insert(Peak {
                value,
                uncertainty: best.uncertainty,
                multipliers: best.multipliers.clone(),
            }));
            if let Some(attained) = attained.filter(|_| self.equations.len() <= MAX_ATTAINING)
                && let Some(solution) = program.with_value(objective, attained).solve(stop)
            {
                return Some(solution);
            }
            let steps = RETREATS.into_iter().map(|retreat| shortfall * retreat);
            let stepped_back = |step: f64| {
                let target = rounding::shortest_between(value - step, value - step / 2.0)?;
                let point = blend(&best, inner, (value - target.to_f64()) / (value - low));
                let pinned = program.with_value(objective, target);
                rounding::round(&pinned, &point, stop)
            };
            steps
                .take_while(|step| value - step > low)
                .find_map(stepped_back)
                .or_else(|| rounding::round(program, &blend(&best, inner, 0.25), stop))
                .or_else(|| rounding::round(program, inner, stop))
        };
        self.solve_by(&mut finish, stop).zip(peak)
    }

    fn with_value(&self, parameter: usize, value: Rational) -> Program {
        let mut program = self.clone();
        program.equations.push(sparse_row(vec![(ONE, value), (parameter, -Rational::ONE)]));
        program
    }
}

/// The point at `fraction` of the way between two, each divided by its [`ONE`].
fn blend(from: &Point, to: &Point, fraction: f64) -> Point {
    let weights = [(1.0 - fraction) / from.values[ONE], fraction / to.values[ONE]];
    let values = from.values.iter().zip(&to.values).map(|(a, b)| weights[0] * a + weights[1] * b);
    let units = to.units.iter().map(|unit| unit / to.units[ONE]).collect();
    Point {
        values: values.collect(),
        units,
        interior: true,
        gap: to.gap,
        uncertainty: 0.0,
        closest: Vec::new(),
        multipliers: Vec::new(),
    }
}
