//! Unsat cores.

use std::time::Duration;

use itertools::Itertools;

use super::{Query, Solver};
use crate::engine::{Decided, Limits, irreducible_subset};
use crate::plan::{Name, Purpose, times};

/// Up to so many names are each tried for whether the core can do without them.
const FEW: usize = 32;

impl Solver {
    /// The positions of the assertions with `names` that are to blame for a `refutation`, which has taken
    /// the time `after`. One without a name is in every core.
    pub fn core(
        &mut self,
        query: &Query,
        refutation: &Decided,
        after: Duration,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Vec<usize> {
        let (limits, is_native) =
            (limits.at_most(times::for_a_core(after)), query.system.is_native());
        let is_passed_through = refutation.strategy == Name::PassThrough;
        let mut suspects = names.iter().positions(Option::is_some).collect_vec();

        let at_hand = is_passed_through
            .then(|| self.proxy.core_at_hand(&query.question, names, &limits))
            .flatten();
        let mut blamed = at_hand.clone();
        if blamed.is_none() && suspects.len() > FEW {
            let limits = limits.at_most(times::for_a_core_trial(after));
            if is_native || !is_passed_through {
                blamed = self
                    .portfolio
                    .core(self.portfolio.engine.related_problem(&query.system), &limits)
                    .ok();
            }
            blamed = blamed
                .or_else(|| self.proxy.core_of_another_check(&query.question, names, &limits));
        }
        if let Some(blamed) = &blamed {
            suspects.retain(|position| blamed.binary_search(position).is_ok());
        }
        let is_on = query.question.transcript.preamble.is_on("produce-unsat-cores");
        let is_final = !is_native && (at_hand.is_some() || (is_on && blamed.is_some()));
        if is_final || (suspects.len() > FEW && blamed.is_some()) {
            return suspects;
        }
        // Deletion drops what comes first, and that is to be the assumptions.
        suspects.reverse();
        let mut core = irreducible_subset(suspects, |kept| {
            limits.reached().is_none().then_some(())?;
            let mut is_kept = names.iter().map(Option::is_none).collect_vec();
            for position in kept {
                is_kept[*position] = true;
            }
            let part = query.subset(|position| is_kept.get(position) != Some(&false));
            let extras = self.pass_through(&part, self.proxy.side());
            let answer = self.follow_up(&part, Purpose::CoreTrial { after }, &extras, &limits);
            Some(answer.is_ok_and(|decided| !decided.is_sat()))
        });
        core.reverse();
        core
    }
}
