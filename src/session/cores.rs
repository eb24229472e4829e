//! Unsat cores. They are found when asked for, by solving again without some of the assertions.

use std::time::Duration;

use itertools::Itertools;

use super::{Answer, Reply, Session};
use crate::search::minimize;

/// One trial may take this long beyond a multiple of the check itself. If it fails, the core is
/// larger than it need be, and no less unsatisfiable.
const TRIAL_PATIENCE: Duration = Duration::from_secs(1);
/// The whole may take as long as so many trials that fail.
const TRIALS_IN_FULL: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Suspect {
    /// A `:named` assertion, by its position among the entries.
    Entry(usize),
    Assumption(usize),
}

impl Session {
    /// Assumptions are part of the core too, as they are in z3.
    pub(super) fn get_unsat_core(&mut self) -> Result<Reply, String> {
        let entries = self.stack.entries().iter();
        self.core(entries.positions(|it| it.label().is_some()).collect())
    }

    pub(super) fn get_unsat_assumptions(&mut self) -> Result<Reply, String> {
        self.core(Vec::new())
    }

    /// Those that are to blame, of the assumptions and of the entries at the positions `named`.
    fn core(&mut self, named: Vec<usize>) -> Result<Reply, String> {
        let last = self.last_answer(Answer::Unsat, "unsat core")?;
        let (assumptions, patience) = (last.assumptions.clone(), TRIAL_PATIENCE + last.time * 3);
        let suspects = (named.iter().copied().map(Suspect::Entry))
            .chain((0..assumptions.len()).map(Suspect::Assumption));

        let limits = self.limits().at_most(patience * TRIALS_IN_FULL);
        let core = minimize(suspects.collect(), |kept| {
            if limits.reached().is_some() {
                return None;
            }
            let is_kept = |suspect| kept.binary_search(&suspect).is_ok();
            let keeps = |position| {
                named.binary_search(&position).is_err() || is_kept(Suspect::Entry(position))
            };
            let assumed = (0..assumptions.len())
                .filter(|index| is_kept(Suspect::Assumption(*index)))
                .map(|index| assumptions[index].clone());
            let problem = self.problem(keeps, &assumed.collect_vec());
            let outcome = self.search.check(problem, &limits.at_most(patience));
            Some(outcome.is_ok_and(|decided| decided.checked.model().is_none()))
        });
        let name = |suspect| match suspect {
            Suspect::Entry(position) => Some(self.stack.entries()[position].label()?.to_string()),
            Suspect::Assumption(index) => Some(assumptions[index].text.clone()),
        };
        Ok(Reply::list(core.into_iter().filter_map(name)))
    }
}
