//! Declarations, assertions and objectives. A backend looks over those of other theories at once, so
//! that an error is the reply to the command that has it.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use super::state::Judge;
use super::{Persona, Session};
use crate::backend::{Cancellation, Failure, Need};
use crate::engine::{Phase, lock, supervise};
use crate::problem::{Assertion, Entry, Outside, Stack, StackMark, Statement};
use crate::proxy::{Refusal, Shared};
use crate::smtlib::{Command, Meaning, ScriptError, Sexp, Tree, respell};

/// How long a backend may take to look over commands.
const PATIENCE: Duration = Duration::from_secs(10);
/// So many commands are read while the backend takes in those before.
const CHUNK: usize = 128;

pub enum Ruling {
    Taken,
    /// The entry at this position is refused.
    Refused(usize, String),
    /// No backend can tell.
    Unknown,
}

impl Session {
    pub(super) fn add(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let (mark, position) = (self.stack.mark(), self.stack.entries().len());
        let outcome = match self.read(source, command) {
            Ok(()) => self.vet(source, command, position),
            Err(error) => Err(self.doubt(error)),
        };
        if let Err(error) = outcome {
            self.stack.restore(mark);
            // The backend has the last word on a command that may just be beyond us.
            let is_entered = error.is_doubtful && self.stack.add_unread(source, command).is_ok();
            if !is_entered || !matches!(self.ruling(), Ruling::Taken) {
                self.stack.restore(mark);
                return Err(error);
            }
        }
        self.last.take_if(|_| !matches!(command, Command::Declare(_)));
        Ok(())
    }

    /// Fails if the backend refuses the command that has just been entered at `position`.
    fn vet(&mut self, source: &Tree, command: Command, position: usize) -> Result<(), ScriptError> {
        match self.needs_ruling(position).then(|| self.ruling()) {
            // If an earlier command is refused this one stays: without it, `sat` could be wrong.
            Some(Ruling::Refused(at, cause)) if at >= position => {
                // An objective may be of a sort that is no number.
                let is_doubtful = matches!(command, Command::Optimize(..));
                Err(ScriptError { is_doubtful, ..source.root().error(cause) })
            }
            _ => Ok(()),
        }
    }

    /// Carries out as many of these commands as are declarations and assertions without fault, and tells
    /// how many. They go to the backend together, which is much faster than one by one.
    pub fn add_all(&mut self, sources: &[Arc<Tree>]) -> usize {
        let (start, mut marks) = (self.stack.entries().len(), Vec::new());
        let (mut has_foreign, mut is_backend_in_step) = (false, true);
        for chunk in sources.chunks(CHUNK) {
            let (position, count) = (self.stack.entries().len(), marks.len());
            // The backend looks over the earlier chunks while we read this one.
            let loading =
                (has_foreign && is_backend_in_step).then(|| self.start_loading()).flatten();
            marks.extend(chunk.iter().map_while(|source| self.read_addition(source)));
            is_backend_in_step &= loading.is_none_or(|it| it.join().unwrap_or(false));
            if marks.len() < count + chunk.len() {
                break;
            }
            has_foreign = has_foreign || self.needs_ruling(position);
        }
        if self.needs_ruling(start)
            && let Ruling::Refused(at, _) = self.ruling()
            && let Some(refused) = marks.iter().rposition(|(position, _)| *position <= at)
        {
            self.stack.restore(marks[refused].1);
            marks.truncate(refused);
        }
        self.last.take_if(|_| !self.stack.entries()[start..].iter().all(Entry::is_declaration));
        marks.len()
    }

    /// Enters a declaration or an assertion, and tells the position and the mark from before it.
    fn read_addition(&mut self, source: &Arc<Tree>) -> Option<(usize, StackMark)> {
        let before = (self.stack.entries().len(), self.stack.mark());
        let command = Command::parse(source.root()).ok()?;
        let is_addition = matches!(command, Command::Declare(_) | Command::Assert(_));
        (is_addition && self.read(source, command).is_ok()).then_some(before)
    }

    /// Sends the stack to the backend on a thread, which tells whether all was taken. This only saves
    /// time for the next ruling.
    fn start_loading(&mut self) -> Option<JoinHandle<bool>> {
        let mirror = self.examiner().filter(|_| self.judge != Judge::TakesAll)?;
        let (transcript, limits) =
            (self.transcript(), self.limits_outside_a_check().at_most(PATIENCE));
        let load = move || {
            let cancellation = Cancellation::default();
            supervise(&limits, &cancellation, || {
                lock(&mirror).load(&transcript, &cancellation).is_ok()
            })
        };
        std::thread::Builder::new().spawn(load).ok()
    }

