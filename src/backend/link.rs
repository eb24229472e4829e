//! A backend that keeps its assertions from one query to the next, and is replayed after a kill.

use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::catalog::Program;
use super::pipe::{Pipe, Starting};
use super::{Backends, Cancellation, Failure, Need};
use crate::algebra::Var;
use crate::smtlib::Tree;

/// Solvers do not give back all that a `pop` or a `reset` frees, so after this many they are
/// started anew.
const MAX_POPS: usize = 1000;

/// Some commands, and the variables that must be declared before them.
/// Two chunks count as the same if they share their text.
#[derive(Clone)]
pub struct Chunk {
    pub text: Arc<str>,
    pub vars: Arc<[Var]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Sat,
    Unsat,
    Unknown,
}

/// One level of the backend's assertion stack.
#[derive(Default)]
struct Frame {
    texts: Vec<Arc<str>>,
    declared: Vec<Var>,
}

/// What the process holds, once it has read `unsent`.
#[derive(Default)]
struct Loaded {
    header: String,
    frames: Vec<Frame>,
    declared: FxHashSet<Var>,
    unsent: String,
    pops: usize,
    was_sat: bool,
}

pub struct Link {
    backends: Arc<Backends>,
    program: Arc<Program>,
    starting: Option<Starting>,
    pipe: Option<Pipe>,
    loaded: Loaded,
}

impl Link {
    /// A link to each backend that serves `need`, best first. None is started yet.
    pub fn all(backends: &Arc<Backends>, need: Need) -> Vec<Link> {
        let link = |program| Link {
            backends: backends.clone(),
            program,
            starting: None,
            pipe: None,
            loaded: Loaded::default(),
        };
        backends.serving(need).into_iter().map(link).collect()
    }

