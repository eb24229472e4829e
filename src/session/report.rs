//! What comes with an answer: the certificate, the explanation, the statistics and hints.

use std::sync::Arc;
use std::time::Duration;

use super::last_check::{LastCheck, NO_CHECK};
use super::{Answer, Reply, Session, files};
use crate::backend::{Failure, Need};
use crate::certificate::{self, Checked, Names};
use crate::engine::{Decided, GaveUp, Limits};
use crate::solver::optimize::Status;
use crate::solver::{Query, Solver};

/// An answer's certificate, with all that it takes to put it into words.
pub struct Evidence {
    pub checked: Arc<Checked>,
    pub names: Names<'static>,
}

impl Session {
    /// Gives the answer to the last check. The search for evidence may still change it.
    pub(super) fn report(&mut self, limits: &Limits) -> Answer {
        if self.options.certificate.is_some() || self.options.explain {
            self.certify(limits);
        }
        self.warn_of_conflicts();
        let answer = self.last.as_ref().map_or(Answer::Unknown, LastCheck::answer);
        self.write_certificate(answer);
        if self.options.explain {
            let explanation = self.explanation();
            self.diagnostics.push(explanation);
        }
        if self.options.stats {
            self.diagnostics.push(self.statistics_text());
        }
        if let Some(hint) = self.backend_hint().filter(|_| !self.has_hinted) {
            self.diagnostics.push(hint);
            self.has_hinted = true;
        }
        answer
    }

    pub(super) fn warn_of_conflicts(&mut self) {
        let conflicts = self.solver.statistics.take_conflicts().into_iter();
        self.diagnostics.extend(conflicts.map(|conflict| format!("warning: {conflict}")));
    }

    /// After `unknown`: a line on backends, if there is none or none that works.
    fn backend_hint(&self) -> Option<String> {
        const NO_BACKEND: &str =
            "hint: there is no backend solver; run scripts/install-backends, or put z3 on the PATH";
        let attempts = &self.last.as_ref()?.outcome.as_ref().err()?.attempts;
        let broken = attempts.iter().find(|it| matches!(it.failure, Failure::Broken(_)));
        match broken {
            Some(attempt) => Some(format!("warning: {}", attempt.failure)),
            None if self.solver.has_backend_for(Need::Linear) || attempts.is_empty() => None,
            None => Some(NO_BACKEND.into()),
        }
    }

    /// Replaces trusted steps of the last answer by proofs, or else the answer by one that is proved.
    pub(super) fn certify(&mut self, limits: &Limits) {
        let Some(given) =
            self.last.as_ref().filter(|last| !last.is_certified).map(LastCheck::answer)
        else {
            return;
        };
        // A model that has been reported must stay.
        if self
            .last
            .as_ref()
            .is_some_and(|last| last.reported.is_empty() && last.statuses.is_empty())
        {
            self.last.iter_mut().for_each(|last| last.has_sought_functions = true);
            self.revise(|solver, query, decided, _| {
                solver.prove_by_functions(query, decided, limits)
            });
        }
        self.add_values(limits);
        self.settle_model_within(limits);
        self.revise(|solver, query, decided, _| solver.prove(query, decided, limits));
        if let Some(last) = &mut self.last {
            last.is_certified = limits.reached().is_none();
            if last.answer() != given {
                let objectives = last.request.on(&self.script.stack).system().objectives.len();
                (last.core, last.statuses) = (None, vec![Status::BEST_FOUND; objectives]);
            }
        }
    }

    /// The evidence for a backend's `sat` has its values, if they can be read.
    fn add_values(&mut self, limits: &Limits) {
        if self.last.as_ref().is_some_and(LastCheck::lacks_values)
            && let Ok(offered) = self.offered()
        {
            self.revise(|solver, query, decided, _| {
                Ok(solver.with_values(query, &decided, &offered.model, limits).unwrap_or(decided))
            });
        }
    }

    /// A better model, before anything is said of one. Whoever wants only the answer does not wait for this.
    pub(super) fn settle_model(&mut self) {
        self.settle_model_within(&self.limits());
    }

    fn settle_model_within(&mut self, limits: &Limits) {
        if let Some(last) =
            self.last.as_mut().filter(|last| !last.is_settled && last.statuses.is_empty())
        {
            last.is_settled = true;
            self.revise(|solver, query, decided, time| {
                solver.settle_model(query, decided, time, limits)
            });
        }
    }

    /// Replaces the last answer, if there is one. `better` is also told how long the check took.
    pub(super) fn revise(
        &mut self,
        better: impl FnOnce(&mut Solver, Query, Decided, Duration) -> Result<Decided, GaveUp>,
    ) {
        if let Some(last) = &mut self.last
            && let Ok(decided) = &last.outcome
        {
            last.outcome = better(
                &mut self.solver,
                last.request.on(&self.script.stack),
                decided.clone(),
                last.time,
            );
        }
    }

    pub(super) fn evidence(&self) -> Result<Evidence, String> {
        let none = |cause: &str| format!("there is no evidence, because {cause}");
        let last = self.last.as_ref().ok_or_else(|| none(NO_CHECK))?;
        let checked = last.checked().ok_or_else(|| none("the last answer was unknown"))?.clone();
        let constants = self.script.stack.signature.constants_until(last.declared);
        Ok(Evidence { names: Names::of_unknowns(constants, checked.assertions()), checked })
    }

    pub(super) fn get_proof(&mut self) -> Result<Reply, String> {
        let answer = |session: &Session| session.last.as_ref().map(LastCheck::answer);
        let given = answer(self);
        self.interrupt.set_checking(true);
        self.certify(&self.limits());
        self.interrupt.set_checking(false);
        match (given, answer(self)) {
            (Some(given), Some(now)) if given != now => {
                self.write_certificate(now);
                Err(format!(
                    "the answer {given} rested on a backend and is withdrawn: it is now {now}"
                ))
            }
            _ => self.certificate_text().map(Reply::Text),
        }
    }

    fn certificate_text(&self) -> Result<String, String> {
        let Evidence { checked, names } = self.evidence()?;
        let number = self.last.as_ref().ok_or(NO_CHECK)?.number;
        Ok(certificate::write(&checked, number, &names))
    }

    pub(super) fn write_certificate(&mut self, answer: Answer) {
        match self.options.certificate.clone() {
            Some(path) if answer != Answer::Unknown => {
                let text = self.certificate_text().map(|text| text + "\n");
                self.has_written_certificate |= self.write(&path, text);
            }
            // What is there would pass for evidence of this answer.
            Some(path) if self.has_written_certificate => files::remove(&path),
            _ => {}
        }
    }
}