    /// The main backend, unless it lacks quantifiers: such a one refuses much that is no error.
    fn examiner(&self) -> Option<Shared> {
        let can_tell = self.mirrors.profile().is_some_and(|it| it.serves(Need::Quantifiers));
        self.mirrors.main().filter(|_| can_tell)
    }

    /// Enters a command as it stands, or else as PolyQEnt would have read it.
    fn read(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let outcome = self.statistics.time(Phase::Translate, || self.stack.add(source, command));
        if outcome.is_err()
            && let Some(source) = respell(source.root(), &self.stack.signature).map(Arc::new)
        {
            self.has_needed_backend |= self.judge == Judge::TakesNone;
            if self.judge != Judge::TakesNone
                && Command::parse(source.root()).and_then(|it| self.stack.add(&source, it)).is_ok()
            {
                return Ok(());
            }
        }
        outcome
    }

    /// No error is certain where a backend may know names that we do not, or has to be imitated.
    pub(super) fn doubt(&self, error: ScriptError) -> ScriptError {
        let is_in_doubt = self.options.persona == Persona::Z3 || self.stack.has_forwarded();
        if is_in_doubt { error.doubtful() } else { error }
    }

    /// Whether an entry from this position on may have a fault that only a backend can find.
    fn needs_ruling(&self, start: usize) -> bool {
        let entries = &self.stack.entries()[start..];
        entries.iter().any(|entry| {
            self.stack.has_forwarded() || (!entry.has_derivative && is_foreign(entry, &self.stack))
        })
    }

    fn ruling(&mut self) -> Ruling {
        self.ruling_with(&[])
    }

    /// What the backend makes of the stack. A refusal of the `extras` is at the position after the last.
    pub(super) fn ruling_with(&mut self, extras: &[String]) -> Ruling {
        self.has_needed_backend = true;
        if self.judge == Judge::TakesAll {
            return Ruling::Taken;
        }
        let transcript = self.transcript();
        let Some(mirror) = self.examiner() else {
            return Ruling::Unknown;
        };
        let (limits, cancellation) =
            (self.limits_outside_a_check().at_most(PATIENCE), Cancellation::default());
        supervise(&limits, &cancellation, || {
            let mut mirror = lock(&mirror);
            match mirror.load(&transcript, &cancellation) {
                Ok(()) if extras.is_empty() => Ruling::Taken,
                Ok(()) => match mirror.load_with(&transcript, extras, &cancellation) {
                    Ok(()) => Ruling::Taken,
                    Err(Refusal::Failure(Failure::Refused(cause))) => {
                        Ruling::Refused(self.stack.entries().len(), cause)
                    }
                    Err(_) => Ruling::Unknown,
                },
                Err(Refusal::Line(position, _))
                    if self.stack.entries()[position].has_derivative =>
                {
                    Ruling::Unknown
                }
                Err(Refusal::Line(position, cause)) => Ruling::Refused(position, cause),
                Err(Refusal::Failure(_)) => Ruling::Unknown,
            }
        })
    }
}

fn is_foreign(entry: &Entry, stack: &Stack) -> bool {
    let command = entry.source.root();
    match (&entry.statement, command.head().unwrap_or_default()) {
        (Statement::Declaration, "declare-sort") => false,
        // We know the sorts that are plain names.
        (Statement::Declaration, "declare-fun") => {
            let arguments = command.items().nth(2).into_iter().flat_map(Sexp::items);
            arguments.chain(command.items().nth(3)).any(Sexp::is_list)
        }
        (Statement::Declaration, "declare-const" | "define-sort") => {
            command.items().last().is_some_and(Sexp::is_list)
        }
        (Statement::Declaration, _) => entry
            .names
            .iter()
            .any(|name| matches!(stack.signature.meaning(name), Some(Meaning::Foreign))),
        _ => entry.assertion().is_some_and(|assertion| is_of_another_theory(assertion)),
    }
}

pub fn is_of_another_theory(assertion: &Assertion) -> bool {
    matches!(assertion.outside, Some(Outside::Theory(_)))
}
