//! The best values of objectives: a series of checks, each with a tighter bound.
//!
//! Where a linear encoding finds a model, the [`descent`] moves it to the best point nearby, so
//! linear problems end at their exact optimum. The [`climb`] chooses the bounds.

mod climb;
mod descent;

use std::sync::Arc;
use std::time::Instant;

use super::{Decided, GaveUp, Limits, Problem, Search};
use crate::algebra::Rational;
use crate::certificate::{self, Certificate};
use crate::problem::Objective;
use climb::Climb;

pub use descent::Descent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimality {
    Proved,
    BestFound,
    Unbounded,
}

pub struct Optimized {
    pub decided: Decided,
    /// One for each objective; none after `unsat`.
    pub optimality: Vec<Optimality>,
}

/// The gap at which bisection ends: a tenth of the 0.1% that is promised.
fn tolerance(value: &Rational) -> Rational {
    (value.abs() * Rational::new(1, 10_000)).max(Rational::new(1, 10_000_000))
}

impl Search {
    /// Improves the objectives in their order. At a limit, the best model so far is the answer.
    pub fn optimize(
        &mut self,
        problem: Problem,
        objectives: &[Objective],
        limits: &Limits,
    ) -> Result<Optimized, GaveUp> {
        let start = Instant::now();
        let mut decided = self.check(problem.clone(), limits)?;
        let (time, mut optimality) = (start.elapsed(), Vec::new());
        if objectives.is_empty() || decided.checked.model().is_none() {
            return Ok(Optimized { decided, optimality });
        }
        let mut bounded = problem.clone();
        for &objective in objectives {
            let mut climb = Climb::new(self, &bounded, objective, (decided, time), limits);
            // A later objective is optimal only given the earlier ones.
            let is_settled = optimality.iter().all(|it| *it == Optimality::Proved);
            optimality.push(match climb.run() {
                Optimality::Proved if !is_settled => Optimality::BestFound,
                verdict => verdict,
            });
            let achievement = climb.achievement();
            decided = climb.best;
            match achievement {
                Some(bound) => bounded = bounded.with(self.items.create(bound)),
                None => break,
            }
        }
        optimality.resize(objectives.len(), Optimality::BestFound);
        let decided = without_bounds(decided, &problem);
        Ok(Optimized { decided, optimality })
    }
}

/// The same model, as an answer to `problem`, whose assertions come before the bounds.
fn without_bounds(decided: Decided, problem: &Problem) -> Decided {
    let mut model = decided.checked.model().cloned().unwrap_or_default();
    model.support.truncate(problem.items.len());
    let checked = certificate::check(Certificate::Sat(model), &problem.assertions());
    Decided {
        checked: Arc::new(checked.expect("the checker takes each assertion on its own")),
        ..decided
    }
}
