//! Models of a problem without quantifiers, from many starts. The starts are seeded and the work is
//! counted, so every run finds the same.

use itertools::Itertools;

use super::descent::{Goal, descend};
use super::lagrangian::maximize;
use super::program::{Atom, Program};
use super::rounding::Rounding;
use crate::algebra::{Poly, Valuation};
use crate::backend::Failure;
use crate::engine::{Strategy, Task, Verdict, certify};
use crate::problem::Formula;

/// The terms that are evaluated in a search for a model, and in one for the best model.
const WORK: usize = 150_000_000;
const WORK_ON_AN_OBJECTIVE: usize = 20_000_000;
/// The most starts for each variable.
const STARTS: usize = 400;
const STARTS_ON_AN_OBJECTIVE: usize = 20;
/// How far from the centre a variable without bounds starts, from start to start.
const SPREADS: [f64; 7] = [1.0, 3.0, 1.0, 10.0, 0.3, 100.0, 10_000.0];
/// The room that inequalities are given while a model is sought, from start to start.
const MARGINS: [f64; 3] = [1e-2, 1e-3, 1e-5];
/// The room that they keep at an optimum, until that can be rounded.
const LAST_MARGINS: [f64; 4] = [0.0, 1e-8, 1e-6, 1e-4];
/// A rational point that loses no more than this part of the gain is as good as the optimum.
const TOLERANCE: f64 = 2e-6;
/// So many of the best points are rounded, and so many that are models may fail to be.
const MAX_ROUNDINGS: usize = 4;

pub struct LocalSearch;

impl Strategy for LocalSearch {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let formula = formula(task);
        let program = Program::new(&formula, &Poly::zero(), &|| task.checkpoint().is_err())
            .ok_or(Failure::Exhausted)?;
        let mut starts = Starts::new(&program, task, WORK, STARTS);
        for _ in 0..MAX_ROUNDINGS {
            let (point, branch) = starts.next().ok_or(Failure::Exhausted)?;
            let rounding = Rounding::new(&program, &branch, &point, false);
            let mut points = rounding.short_points().chain(rounding.lucky_points(&mut starts.rng));
            if let Some(values) = points.find(|it| formula.holds_outright(it)) {
                return certify::with_evidence(task, &values, |_| None);
            }
        }
        Err(Failure::Exhausted)
    }
}

/// The model with the greatest `gain` that the search finds.
pub fn best_nearby(task: &Task, gain: &Poly) -> Option<Verdict> {
    let formula = formula(task);
    let program = Program::new(&formula, gain, &|| task.checkpoint().is_err())?;
    let (mut starts, mut peaks) =
        (Starts::new(&program, task, WORK_ON_AN_OBJECTIVE, STARTS_ON_AN_OBJECTIVE), Vec::new());
    while let Some((mut point, branch)) = starts.next() {
        let (has_arrived, calls) = maximize(&program.gain, &branch, 0.0, &mut point);
        starts.spend(calls);
        peaks.extend(has_arrived.then(|| (program.gain.at(&point), point, branch)));
    }
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks.dedup_by(|later, first| first.0 - later.0 <= TOLERANCE * first.0.abs());
    let mut best: Option<Valuation> = None;
    let height = |values: &Valuation| gain.evaluate(values).to_f64();
    for ((peak, start, branch), margin) in
        peaks.iter().take(MAX_ROUNDINGS).cartesian_product(LAST_MARGINS)
    {
        let is_enough =
            |values: &Valuation| height(values) >= peak - TOLERANCE * peak.abs() - 1e-10;
        if best.as_ref().is_some_and(is_enough) || task.checkpoint().is_err() {
            break;
        }
        let mut point = start.clone();
        if margin > 0.0 && !maximize(&program.gain, branch, margin, &mut point).0 {
            continue;
        }
        let rounding = Rounding::new(&program, branch, &point, false);
        let on_the_edge = (margin == 0.0).then(|| Rounding::new(&program, branch, &point, true));
        let exact = on_the_edge.iter().flat_map(Rounding::short_points);
        let lucky =
            rounding.lucky_points(&mut starts.rng).take(if margin == 0.0 { usize::MAX } else { 0 });
        for values in exact
            .chain(rounding.short_points())
            .chain(lucky)
            .filter(|it| formula.holds_outright(it))
        {
            best = best.filter(|old| height(old) >= height(&values)).or(Some(values));
            if best.as_ref().is_some_and(is_enough) {
                break;
            }
        }
    }
    certify::with_evidence(task, &best?, |_| None).ok()
}

fn formula(task: &Task) -> Formula {
    Formula::and(task.problem.items.iter().map(|item| task.simplified(item).formula.clone()))
}

/// Points at which the formula nearly holds, each with the atoms that make it so.
struct Starts<'a> {
    program: &'a Program,
    task: &'a Task,
    rng: fastrand::Rng,
    numbers: std::ops::Range<usize>,
    work_left: usize,
    /// The point of least violation since the last fresh start, and that violation.
    closest: Option<(Vec<f64>, f64)>,
}

impl<'a> Starts<'a> {
    /// So many starts in a row only move some variables of the closest point.
    const HOPS: usize = 30;

    fn new(program: &'a Program, task: &'a Task, work: usize, per_variable: usize) -> Self {
        let numbers = 0..per_variable * program.vars.len().max(1);
        Starts {
            program,
            task,
            rng: fastrand::Rng::with_seed(0),
            numbers,
            work_left: work,
            closest: None,
        }
    }

    fn spend(&mut self, evaluations: usize) {
        self.work_left = self.work_left.saturating_sub(evaluations * (self.program.size + 30));
    }

    fn next(&mut self) -> Option<(Vec<f64>, Vec<&'a Atom>)> {
        let root = &self.program.root;
        while self.work_left > 0 && self.task.checkpoint().is_ok() {
            let number = self.numbers.next()?;
            let margin = MARGINS[number / Self::HOPS % MARGINS.len()];
            self.closest.take_if(|_| number % Self::HOPS == 0);
            let mut point = self.start(number);
            let loss = |point: &[f64], gradient: &mut [f64]| {
                let violation = root.violation(point, margin);
                root.add_gradient(point, margin, violation, 2.0 * violation, gradient);
                violation * violation
            };
            let (violation, calls) =
                descend(&loss, &mut point, &Goal { steps: 300, floor: 1e-22, progress: 0.02 });
            self.spend(calls);
            let branch = root.branch(&point, margin);
            let nearly_holds = |atom: &&Atom| match atom.exact.is_strict() {
                true => atom.numeric.at(&point) > 0.01 * margin,
                false => atom.shortfall(&point, 0.0).abs() < 1e-7,
            };
            if violation.is_finite() && branch.iter().all(nearly_holds) {
                self.closest = None;
                return Some((point, branch));
            }
            self.closest = self
                .closest
                .take()
                .filter(|(_, least)| *least <= violation)
                .or(Some((point, violation)));
        }
        None
    }

    fn start(&mut self, number: usize) -> Vec<f64> {
        let (count, spread) = (self.program.vars.len(), SPREADS[number % SPREADS.len()]);
        let moves = 0.1 + 0.4 * self.rng.f64();
        let coordinate = |at: usize| match &self.closest {
            Some((closest, _)) if self.rng.f64() > moves.max(1.0 / count as f64) => closest[at],
            _ => self.program.random_coordinate(at, spread, &mut self.rng),
        };
        (0..count).map(coordinate).collect()
    }
}
