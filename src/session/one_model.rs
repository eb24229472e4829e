//! One model for one check, also where a backend has a part of it.
//!
//! The backend that found the model is asked for as long as it holds it. Any other is first held to all
//! that has been reported: left to itself, it might find other values.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::last_check::{LastCheck, NO_CHECK};
use super::{Answer, Session, Value};
use crate::backend::{Failure, Need, Status};
use crate::certificate::Model;
use crate::engine::Decided;
use crate::proxy::{Question, Transcript, attend, complaint, expressions};
use crate::smtlib::{Sexp, annotated_names};

/// The values that the last check has to offer.
pub struct Offered {
    pub model: Arc<Model>,
    /// Whether they are all there is to it. Otherwise a backend has values for other symbols, and its own
    /// idea of division by zero.
    pub is_whole: bool,
}

impl Session {
    /// After `unknown` these are the backend's candidate, or else zeros.
    pub(super) fn offered(&mut self) -> Result<Offered, String> {
        self.settle_model();
        if self.last.as_ref().is_none_or(|last| last.answer() != Answer::Unknown) {
            self.last_answer(Answer::Sat, "model")?;
        }
        let (limits, main) = (self.limits_outside_a_check(), self.solver.proxy.main());
        let last = self.last.as_mut().ok_or(NO_CHECK)?;
        if last.reported.model.is_none() {
            let checked = last.checked().and_then(|it| it.model());
            let checked = checked.map(|it| (it.values.clone(), it.irrational.clone()));
            let candidate = || {
                let question = &last.query.question;
                let values = attend(main, &limits, |mirror, cancellation| {
                    // With no constants, only this shows whether it has a model.
                    if !mirror.holds(question.id)
                        || complaint(&mirror.ask("(get-value (true))", cancellation)?).is_some()
                    {
                        return Err(Failure::Exhausted);
                    }
                    question.values(mirror.profile(), |request| mirror.ask(request, cancellation))
                });
                values.ok().map(|[_, solution]| (solution.values, solution.irrational))
            };
            let found = checked.or_else(candidate);
            last.reported.is_arbitrary = found.is_none();
            let (values, irrational) = found.unwrap_or_default();
            last.reported.model = Some(Model { values, irrational, ..Model::default() }.into());
        }
        let model = last.reported.model.clone().unwrap_or_default();
        // A backend that vouches for a model may rely on its own open values.
        let is_proved = last.outcome.as_ref().is_ok_and(Decided::is_proved);
        let system = &last.query.system;
        let is_ours = system.is_native() && (is_proved || !system.has_terms());
        let has_definitions = last.checked().is_some_and(|it| !it.definitions().is_empty());
        let is_whole = last.reported.is_arbitrary
            || has_definitions
            || (is_ours && model.irrational.is_empty());
        Ok(Offered { model, is_whole })
    }

    /// The backend's reply to a request for values, which is the same each time.
    pub(super) fn ask_about_model(&mut self, request: &str) -> Result<String, String> {
        let is_whole = self.offered()?.is_whole;
        let known = self.last.as_ref().and_then(|last| last.reported.replies.get(request));
        if let Some(reply) = known.filter(|_| request != GET_MODEL) {
            return Ok(reply.clone());
        }
        let reply = self.ask_holder(request, !is_whole).map_err(|failure| failure.to_string());
        let reply = reply.and_then(|reply| complaint(&reply).map_or(Ok(reply), Err));
        let reply = reply.map_err(|cause| {
            format!("only a backend can evaluate this, and that failed: {cause}")
        })?;
        if let Some(last) = &mut self.last {
            last.reported.replies.insert(request.into(), reply.clone());
        }
        Ok(reply)
    }

    /// The same for a command that may be about the assertions too, such as `labels`.
    pub(super) fn ask_about_whole_model(&mut self, command: &str) -> Result<String, Failure> {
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
        // The main backend may have found another model than the one that won.
        let has_found_it =
            last.statuses.is_empty() && (last.is_passed_through() || last.outcome.is_err());
        let questions = [has_found_it.then_some(last.query.question.id), last.reported.pinned];
        attend(mirror, &limits, |mirror, cancellation| {
            mirror.load(&transcript, cancellation)?;
            if !questions.into_iter().flatten().any(|question| mirror.holds(question)) {
                let extras = pins(last, &transcript, mirror.profile().serves(Need::Quantifiers));
                let assumed = if needs_assertions {
                    last.query.question.assumptions.clone()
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

/// Assertions of all the values that have been reported, as far as a backend can read them back.
fn pins(last: &LastCheck, transcript: &Transcript, has_quantifiers: bool) -> Vec<String> {
    let model = last.reported.model.clone().unwrap_or_default();
    let mut equations = Vec::new();
    for (var, name) in transcript.constants() {
        let rational = || Value::new(&model.values.get(var), var.sort()).to_string();
        equations.push(format!(
            "(= {name} {})",
            model.irrational.get(&var).cloned().unwrap_or_else(rational)
        ));
    }
    for (request, reply) in &last.reported.replies {
        let (Some(request), Some(reply)) = (expressions(request).pop(), expressions(reply).pop())
        else {
            continue;
        };
        let terms = request.root().items().nth(1).into_iter().flat_map(Sexp::items);
        for (term, [_, value]) in terms.zip(reply.root().items().filter_map(Sexp::exactly)) {
            equations.push(format!("(= {term} {value})"));
        }
        let definitions = reply.root().items().filter(|it| it.head() == Some("define-fun"));
        for [_, name, parameters, _, body] in definitions.filter_map(Sexp::exactly) {
            let arguments: String = parameters
                .items()
                .filter_map(|it| Some(format!(" {}", it.items().next()?)))
                .collect();
            match arguments.is_empty() {
                true => equations.push(format!("(= {name} {body})")),
                false if has_quantifiers => {
                    equations.push(format!("(forall {parameters} (= ({name}{arguments}) {body}))"))
                }
                false => {}
            }
        }
    }
    // Rounded numbers, and the names that solvers make up for elements and functions.
    let is_readable = |text: &String| {
        !["?)", "!val!", " @", "(as @", "as-array", "k!"].iter().any(|mark| text.contains(mark))
    };
    equations
        .into_iter()
        .filter(is_readable)
        .map(|equation| format!("(assert {equation})"))
        .collect()
}
