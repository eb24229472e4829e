//! Unsat cores.

use std::time::Duration;

use itertools::Itertools;

use super::{Query, Solver};
use crate::engine::{Decided, Limits, irreducible_subset};
use crate::plan::{Name, Purpose, times};
use crate::proxy::Content;

/// Up to so many names are each tried for whether the core can do without them.
const FEW: usize = 32;

impl Solver {
    /// The positions of the assertions with `names` that are to blame for a `refutation`, which has taken
    /// the time `after`. One without a name is in every core.
    pub fn core(
        &mut self,
        query: Query,
        refutation: &Decided,
        after: Duration,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Vec<usize> {
        let (limits, question) = (limits.at_most(times::for_a_core(after)), query.question());
        let (is_native, is_passed_through) =
            (!question.has(Content::Outside), refutation.strategy == Name::PassThrough);
        let mut suspects = names.iter().positions(Option::is_some).collect_vec();
        if suspects.is_empty() {
            return suspects;
        }

        let at_hand =
            is_passed_through.then(|| self.proxy.core_at_hand(question, names, &limits)).flatten();
        if let Some(core) = at_hand.as_ref().filter(|_| !is_native || self.proxy.is_imitated) {
            return core.clone();
        }
        // A backend decides every trial on a plain script, and needs no more than other assumptions for one.
        // Of many assumptions, not every backend blames only few.
        if !question.has(Content::NotPlain)
            && (suspects.len() <= FEW || self.proxy.second_takes(question))
            && let Some(core) = self.proxy.tracked_core(question, names, FEW, &limits)
        {
            return core;
        }
        let mut blamed = at_hand;
        if blamed.is_none() && suspects.len() > FEW {
            let limits = limits.at_most(times::for_a_core_trial(after));
            if is_native || !is_passed_through {
                blamed = self
                    .portfolio
                    .core(self.portfolio.engine.related_problem(query.system()), &limits)
                    .ok();
            }
            if blamed.as_ref().is_none_or(|blamed| blamed.len() > FEW) {
                let other = self.proxy.core_of_a_new_check(question, names, &limits);
                blamed = blamed.into_iter().chain(other).min_by_key(Vec::len);
            }
        }
        if let Some(blamed) = &blamed {
            suspects.retain(|position| blamed.binary_search(position).is_ok());
            let is_final = !is_native && question.transcript.preamble.is_on("produce-unsat-cores");
            if is_final || suspects.len() > FEW {
                return suspects;
            }
        }
        self.shrink_by_races(query, suspects, after, names, &limits)
    }

    fn shrink_by_races(
        &mut self,
        query: Query,
        mut suspects: Vec<usize>,
        after: Duration,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Vec<usize> {
        // Deletion drops what comes first, and that is to be the assumptions.
        suspects.reverse();
        let mut core = irreducible_subset(suspects, |kept| {
            limits.reached().is_none().then_some(())?;
            let mut is_kept = names.iter().map(Option::is_none).collect_vec();
            for position in kept {
                is_kept[*position] = true;
            }
            let answer = query.about_subset(
                |position| is_kept.get(position) != Some(&false),
                |part| {
                    let extras = self.pass_through(part, self.proxy.side());
                    self.follow_up(part, Purpose::CoreTrial { after }, &extras, limits)
                },
            );
            Some(answer.is_ok_and(|decided| !decided.is_sat()))
        });
        core.reverse();
        core
    }
}
