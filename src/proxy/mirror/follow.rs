//! Bringing the process to a transcript: what is not in that is taken back, and what it lacks is sent.

use std::ops::Range;
use std::sync::Arc;

use super::loaded::{Held, Mode};
use super::{Mirror, Refusal, Sending};
use crate::backend::{Cancellation, Failure};
use crate::proxy::Transcript;
use crate::proxy::transcript::{Line, Role};

/// So much text goes in one exchange. It fits in a pipe, whatever the backend prints meanwhile.
const BATCH_BYTES: usize = 16 << 10;

impl Mirror {
    pub(super) fn follow(
        &mut self,
        transcript: &Transcript,
        sending: Sending,
        cancellation: &Cancellation,
    ) -> Result<(), Refusal> {
        let has = |position: usize, line: &Arc<Line>| {
            transcript.lines.get(position).is_some_and(|it| Arc::ptr_eq(it, line))
        };
        if let Some((position, line, cause)) = &self.obstacle
            && has(*position, line)
        {
            return Err(Refusal::Line(*position, cause.clone()));
        }
        self.beyond_logic.take_if(|(position, line)| !has(*position, line));
        let logic = transcript
            .preamble
            .logic
            .clone()
            .filter(|logic| logic != "ALL" && self.beyond_logic.is_none());
        let mode =
            Mode { logic, is_tracked: transcript.is_tracked, drops_labels: self.drops_labels };
        let mut outcome = self.follow_in(&mode, transcript, sending, cancellation);
        if let (Err(Refusal::Line(position, _)), Some(_)) = (&outcome, &mode.logic) {
            self.beyond_logic = Some((*position, transcript.lines[*position].clone()));
            outcome = self.follow_in(
                &Mode { logic: None, ..mode },
                transcript,
                Sending::Now,
                cancellation,
            );
        }
        if let Err(Refusal::Line(position, cause)) = &outcome {
            self.obstacle = Some((*position, transcript.lines[*position].clone(), cause.clone()));
        }
        outcome
    }

    fn follow_in(
        &mut self,
        mode: &Mode,
        transcript: &Transcript,
        sending: Sending,
        cancellation: &Cancellation,
    ) -> Result<(), Refusal> {
        // The lines of a batch that was refused. Which of them it has taken is not known, so it starts
        // again and gets them singly.
        let mut singly = 0..0;
        loop {
            if self.is_retired() {
                return Err(Failure::Exhausted.into());
            }
            self.catch_up(cancellation)?;
            self.rewind(mode, transcript, cancellation)?;
            if !self.open(mode, &transcript.preamble, cancellation)? {
                continue;
            }
            let Some((batch, cause)) =
                self.send_lines(transcript, &singly, sending, cancellation)?
            else {
                return Ok(());
            };
            // A resource limit may have run out in a `push`, and is lifted for the next attempt.
            let is_about_a_line = !batch.is_empty() && !cause.contains("canceled");
            match batch.len() {
                1 if is_about_a_line => {
                    return Err(self.take_back(&transcript.lines[batch.start], batch.start, cause));
                }
                _ if singly.start == batch.start && singly.end > batch.start => {
                    return Err(self.discard(Failure::Broken(cause)).into());
                }
                _ => singly = batch.start..batch.end.max(batch.start + 1),
            }
        }
    }

    /// After the backend has refused the last line that it was sent, and nothing else.
    fn take_back(&mut self, line: &Line, position: usize, cause: String) -> Refusal {
        if let Some(loaded) = &mut self.loaded {
            loaded.held.lines.truncate(position);
            // The line of an objective is two commands, and the first may have been taken.
            loaded.held.is_stale = matches!(line.role, Role::Objective(_))
                || loaded.held.mode.as_ref().is_some_and(|it| it.is_tracked);
        }
        Refusal::Line(position, cause)
    }

    /// Sends the lines that it lacks, and then the limits. Gives the batch that it refuses, if any, and the cause.
    fn send_lines(
        &mut self,
        transcript: &Transcript,
        singly: &Range<usize>,
        sending: Sending,
        cancellation: &Cancellation,
    ) -> Result<Option<(Range<usize>, String)>, Failure> {
        let (profile, lines) = (self.profile(), &transcript.lines);
        loop {
            let loaded = self.loaded()?;
            loaded.held.is_excerpt |= transcript.is_excerpt;
            let start = loaded.held.lines.len().saturating_sub(loaded.held.unconfirmed);
            for (position, line) in lines.iter().enumerate().skip(loaded.held.lines.len()) {
                let is_full = loaded.held.unsent.len() + line.text().len() > BATCH_BYTES;
                if position > start
                    && (is_full || singly.contains(&position) || singly.contains(&start))
                {
                    break;
                }
                loaded.held.add_line(line);
            }
            let end = loaded.held.lines.len();
            if end == lines.len() {
                loaded.held.enter(transcript.scope);
                loaded.set_limits(profile, transcript.preamble.limits());
                if sending == Sending::Later
                    && singly.is_empty()
                    && loaded.held.unsent.len() <= BATCH_BYTES
                {
                    return Ok(None);
                }
            }
            match self.flush(cancellation) {
                Err(Failure::Refused(cause)) => return Ok(Some((start..end, cause))),
                Err(failure) => return Err(failure),
                Ok(()) if end == lines.len() => return Ok(None),
                Ok(()) => {}
            }
        }
    }

    /// Takes back what is not in `transcript`.
    fn rewind(
        &mut self,
        mode: &Mode,
        transcript: &Transcript,
        cancellation: &Cancellation,
    ) -> Result<(), Failure> {
        let profile = self.profile();
        let Some(loaded) = &mut self.loaded else {
            return Ok(());
        };
        let has_new_preamble =
            !loaded.preamble.as_ref().is_some_and(|old| Arc::ptr_eq(old, &transcript.preamble));
        if has_new_preamble {
            let options = transcript.preamble.options_for(profile, &loaded.options);
            // Nothing unsets an option in z3.
            if loaded.options.iter().any(|(key, _)| options.iter().all(|(other, _)| other != key)) {
                self.loaded = None;
                return Ok(());
            }
        }
        let fits = !loaded.held.is_stale && loaded.held.mode.as_ref().is_none_or(|old| old == mode);
        if let Some(scope) = loaded.held.common_scope(transcript).filter(|_| fits) {
            // z3 charges a `push` with the assertions before it. The user has set the limits after those.
            let has_more = scope != loaded.held.scope
                || scope != transcript.scope
                || loaded.held.lines.len() < transcript.lines.len();
            if has_new_preamble && has_more {
                loaded.set_limits(profile, [0; 2]);
            }
            loaded.held.enter(scope);
            return Ok(());
        }
        // It is stale until the reset is through, and all options have been set anew.
        loaded.held = Held::default();
        loaded.held.is_stale = true;
        loaded.forget_limits(profile);
        loaded.held.write("(reset)");
        match self.flush(cancellation) {
            Ok(()) => {
                let loaded = self.loaded()?;
                (loaded.held, loaded.preamble) = (Held::default(), None);
                loaded.options.iter_mut().for_each(|(_, value)| value.clear());
            }
            Err(Failure::Stopped) => return Err(Failure::Stopped),
            Err(failure) => drop(self.discard(failure)),
        }
        Ok(())
    }
}
