//! A backend process, and what it holds.
//!
//! Commands without a reply are only written down. They go along with the next exchange, so that a whole
//! round of `pop`, `push`, assertions and a check costs one. The state here is that after all of them.

use std::sync::Arc;

use crate::backend::{Pipe, Profile};
use crate::proxy::transcript::{Line, Role};
use crate::proxy::{Preamble, Transcript, labels};
use crate::smtlib::OPEN_POWER;

/// How the lines are written. A process holds all its lines in one way.
#[derive(Clone, Default, PartialEq)]
pub struct Mode {
    /// The user's logic, if that is in force.
    pub logic: Option<String>,
    /// Whether each named assertion holds only if its selector is assumed.
    pub is_tracked: bool,
    pub drops_labels: bool,
}

/// What an exchange is for, whose reply has not been read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Awaited {
    /// Commands that have no reply.
    Silence,
    /// An option or a logic.
    Setting,
    /// The check of the question with this number.
    Answer(u64),
    Reply,
}

pub struct Loaded {
    pub pipe: Pipe,
    pub awaited: Option<Awaited>,
    pub held: Held,
    /// The options that it has been given, and the preamble that they are from. z3 keeps them through a reset.
    pub options: Vec<(String, String)>,
    pub preamble: Option<Arc<Preamble>>,
    /// z3's limits on time and resources, which are not among those options.
    limits: [u32; 2],
    has_had_resource_limit: bool,
}

/// All that a `reset` takes away.
#[derive(Default)]
pub struct Held {
    /// `None` until the logic has been set, or found to need none.
    pub mode: Option<Mode>,
    /// Whether the process may hold something else than this says, and needs a `reset`.
    pub is_stale: bool,
    pub lines: Vec<Arc<Line>>,
    pub is_excerpt: bool,
    pub scope: usize,
    /// Whether one more level is open, with commands that are for one check only.
    has_extras: bool,
    /// Whether a level has been closed since the limits were last set.
    has_popped: bool,
    /// The question whose answer it holds, with the model or the core, and that answer.
    pub answered: Option<(u64, String)>,
    pub unsent: String,
    /// How many lines and extras it has not yet been seen to take.
    pub unconfirmed: usize,
    /// The number of levels that were open when the function for open powers was declared, if it still is.
    open_power: Option<usize>,
    /// The position of the first line with a function that a backend may only approximate.
    inexact: Option<usize>,
}

impl Loaded {
    pub fn new(pipe: Pipe) -> Self {
        Loaded {
            pipe,
            awaited: None,
            held: Held::default(),
            options: Vec::new(),
            preamble: None,
            limits: [0; 2],
            has_had_resource_limit: false,
        }
    }

    /// For a `reset`, which may or may not keep them, and drops what is unsent.
    pub fn forget_limits(&mut self, profile: &Profile) {
        self.limits = [u32::MAX; 2];
        self.set_limits(profile, [0; 2]);
    }

    /// Zero is no limit. Other solvers get theirs among the options.
    pub fn set_limits(&mut self, profile: &Profile, limits: [u32; 2]) {
        // A `pop` brings back the resource limit that z3 had at the `push`.
        if std::mem::take(&mut self.held.has_popped) && self.has_had_resource_limit {
            self.limits[1] = !limits[1];
        }
        self.has_had_resource_limit |= limits[1] > 0;
        let keys =
            profile.limit_options.filter(|_| profile.has_z3_extensions).into_iter().flatten();
        for ((key, old), new) in keys.zip(std::mem::replace(&mut self.limits, limits)).zip(limits) {
            if old != new {
                self.held.write(&format!("(set-option :{key} {new})"));
            }
        }
    }
}

impl Held {
    pub fn write(&mut self, command: &str) {
        let levels = self.scope + usize::from(self.has_extras);
        self.open_power.take_if(|declared| *declared > levels);
        if self.open_power.is_none() && command.contains(OPEN_POWER) {
            self.open_power = Some(levels);
            self.unsent += &format!("(declare-fun {OPEN_POWER} (Real Real) Real)\n");
        }
        match self.mode.as_ref().is_some_and(|mode| mode.drops_labels)
            && labels::has_labels(command)
        {
            true => self.unsent += &labels::without_labels(command),
            false => self.unsent += command,
        }
        self.unsent.push('\n');
    }

    pub fn add_line(&mut self, line: &Arc<Line>) {
        self.enter(line.scope);
        self.close_extras();
        let is_tracked = self.mode.as_ref().is_some_and(|mode| mode.is_tracked);
        match is_tracked.then(|| line.tracked_text()).flatten() {
            Some(text) => self.write(&text),
            None => self.write(line.text()),
        }
        self.unconfirmed += 1;
        self.note_line(line);
        // Solvers keep their model through a declaration.
        if !matches!(line.role, Role::Constant(_) | Role::Declaration) {
            self.answered = None;
        }
    }

    /// For a line that the process has.
    pub fn note_line(&mut self, line: &Arc<Line>) {
        // Otherwise it goes with the extras, and is sent again.
        if !self.has_extras {
            self.inexact.take_if(|position| *position >= self.lines.len());
            self.inexact =
                self.inexact.or(line.spelled().inexact.as_ref().map(|_| self.lines.len()));
            self.lines.push(line.clone());
        }
    }

    /// A function in its lines that a backend may only approximate.
    pub fn inexact(&self) -> Option<&str> {
        self.lines.get(self.inexact?)?.spelled().inexact.as_deref()
    }

    pub fn add_extras(&mut self, extras: &[String]) {
        self.close_extras();
        if !extras.is_empty() {
            self.write("(push 1)");
            (self.has_extras, self.answered) = (true, None);
            self.unconfirmed += extras.len();
            extras.iter().for_each(|extra| self.write(extra));
        }
    }

    /// Pushes or pops until `scope` levels are open.
    pub fn enter(&mut self, scope: usize) {
        if self.scope == scope {
            return;
        }
        self.close_extras();
        let old = std::mem::replace(&mut self.scope, scope);
        self.has_popped |= scope < old;
        self.lines.truncate(self.lines.partition_point(|line| line.scope <= scope));
        self.answered = None;
        self.write(&format!(
            "({} {})",
            if scope < old { "pop" } else { "push" },
            scope.abs_diff(old)
        ));
    }

    pub fn close_extras(&mut self) {
        if std::mem::take(&mut self.has_extras) {
            (self.answered, self.has_popped) = (None, true);
            self.write("(pop 1)");
        }
    }

    /// The levels that hold nothing but lines of `transcript`; `None` if not even the outermost does.
    pub fn common_scope(&self, transcript: &Transcript) -> Option<usize> {
        let mut pairs = self.lines.iter().zip(transcript.lines.iter());
        // Of a whole stack, a line vouches for all below it.
        let common = match self.is_excerpt || transcript.is_excerpt {
            true => pairs.take_while(|(a, b)| Arc::ptr_eq(a, b)).count(),
            false => pairs.rposition(|(a, b)| Arc::ptr_eq(a, b)).map_or(0, |last| last + 1),
        };
        self.lines.get(common).map_or(Some(self.scope), |stale| stale.scope.checked_sub(1))
    }
}