    pub fn name(&self) -> &'static str {
        self.program.profile.name
    }

    pub(super) fn has_program_of(&self, other: &Link) -> bool {
        Arc::ptr_eq(&self.program, &other.program)
    }

    /// Lets the process start up while the caller prepares a query.
    pub fn warm_up(&mut self) {
        if self.pipe.is_none() && self.starting.is_none() {
            self.starting = Some(Starting::new(self.program.clone(), self.backends.usage.clone()));
        }
    }

    /// Makes the next `load` start from nothing.
    pub fn forget(&mut self) {
        self.loaded.frames.clear();
    }

    /// Makes `scopes` the backend's assertion stack, and sends only what differs from before.
    /// A `logic` of `None` allows everything.
    pub fn load(&mut self, logic: Option<&str>, with_cores: bool, scopes: &[Vec<Chunk>]) {
        if self.loaded.pops > MAX_POPS {
            self.kill();
        }
        let header = self.header(logic, with_cores);
        let loaded = &mut self.loaded;
        let kept = if loaded.header == header { loaded.reusable_frames(scopes) } else { 0 };
        if kept == 0 {
            let reset = if self.pipe.is_some() { "(reset)\n" } else { "" };
            *loaded = Loaded {
                unsent: format!("{reset}{header}"),
                header,
                pops: loaded.pops + 1,
                ..Loaded::default()
            };
            loaded.frames.push(Frame::default());
        }
        while loaded.frames.len() > kept.max(1) {
            loaded.pop();
        }
        for (depth, scope) in scopes.iter().enumerate().skip(loaded.frames.len() - 1) {
            loaded.extend(depth, scope);
        }
    }

    fn header(&self, logic: Option<&str>, with_cores: bool) -> String {
        let profile = self.program.profile;
        // A solver that acknowledges each command would fill its pipe while we are still writing.
        let mut header = String::from("(set-option :print-success false)\n");
        header += "(set-option :produce-models true)\n";
        if with_cores {
            header += "(set-option :produce-unsat-assumptions true)\n";
        }
        if let (Some(option), seed @ 1..) = (profile.seed_option, self.backends.seed) {
            let _ = writeln!(header, "(set-option :{option} {seed})");
        }
        if let Some(logic) = logic.or((!profile.infers_logic).then_some("ALL")) {
            let _ = writeln!(header, "(set-logic {logic})");
        }
        header
    }

    /// The variables of all that is loaded.
    pub fn declared(&self) -> impl Iterator<Item = Var> {
        self.loaded.frames.iter().flat_map(|frame| &frame.declared).copied()
    }

    pub fn is_declared(&self, var: Var) -> bool {
        self.loaded.declared.contains(&var)
    }

    /// Whether the last check was `sat`, and nothing has changed since.
    pub fn has_model(&self) -> bool {
        self.loaded.was_sat && self.loaded.unsent.is_empty()
    }

    /// Checks what is loaded, with these Bool terms assumed.
    pub fn check(
        &mut self,
        assumptions: &str,
        cancellation: &Cancellation,
    ) -> Result<Status, Failure> {
        self.backends.usage.queries.fetch_add(1, Relaxed);
        let reply = match assumptions {
            "" => self.ask("(check-sat)", cancellation)?,
            _ => self.ask(&format!("(check-sat-assuming ({assumptions}))"), cancellation)?,
        };
        self.loaded.was_sat = reply.root().text() == "sat";
        match reply.root().text() {
            "sat" => Ok(Status::Sat),
            "unsat" => Ok(Status::Unsat),
            "unknown" => Ok(Status::Unknown),
            _ => Err(self.nonsense()),
        }
    }

    /// Sends a command that has a reply. After a failure the process is gone, with all it held:
    /// one that has refused a command could go on to answer without it.
    pub fn ask(&mut self, command: &str, cancellation: &Cancellation) -> Result<Tree, Failure> {
        cancellation.checkpoint()?;
        self.warm_up();
        self.loaded.was_sat = self.has_model();
        let commands = std::mem::take(&mut self.loaded.unsent) + command;
        let pipe = self.starting.take().map(Starting::finish).or(self.pipe.take().map(Ok));
        let reply = pipe
            .unwrap_or(Err(Failure::NoBackend))
            .and_then(|pipe| self.pipe.insert(pipe).ask(&commands, cancellation));
        reply.inspect_err(|_| self.kill())
    }

    /// Gives up on a process whose reply makes no sense.
    pub fn nonsense(&mut self) -> Failure {
        self.kill();
        Failure::Broken(format!("{} gave a reply that makes no sense", self.name()))
    }

    fn kill(&mut self) {
        self.pipe = None;
        self.loaded = Loaded::default();
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        drop(self.starting.take().map(Starting::finish));
    }
}

impl Loaded {
    /// How many frames can stay. The last of them may need more chunks.
    fn reusable_frames(&self, scopes: &[Vec<Chunk>]) -> usize {
        for (depth, (frame, scope)) in self.frames.iter().zip(scopes).enumerate() {
            let common =
                frame.texts.iter().zip(scope).take_while(|(a, b)| Arc::ptr_eq(a, &b.text)).count();
            if common < frame.texts.len() {
                return depth;
            }
            if common < scope.len() {
                return depth + 1;
            }
        }
        self.frames.len().min(scopes.len())
    }

    fn pop(&mut self) {
        for var in self.frames.pop().unwrap_or_default().declared {
            self.declared.remove(&var);
        }
        self.unsent += "(pop 1)\n";
        self.pops += 1;
    }

    fn extend(&mut self, depth: usize, scope: &[Chunk]) {
        if depth == self.frames.len() {
            self.frames.push(Frame::default());
            self.unsent += "(push 1)\n";
        }
        let frame = &mut self.frames[depth];
        for chunk in &scope[frame.texts.len()..] {
            for &var in chunk.vars.iter().filter(|var| self.declared.insert(**var)) {
                frame.declared.push(var);
                let _ = writeln!(self.unsent, "(declare-const {var} {})", var.sort());
            }
            frame.texts.push(chunk.text.clone());
            self.unsent.extend([&chunk.text, "\n"]);
        }
    }
}
