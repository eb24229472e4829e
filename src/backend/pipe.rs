//! One backend process, behind `rsmt2`.

use std::io::{Read, Take, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use itertools::Itertools;
use rsmt2::{SmtConf, SmtRes, Solver};

use super::catalog::Program;
use super::launcher;
use super::signals::{Process, Signal};
use super::{Cancellation, Failure, Usage};
use crate::algebra::Var;
use crate::smtlib::{Reader, Tree};

/// What one reply may take, beyond a multiple of the request. More is a flood.
const MAX_REPLY_BYTES: u64 = 16 << 20;

type Order = (Arc<Program>, Arc<Usage>, Sender<Result<Pipe, Failure>>);

/// A backend dies with the *thread* that started it, so one thread that never ends starts them all.
static STARTER: LazyLock<Sender<Order>> = LazyLock::new(|| {
    let (sender, orders) = mpsc::channel::<Order>();
    let serve = move || {
        for (program, usage, reply) in orders {
            let _ = reply.send(Pipe::spawn(program, usage));
        }
    };
    // Without the thread, every request fails.
    let _ = std::thread::Builder::new().name("backend starter".into()).spawn(serve);
    sender
});

/// A process that is on its way, while its first query is being written.
pub struct Starting(Receiver<Result<Pipe, Failure>>);

impl Starting {
    pub fn new(program: Arc<Program>, usage: Arc<Usage>) -> Self {
        let (reply, pipe) = mpsc::channel();
        let _ = STARTER.send((program, usage, reply));
        Starting(pipe)
    }

    pub fn finish(self) -> Result<Pipe, Failure> {
        self.0.recv().unwrap_or_else(|_| Err(Failure::Broken("no thread can be started".into())))
    }
}

/// A command of one of our own queries.
pub enum Request {
    Reset,
    SetOption(String, String),
    SetLogic(String),
    Push,
    Pop,
    /// Declarations and assertions. `rsmt2` would make a system call for each.
    Text(Arc<str>),
    /// With these Bools assumed.
    Check(Vec<Var>),
}

impl Request {
    fn send(&self, solver: &mut Solver<()>) -> SmtRes<()> {
        match self {
            Request::Reset => solver.reset(),
            Request::SetOption(key, value) => solver.set_option(key, value),
            Request::SetLogic(logic) => solver.set_custom_logic(logic),
            Request::Push => solver.push(1),
            Request::Pop => solver.pop(1),
            Request::Text(text) => {
                log::trace!("to a backend: {text}");
                Ok(writeln!(solver, "{text}")?)
            }
            Request::Check(assumed) if assumed.is_empty() => solver.print_check_sat().map(drop),
            Request::Check(assumed) => {
                solver.print_check_sat_assuming([assumed.iter().join(" ")]).map(drop)
            }
        }
    }

    fn size(&self) -> usize {
        match self {
            Request::Text(text) => text.len(),
            _ => 0,
        }
    }
}

/// All that a backend has printed for some commands of the user's.
pub struct Output {
    pub text: String,
    /// Most solvers end after an error.
    pub has_ended: bool,
}

pub struct Pipe {
    /// We read replies ourselves. The parsers of `rsmt2` take from the pipe without a bound.
    replies: Reader<Take<Solver<()>>>,
    process: Process,
    program: Arc<Program>,
    usage: Arc<Usage>,
}

impl Pipe {
    fn spawn(program: Arc<Program>, usage: Arc<Usage>) -> Result<Pipe, Failure> {
        let name = program.profile.name;
        let broken = |cause: String| Failure::Broken(format!("{name} cannot be started: {cause}"));
        let may_have_children = program.may_have_children();
        let command = launcher::command_line(&program.command, may_have_children);
        // The Yices style adds no flags and sends nothing, so it serves any solver.
        let mut conf = SmtConf::yices_2(&command[0]);
        for argument in &command[1..] {
            conf.option(argument);
        }
        let solver = conf.spawn(()).map_err(|error| broken(error.to_string()))?;
        let mut replies = Reader::new(solver.take(MAX_REPLY_BYTES));
        let pid = replies.next().and_then(|first| first.ok()?.root().text().parse().ok());
        let pid = pid.filter(|pid| *pid > 1).ok_or_else(|| broken("its launcher failed".into()))?;
        log::info!("started {} as process {pid}", program.command.join(" "));
        usage.starts.fetch_add(1, Relaxed);
        Ok(Pipe { replies, process: Process { pid, may_have_children }, program, usage })
    }

    /// Sends requests, of which only the last has a reply, and returns that reply.
    pub(super) fn ask(
        &mut self,
        requests: &[Request],
        cancellation: &Cancellation,
    ) -> Result<Tree, Failure> {
        self.attend(requests.iter().map(Request::size).sum(), cancellation, |pipe| {
            // If this fails the process has ended, and its last words say more than the error here.
            let solver = pipe.replies.input().get_mut();
            let _ = requests.iter().try_for_each(|request| request.send(solver));
            let _ = solver.flush();
            pipe.reply()
        })
    }

    /// Sends commands whose replies may have any form. A question that every solver answers alike marks
    /// their end. Unless there is just one, they must fit in the pipe: nobody reads while we write.
    pub fn converse(
        &mut self,
        commands: &str,
        cancellation: &Cancellation,
    ) -> Result<Output, Failure> {
        const MARK: &str = "(:error-behavior";
        let name = self.program.profile.name;
        log::trace!("to {name}: {commands}");
        self.attend(commands.len(), cancellation, |pipe| {
            let solver = pipe.replies.input().get_mut();
            let _ = writeln!(solver, "{commands}\n(get-info :error-behavior)")
                .and_then(|()| solver.flush());
            let mut text = String::new();
            while let Ok(Some(line)) = pipe.replies.line() {
                log::trace!("from {name}: {}", line.trim_end());
                if let Some((before, _)) = line.split_once(MARK) {
                    return Ok(Output { text: text + before, has_ended: false });
                }
                text += &line;
            }
            match pipe.replies.input().limit() {
                0 => Err(Failure::Broken(format!("{name} says more than it was asked"))),
                _ => Ok(Output { text, has_ended: true }),
            }
        })
    }

    fn attend<T>(
        &mut self,
        bytes: usize,
        cancellation: &Cancellation,
        exchange: impl FnOnce(&mut Pipe) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let start = Instant::now();
        self.replies.input().set_limit(MAX_REPLY_BYTES + 4 * bytes as u64);
        let outcome = cancellation.attend(self.process, || exchange(self));
        self.usage.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        outcome
    }

    fn reply(&mut self) -> Result<Tree, Failure> {
        let name = self.program.profile.name;
        loop {
            let reply = self
                .replies
                .next()
                .ok_or_else(|| Failure::Broken(format!("{name} ended without a reply")))?;
            let reply = reply.map_err(|error| {
                Failure::Broken(format!("{name} is unreadable: {}", error.cause))
            })?;
            let root = reply.root();
            log::trace!("from {name}: {root}");
            match (root.text(), root.head(), root.exactly()) {
                ("success", ..) => {}
                ("unsupported", ..) => {
                    return Err(Failure::Refused(format!("{name} says: unsupported")));
                }
                (_, Some("error"), Some([_, message])) => {
                    return Err(Failure::Refused(format!(
                        "{name} says: {}",
                        without_place(&message.content())
                    )));
                }
                // A banner or a log line may well start with `unsat`.
                _ if self.replies.has_more() => {
                    return Err(Failure::Broken(format!("{name} says more than it was asked")));
                }
                _ => return Ok(reply),
            }
        }
    }
}

/// A backend's line numbers are not the user's.
pub fn without_place(message: &str) -> &str {
    let rest = message.split_once(": ").filter(|(place, _)| place.contains("line "));
    rest.map_or(message, |(_, rest)| rest).trim()
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.process.signal(Signal::Kill);
        self.process.await_exit();
    }
}
