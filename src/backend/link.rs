//! A backend that keeps its assertions from one query to the next, and is replayed after a fault.

use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::catalog::Program;
use super::pipe::{Pipe, Starting, Wait};
use super::request::Request;
use super::{Backends, Cancellation, Failure, Need};
use crate::algebra::Var;
use crate::smtlib::Tree;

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
    /// The logic, whether there are cores, and the seed.
    header: (Option<String>, bool, u32),
    frames: Vec<Frame>,
    declared: FxHashSet<Var>,
    unsent: Vec<Request>,
}

pub struct Link {
    backends: Arc<Backends>,
    program: Arc<Program>,
    starting: Option<Starting>,
    pipe: Option<Pipe>,
    /// Whether the pipe owes a reply that nobody wants any more.
    is_owing: bool,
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
            is_owing: false,
            loaded: Loaded::default(),
        };
        backends.serving(need).map(link).collect()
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
    pub fn load(
        &mut self,
        logic: Option<&str>,
        with_cores: bool,
        scopes: &[Vec<Chunk>],
        cancellation: &Cancellation,
    ) -> Result<(), Failure> {
        self.drop_owed_reply(cancellation)?;
        let header = (logic.map(str::to_owned), with_cores, self.backends.seed.load(Relaxed));
        let kept =
            if self.loaded.header == header { self.loaded.reusable_frames(scopes) } else { 0 };
        if kept == 0 {
            let unsent = self.opening(logic, with_cores);
            let frames = vec![Frame::default()];
            self.loaded = Loaded { header, frames, unsent, declared: FxHashSet::default() };
        }
        let loaded = &mut self.loaded;
        while loaded.frames.len() > kept.max(1) {
            loaded.pop();
        }
        for (depth, scope) in scopes.iter().enumerate().skip(loaded.frames.len() - 1) {
            loaded.extend(depth, scope);
        }
        Ok(())
    }

    fn drop_owed_reply(&mut self, cancellation: &Cancellation) -> Result<(), Failure> {
        match self
            .pipe
            .as_mut()
            .filter(|_| self.is_owing)
            .map(|pipe| pipe.reply(Wait::Briefly, cancellation))
        {
            Some(Err(Failure::Stopped)) => return Err(Failure::Stopped),
            Some(Err(_)) => self.kill(),
            _ => self.is_owing = false,
        }
        Ok(())
    }

    fn opening(&self, logic: Option<&str>, with_cores: bool) -> Vec<Request> {
        let profile = self.program.profile;
        let mut requests = Vec::from_iter(self.pipe.is_some().then_some(Request::Reset));
        // A solver that acknowledges each command would fill its pipe while we are still writing.
        requests.push(Request::SetOption(":print-success".into(), "false".into()));
        requests.push(Request::SetOption(":produce-models".into(), "true".into()));
        if with_cores {
            requests.push(Request::SetOption(":produce-unsat-assumptions".into(), "true".into()));
        }
        if let (Some(option), seed @ 1..) = (profile.seed_option, self.backends.seed.load(Relaxed))
        {
            requests.push(Request::SetOption(format!(":{option}"), seed.to_string()));
        }
        let logic = logic.or((!profile.infers_logic).then_some("ALL"));
        requests.extend(logic.map(|logic| Request::SetLogic(logic.into())));
        requests
    }

    /// The variables of all that is loaded.
    pub fn declared(&self) -> impl Iterator<Item = Var> {
        self.loaded.frames.iter().flat_map(|frame| &frame.declared).copied()
    }

    pub fn is_declared(&self, var: Var) -> bool {
        self.loaded.declared.contains(&var)
    }

    /// Checks what is loaded, with these Bools assumed.
    pub fn check(
        &mut self,
        assumed: &[Var],
        cancellation: &Cancellation,
    ) -> Result<Status, Failure> {
        self.backends.usage.queries.fetch_add(1, Relaxed);
        let reply = self.request(Request::Check(assumed.to_vec()), cancellation)?;
        match reply.root().text() {
            "sat" => Ok(Status::Sat),
            "unsat" => Ok(Status::Unsat),
            "unknown" => Ok(Status::Unknown),
            _ => Err(self.nonsense()),
        }
    }

    /// Sends a command that has a reply.
    pub fn ask(&mut self, command: &str, cancellation: &Cancellation) -> Result<Tree, Failure> {
        self.request(Request::Text(command.into()), cancellation)
    }

    /// After a fault the process is gone, with all it held: one that has refused a command could go
    /// on to answer without it.
    fn request(&mut self, last: Request, cancellation: &Cancellation) -> Result<Tree, Failure> {
        cancellation.checkpoint()?;
        self.warm_up();
        let mut requests = std::mem::take(&mut self.loaded.unsent);
        requests.push(last);
        let pipe = self.starting.take().map(Starting::finish).or(self.pipe.take().map(Ok));
        let reply = pipe.unwrap_or(Err(Failure::NoBackend)).and_then(|pipe| {
            let pipe = self.pipe.insert(pipe);
            pipe.request(&requests, cancellation);
            pipe.reply(Wait::ToTheEnd, cancellation)
        });
        match &reply {
            Ok(_) => {}
            Err(Failure::Stopped) => self.is_owing = true,
            Err(_) => self.kill(),
        }
        reply
    }

    /// Gives up on a process whose reply makes no sense.
    pub fn nonsense(&mut self) -> Failure {
        self.kill();
        Failure::Broken(format!("{} gave a reply that makes no sense", self.name()))
    }

    fn kill(&mut self) {
        if let Some(pipe) = self.pipe.take() {
            pipe.discard();
        }
        self.is_owing = false;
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
        self.unsent.push(Request::Pop);
    }

    fn extend(&mut self, depth: usize, scope: &[Chunk]) {
        if depth == self.frames.len() {
            self.frames.push(Frame::default());
            self.unsent.push(Request::Push);
        }
        let frame = &mut self.frames[depth];
        for chunk in &scope[frame.texts.len()..] {
            let mut declarations = String::new();
            for &var in chunk.vars.iter() {
                if self.declared.insert(var) {
                    frame.declared.push(var);
                    let _ = writeln!(declarations, "(declare-const {var} {})", var.sort());
                }
            }
            frame.texts.push(chunk.text.clone());
            self.unsent.extend([declarations.into(), chunk.text.clone()].map(Request::Text));
        }
    }
}
