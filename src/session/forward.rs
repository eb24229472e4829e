//! Commands that only a backend may know.

use std::sync::Arc;

use super::{Answer, Session};
use crate::backend::Failure;
use crate::engine::lock;
use crate::problem::script::Effect;
use crate::proxy::complaint;
use crate::smtlib::{Command, ScriptError, Tree, alias};

pub const UNSUPPORTED: &str = "unsupported";

impl Session {
    /// The backend's reply, if it has one. A command without a reply is taken to change the problem.
    pub(super) fn forward(&mut self, source: &Arc<Tree>) -> Result<Option<String>, ScriptError> {
        let name = source.root().head().unwrap_or_default();
        let effect = Effect::of(name);
        self.script.stack.drop_aliases_for(source.root());
        let reply =
            self.relay(source, effect == Effect::ReadsModel || name.starts_with("block-model"));
        match self.solver.proxy.main() {
            // It may have been carried out in part.
            Some(mirror) if reply.is_err() && effect.may_change_the_problem() => {
                lock(&mirror).forget_all()
            }
            Some(mirror) if effect == Effect::Solves => lock(&mirror).forget_answer(),
            _ => {}
        }
        let reply = reply?;
        match &reply {
            None if effect == Effect::Adds => {
                self.script.stack.add_unsupported(source);
                self.last = None;
            }
            Some(text)
                if effect == Effect::Adds || (effect == Effect::Unknown && text.is_empty()) =>
            {
                // The objectives may have to be sent again, and so would this be.
                let is_in_step =
                    self.transcript().is_left_to_backend || self.objectives().next().is_none();
                self.script.stack.add_unread(source, Command::Other)?;
                self.last = None;
                let transcript = self.transcript();
                if let Some(mirror) = self.solver.proxy.main() {
                    if is_in_step {
                        lock(&mirror).adopt_last_line(&transcript)
                    } else {
                        lock(&mirror).forget_all()
                    }
                }
            }
            _ => {}
        }
        Ok(reply.map_or(Some(UNSUPPORTED.into()), |text| (!text.is_empty()).then_some(text)))
    }

    /// What the backend prints for a command; `None` if no backend knows it.
    fn relay(&mut self, source: &Tree, needs_model: bool) -> Result<Option<String>, ScriptError> {
        let command = self.transcript().spell_command(&self.script.stack, source.root());
        let has_model = self.last.as_ref().is_some_and(|last| last.answer() != Answer::Unsat);
        let reply = match needs_model && has_model {
            true => self.ask_about_whole_model(&command),
            false => self.ask_backend(&command),
        };
        // Only z3 tells a command that it lacks from one that has an error.
        let can_tell = self.solver.proxy.has_z3_extensions();
        match reply.as_deref().map(|text| (text, complaint(text))) {
            Ok((text, None)) => Ok(Some(alias::restore_in_text(text))),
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
        let limits = self.limits_outside_a_check();
        self.solver.proxy.ask(&self.script.stack, command, &limits)
    }

    /// The backend's reply to a question about itself, if it has one.
    pub(super) fn inquire(&mut self, command: &str) -> Option<String> {
        let limits = self.limits_outside_a_check();
        self.solver.proxy.inquire(&self.script.stack, command, &limits)
    }
}
