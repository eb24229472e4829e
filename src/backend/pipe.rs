//! One backend process, behind `rsmt2`.

use std::io::{Read, Take, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use rsmt2::{SmtConf, Solver};

use super::catalog::Program;
use super::launcher::{self, Signal};
use super::{Cancellation, Failure, Usage};
use crate::smtlib::{Reader, Tree};

/// What one reply may take, beyond a multiple of the request. More is a flood.
const MAX_REPLY_BYTES: u64 = 16 << 20;

type Request = (Arc<Program>, Arc<Usage>, Sender<Result<Pipe, Failure>>);

/// A backend dies with the *thread* that started it, so one thread that never ends starts them all.
static STARTER: LazyLock<Sender<Request>> = LazyLock::new(|| {
    let (sender, requests) = mpsc::channel::<Request>();
    let serve = move || {
        for (program, usage, reply) in requests {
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

pub struct Pipe {
    /// We read replies ourselves: the parser of `rsmt2` miscounts parentheses in strings.
    replies: Reader<Take<Solver<()>>>,
    pid: u32,
    program: Arc<Program>,
    usage: Arc<Usage>,
}

impl Pipe {
    fn spawn(program: Arc<Program>, usage: Arc<Usage>) -> Result<Pipe, Failure> {
        let name = program.profile.name;
        let broken = |cause: String| Failure::Broken(format!("{name} cannot be started: {cause}"));
        let command = launcher::command_line(&program.command, program.may_have_children());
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
        Ok(Pipe { replies, pid, program, usage })
    }

    /// Sends commands, of which only the last has a reply, and returns that reply.
    pub fn ask(&mut self, commands: &str, cancellation: &Cancellation) -> Result<Tree, Failure> {
        let start = Instant::now();
        let reply = cancellation.attend(self.pid, || self.exchange(commands));
        self.usage.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        reply
    }

    fn exchange(&mut self, commands: &str) -> Result<Tree, Failure> {
        let name = self.program.profile.name;
        log::trace!("to {name}: {commands}");
        let input = self.replies.input();
        input.set_limit(MAX_REPLY_BYTES + 4 * commands.len() as u64);
        // If this fails the process has ended, and its last words say more than the error here.
        let solver = input.get_mut();
        let _ = writeln!(solver, "{commands}").and_then(|()| solver.flush());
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
fn without_place(message: &str) -> &str {
    let rest = message.split_once(": ").filter(|(place, _)| place.contains("line "));
    rest.map_or(message, |(_, rest)| rest).trim()
}

impl Drop for Pipe {
    fn drop(&mut self) {
        launcher::signal(self.pid, Signal::Kill);
        launcher::await_exit(self.pid);
    }
}
