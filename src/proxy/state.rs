//! The backend processes of one conversation. None is looked for or started before it is needed.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex};

use super::{Content, Mirror, Preamble, Question, Transcript, complaint};
use crate::backend::{Backends, Cancellation, Failure, Need, Profile, Usage};
use crate::engine::{Limits, await_idle, lock};
use crate::problem::Stack;

pub type SharedMirror = Arc<Mutex<Mirror>>;

pub struct Proxy {
    pub preamble: Arc<Preamble>,
    /// Whether the user takes us for the main backend.
    pub is_imitated: bool,
    requests: Vec<String>,
    usage: Arc<Usage>,
    found: OnceCell<Option<(&'static Profile, [SharedMirror; 2])>>,
    /// A backend that is faster on plain scripts, with its preamble.
    second: OnceCell<Option<(SharedMirror, Arc<Preamble>)>>,
    /// It follows the stack only when it is needed.
    transcript: Transcript,
}

impl Proxy {
    pub fn new(requests: &[String], usage: Arc<Usage>) -> Self {
        Proxy {
            preamble: Arc::default(),
            is_imitated: false,
            second: OnceCell::new(),
            requests: requests.to_vec(),
            usage,
            found: OnceCell::new(),
            transcript: Transcript::default(),
        }
    }

    pub fn profile(&self) -> Option<&'static Profile> {
        Some(self.found()?.0)
    }

    /// Whether the backend keeps limits on time and resources by itself.
    pub fn keeps_limits(&self) -> bool {
        self.profile().is_some_and(|profile| profile.limit_options.is_some())
    }

    pub fn has_z3_extensions(&self) -> bool {
        self.profile().is_some_and(|profile| profile.has_z3_extensions)
    }

    /// The one that has the user's conversation.
    pub fn main(&self) -> Option<SharedMirror> {
        Some(self.found()?.1[0].clone())
    }

    /// Another of the same program, for questions that would disturb the main one.
    pub fn side(&self) -> Option<SharedMirror> {
        Some(self.found()?.1[1].clone())
    }

    pub fn second_takes(&self, question: &Question) -> bool {
        let suits = !question.has(Content::NotPlain)
            && !question.has(Content::Objective)
            && question.tactic.is_none();
        suits && self.second().is_some_and(|(mirror, _)| !lock(mirror).is_retired())
    }

    /// The second backend, with `question` as that is asked it, if it takes that.
    pub fn on_second(&self, question: &Question) -> Option<(SharedMirror, Question)> {
        let (mirror, preamble) = self.second_takes(question).then(|| self.second())??;
        Some((mirror.clone(), question.tracked(Some(preamble))))
    }

    pub fn second_mirror(&self) -> Option<SharedMirror> {
        Some(self.second()?.0.clone())
    }

    fn second(&self) -> Option<&(SharedMirror, Arc<Preamble>)> {
        let find = || {
            let backends = Backends::new(&self.requests, 0, self.usage.clone());
            let program = backends.serving(Need::Linear).next()?;
            let logic = program
                .profile
                .plain_logic
                .filter(|_| self.profile().is_some_and(|main| main.name != program.profile.name))?;
            let preamble = Preamble { logic: Some(logic.into()), ..Preamble::default() };
            let mirror = Arc::new(Mutex::new(Mirror::new(program, self.usage.clone(), true)));
            Some((mirror, preamble.with("produce-unsat-assumptions").into()))
        };
        self.second.get_or_init(find).as_ref()
    }

    /// The conversation as it stands now.
    pub fn transcript(&mut self, stack: &Stack) -> Transcript {
        let has_sqrt = self.profile().is_some_and(|profile| profile.has_sqrt);
        self.transcript.update(stack, &self.preamble, has_sqrt);
        self.transcript.clone()
    }

    /// What a backend that has the conversation prints for a command.
    pub fn ask(
        &mut self,
        stack: &Stack,
        command: &str,
        limits: &Limits,
    ) -> Result<String, Failure> {
        let transcript = self.transcript(stack);
        attend(self.main(), limits, |mirror, cancellation| {
            mirror.load_with(&transcript, &[], cancellation)?;
            mirror.ask(command, cancellation)
        })
    }

    /// z3's reply to a question about itself, if it has one.
    pub fn inquire(&mut self, stack: &Stack, command: &str, limits: &Limits) -> Option<String> {
        let transcript = self.transcript(stack);
        let reply = attend(
            self.main().filter(|_| self.has_z3_extensions()),
            limits,
            |mirror, cancellation| {
                if !mirror.is_running() {
                    mirror.load(&transcript.excerpt(|_| false), cancellation)?;
                }
                mirror.ask(command, cancellation)
            },
        );
        reply.ok().filter(|text| complaint(text).is_none()).map(|text| text.trim().to_owned())
    }

    /// A script that tells the backend how to search is going to need it.
    pub fn warm_up(&self) {
        if self.preamble.steers_the_search()
            && let Some(mirror) = self.main()
            && let Ok(mut mirror) = mirror.try_lock()
        {
            mirror.warm_up();
        }
    }

    /// Leaves the lines unfreed, which a process that is about to exit can spare.
    pub fn leave(&mut self) {
        std::mem::forget(std::mem::take(&mut self.transcript));
    }

    fn found(&self) -> Option<&(&'static Profile, [SharedMirror; 2])> {
        let find = || {
            let backends = Backends::new(&self.requests, 0, self.usage.clone());
            let program = Arc::new(backends.serving(Need::Anything).next()?.printing_models());
            let mirror =
                || Arc::new(Mutex::new(Mirror::new(program.clone(), self.usage.clone(), false)));
            Some((program.profile, [mirror(), mirror()]))
        };
        self.found.get_or_init(find).as_ref()
    }
}

/// Works with a mirror until that is done, or a limit is reached.
pub fn attend<T>(
    mirror: Option<SharedMirror>,
    limits: &Limits,
    work: impl FnOnce(&mut Mirror, &Cancellation) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let mirror = mirror.ok_or(Failure::NoBackend)?;
    work(&mut lock(&mirror), &Cancellation::by(limits.alarm()))
}

/// Gives a strategy that was just stopped a moment to let go, so that its backend is reaped.
impl Drop for Proxy {
    fn drop(&mut self) {
        if let Some(Some((_, mirrors))) = self.found.get() {
            await_idle(mirrors);
        }
        if let Some(Some((mirror, _))) = self.second.get() {
            await_idle(std::slice::from_ref(mirror));
        }
    }
}
