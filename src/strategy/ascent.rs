//! An objective raised by sums of squares, for the optimiser.

use super::climbing::Climber;
use super::sums_of_squares::Attempt;
use crate::algebra::{Poly, Valuation};
use crate::backend::embedded::{self, Decision};
use crate::certificate::{Certificate, Instance};
use crate::engine::{Task, Verdict, lock};
use crate::problem::Formula;
use crate::reduce::Epigraphs;
use crate::sos::{Ascent, Budget, Maximum};

/// For the values of the unknowns that name an `abs`, a `min` or a `max`.
const MAX_WORK: usize = 1_000_000;

/// How far up the levels an ascent goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// To the first with squares, which is likely to reach the optimum already.
    FirstLevel,
    /// For one shape of a template, where a higher degree is a better use of the time than a higher level.
    Shape,
    Optimum,
}

/// Shows `offer` models with an ever greater `gain`, from the values of one. Unless the `aim` is a shape, the points
/// that stand in the way of more are left as instances, for the refutation that is to follow.
pub fn ascend(
    task: &Task,
    gain: &Poly,
    start: &Valuation,
    budget: &Budget,
    aim: Aim,
    offer: &mut dyn FnMut(Verdict),
) -> Option<Maximum> {
    let Some(epigraphs) = Epigraphs::new(&task.problem.system, gain) else {
        return ascend_branches(task, gain, start, budget, aim, offer);
    };
    let solve =
        |formulas: &[Formula]| match embedded::decide(formulas, MAX_WORK, None, &task.cancellation)
        {
            Decision::Sat(values) => Some(values),
            _ => None,
        };
    let mut carry_back = |verdict: Verdict| {
        let model = verdict.checked.model().and_then(|it| epigraphs.model(it.clone(), solve));
        model
            .and_then(|it| task.conclude(Certificate::Sat(it)).ok())
            .into_iter()
            .for_each(&mut *offer);
    };
    ascend_branches(&task.about(epigraphs.reduced()), gain, start, budget, aim, &mut carry_back)
}

fn ascend_branches(
    task: &Task,
    gain: &Poly,
    start: &Valuation,
    budget: &Budget,
    aim: Aim,
    offer: &mut dyn FnMut(Verdict),
) -> Option<Maximum> {
    let attempt = Attempt::new(task, gain.vars().next());
    let (branches, start) = (attempt.branches(budget), attempt.conditioned.new_values(start));
    let idle_levels = match aim {
        Aim::FirstLevel => 0,
        Aim::Shape => 1,
        Aim::Optimum => 2,
    };
    let (mut maxima, mut rng) = (Vec::new(), fastrand::Rng::with_seed(0));
    for branch in &branches {
        let mut check =
            |witness| attempt.verdict(branch, witness).into_iter().for_each(&mut *offer);
        let ascent = Ascent::new(branch, gain, start.clone(), budget);
        let Some(mut maximum) = ascent.run(&attempt.levels, idle_levels, &mut check) else {
            continue;
        };
        // The bound on large matrices comes from their dual program, which needs no instances to start from.
        if task.problem.has_large_matrices() {
            maximum.obstacles.clear();
        }
        let obstacles = branch.entailments.iter().zip(&mut maximum.obstacles);
        for (entailment, points) in obstacles.take_while(|_| aim != Aim::Shape && !budget.stop()) {
            if let Some(climber) = Climber::new(&entailment.instantiate(&maximum.values)) {
                points.extend(climber.tightest(&mut rng));
            }
        }
        for Instance { assertion, entailment, location } in
            attempt.instances(branch, &maximum.obstacles)
        {
            lock(&task.problem.items[assertion].instances).push((entailment, location));
        }
        maxima.push(maximum);
    }
    let best = maxima.into_iter().max_by_key(|it| gain.evaluate(&it.values))?;
    Some(Maximum { seems_optimal: best.seems_optimal && branches.len() == 1, ..best })
}
