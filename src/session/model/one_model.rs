//! One model for one check, also where a backend has a part of it.
//!
//! The backend that found the model is asked for as long as it holds it. Any other is first held to all
//! that has been reported: left to itself, it might find other values.

use std::fmt::Display;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::pins::pins;
use crate::backend::{Failure, Need, Solution, Status};
use crate::certificate::Model;
use crate::engine::Decided;
use crate::plan::Name;
use crate::proxy::{Content, Question, Transcript, attend, complaint, expressions};
use crate::session::last_check::NO_CHECK;
use crate::session::{Answer, Persona, Session};
use crate::smtlib::{Sexp, annotated_names};

/// The values that the last check has to offer.
pub struct Offered {
    pub model: Arc<Model>,
    /// Whether they are all there is to it. Otherwise a backend has values for other symbols, and its own
    /// idea of division by zero.
    pub is_whole: bool,
}

impl Session {
    /// Fails unless the last check has values to offer.
    pub(in crate::session) fn expect_model(&self) -> Result<(), String> {
        match &self.last {
            Some(last) if last.answer() == Answer::Unknown => Ok(()),
            _ => self.last_answer(Answer::Sat, "model").map(drop).map_err(|cause| {
                match self.options.persona {
                    Persona::Z3 => format!("model is not available: {cause}"),
                    _ => cause,
                }
            }),
        }
    }

    /// After `unknown` these are the backend's candidate, or else zeros.
    pub(in crate::session) fn offered(&mut self) -> Result<Offered, String> {
        self.prove_horn_model(&self.limits());
        self.settle_model();
        self.expect_model()?;
        if self.last.as_ref().is_some_and(|last| last.reported.model.is_none()) {
            let found = self.find_values()?;
            let last = self.last.as_mut().ok_or(NO_CHECK)?;
            let exact = last
                .checked()
                .and_then(|it| it.model())
                .map(|it| it.exact.clone())
                .unwrap_or_default();
            let reported = &mut last.reported;
            reported.is_arbitrary = found.is_none();
            let Solution { values, irrational } = found.unwrap_or_default();
            reported.model = Some(Model { values, irrational, exact, ..Model::default() }.into());
        }
        let last = self.last.as_ref().ok_or(NO_CHECK)?;
        let model = last.reported.model.clone().unwrap_or_default();
        // A backend that vouches for a model may rely on its own open values.
        let is_proved = last.outcome.as_ref().is_ok_and(Decided::is_proved);
        let query = last.request.on(&self.script.stack);
        let is_ours =
            !query.question().has(Content::Outside) && (is_proved || !query.system().has_terms());
        let has_definitions = last.checked().is_some_and(|it| !it.definitions().is_empty());
        let is_whole = last.reported.is_arbitrary
            || has_definitions
            || (is_ours && model.irrational.len() == model.exact.len());
        Ok(Offered { model, is_whole })
    }

    /// The values of our constants. Only after `unknown` may there be none.
    fn find_values(&mut self) -> Result<Option<Solution>, String> {
        let last = self.last.as_ref().ok_or(NO_CHECK)?;
        if let Some(model) =
            last.checked().and_then(|it| it.model()).filter(|_| !last.lacks_values())
        {
            return Ok(Some(Solution {
                values: model.values.clone(),
                irrational: model.irrational.clone(),
            }));
        }
        let (question, is_sat) = (last.request.question.clone(), last.lacks_values());
        // With no constants, only this shows whether it has a candidate.
        let profile = self
            .solver
            .proxy
            .profile()
            .filter(|_| is_sat || self.ask_finder("(get-value (true))", false).is_some());
        let Some(profile) = profile else {
            return Ok(None);
        };
        let values = question.values(profile, |request| match self.ask_finder(request, true) {
            Some(reply) => Ok(reply),
            None => self.ask_holder(request, true),
        });
        match values {
            Ok([_, solution]) => Ok(Some(solution)),
            Err(failure) if is_sat => Err(only_a_backend(failure)),
            Err(_) => Ok(None),
        }
    }

    /// The reply of the backend that has answered the last check, while all values are still with it.
    /// That spares us to fetch them. The second backend is asked only what `is_plain`.
    pub(in crate::session) fn ask_finder(
        &mut self,
        request: &str,
        is_plain: bool,
    ) -> Option<String> {
        let last = self.last.as_ref().filter(|it| it.lacks_values() || it.outcome.is_err())?;
        let question = &last.request.question;
        let mirror = match last.outcome.as_ref().map(|decided| decided.strategy) {
            // Once another backend has been held to its values, that one has the model.
            _ if last.reported.pinned.is_some() => None,
            Ok(Name::SecondBackend) if is_plain => self.solver.proxy.second_mirror(),
            Ok(Name::SecondBackend) => None,
            _ => self.solver.proxy.main(),
        };
        let reply = attend(mirror, &self.limits_outside_a_check(), |mirror, cancellation| {
            match mirror.holds(question.id) {
                true => mirror.ask(request, cancellation),
                false => Err(Failure::Exhausted),
            }
        });
        reply.ok().filter(|reply| complaint(reply).is_none())
    }

