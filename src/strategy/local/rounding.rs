//! Rational points near one in floating point, at which the equations of a branch hold exactly.

use itertools::Itertools;

use super::numeric::uniform;
use super::program::{Atom, Program};
use crate::algebra::{Poly, Rational, Valuation, Var};
use crate::sos::recognise;
use crate::sos::sdp::Estimate;

/// How far a coordinate may move to become short.
const TOLERANCES: [f64; 8] = [0.3, 0.03, 3e-3, 3e-4, 3e-5, 1e-6, 1e-8, 1e-10];
const TIGHT: f64 = 1e-8;
/// The terms that are spent on looking for a point at which a root is rational.
const LOTTERY_WORK: usize = 400_000;

pub struct Rounding<'a> {
    program: &'a Program,
    point: &'a [f64],
    /// The variables that follow from equations, in their order, each with its position and its equation's
    /// coefficients by rising power.
    solved: Vec<(usize, Vec<Poly>)>,
}

impl<'a> Rounding<'a> {
    /// If it `keeps_edges`, a weak inequality that is tight at the point counts as an equation.
    pub fn new(
        program: &'a Program,
        branch: &[&Atom],
        point: &'a [f64],
        keeps_edges: bool,
    ) -> Self {
        let is_edge =
            |atom: &Atom| keeps_edges && !atom.exact.is_strict() && atom.numeric.at(point) < TIGHT;
        let equations = branch.iter().filter(|it| it.exact.is_equality() || is_edge(it));
        let mut equations = equations.unique_by(|it| &it.exact).collect_vec();
        let mut solved = Vec::new();
        // A variable that only one equation has is solved for last.
        loop {
            let counts = equations.iter().flat_map(|it| it.exact.poly.vars().unique()).counts();
            let mut pivots = Vec::new();
            for (number, equation) in equations.iter().enumerate() {
                let mut slopes = vec![0.0; point.len()];
                equation.numeric.add_gradient(point, 1.0, &mut slopes);
                for var in equation.exact.poly.vars().unique().filter(|var| counts[var] == 1) {
                    let at = program.vars.partition_point(|other| *other < var);
                    pivots.push((
                        equation.exact.poly.coefficients(var),
                        slopes[at].abs(),
                        at,
                        number,
                    ));
                }
            }
            let usable =
                pivots.into_iter().filter(|(powers, slope, ..)| powers.len() <= 3 && *slope > 1e-6);
            let best = usable.min_by(|a, b| a.0.len().cmp(&b.0.len()).then(b.1.total_cmp(&a.1)));
            let Some((powers, _, at, number)) = best else {
                break;
            };
            equations.remove(number);
            solved.insert(0, (at, powers));
        }
        Rounding { program, point, solved }
    }

    /// Ever closer points, the shortest first.
    pub fn short_points(&self) -> impl Iterator<Item = Valuation> {
        TOLERANCES.into_iter().filter_map(|tolerance| {
            let short = |at: usize| {
                let (axis, value) = (&self.program.axes[at], self.point[at]);
                let shift = axis.centre.floor();
                let (rest, unit) = ((&axis.centre - &shift).to_f64(), axis.unit.to_f64());
                Some(recognise(Estimate { value: rest + unit * value, unit }, tolerance)? + shift)
            };
            self.with_solved(short)
        })
    }

    /// If a variable is the root of a quadratic: random fractions nearby at which that is rational.
    pub fn lucky_points(&self, rng: &mut fastrand::Rng) -> impl Iterator<Item = Valuation> {
        let quadratics = self.solved.iter().filter(|(_, powers)| powers.len() == 3).count();
        let cost = self.point.len()
            + self.solved.iter().flat_map(|it| &it.1).map(|it| it.terms().len()).sum::<usize>();
        let tickets = if (1..=2).contains(&quadratics) { LOTTERY_WORK / cost } else { 0 };
        (0..tickets).filter_map(move |_| {
            let (denominator, spread) =
                (2000_f64.powf(rng.f64()).round(), 0.2 * 0.001_f64.powf(rng.f64()));
            let near = |at: usize| {
                let unit = self.program.axes[at].unit.to_f64();
                let value =
                    self.value(at) + unit * spread * self.point[at].abs().max(1.0) * uniform(rng);
                Some(Rational::new(
                    (value * denominator).round().clamp(-1e15, 1e15) as i64,
                    denominator as i64,
                ))
            };
            self.with_solved(near)
        })
    }

    fn value(&self, at: usize) -> f64 {
        let axis = &self.program.axes[at];
        axis.centre.to_f64() + axis.unit.to_f64() * self.point[at]
    }

    /// The point with the value that `choose` gives for each position, but for those that are solved for.
    fn with_solved(&self, mut choose: impl FnMut(usize) -> Option<Rational>) -> Option<Valuation> {
        let entry = |(at, var): (usize, &Var)| Some((*var, choose(at)?));
        let mut values: Valuation =
            self.program.vars.iter().enumerate().map(entry).collect::<Option<_>>()?;
        for (at, powers) in &self.solved {
            let root = match &powers.iter().map(|it| it.evaluate(&values)).collect_vec()[..] {
                [c, b] if !b.is_zero() => -c / b,
                [c, b, a] if !a.is_zero() => {
                    let discriminant = b * b - a * c * Rational::from(4);
                    let root = Some(discriminant).filter(|it| !it.is_negative())?.root(2)?;
                    let roots = [-&root, root].map(|it| (it - b) / (a * Rational::from(2)));
                    let distance = |it: &Rational| (it.to_f64() - self.value(*at)).abs();
                    roots.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?
                }
                _ => return None,
            };
            values.set(self.program.vars[*at], root);
        }
        Some(self.program.complete(values))
    }
}
