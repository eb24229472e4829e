//! Starting the process, and giving it options and a logic.

use std::sync::Arc;

use super::Mirror;
use super::loaded::{Awaited, Loaded, Mode};
use crate::backend::{Cancellation, Failure, Starting};
use crate::proxy::{Preamble, complaint};

impl Mirror {
    /// Lets the process start while we read on.
    pub fn warm_up(&mut self) {
        if self.loaded.is_none() && self.starting.is_none() {
            self.starting = Some(self.start());
        }
    }

    fn start(&self) -> Starting {
        Starting::new(self.program.clone(), self.usage.clone())
    }

    /// Starts the process if need be, and gives it the options that are new and the logic. What it
    /// refuses is left out. Tells whether it has survived that.
    pub(super) fn open(
        &mut self,
        mode: &Mode,
        preamble: &Arc<Preamble>,
        cancellation: &Cancellation,
    ) -> Result<bool, Failure> {
        cancellation.checkpoint()?;
        if self.loaded.is_none() {
            let pipe = self.starting.take().unwrap_or_else(|| self.start()).finish();
            self.loaded = Some(Loaded::new(pipe.inspect_err(|_| self.has_refused = true)?));
        }
        let (profile, loaded) = (self.profile(), self.loaded()?);
        let was_open = loaded.held.mode.is_some();
        if was_open && loaded.preamble.as_ref().is_some_and(|old| Arc::ptr_eq(old, preamble)) {
            return Ok(true);
        }
        for (key, value) in preamble.options_for(profile, &loaded.options) {
            if self
                .loaded
                .as_ref()
                .is_some_and(|it| !it.options.contains(&(key.clone(), value.clone())))
            {
                self.set_option(&key, &value, was_open, cancellation)?;
            }
        }
        let logics =
            mode.logic.as_deref().into_iter().chain((!profile.infers_logic).then_some("ALL"));
        for logic in logics.filter(|_| !was_open) {
            let text = self.offer(format!("(set-logic {logic})"), false, cancellation);
            if text
                .inspect_err(|_| self.forget_all())?
                .is_some_and(|text| complaint(&text).is_none())
            {
                break;
            }
        }
        if let Some(loaded) = &mut self.loaded {
            (loaded.held.mode, loaded.preamble) = (Some(mode.clone()), Some(preamble.clone()));
        }
        Ok(self.loaded.is_some())
    }

    /// An option counts as set only once its reply has been read, so one that is given up is set again.
    fn set_option(
        &mut self,
        key: &str,
        value: &str,
        is_late: bool,
        cancellation: &Cancellation,
    ) -> Result<(), Failure> {
        let text = self.offer(format!("(set-option :{key} {value})"), is_late, cancellation)?;
        if let Some(key) = text.as_deref().and_then(new_name) {
            let is_quoted_string = value.starts_with("|\"") && value.ends_with("\"|");
            let value = if is_quoted_string { value.trim_matches('|') } else { value };
            self.offer(format!("(set-option :{key} {value})"), is_late, cancellation)?;
        }
        if let Some(loaded) = &mut self.loaded {
            loaded.options.retain(|(other, _)| other != key);
            loaded.options.push((key.into(), value.into()));
        }
        Ok(())
    }

    /// The reply to an option or a logic, unless that is known to end the process. One that `is_late`
    /// may still be taken at the start of the next.
    fn offer(
        &mut self,
        command: String,
        is_late: bool,
        cancellation: &Cancellation,
    ) -> Result<Option<String>, Failure> {
        if self.fatal.contains(&command) || self.loaded.is_none() {
            return Ok(None);
        }
        self.flush(cancellation)?;
        let text = self.exchange(&command, Awaited::Setting, cancellation)?;
        if self.loaded.is_none() && !is_late {
            self.fatal.insert(command);
        }
        Ok(Some(text))
    }
}

/// Clients choose the names of options by the solver's version, and take ours for a very old z3. When z3
/// refuses such a name, it says what that has become. Without `MBQI` and the like, Dafny proves anything.
fn new_name(refusal: &str) -> Option<&str> {
    Some(refusal.split_once("'z3 -pp:")?.1.split_once('\'')?.0)
}
