//! Random restarts and local search over the choices of an execution.

use std::ops::ControlFlow;

use super::execution::{Choices, Program, Run, Step};

/// The digits of a value during the search. A solution is then rounded as far as it stays one.
const DIGITS: i32 = 12;
/// A local search ends after this many tries without progress, and some more for each input.
const PATIENCE: usize = 40;
/// So many solutions are offered in one search, before the fault is taken to be rounding.
const MAX_OFFERS: usize = 12;
/// One restart in so many may rest on an open value, with which other solvers need not agree.
const OPEN_PERIOD: usize = 15;

pub struct Sampler<'a> {
    pub program: &'a Program,
    pub rng: &'a mut fastrand::Rng,
    /// In nodes of the formula that are looked at.
    pub work_left: usize,
    pub stop: &'a dyn Fn() -> bool,
}

/// The penalty, and then the objective with its sign changed. Less is better.
type Score = (f64, f64);

fn score(run: &Run) -> Score {
    (run.penalty, if run.penalty == 0.0 { -run.objective() } else { 0.0 })
}

impl Sampler<'_> {
    /// Offers the steps of each run that seems to be a solution, until `accept` takes one. With an objective,
    /// each is the best of its neighbourhood.
    pub fn search<T>(
        &mut self,
        has_objective: bool,
        mut accept: impl FnMut(&[(usize, Step)]) -> Option<T>,
    ) -> Option<T> {
        let mut offers = 0;
        for restart in 0.. {
            let start = self.start(restart);
            // What has no inputs may be true by less than floating point can tell.
            let (choices, (penalty, _)) = self.improve(start, has_objective).continue_value()?;
            if penalty == 0.0 || (restart == 0 && penalty < 1e-9) {
                let short = self.shortest(choices, has_objective);
                offers += 1;
                if let Some(found) = accept(&self.program.run(&short).steps) {
                    return Some(found);
                }
            }
            if offers == MAX_OFFERS
                || (restart >= OPEN_PERIOD
                    && self.program.inputs().is_empty()
                    && self.program.disjunctions == 0)
            {
                break;
            }
        }
        None
    }

    /// The first restarts have simple values, in the order of the declarations or with the arguments first.
    fn start(&mut self, restart: usize) -> Choices {
        let (program, mut order) = (self.program, self.program.inputs());
        if restart % 4 >= 2 && restart > 3 {
            self.rng.shuffle(&mut order);
        }
        if restart % 2 == 1 {
            order.sort_by_cached_key(|var| !program.is_argument(*var));
        }
        let simple = if restart < 4 { 1.0 } else { [0.0, 0.0, 0.5, 0.9][self.rng.usize(..4)] };
        let mut position = |_| (self.rng.f64() >= simple).then(|| self.rng.f64());
        Choices {
            order,
            positions: (0..program.vars.len()).map(&mut position).collect(),
            cases_first: if restart < 4 { restart >= 2 } else { self.rng.usize(..3) == 0 },
            cases: (0..program.disjunctions).map(|_| self.rng.f64()).collect(),
            takes_open_values: restart % OPEN_PERIOD == OPEN_PERIOD - 1,
            digits: DIGITS,
        }
    }

    fn measure(&mut self, choices: &Choices) -> ControlFlow<(), (Score, Vec<usize>)> {
        let run = self.program.run(choices);
        match self.work_left.checked_sub(run.work + 10).filter(|_| !(self.stop)()) {
            Some(left) => self.work_left = left,
            None => return ControlFlow::Break(()),
        }
        ControlFlow::Continue((score(&run), run.free))
    }

    /// Moves one position or all of them, by steps of all sizes, and keeps what is no worse.
    fn improve(
        &mut self,
        mut choices: Choices,
        has_objective: bool,
    ) -> ControlFlow<(), (Choices, Score)> {
        let ((mut best, mut free), mut failures) = (self.measure(&choices)?, 0);
        let mut size = 0.3;
        while (has_objective || best.0 > 0.0)
            && failures < PATIENCE + 10 * free.len().min(20)
            && !free.is_empty()
        {
            let (mut trial, one) = (choices.clone(), self.rng.usize(..free.len()));
            let step =
                if self.rng.usize(..4) == 0 { 0.5f64.powi(self.rng.i32(0..12)) } else { size };
            let moved = if self.rng.bool() { &free[one..=one] } else { &free[..] };
            for var in moved {
                let old = trial.positions[*var].unwrap_or(0.5);
                trial.positions[*var] =
                    Some((old + step * (2.0 * self.rng.f64() - 1.0)).clamp(0.0, 1.0));
            }
            if trial.cases_first && !trial.cases.is_empty() && self.rng.bool() {
                trial.positions.clone_from(&choices.positions);
                trial.cases[self.rng.usize(..choices.cases.len())] = self.rng.f64();
            }
            let ControlFlow::Continue((new, now_free)) = self.measure(&trial) else {
                break;
            };
            let is_progress =
                new.0 < 0.99 * best.0 || (new.0 == 0.0 && new.1 < best.1 - 1e-9 * best.1.abs());
            failures = if is_progress { 0 } else { failures + 1 };
            size = (size * if new < best { 2.0f64 } else { 0.85 }).clamp(1e-11, 1.0);
            if new <= best {
                (choices, best, free) = (trial, new, now_free);
            }
        }
        ControlFlow::Continue((choices, best))
    }

    /// The same choices with as few digits as leave a solution, and one about as good.
    fn shortest(&self, choices: Choices, has_objective: bool) -> Choices {
        let (_, best) = score(&self.program.run(&choices));
        let is_as_good = |short: &Choices| {
            let (penalty, loss) = score(&self.program.run(short));
            penalty == 0.0 && (!has_objective || loss <= best + 1e-9 * best.abs())
        };
        (0..DIGITS)
            .map(|digits| Choices { digits, ..choices.clone() })
            .find(is_as_good)
            .unwrap_or(choices)
    }
}
