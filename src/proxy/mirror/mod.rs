//! A backend that is kept in step with a transcript, for as long as the session lasts.
//!
//! Invariant: an answer counts only if the process has taken exactly the lines of its transcript, each at
//! its scope. One that it refuses is never passed over, since it could go on to answer without it.

mod exchange;
mod follow;
mod loaded;
mod settings;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::transcript::Line;
use super::{Transcript, complaint};
use crate::backend::{Cancellation, Failure, Profile, Program, Starting, Usage, Wait};
use loaded::{Awaited, Held, Loaded};

/// Why a backend does not have a transcript.
#[derive(Clone)]
pub enum Refusal {
    /// It refuses the line at this position.
    Line(usize, String),
    Failure(Failure),
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Refusal::Failure(failure)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Line(_, cause) => Failure::Refused(cause),
            Refusal::Failure(failure) => failure,
        }
    }
}

/// Whether the last commands of a transcript are sent at once, or go along with what follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sending {
    Now,
    Later,
}

pub struct Mirror {
    program: Arc<Program>,
    usage: Arc<Usage>,
    loaded: Option<Loaded>,
    /// A process that was started before there was anything to ask it.
    starting: Option<Starting>,
    /// The options and logics that have ended the process, as commands.
    fatal: FxHashSet<String>,
    /// A line that goes beyond the user's logic, with its position. We have always taken those.
    beyond_logic: Option<(usize, Arc<Line>)>,
    /// A line that the backend refuses, with its position and the cause.
    obstacle: Option<(usize, Arc<Line>, String)>,
    /// Whether the backend gets commands without their labels.
    pub drops_labels: bool,
    /// Whether it is one that we can do without. Its first refusal is then its last.
    is_optional: bool,
    has_refused: bool,
}

impl Mirror {
    pub fn new(program: Arc<Program>, usage: Arc<Usage>, is_optional: bool) -> Self {
        Mirror {
            program,
            usage,
            loaded: None,
            starting: None,
            fatal: FxHashSet::default(),
            beyond_logic: None,
            obstacle: None,
            drops_labels: false,
            is_optional,
            has_refused: false,
        }
    }

    pub fn profile(&self) -> &'static Profile {
        self.program.profile
    }

    pub fn is_running(&self) -> bool {
        self.loaded.is_some()
    }

    /// Whether it is asked no more.
    pub fn is_retired(&self) -> bool {
        self.is_optional && self.has_refused
    }

    /// Whether the backend still holds its answer to this question.
    pub fn holds(&self, question: u64) -> bool {
        self.answer_to(question).is_some()
    }

    fn answer_to(&self, question: u64) -> Option<&String> {
        let loaded = self.loaded.as_ref().filter(|it| it.awaited.is_none() && !it.held.is_stale)?;
        loaded.held.answered.as_ref().filter(|(id, _)| *id == question).map(|(_, text)| text)
    }

    /// A function in its lines that a backend may only approximate.
    pub fn inexact(&self) -> Option<&str> {
        self.loaded.as_ref()?.held.inexact()
    }

    /// Brings the backend to the end of `transcript`.
    pub fn load(
        &mut self,
        transcript: &Transcript,
        cancellation: &Cancellation,
    ) -> Result<(), Refusal> {
        self.follow(transcript, Sending::Now, cancellation)
    }

    /// Fails if the backend refuses `extras`. They last until the transcript next changes.
    pub fn load_with(
        &mut self,
        transcript: &Transcript,
        extras: &[String],
        cancellation: &Cancellation,
    ) -> Result<(), Refusal> {
        self.load(transcript, cancellation)?;
        self.add_extras(transcript, extras)?;
        Ok(self.flush(cancellation)?)
    }

    /// What the backend prints for a check, which it then holds as its answer to `question`. If that
    /// has been asked before, and was given up, it is not asked again.
    pub fn check(
        &mut self,
        transcript: &Transcript,
        extras: &[String],
        command: &str,
        question: u64,
        cancellation: &Cancellation,
    ) -> Result<String, Failure> {
        if let Some(text) = self.answer_to(question) {
            return Ok(text.clone());
        }
        let awaited = Awaited::Answer(question);
        let mut text = match self.loaded.as_ref().is_some_and(|it| it.awaited == Some(awaited)) {
            true => self.receive(Wait::ToTheEnd, cancellation)?,
            false => {
                self.follow(transcript, Sending::Later, cancellation)?;
                self.add_extras(transcript, extras)?;
                self.usage.queries.fetch_add(1, Relaxed);
                self.exchange(command, awaited, cancellation)?
            }
        };
        // The complaint may be about a line, so the lines are sent again by themselves.
        let is_doubtful = self.loaded.as_ref().is_none_or(|it| it.held.is_stale);
        if is_doubtful && !self.is_retired() {
            self.load_with(transcript, extras, cancellation)?;
            text = self.exchange(command, awaited, cancellation)?;
        }
        if let Some(loaded) = self.loaded.as_mut().filter(|_| complaint(&text).is_none()) {
            loaded.held.answered = Some((question, text.clone()));
        }
        Ok(text)
    }

    /// What the backend prints for a command that changes nothing. It must be loaded.
    pub fn ask(&mut self, command: &str, cancellation: &Cancellation) -> Result<String, Failure> {
        self.catch_up(cancellation)?;
        self.flush(cancellation)?;
        self.exchange(command, Awaited::Reply, cancellation)
    }

    /// The command that was just asked has changed the problem, and is now the last line.
    pub fn adopt_last_line(&mut self, transcript: &Transcript) {
        self.forget_answer();
        if let (Some(loaded), Some(line)) = (&mut self.loaded, transcript.lines.last()) {
            loaded.held.note_line(line);
        }
    }

    /// For when the backend may have replaced its model.
    pub fn forget_answer(&mut self) {
        if let Some(loaded) = &mut self.loaded {
            loaded.held.answered = None;
        }
    }

    /// For when the backend may hold something that is not in the transcript.
    pub fn forget_all(&mut self) {
        if let Some(loaded) = &mut self.loaded {
            loaded.held.is_stale = true;
        }
    }

    /// Gives up on a process that has failed or hangs, and returns the failure.
    pub fn discard(&mut self, failure: Failure) -> Failure {
        if let Some(loaded) = self.loaded.take() {
            loaded.pipe.discard();
        }
        failure
    }

    /// Does without the user's logic while the last line is in force. Tells whether that is a change.
    pub fn leave_logic(&mut self, transcript: &Transcript) -> bool {
        if transcript.preamble.logic.is_none() || self.beyond_logic.is_some() || self.is_optional {
            return false;
        }
        self.beyond_logic = transcript.lines.iter().cloned().enumerate().next_back();
        self.beyond_logic.is_some()
    }

    /// The `push` that they come with is ours, so it is not charged to the user's limits.
    fn add_extras(&mut self, transcript: &Transcript, extras: &[String]) -> Result<(), Failure> {
        let (profile, loaded) = (self.profile(), self.loaded()?);
        if !extras.is_empty() {
            loaded.set_limits(profile, [0; 2]);
        }
        loaded.held.add_extras(extras);
        loaded.set_limits(profile, transcript.preamble.limits());
        Ok(())
    }

    fn loaded(&mut self) -> Result<&mut Loaded, Failure> {
        let name = self.program.profile.name;
        self.loaded.as_mut().ok_or_else(|| Failure::Broken(format!("{name} has ended")))
    }

    fn held(&mut self) -> Result<&mut Held, Failure> {
        Ok(&mut self.loaded()?.held)
    }
}
