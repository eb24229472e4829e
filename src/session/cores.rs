//! Unsat cores. One is found on request, and serves both `get-unsat-core` and `get-unsat-assumptions`,
//! so that the two are unsatisfiable together.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::last_check::Assumption;
use super::{Answer, Reply, Session};
use crate::engine::{Limits, Problem, irreducible_subset};
use crate::strategy::Participants;

/// One trial may take this long beyond a multiple of the check itself. If it fails, the core is
/// larger than it need be, and no less unsatisfiable.
const TRIAL_PATIENCE: Duration = Duration::from_secs(1);
/// The whole may take as long as so many trials that fail.
const TRIALS_IN_FULL: u32 = 8;
/// Up to so many names are each tried for whether the core can do without them.
const FEW: usize = 32;

impl Session {
    /// Assumptions are part of the core too, as they are in z3.
    pub(super) fn get_unsat_core(&mut self) -> Result<Reply, String> {
        let (core, names) = (self.core()?, self.names_of_items());
        Ok(Reply::list(core.into_iter().filter_map(|position| names[position].as_ref())))
    }

    pub(super) fn get_unsat_assumptions(&mut self) -> Result<Reply, String> {
        let (core, names) = (self.core()?, self.names_of_items());
        let asserted = self.stack.entries().iter().filter_map(|it| it.assertion()).count();
        let assumed = core.into_iter().filter(|position| *position >= asserted);
        Ok(Reply::list(assumed.filter_map(|position| names[position].as_ref())))
    }

    /// For each item of the last check, what a core calls it. One without a name is in every core.
    fn names_of_items(&self) -> Vec<Option<String>> {
        let asserted = self.stack.entries().iter().filter(|entry| entry.assertion().is_some());
        let assumed = self.last.iter().flat_map(|last| &last.assumptions);
        let labels = asserted.map(|entry| entry.label().map(|label| label.to_string()));
        labels.chain(assumed.map(|it| Some(it.text.clone()))).collect()
    }

    /// The positions of the named items that are to blame.
    fn core(&mut self) -> Result<Vec<usize>, String> {
        let last = self.last_answer(Answer::Unsat, "unsat core")?;
        if let Some(core) = &last.core {
            return Ok(core.clone());
        }
        let (problem, assumptions) = (last.problem.clone(), last.assumptions.clone());
        let patience = TRIAL_PATIENCE + last.time * 3;
        let (limits, names) =
            (self.limits().at_most(patience * TRIALS_IN_FULL), self.names_of_items());

        let mut suspects = names.iter().positions(Option::is_some).collect_vec();
        let mut is_reduced = false;
        if suspects.len() > FEW
            && let Ok(blamed) = self.portfolio.core(problem.clone(), &limits.at_most(patience))
        {
            suspects.retain(|position| blamed.binary_search(position).is_ok());
            is_reduced = true;
        }
        if suspects.len() <= FEW || !is_reduced {
            // Deletion drops what comes first, and that is to be the assumptions.
            suspects.reverse();
            suspects = irreducible_subset(suspects, |kept| {
                let mut is_kept = names.iter().map(Option::is_none).collect_vec();
                for position in kept {
                    is_kept[*position] = true;
                }
                let limits = limits.reached().is_none().then(|| limits.at_most(patience))?;
                Some(self.is_unsatisfiable(&problem, &assumptions, &is_kept, &limits))
            });
            suspects.reverse();
        }
        if let Some(last) = &mut self.last {
            last.core = Some(suspects.clone());
        }
        Ok(suspects)
    }

    fn is_unsatisfiable(
        &mut self,
        problem: &Problem,
        assumptions: &[Assumption],
        is_kept: &[bool],
        limits: &Limits,
    ) -> bool {
        let (problem, mut flags) = (problem.subset(|position| is_kept[position]), is_kept.iter());
        let guest = (!problem.is_native()).then(|| {
            let entries = self.stack.entries().iter();
            let keeps = entries.map(|it| it.assertion().is_none() || flags.next() == Some(&true));
            let keeps = keeps.collect_vec();
            let assumed = assumptions.iter().zip(flags).filter(|(_, is_kept)| **is_kept);
            let assumed = assumed.map(|(it, _)| it.clone()).collect_vec();
            self.pass_through(&problem, Arc::new(self.script(|position| keeps[position], &assumed)))
        });
        let guest = guest.flatten();
        let participants = Participants { guest: guest.as_ref(), cheap_and: None };
        self.portfolio.check(problem, limits, participants).is_ok_and(|decided| !decided.is_sat())
    }
}
