//! Several objectives, one after the other.

use std::time::Instant;

use super::optimizer::{Optimality, Optimizer, Standing};
use super::prober::Prober;
use crate::engine::{Contender, Decided, GaveUp, Limits, Problem, Progress, Start};
use crate::problem::Objective;
use crate::strategy::{Participants, Portfolio};

pub struct Optimized {
    pub decided: Decided,
    /// One for each objective; none after `unsat`.
    pub standings: Vec<Standing>,
}

/// A check, and then the objectives.
pub fn optimize(
    portfolio: &mut Portfolio,
    guests: &[Contender],
    problem: &Problem,
    objectives: &[Objective],
    limits: &Limits,
) -> Result<Optimized, GaveUp> {
    let start = Instant::now();
    // A backend's model is an arbitrary one, where ours is the best of its neighbourhood.
    let mut guests = guests.to_vec();
    if !objectives.is_empty()
        && problem.is_native()
        && problem.is_quantified()
        && !problem.has_terms()
    {
        guests.iter_mut().for_each(|guest| (guest.start, guest.share) = (Start::Last, 1));
    }
    let guests = &guests[..];
    let participants = Participants { guests, only: None, is_hasty: objectives.is_empty() };
    let first = portfolio.check(problem.clone(), limits, participants)?;
    Ok(improve(Prober::new(portfolio, guests, limits), problem, objectives, first, start))
}

/// Improves the objectives in their order, from the answer of a check that began at `start`. At a limit, the
/// best model so far is the answer.
pub fn improve(
    mut prober: Prober,
    problem: &Problem,
    objectives: &[Objective],
    mut decided: Decided,
    start: Instant,
) -> Optimized {
    let mut standings = Vec::<Standing>::new();
    if objectives.is_empty() || !decided.is_sat() {
        return Optimized { decided, standings };
    }
    // A search for functions has improved the objectives as far as its templates go.
    if !decided.checked.supplement.is_empty() {
        return Optimized { decided, standings: vec![Standing::BEST_FOUND; objectives.len()] };
    }
    let mut bounded = problem.clone();
    prober.learn_from(&decided, start.elapsed());
    for &objective in objectives {
        let progress = prober.shows_progress.then(|| Progress::since(start));
        let mut optimizer = Optimizer::new(&mut prober, &bounded, objective, decided, progress);
        let standing = optimizer.run();
        // A better value for an earlier objective could undo any claim about a later one.
        let is_settled = standings.iter().all(|earlier| earlier.optimality == Optimality::Proved);
        standings.push(if is_settled { standing } else { Standing::BEST_FOUND });
        let achievement = optimizer.achievement();
        decided = optimizer.incumbent;
        match achievement {
            Some(bound) => bounded = bounded.with(bound),
            None => break,
        }
    }
    standings.resize(objectives.len(), Standing::BEST_FOUND);
    Optimized { decided: decided.restricted_to(problem), standings }
}
