//! Several objectives, one after the other.

use std::time::{Duration, Instant};

use super::optimizer::{Optimality, Optimizer, Standing, sign};
use super::prober::Prober;
use crate::algebra::Rational;
use crate::certificate::Checked;
use crate::engine::{Contender, Decided, GaveUp, Limits, Problem, Progress, Start};
use crate::problem::Objective;
use crate::strategy::{Participants, Portfolio};

/// The time for a backend to improve its own functions, and then for templates to do better.
const FIRST_TURN: Duration = Duration::from_secs(1);
const SYNTHESIS: Duration = Duration::from_secs(5);

pub struct Optimized {
    pub decided: Decided,
    /// One for each objective; none after `unsat`.
    pub standings: Vec<Standing>,
}

/// A check, and then the objectives. The `synthesizers` read the script by themselves and improve its
/// objectives on their own, so they cannot be asked a probe.
pub fn optimize(
    portfolio: &mut Portfolio,
    guests: &[Contender],
    synthesizers: &[Contender],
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
        for guest in &mut guests {
            (guest.start, guest.opening_share, guest.share) = (Start::Last, 1, 1);
        }
    }
    let all = [&guests, synthesizers].concat();
    let participants = Participants { guests: &all, only: None, is_hasty: objectives.is_empty() };
    let first = portfolio.check(problem.clone(), limits, participants)?;
    let probe = |portfolio: &mut Portfolio, limits: &Limits, from: Decided| {
        improve(Prober::new(portfolio, &guests, limits), problem, objectives, from, start)
    };
    if synthesizers.is_empty() || !first.checked.supplement.is_empty() {
        return Ok(probe(portfolio, limits, first));
    }

    // A backend that has found some functions may be unable to find better ones, so templates get a turn.
    let left =
        limits.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
    let early = probe(portfolio, &limits.at_most(FIRST_TURN.min(left / 4)), first);
    if early.standings.iter().all(|it| it.optimality != Optimality::BestFound) {
        return Ok(early);
    }
    if let Ok(decided) =
        portfolio.delegate(problem.clone(), &limits.at_most(SYNTHESIS), synthesizers)
        && decided.is_sat()
        && gains(&decided.checked, objectives) >= gains(&early.decided.checked, objectives)
    {
        return Ok(Optimized { decided, standings: vec![Standing::BEST_FOUND; objectives.len()] });
    }
    Ok(probe(portfolio, limits, early.decided))
}

/// What a rational model gains in each objective. The greater list is the better one.
pub fn gains(checked: &Checked, objectives: &[Objective]) -> Option<Vec<Rational>> {
    let model = checked.model().filter(|it| it.irrational.is_empty())?;
    Some(objectives.iter().map(|&it| model.values.get(it.var) * sign(it)).collect())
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
    let (first, mut bounded) = (decided.clone(), problem.clone());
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
    // The checker takes each assertion on its own, so it has no reason to refuse this.
    match decided.restricted_to(problem) {
        Some(decided) => Optimized { decided, standings },
        None => {
            Optimized { decided: first, standings: vec![Standing::BEST_FOUND; objectives.len()] }
        }
    }
}
