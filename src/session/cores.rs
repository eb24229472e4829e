//! Unsat cores. They are found when asked for, by solving again without some of the assertions.

use std::time::Duration;

use itertools::Itertools;

use super::{Answer, Reply, Session};
use crate::search::minimize;

/// One trial may take this long beyond a multiple of the check itself. If it fails, the core is
/// larger than it need be, and no less unsatisfiable.
const TRIAL_PATIENCE: Duration = Duration::from_millis(250);
const TRIALS_IN_FULL: u32 = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Suspect {
    /// A `:named` assertion, by its position among the entries.
    Entry(usize),
    Assumption(usize),
}

impl Session {
    /// The assumptions that are to blame, and with `with_names` the named assertions too.
    pub(super) fn get_core(&mut self, with_names: bool) -> Result<Reply, String> {
        let last = self.last_answer(Answer::Unsat, "unsat core")?;
        let (assumptions, patience) = (last.assumptions.clone(), TRIAL_PATIENCE + last.time * 3);
        let named = self
            .stack
            .entries()
            .iter()
            .positions(|entry| with_names && entry.label().is_some())
            .collect_vec();
        let suspects = named
            .iter()
            .map(|it| Suspect::Entry(*it))
            .chain((0..assumptions.len()).map(Suspect::Assumption));

        let limits = self.limits().at_most(patience * TRIALS_IN_FULL);
        let core = minimize(suspects.collect(), |kept| {
            let is_kept = |suspect| kept.binary_search(&suspect).is_ok();
            let keeps = |position| {
                named.binary_search(&position).is_err() || is_kept(Suspect::Entry(position))
            };
            let assumed = assumptions
                .iter()
                .enumerate()
                .filter(|(index, _)| is_kept(Suspect::Assumption(*index)));
            let problem = self.problem(keeps, &assumed.map(|(_, it)| it.clone()).collect_vec());
            limits.reached().is_none().then(|| {
                self.search
                    .check(problem, &limits.at_most(patience))
                    .is_ok_and(|it| it.checked.model().is_none())
            })
        });
        Ok(Reply::list(core.into_iter().filter_map(|suspect| {
            match suspect {
                Suspect::Entry(position) => self.stack.entries()[position]
                    .label()
                    .map(|name| name.to_string()),
                Suspect::Assumption(index) => Some(assumptions[index].text.clone()),
            }
        })))
    }
}
