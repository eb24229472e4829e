//! Spacer's model of the user's own clauses. z3 has been seen to give a wrong one after inlining a predicate,
//! so we report a proved model where we find one, and no model that we can refute.

use std::sync::Arc;

use itertools::Itertools;

use super::verify::{negated, with_definitions};
use crate::engine::Limits;
use crate::plan::times;
use crate::proxy::expressions;
use crate::session::{Answer, Session};

impl Session {
    /// Whether the last answer is a `sat` under the logic `HORN`, on the word of a backend.
    fn has_spacers_model(&self) -> bool {
        self.script.logic.as_deref() == Some("HORN")
            && self
                .last
                .as_ref()
                .is_some_and(|last| last.answer() == Answer::Sat && last.is_passed_through())
    }

    /// Replaces such a model by definitions that the checker accepts, unless something has been said of it.
    pub(in crate::session) fn prove_horn_model(&mut self, limits: &Limits) {
        if self.has_spacers_model()
            && let Some(last) =
                self.last.as_mut().filter(|it| it.reported.is_empty() && it.statuses.is_empty())
            && !std::mem::replace(&mut last.has_sought_functions, true)
        {
            self.revise(|solver, query, decided, _| {
                solver.prove_by_functions(query, decided, limits)
            });
        }
    }

    /// Fails if `model` is such a model, and a short check finds a clause that it violates.
    pub(in crate::session) fn vet_horn_model(&self, model: &str) -> Result<(), String> {
        if !self.has_spacers_model() {
            return Ok(());
        }
        let (model, entries) = (expressions(model), self.script.stack.entries());
        let definitions =
            model.iter().flat_map(|it| it.root().items()).map(|it| Arc::new(it.to_tree()));
        let commands = entries.iter().map(|entry| entry.source.clone()).collect_vec();
        let commands = negated(with_definitions(&commands, &definitions.collect_vec()));
        let is_whole = commands
            .iter()
            .all(|it| !matches!(it.root().head(), Some("declare-fun" | "declare-const")));
        let limits = self.limits().at_most(times::FOR_VETTING_A_MODEL);
        match is_whole.then(|| self.answer_to(&commands, &limits, false)) {
            Some(Ok(Answer::Sat)) => {
                Err("z3's model violates a clause, and no other has been found in time".into())
            }
            _ => Ok(()),
        }
    }
}
