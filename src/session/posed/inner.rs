//! A session for one posed script, inside the user's.

use std::sync::Arc;
use std::time::Duration;

use crate::engine::Limits;
use crate::problem::script::Posed;
use crate::session::last_check::LastCheck;
use crate::session::{Answer, Reply, Session};
use crate::smtlib::{Command, ScriptError, Tree};

impl Session {
    /// An empty session with our options, whose next check has the number of the one that is running.
    pub(super) fn inner(&self, logic: Option<&str>) -> Session {
        let mut inner = Session::new(self.options.clone());
        inner.script.stack.dialect = self.script.stack.dialect;
        inner.script.logic = logic.map(str::to_owned);
        inner.script.checks = self.script.checks.saturating_sub(1);
        inner.interrupt = self.interrupt.clone();
        inner.start = self.start;
        inner.has_hinted = self.has_hinted;
        inner.has_written_certificate = self.has_written_certificate;
        inner.configure();
        inner
    }

    pub(super) fn inner_for(&self, posed: &Posed) -> Result<Session, ScriptError> {
        let mut inner = self.inner(posed.is_horn.then_some("HORN"));
        inner.is_posed = true;
        inner.load(&posed.commands)?;
        Ok(inner)
    }

    pub(super) fn load(&mut self, commands: &[Arc<Tree>]) -> Result<(), ScriptError> {
        let taken = self.add_all(commands);
        commands[taken..].iter().try_for_each(|command| self.execute(command.clone()).map(drop))
    }

    /// A check that ends by the deadline of these limits.
    pub(super) fn check_within(&mut self, limits: &Limits) -> Answer {
        let timeout = self.options.timeout;
        // No time at all would be no limit.
        let left = limits.left().max(Duration::from_nanos(1));
        self.options.timeout = limits.deadline.map(|_| left);
        self.configure();
        let answer = self.check_sat();
        self.options.timeout = timeout;
        answer
    }

    /// Takes over what an inner session has to tell, and keeps it for questions about its answer.
    pub(super) fn keep(&mut self, mut inner: Session) {
        self.diagnostics.append(&mut inner.diagnostics);
        self.has_failed_to_write |= inner.has_failed_to_write;
        self.has_hinted |= inner.has_hinted;
        self.has_written_certificate |= inner.has_written_certificate;
        self.posed = Some(inner.into());
    }

    /// The reply to a command that is about the answer to a `query` or a `check-synth`.
    pub(in crate::session) fn ask_posed(
        &mut self,
        source: &Arc<Tree>,
        command: Command,
    ) -> Option<Result<Reply, ScriptError>> {
        let last = self.posed.as_ref()?.last.as_ref().map(LastCheck::answer);
        let is_about_it = match command {
            Command::GetProof | Command::GetInfo("all-statistics") => true,
            Command::GetInfo("reason-unknown") => last == Some(Answer::Unknown),
            Command::GetModel => last == Some(Answer::Sat) && self.last.is_none(),
            Command::GetInfo(_) | Command::GetOption(_) | Command::Echo(_) | Command::SetInfo => {
                false
            }
            Command::GetValue(_) | Command::Eval(_) => false,
            _ => {
                self.posed = None;
                false
            }
        };
        let mut inner = *self.posed.take_if(|_| is_about_it)?;
        let reply = inner.execute(source.clone());
        self.keep(inner);
        Some(reply)
    }
}
