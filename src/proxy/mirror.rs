//! A backend that is kept in step with a transcript.
//!
//! Invariant: the process has taken exactly the lines in `Loaded::lines`, each at its scope. One that it
//! refuses is never passed over, since it could go on to answer without it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::transcript::{Line, Role};
use super::{Preamble, Transcript, complaint, expressions, labels};
use crate::backend::{Cancellation, Failure, Output, Pipe, Profile, Program, Starting, Usage};
use crate::smtlib::OPEN_POWER;

/// So much text goes in one exchange. It fits in a pipe, whatever the backend prints meanwhile.
const BATCH_BYTES: usize = 16 << 10;
/// Solvers do not give back all that a `pop` or a `reset` frees, so after this many they are started anew.
const MAX_POPS: usize = 1000;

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

/// A process, and what it holds.
struct Loaded {
    pipe: Pipe,
    options: Vec<(String, String)>,
    /// Once it has been set, or found to need none: the user's logic, if that is in force.
    logic: Option<Option<String>>,
    lines: Vec<Arc<Line>>,
    is_excerpt: bool,
    scope: usize,
    /// Whether one more level is open, with commands that are for one check only.
    has_extras: bool,
    /// The question whose answer it holds, with the model or the core.
    answered: Option<u64>,
    pops: usize,
    /// The number of levels that were open when the function for open powers was declared, if it still is.
    open_power: Option<usize>,
}

pub struct Mirror {
    program: Arc<Program>,
    usage: Arc<Usage>,
    loaded: Option<Loaded>,
    /// The options and logics that have ended the process, as commands.
    fatal: FxHashSet<String>,
    /// A line that goes beyond the user's logic, with its position. We have always taken those.
    beyond_logic: Option<(usize, Arc<Line>)>,
    /// A line that the backend refuses, with its position and the cause.
    obstacle: Option<(usize, Arc<Line>, String)>,
    drops_labels: bool,
}

impl Mirror {
    pub fn new(program: Arc<Program>, usage: Arc<Usage>) -> Self {
        Mirror {
            program,
            usage,
            loaded: None,
            fatal: FxHashSet::default(),
            beyond_logic: None,
            obstacle: None,
            drops_labels: false,
        }
    }

