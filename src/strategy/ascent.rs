//! An objective raised by sums of squares, for the optimiser.

use super::climbing::Climber;
use super::sums_of_squares::Attempt;
use crate::algebra::{Poly, Valuation};
use crate::certificate::Instance;
use crate::engine::{Task, Verdict, lock};
use crate::sos::{self, Ascent, Maximum};

/// Shows `offer` models with an ever greater `gain`, from the values of one. The points that stand in the
/// way of more are left as instances, for the refutation that is to follow.
pub fn ascend(
    task: &Task,
    gain: &Poly,
    start: &Valuation,
    offer: &mut dyn FnMut(Verdict),
) -> Option<Maximum> {
    let stop = || task.checkpoint().is_err();
    let mut attempt = Attempt::new(task, &stop);
    let formula = attempt.gather();
    let branches = sos::branches(&formula, &attempt.entailments, &stop);
    let (mut maxima, mut rng) = (Vec::new(), fastrand::Rng::with_seed(0));
    for branch in &branches {
        let mut check =
            |witness| attempt.verdict(branch, witness).into_iter().for_each(&mut *offer);
        let ascent = Ascent::new(branch, gain, start.clone(), &stop);
        let Some(mut maximum) = ascent.run(&attempt.levels, &mut check) else {
            continue;
        };
        for (entailment, points) in
            branch.entailments.iter().zip(&mut maximum.obstacles).take_while(|_| !stop())
        {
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
