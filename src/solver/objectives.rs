//! From a first model to the best one.

use std::time::Instant;

use super::Solver;
use crate::engine::{Decided, Limits, Problem};
use crate::plan::{Name, Purpose, times};
use crate::solver::optimize::{Optimality, Optimized, Prober, gains, improve};
use crate::strategy::Extras;

impl Solver {
    /// `first` is the answer of a check that began at `start`.
    pub(super) fn optimize(
        &mut self,
        problem: &Problem,
        first: Decided,
        extras: &Extras,
        limits: &Limits,
        start: Instant,
    ) -> Optimized {
        let objectives = &problem.system.objectives;
        let has_templates = extras.strategies.iter().any(|(name, _)| *name == Name::Templates);
        if objectives.is_empty() || !has_templates || first.checked.is_about_functions() {
            return improve(
                Prober::new(&mut self.portfolio, extras, limits),
                problem,
                first,
                start,
            );
        }

        // A backend that has found some functions may be unable to find better ones, so templates get a turn.
        let turn = limits.at_most(times::for_a_backends_functions(limits.left()));
        let early = improve(Prober::new(&mut self.portfolio, extras, &turn), problem, first, start);
        if early.statuses.iter().all(|status| status.optimality != Optimality::BestFound) {
            return early;
        }
        if let Ok(decided) =
            self.portfolio.race(problem.clone(), Purpose::BetterFunctions, extras, limits)
            && decided.is_sat()
            && gains(&decided.checked, objectives) >= gains(&early.decided.checked, objectives)
        {
            return Optimized::best_found(decided, problem);
        }
        improve(Prober::new(&mut self.portfolio, extras, limits), problem, early.decided, start)
    }
}
