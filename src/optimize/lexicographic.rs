//! Several objectives, one after the other.

use std::time::Instant;

use super::optimizer::{Optimality, Optimizer, Prober};
use crate::engine::{Contender, Decided, GaveUp, Limits, Problem};
use crate::problem::Objective;
use crate::strategy::{Participants, Portfolio};

pub struct Optimized {
    pub decided: Decided,
    /// One for each objective; none after `unsat`.
    pub optimality: Vec<Optimality>,
}

/// Improves the objectives in their order. At a limit, the best model so far is the answer.
pub fn optimize(
    portfolio: &mut Portfolio,
    guests: &[Contender],
    problem: &Problem,
    objectives: &[Objective],
    limits: &Limits,
) -> Result<Optimized, GaveUp> {
    let start = Instant::now();
    let mut decided = portfolio.check(
        problem.clone(),
        limits,
        Participants { guests, cheap_and: None, is_hasty: objectives.is_empty() },
    )?;
    let (time, mut optimality) = (start.elapsed(), Vec::new());
    if objectives.is_empty() || !decided.is_sat() {
        return Ok(Optimized { decided, optimality });
    }
    // A search for functions has improved the objectives as far as its templates go.
    if !decided.checked.supplement.is_empty() {
        return Ok(Optimized {
            decided,
            optimality: vec![Optimality::BestFound; objectives.len()],
        });
    }
    let mut bounded = problem.clone();
    for &objective in objectives {
        let prober = Prober { portfolio, guests, problem: &bounded, limits };
        let mut optimizer = Optimizer::new(prober, objective, decided, time);
        let claim = optimizer.run();
        // A better value for an earlier objective could undo any claim about a later one.
        let is_settled = optimality.iter().all(|earlier| *earlier == Optimality::Proved);
        optimality.push(if is_settled { claim } else { Optimality::BestFound });
        let achievement = optimizer.achievement();
        decided = optimizer.incumbent;
        match achievement {
            Some(bound) => bounded = bounded.with(bound),
            None => break,
        }
    }
    optimality.resize(objectives.len(), Optimality::BestFound);
    Ok(Optimized { decided: decided.restricted_to(problem), optimality })
}
