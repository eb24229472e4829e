//! Several objectives, one after the other.

use std::time::Instant;

use super::optimizer::{Optimality, Optimizer, Status, sign};
use super::prober::Prober;
use crate::algebra::Rational;
use crate::certificate::Checked;
use crate::engine::{Decided, Problem, Progress};
use crate::problem::Objective;
use crate::reduce::{Reduction, Strengthening};

pub struct Optimized {
    pub decided: Decided,
    /// One for each objective; none after `unsat`.
    pub statuses: Vec<Status>,
}

impl Optimized {
    /// An answer of whose objectives nothing is proved.
    pub fn best_found(decided: Decided, problem: &Problem) -> Self {
        let count = if decided.is_sat() { problem.system.objectives.len() } else { 0 };
        Optimized { decided, statuses: vec![Status::BEST_FOUND; count] }
    }
}

/// What a rational model gains in each objective. The greater list is the better one.
pub fn gains(checked: &Checked, objectives: &[Objective]) -> Option<Vec<Rational>> {
    let model = checked.model().filter(|it| it.irrational.is_empty())?;
    Some(objectives.iter().map(|&it| model.values.get(it.var) * sign(it)).collect())
}

/// Improves the objectives in their order, from the `first` answer of a check that began at `start`. At a
/// limit, the best model so far is the answer.
pub fn improve(mut prober: Prober, problem: &Problem, first: Decided, start: Instant) -> Optimized {
    let objectives = &problem.system.objectives;
    // A search for functions has improved the objectives as far as its templates go.
    if objectives.is_empty() || !first.is_sat() || first.checked.is_about_functions() {
        return Optimized::best_found(first, problem);
    }
    prober.learn_from(&first, start.elapsed());
    let (mut best, mut statuses) = (first.clone(), Vec::<Status>::new());
    let mut achieved = Strengthening::of(&problem.system);
    for &objective in objectives {
        let (bounded, progress) = (
            problem.about(achieved.reduced()),
            prober.shows_progress.then(|| Progress::since(start)),
        );
        let mut optimizer = Optimizer::new(&mut prober, &bounded, objective, best, progress);
        let status = optimizer.run();
        // A better value for an earlier objective could undo any claim about a later one.
        let is_settled = statuses.iter().all(|earlier| earlier.optimality == Optimality::Proved);
        statuses.push(if is_settled { status } else { Status::BEST_FOUND });
        let achievement = optimizer.achievement();
        best = optimizer.incumbent;
        match achievement {
            Some(bound) => achieved = achieved.with(bound),
            None => break,
        }
    }
    statuses.resize(objectives.len(), Status::BEST_FOUND);
    // The checker takes each assertion on its own, so it has no reason to refuse this.
    match prober.portfolio.engine.task(problem.clone()).conclude_from(&achieved, &best.checked) {
        Ok(verdict) => Optimized { decided: verdict.by(best.strategy), statuses },
        Err(_) => Optimized::best_found(first, problem),
    }
}