    pub fn profile(&self) -> &'static Profile {
        self.program.profile
    }

    pub fn is_running(&self) -> bool {
        self.loaded.is_some()
    }

    /// Whether the backend still holds its answer to this question.
    pub fn holds(&self, question: u64) -> bool {
        self.loaded.as_ref().is_some_and(|loaded| loaded.answered == Some(question))
    }

    /// Brings the backend to the end of `transcript`.
    pub fn load(
        &mut self,
        transcript: &Transcript,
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
        let logic = transcript.preamble.logic.as_deref();
        let logic = logic.filter(|logic| *logic != "ALL" && self.beyond_logic.is_none());
        let mut outcome = self.load_under(logic, transcript, cancellation);
        if let (Err(Refusal::Line(position, _)), Some(_)) = (&outcome, logic) {
            self.beyond_logic = Some((*position, transcript.lines[*position].clone()));
            outcome = self.load_under(None, transcript, cancellation);
        }
        if let Err(Refusal::Line(position, cause)) = &outcome {
            self.obstacle = Some((*position, transcript.lines[*position].clone(), cause.clone()));
        }
        outcome
    }

    /// Fails if the backend refuses `extras`. They last until the transcript next changes.
    pub fn load_with(
        &mut self,
        transcript: &Transcript,
        extras: &[String],
        cancellation: &Cancellation,
    ) -> Result<(), Refusal> {
        self.close_extras(cancellation)?;
        self.load(transcript, cancellation)?;
        if extras.is_empty() {
            return Ok(());
        }
        self.command("(push 1)", cancellation)?;
        let loaded = self.loaded()?;
        (loaded.has_extras, loaded.answered) = (true, None);
        for batch in &extras.iter().chunks(64) {
            self.command(&batch.format("\n").to_string(), cancellation)?;
        }
        Ok(())
    }

    /// What the backend prints for a check, which it then holds as its answer to `question`.
    pub fn check(
        &mut self,
        command: &str,
        question: u64,
        cancellation: &Cancellation,
    ) -> Result<String, Failure> {
        self.usage.queries.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        let text = self.ask(command, cancellation)?;
        if let Some(loaded) = &mut self.loaded {
            loaded.answered = Some(question);
        }
        Ok(text)
    }

    /// What the backend prints for a command that changes nothing. It must be loaded.
    pub fn ask(&mut self, command: &str, cancellation: &Cancellation) -> Result<String, Failure> {
        let unlabelled = (self.drops_labels && labels::has_labels(command))
            .then(|| labels::without_labels(command));
        let command = unlabelled.as_deref().unwrap_or(command);
        let loaded = self.loaded()?;
        let declaration = loaded.declaration_for(command);
        let output = loaded.pipe.converse(&(declaration + command), cancellation);
        let Output { text, has_ended } = output.inspect_err(|_| self.loaded = None)?;
        if has_ended {
            self.loaded = None;
            if complaint(&text).is_none() {
                return Err(Failure::Broken(format!(
                    "{} ended without a reply",
                    self.profile().name
                )));
            }
        }
        Ok(text)
    }

    /// The command that was just asked has changed the problem, and is now the last line.
    pub fn adopt_last_line(&mut self, transcript: &Transcript) {
        if let Some(loaded) = &mut self.loaded {
            loaded.answered = None;
            // Otherwise it goes with the extras, and is sent again.
            if !loaded.has_extras {
                loaded.lines.extend(transcript.lines.last().cloned());
            }
        }
    }

    /// For when the backend may have replaced its model.
    pub fn forget_answer(&mut self) {
        if let Some(loaded) = &mut self.loaded {
            loaded.answered = None;
        }
    }

    /// Does without the user's logic while the last line is in force. Tells whether that is a change.
    pub fn leave_logic(&mut self, transcript: &Transcript) -> bool {
        if transcript.preamble.logic.is_none() || self.beyond_logic.is_some() {
            return false;
        }
        self.beyond_logic = transcript.lines.iter().cloned().enumerate().next_back();
        self.beyond_logic.is_some()
    }

    /// Whether the backend gets commands without their labels. After a change it starts anew.
    pub fn drop_labels(&mut self, drops: bool) {
        if std::mem::replace(&mut self.drops_labels, drops) != drops {
            self.end();
        }
    }

    /// For when the backend holds something that is not in the transcript.
    pub fn end(&mut self) {
        self.loaded = None;
    }

    fn loaded(&mut self) -> Result<&mut Loaded, Failure> {
        let name = self.program.profile.name;
        self.loaded.as_mut().ok_or_else(|| Failure::Broken(format!("{name} has ended")))
    }

    /// Sends commands that have no reply.
    fn command(&mut self, commands: &str, cancellation: &Cancellation) -> Result<(), Failure> {
        let (text, name) = (self.ask(commands, cancellation)?, self.profile().name);
        if let Some(cause) = complaint(&text) {
            return Err(Failure::Refused(format!("{name} says: {cause}")));
        }
        if expressions(&text).iter().any(|reply| reply.root().text() != "success") {
            self.loaded = None;
            return Err(Failure::Broken(format!("{name} says more than it was asked")));
        }
        Ok(())
    }

    fn load_under(
        &mut self,
        logic: Option<&str>,
        transcript: &Transcript,
        cancellation: &Cancellation,
    ) -> Result<(), Refusal> {
        let mut careful = usize::MAX..usize::MAX;
        loop {
            self.rewind(logic, transcript, cancellation)?;
            if !self.open(logic, &transcript.preamble, cancellation)? {
                continue;
            }
            self.loaded()?.is_excerpt |= transcript.is_excerpt;
            let lines = &transcript.lines;
            let batch = loop {
                let start = self.loaded()?.lines.len();
                if start == lines.len() {
                    return Ok(self.enter(transcript.scope, cancellation)?);
                }
                let batch = start
                    ..start
                        + if careful.contains(&start) { 1 } else { batch_size(&lines[start..]) };
                match self.send(&lines[batch.clone()], cancellation) {
                    Ok(()) => {}
                    Err(Failure::Refused(cause)) if batch.len() == 1 => {
                        // The line of an objective is two commands, and the first may have been taken.
                        self.loaded.take_if(|_| matches!(lines[start].role, Role::Objective(_)));
                        return Err(Refusal::Line(start, cause));
                    }
                    Err(Failure::Refused(_)) => break batch,
                    Err(failure) => return Err(failure.into()),
                }
            };
            // Which of the batch it has taken is not known, so it starts again and gets them singly.
            (self.loaded, careful) = (None, batch);
        }
    }

    /// Takes back what is not in `transcript`.
    fn rewind(
        &mut self,
        logic: Option<&str>,
        transcript: &Transcript,
        cancellation: &Cancellation,
    ) -> Result<(), Failure> {
        let options = transcript.preamble.options_for(self.profile());
        let is_gone = |(key, _): &(String, String)| options.iter().all(|(other, _)| other != key);
        // z3 keeps its options through a reset.
        self.loaded.take_if(|loaded| loaded.pops > MAX_POPS || loaded.options.iter().any(is_gone));
        let Some(loaded) = &mut self.loaded else {
            return Ok(());
        };
        let kept = loaded.common_lines(transcript);
        let scope = match loaded.lines.get(kept) {
            _ if loaded.logic.as_ref().is_some_and(|old| old.as_deref() != logic) => None,
            Some(stale) => stale.scope.checked_sub(1),
            None => Some(loaded.scope),
        };
        let Some(scope) = scope else {
            (loaded.options, loaded.logic, loaded.lines) = (Vec::new(), None, Vec::new());
            (loaded.scope, loaded.has_extras, loaded.answered) = (0, false, None);
            loaded.pops += 1;
            loaded.open_power = None;
            if self.command("(reset)", cancellation).is_err() {
                self.loaded = None;
            }
            return Ok(());
        };
        self.enter(scope, cancellation)
    }

    /// Starts the process if need be, and gives it the options that are new and the logic. What it
    /// refuses is left out. Tells whether it has survived that.
    fn open(
        &mut self,
        logic: Option<&str>,
        preamble: &Preamble,
        cancellation: &Cancellation,
    ) -> Result<bool, Failure> {
        cancellation.checkpoint()?;
        if self.loaded.is_none() {
            self.loaded = Some(Loaded::new(
                Starting::new(self.program.clone(), self.usage.clone()).finish()?,
            ));
        }
        let (profile, options) = (self.profile(), preamble.options_for(self.profile()));
        let old = std::mem::replace(&mut self.loaded()?.options, options.clone());
        let was_open = self.loaded()?.logic.replace(logic.map(str::to_owned)).is_some();
        for (key, value) in options.iter().filter(|option| !old.contains(option)) {
            let text =
                self.offer(format!("(set-option :{key} {value})"), was_open, cancellation)?;
            if let Some(key) = text.as_deref().and_then(new_name) {
                let value = value
                    .strip_prefix("|\"")
                    .and(value.strip_suffix("\"|"))
                    .map_or(value.as_str(), |_| value.trim_matches('|'));
                self.offer(format!("(set-option :{key} {value})"), was_open, cancellation)?;
            }
            if self.loaded.is_none() {
                return Ok(false);
            }
        }
        let logics = logic.into_iter().chain((!profile.infers_logic).then_some("ALL"));
        for logic in logics.filter(|_| !was_open) {
            let text = self.offer(format!("(set-logic {logic})"), false, cancellation)?;
            if self.loaded.is_none() || text.is_some_and(|text| complaint(&text).is_none()) {
                break;
            }
        }
        Ok(self.loaded.is_some())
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
        let text = self.ask(&command, cancellation)?;
        if self.loaded.is_none() && !is_late {
            self.fatal.insert(command);
        }
        Ok(Some(text))
    }

    /// Sends lines that have one scope.
    fn send(&mut self, lines: &[Arc<Line>], cancellation: &Cancellation) -> Result<(), Failure> {
        self.enter(lines[0].scope, cancellation)?;
        self.close_extras(cancellation)?;
        self.command(&lines.iter().map(|line| line.text()).join("\n"), cancellation)?;
        let loaded = self.loaded()?;
        loaded.lines.extend_from_slice(lines);
        // Solvers keep their model through a declaration.
        if !lines.iter().all(|line| matches!(line.role, Role::Constant(_) | Role::Declaration)) {
            loaded.answered = None;
        }
        Ok(())
    }

    /// Pushes or pops until `scope` levels are open.
    fn enter(&mut self, scope: usize, cancellation: &Cancellation) -> Result<(), Failure> {
        if self.loaded()?.scope == scope {
            return Ok(());
        }
        self.close_extras(cancellation)?;
        let loaded = self.loaded()?;
        let (old, kept) = (loaded.scope, loaded.lines.partition_point(|line| line.scope <= scope));
        loaded.lines.truncate(kept);
        (loaded.scope, loaded.answered) = (scope, None);
        loaded.pops += usize::from(scope < old);
        let name = if scope < old { "pop" } else { "push" };
        self.change_stack(&format!("({name} {})", scope.abs_diff(old)), cancellation)
    }

    fn close_extras(&mut self, cancellation: &Cancellation) -> Result<(), Failure> {
        match &mut self.loaded {
            Some(loaded) if loaded.has_extras => {
                (loaded.has_extras, loaded.answered) = (false, None);
                loaded.pops += 1;
                self.change_stack("(pop 1)", cancellation)
            }
            _ => Ok(()),
        }
    }

    /// If this fails, no line is to blame, and the backend's stack is not what we take it for.
    fn change_stack(&mut self, command: &str, cancellation: &Cancellation) -> Result<(), Failure> {
        self.command(command, cancellation).map_err(|failure| {
            self.loaded = None;
            if let Failure::Refused(cause) = failure { Failure::Broken(cause) } else { failure }
        })
    }
}