    /// The same, for a reply that the user gets.
    pub(in crate::session) fn report_from_finder(
        &mut self,
        request: &str,
        is_plain: bool,
    ) -> Option<String> {
        self.last.as_ref().filter(|last| last.reported.model.is_none())?;
        let reply = self.ask_finder(request, is_plain)?;
        self.last.as_mut()?.reported.replies.insert(request.into(), reply.clone());
        Some(reply)
    }

    /// The backend's reply to a request for values, which is the same each time.
    pub(in crate::session) fn ask_about_model(&mut self, request: &str) -> Result<String, String> {
        let is_whole = self.offered()?.is_whole;
        let known = self.last.as_ref().and_then(|last| last.reported.replies.get(request));
        if let Some(reply) = known.filter(|_| request != GET_MODEL) {
            return Ok(reply.clone());
        }
        let reply = self.ask_holder(request, !is_whole).map_err(|failure| failure.to_string());
        let reply = reply
            .and_then(|reply| complaint(&reply).map_or(Ok(reply), Err))
            .map_err(only_a_backend)?;
        if let Some(last) = &mut self.last {
            last.reported.replies.insert(request.into(), reply.clone());
        }
        Ok(reply)
    }

    /// The same for a command that may be about the assertions too, such as `labels`.
    pub(in crate::session) fn ask_about_whole_model(
        &mut self,
        command: &str,
    ) -> Result<String, Failure> {
        let is_arbitrary = self.offered().is_err()
            || self.last.as_ref().is_some_and(|it| it.reported.is_arbitrary);
        if is_arbitrary { self.ask_backend(command) } else { self.ask_holder(command, true) }
    }

    fn ask_holder(&mut self, request: &str, needs_assertions: bool) -> Result<String, Failure> {
        let mut transcript = self.transcript();
        let limits = self.limits_outside_a_check();
        let mirror =
            if needs_assertions { self.solver.proxy.main() } else { self.solver.proxy.side() };
        if !needs_assertions {
            transcript = self.declarations_for(request, &transcript);
        }
        let last = self.last.as_mut().ok_or(Failure::Exhausted)?;
        if needs_assertions && last.lacks_values() {
            self.solver.prefer_main_backend();
        }
        let signature = &self.script.stack.signature;
        // The main backend may have found another model than the one that won.
        let has_found_it =
            last.statuses.is_empty() && (last.is_passed_through() || last.outcome.is_err());
        let questions = [has_found_it.then_some(last.request.question.id), last.reported.pinned];
        attend(mirror, &limits, |mirror, cancellation| {
            mirror.load(&transcript, cancellation)?;
            if !questions.into_iter().flatten().any(|question| mirror.holds(question)) {
                let extras = pins(
                    &last.reported,
                    &transcript,
                    signature,
                    mirror.profile().serves(Need::Quantifiers),
                );
                let assumed = if needs_assertions {
                    last.request.question.assumptions.clone()
                } else {
                    Vec::new()
                };
                let question = Question::new(transcript, assumed).with(extras);
                match question.ask(mirror, cancellation)? {
                    Status::Unsat => return Err(Failure::Refused("it refutes the values".into())),
                    _ => last.reported.pinned = Some(question.id),
                }
            }
            mirror.ask(request, cancellation)
        })
    }

    /// The transcript without the assertions, but for those whose names are needed.
    fn declarations_for(&self, request: &str, transcript: &Transcript) -> Transcript {
        let request = expressions(request);
        let mut needed: FxHashSet<&str> =
            request.iter().flat_map(|it| it.root().descendants()).map(Sexp::text).collect();
        let mut is_needed = vec![false; self.script.stack.entries().len()];
        for (position, entry) in self.script.stack.entries().iter().enumerate().rev() {
            let parts = || entry.source.root().descendants();
            is_needed[position] = entry.assertion().is_none()
                || parts().flat_map(annotated_names).any(|name| needed.contains(name.text()));
            if is_needed[position] {
                needed.extend(parts().map(Sexp::text));
            }
        }
        transcript.excerpt(|position| is_needed[position])
    }
}

pub const GET_MODEL: &str = "(get-model)";

fn only_a_backend(cause: impl Display) -> String {
    format!("only a backend can evaluate this, and that failed: {cause}")
}
