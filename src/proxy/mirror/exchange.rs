//! One round trip to the process. A reply that nobody waits for is taken before the next.

use super::Mirror;
use super::loaded::Awaited;
use crate::backend::{Cancellation, Failure, Output, Wait};
use crate::proxy::{complaint, expressions};

impl Mirror {
    /// Sends what is unsent and then `command`, and returns all that the backend prints for them.
    pub(super) fn exchange(
        &mut self,
        command: &str,
        awaited: Awaited,
        cancellation: &Cancellation,
    ) -> Result<String, Failure> {
        cancellation.checkpoint()?;
        let loaded = self.loaded()?;
        loaded.held.write(command);
        loaded.awaited = Some(awaited);
        if matches!(awaited, Awaited::Answer(_)) {
            loaded.held.answered = None;
        }
        loaded.pipe.send(&std::mem::take(&mut loaded.held.unsent), cancellation);
        self.receive(Wait::ToTheEnd, cancellation)
    }

    /// The reply that is awaited. If it has a complaint that may be about a line, the process is stale.
    pub(super) fn receive(
        &mut self,
        wait: Wait,
        cancellation: &Cancellation,
    ) -> Result<String, Failure> {
        let name = self.profile().name;
        let loaded = self.loaded()?;
        let Output { text, has_ended } = match loaded.pipe.output(wait, cancellation) {
            Err(Failure::Stopped) => return Err(Failure::Stopped),
            Err(failure) => return Err(self.discard(failure)),
            Ok(output) => output,
        };
        let has_complaint = complaint(&text).is_some();
        let awaited = loaded.awaited.take();
        loaded.held.is_stale |=
            has_complaint && (loaded.held.unconfirmed > 0 || awaited == Some(Awaited::Silence));
        loaded.held.unconfirmed = 0;
        self.has_refused |= has_complaint || (has_ended && wait == Wait::ToTheEnd);
        match (has_ended, has_complaint) {
            (true, false) => {
                return Err(self.discard(Failure::Broken(format!("{name} ended without a reply"))));
            }
            (true, true) => drop(self.discard(Failure::Exhausted)),
            (false, _) => {}
        }
        Ok(text)
    }

    /// Takes the reply to an exchange that was given up. A process that fails at that is gone.
    pub(super) fn catch_up(&mut self, cancellation: &Cancellation) -> Result<(), Failure> {
        let wait = match self.loaded.as_ref().and_then(|loaded| loaded.awaited) {
            None => return Ok(()),
            Some(Awaited::Silence | Awaited::Setting) => Wait::ForCommands,
            Some(_) => Wait::Briefly,
        };
        match self.receive(wait, cancellation) {
            Err(Failure::Stopped) => Err(Failure::Stopped),
            _ => Ok(()),
        }
    }

    /// Sends what is unsent, which must have no reply.
    pub(super) fn flush(&mut self, cancellation: &Cancellation) -> Result<(), Failure> {
        if self.held()?.unsent.is_empty() {
            return Ok(());
        }
        let (text, name) =
            (self.exchange("", Awaited::Silence, cancellation)?, self.profile().name);
        if let Some(cause) = complaint(&text) {
            return Err(Failure::Refused(format!("{name} says: {cause}")));
        }
        if expressions(&text).iter().any(|reply| reply.root().text() != "success") {
            return Err(
                self.discard(Failure::Broken(format!("{name} says more than it was asked")))
            );
        }
        Ok(())
    }
}