impl Loaded {
    fn new(pipe: Pipe) -> Self {
        Loaded {
            pipe,
            options: Vec::new(),
            logic: None,
            lines: Vec::new(),
            is_excerpt: false,
            scope: 0,
            has_extras: false,
            answered: None,
            pops: 0,
            open_power: None,
        }
    }

    /// What must precede a command: the declaration of the function for open powers, when that is first used.
    fn declaration_for(&mut self, command: &str) -> String {
        let levels = self.scope + usize::from(self.has_extras);
        self.open_power.take_if(|declared| *declared > levels);
        if self.open_power.is_some() || !command.contains(OPEN_POWER) {
            return String::new();
        }
        self.open_power = Some(levels);
        format!("(declare-fun {OPEN_POWER} (Real Real) Real)\n")
    }

    /// How many lines it shares with `transcript`. Of a whole stack, a line vouches for all below it.
    fn common_lines(&self, transcript: &Transcript) -> usize {
        let mut pairs = self.lines.iter().zip(transcript.lines.iter());
        match self.is_excerpt || transcript.is_excerpt {
            true => pairs.take_while(|(a, b)| Arc::ptr_eq(a, b)).count(),
            false => pairs.rposition(|(a, b)| Arc::ptr_eq(a, b)).map_or(0, |last| last + 1),
        }
    }
}

/// How many of the first lines go in one exchange: at least one.
fn batch_size(lines: &[Arc<Line>]) -> usize {
    let mut bytes = 0;
    for (count, line) in lines.iter().enumerate() {
        bytes += line.text().len();
        if count > 0 && (bytes > BATCH_BYTES || line.scope != lines[0].scope) {
            return count;
        }
    }
    lines.len()
}

/// Clients choose the names of options by the solver's version, and take ours for a very old z3. When z3
/// refuses such a name, it says what that has become. Without `MBQI` and the like, Dafny proves anything.
fn new_name(refusal: &str) -> Option<&str> {
    Some(refusal.split_once("'z3 -pp:")?.1.split_once('\'')?.0)
}
