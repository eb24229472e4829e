//! Commands that only a backend may know.

use std::sync::Arc;

use super::state::Judge;
use super::{Answer, Session};
use crate::backend::{Cancellation, Failure};
use crate::engine::{lock, supervise};
use crate::proxy::complaint;
use crate::smtlib::{Command, ScriptError, Tree, verbatim};

pub const UNSUPPORTED: &str = "unsupported";

/// What a command does, as far as its name tells.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// It asks about the last model.
    ReadsModel,
    /// It asks about something else, and leaves the backend's model alone.
    Reads,
    /// It leaves the problem as it is, but may solve it anew.
    Solves,
    Adds,
    Unknown,
}

impl Effect {
    fn of(command: &str) -> Effect {
        const BY_START: [(&str, Effect); 5] = [
            ("get-consequences get-implied check- query", Effect::Solves),
            ("labels get-", Effect::ReadsModel),
            ("apply simplify display help", Effect::Reads),
            ("assert declare- define- include minimize maximize", Effect::Adds),
            ("", Effect::Unknown),
        ];
        let matches = |starts: &str| starts.split(' ').any(|start| command.starts_with(start));
        BY_START.iter().find(|(starts, _)| matches(starts)).map_or(Effect::Unknown, |it| it.1)
    }

    fn may_change_the_problem(self) -> bool {
        matches!(self, Effect::Adds | Effect::Unknown)
    }
}

impl Session {
    /// The backend's reply, if it has one. A command without a reply is taken to change the problem.
    pub(super) fn forward(&mut self, source: &Arc<Tree>) -> Result<Option<String>, ScriptError> {
        let name = source.root().head().unwrap_or_default();
        let effect = Effect::of(name);
        self.has_needed_backend |= effect.may_change_the_problem();
        let reply = match self.judge {
            Judge::Backend => {
                let needs_model = effect == Effect::ReadsModel || name.starts_with("block-model");
                let reply = self.relay(source, needs_model);
                match self.mirrors.main() {
                    // It may have been carried out in part.
                    Some(mirror) if reply.is_err() && effect.may_change_the_problem() => {
                        lock(&mirror).end();
                    }
                    Some(mirror) if effect == Effect::Solves => lock(&mirror).forget_answer(),
                    _ => {}
                }
                reply?
            }
            _ if !effect.may_change_the_problem() => None,
            Judge::TakesAll => Some(String::new()),
            Judge::TakesNone => return Err(source.root().error(format!("unknown command {name}"))),
        };
        match &reply {
            None if effect == Effect::Adds => {
                self.stack.add_unsupported(source);
                self.last = None;
            }
            Some(text)
                if effect == Effect::Adds || (effect == Effect::Unknown && text.is_empty()) =>
            {
                // The objectives may have to be sent again, and so would this be.
                let is_in_step = self.is_left_to_backend() || self.objectives().next().is_none();
                self.stack.add_unread(source, Command::Other)?;
                self.last = None;
                let transcript = self.transcript();
                if let Some(mirror) = self.mirrors.main() {
                    if is_in_step {
                        lock(&mirror).adopt_last_line(&transcript)
                    } else {
                        lock(&mirror).end()
                    }
                }
            }
            _ => {}
        }
        Ok(reply.map_or(Some(UNSUPPORTED.into()), |text| (!text.is_empty()).then_some(text)))
    }

    /// What the backend prints for a command; `None` if no backend knows it.
    fn relay(&mut self, source: &Tree, needs_model: bool) -> Result<Option<String>, ScriptError> {
        let command = self.transcript().spelling().command(source.root());
        let has_model = self.last.as_ref().is_some_and(|last| last.answer() != Answer::Unsat);
        let reply = match needs_model && has_model {
            true => self.ask_about_whole_model(&command),
            false => self.ask_backend(&command),
        };
        // Only z3 tells a command that it lacks from one that has an error.
        let can_tell = self.mirrors.profile().is_some_and(|it| it.has_z3_extensions);
        match reply.as_deref().map(|text| (text, complaint(text))) {
            Ok((text, None)) => Ok(Some(verbatim::text_from_backend(text))),
            Ok((_, Some(cause))) if can_tell && cause != UNSUPPORTED => {
                Err(source.root().error(cause))
            }
            Err(Failure::Stopped) => {
                Err(source.root().error("the time ran out before the backend replied"))
            }
            _ => Ok(None),
        }
    }

    /// What a backend that has the conversation prints for a command.
    pub(super) fn ask_backend(&mut self, command: &str) -> Result<String, Failure> {
        let (transcript, cancellation) = (self.transcript(), Cancellation::default());
        let mirror = self.mirrors.main().ok_or(Failure::NoBackend)?;
        supervise(&self.limits_outside_a_check(), &cancellation, || {
            let mut mirror = lock(&mirror);
            mirror.load_with(&transcript, &[], &cancellation)?;
            mirror.ask(command, &cancellation)
        })
    }

    /// The backend's reply to a question about itself, if it has one.
    pub(super) fn inquire(&mut self, command: &str) -> Option<String> {
        let (transcript, cancellation) = (self.transcript(), Cancellation::default());
        let mirror = self
            .mirrors
            .main()
            .filter(|_| self.mirrors.profile().is_some_and(|it| it.has_z3_extensions))?;
        let reply = supervise(&self.limits_outside_a_check(), &cancellation, || {
            let mut mirror = lock(&mirror);
            let empty = transcript.excerpt(|_| false);
            if !mirror.is_running() {
                mirror.load(&empty, &cancellation).ok()?;
            }
            mirror.ask(command, &cancellation).ok()
        });
        reply.filter(|text| complaint(text).is_none()).map(|text| text.trim().to_owned())
    }
}
