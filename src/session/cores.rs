//! Unsat cores. One is found on request, and serves both `get-unsat-core` and `get-unsat-assumptions`,
//! so that the two are unsatisfiable together.

use itertools::Itertools;

use super::last_check::NO_CHECK;
use super::{Answer, Reply, Session};

impl Session {
    /// Assumptions are part of the core too, as they are in z3.
    pub(super) fn get_unsat_core(&mut self) -> Result<Reply, String> {
        let names = self.names_of_assertions();
        Ok(Reply::list(
            self.core(&names)?.into_iter().filter_map(|position| names[position].as_ref()).unique(),
        ))
    }

    pub(super) fn get_unsat_assumptions(&mut self) -> Result<Reply, String> {
        let names = self.names_of_assertions();
        let asserted =
            names.len() - self.last.as_ref().map_or(0, |last| last.request.assumptions.len());
        let assumed = self.core(&names)?.into_iter().filter(|position| *position >= asserted);
        Ok(Reply::list(assumed.filter_map(|position| names[position].as_ref())))
    }

    /// For each assertion and assumption of the last check, what a core calls it.
    fn names_of_assertions(&self) -> Vec<Option<String>> {
        let asserted =
            self.script.stack.entries().iter().filter(|entry| entry.assertion().is_some());
        let assumed = self.last.iter().flat_map(|last| &last.request.assumptions);
        let labels = asserted.map(|entry| entry.label().map(|label| label.to_string()));
        labels.chain(assumed.map(|it| Some(it.source.root().to_string()))).collect()
    }

    fn core(&mut self, names: &[Option<String>]) -> Result<Vec<usize>, String> {
        self.last_answer(Answer::Unsat, "unsat core")?;
        let limits = self.limits();
        let last = self.last.as_mut().ok_or(NO_CHECK)?;
        if let (None, Ok(refutation)) = (&last.core, &last.outcome) {
            last.core = Some(self.solver.core(
                last.request.on(&self.script.stack),
                refutation,
                last.time,
                names,
                &limits,
            ));
        }
        Ok(last.core.clone().unwrap_or_default())
    }
}
