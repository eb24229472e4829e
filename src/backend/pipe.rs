//! One backend process.
//!
//! Work that is stopped leaves the process suspended, and the pipe *owes* its reply. Whoever uses the pipe
//! next takes that reply, or has it dropped. So losing a race does not cost the process.

use std::io::{Read, Take, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use rsmt2::Solver;

use super::catalog::Program;
use super::channel::Channel;
use super::request::Request;
use super::signals::{Process, Signal};
use super::{Cancellation, Failure, Usage};
use crate::plan::times;
use crate::smtlib::{Reader, Tree};

/// What one reply may take, beyond a multiple of the request. More is a flood.
const MAX_REPLY_BYTES: u64 = 16 << 20;
/// So much fits in an empty pipe, whether or not the backend reads.
const PIPE_BYTES: usize = if cfg!(target_os = "linux") { 48 << 10 } else { 8 << 10 };
/// The reply to a question that every solver answers alike. It marks the end of replies of any form.
const MARK: &str = "(:error-behavior";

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

/// All that a backend has printed for some commands of the user's.
pub struct Output {
    pub text: String,
    /// Most solvers end after an error.
    pub has_ended: bool,
}

/// How long to wait for a reply that is owed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    /// It is wanted.
    ToTheEnd,
    /// The backend is taking in commands that are still needed. It hangs if that takes very long.
    ForCommands,
    /// Nobody wants it. A check that does not end at once is interrupted, or else counts as a hang.
    Briefly,
}

pub struct Pipe {
    /// We read replies ourselves. The parsers of `rsmt2` take from the pipe without a bound.
    replies: Reader<Take<Channel>>,
    /// The lines of an [`Output`] that have come so far.
    partial: String,
    /// How long the reply that is owed has been waited for, since that was last given up.
    waited: Duration,
    is_suspended: bool,
    /// Whether it has ever replied.
    is_warm: bool,
    process: Process,
    program: Arc<Program>,
    usage: Arc<Usage>,
}

impl Pipe {
    fn spawn(program: Arc<Program>, usage: Arc<Usage>) -> Result<Pipe, Failure> {
        let name = program.profile.name;
        let broken = |cause: String| Failure::Broken(format!("{name} cannot be started: {cause}"));
        let (command, may_have_children) = (program.command_line(), program.may_have_children());
        let channel = Channel::open(&command, may_have_children)
            .map_err(|error| broken(error.to_string()))?;
        let mut replies = Reader::new(channel.take(MAX_REPLY_BYTES));
        let pid = replies.next().and_then(|first| first.ok()?.root().text().parse().ok());
        let pid = pid.filter(|pid| *pid > 1).ok_or_else(|| broken("its launcher failed".into()))?;
        log::info!("started {} as process {pid}", command.join(" "));
        usage.starts.fetch_add(1, Relaxed);
        Ok(Pipe {
            replies,
            partial: String::new(),
            waited: Duration::ZERO,
            is_suspended: false,
            is_warm: false,
            process: Process::register(pid, may_have_children),
            program,
            usage,
        })
    }

    /// Ends a process that has failed or hangs.
    pub fn discard(self) {
        self.usage.faults.fetch_add(1, Relaxed);
    }

    /// Sends requests, of which only the last has a reply. None may be owed.
    pub(super) fn request(&mut self, requests: &[Request], cancellation: &Cancellation) {
        self.write(requests.iter().map(Request::size).sum(), cancellation, |solver| {
            let _ = requests.iter().try_for_each(|request| request.send(solver));
        });
    }

    /// Sends commands whose replies may have any form. None may be owed. Unless there is just one, they
    /// must fit in the pipe: nobody reads while we write.
    pub fn send(&mut self, commands: &str, cancellation: &Cancellation) {
        log::trace!("to {}: {commands}", self.program.profile.name);
        let text = format!("{commands}\n(get-info :error-behavior)\n");
        self.write(text.len(), cancellation, |solver| _ = solver.write_all(text.as_bytes()));
    }

    /// If this fails the process has ended, and its last words say more than the error here. A long
    /// text may block, and then only the end of the process gives the thread back.
    fn write(
        &mut self,
        bytes: usize,
        cancellation: &Cancellation,
        send: impl FnOnce(&mut Solver<()>),
    ) {
        self.replies.input().set_limit(MAX_REPLY_BYTES + 4 * bytes as u64);
        self.waited = Duration::ZERO;
        let (process, solver) = (self.process, &mut self.replies.input().get_mut().commands);
        let write = || {
            send(solver);
            let _ = solver.flush();
        };
        if bytes <= PIPE_BYTES {
            return write();
        }
        let _ = cancellation.attend(process, Signal::Kill, || {
            std::thread::scope(|scope| {
                let (written, until_written) = mpsc::channel::<()>();
                let watch = move || {
                    while until_written.recv_timeout(times::POLL) == Err(RecvTimeoutError::Timeout)
                    {
                        if cancellation.is_stopped()
                            || cancellation.alarm().is_some_and(|it| it.rings())
                        {
                            process.signal(Signal::Kill);
                        }
                    }
                };
                let _ = std::thread::Builder::new().spawn_scoped(scope, watch);
                write();
                drop(written);
            });
            Ok(())
        });
    }

    /// All that the backend prints for what [`Pipe::send`] has sent.
    pub fn output(&mut self, wait: Wait, cancellation: &Cancellation) -> Result<Output, Failure> {
        let name = self.program.profile.name;
        self.receive(wait, cancellation, |pipe| {
            while let Some(line) = pipe.replies.line_at_hand() {
                log::trace!("from {name}: {}", line.trim_end());
                if let Some((before, _)) = line.split_once(MARK) {
                    return Some(Ok(Output {
                        text: std::mem::take(&mut pipe.partial) + before,
                        has_ended: false,
                    }));
                }
                pipe.partial += &line;
            }
            pipe.replies.is_at_end().then(|| match pipe.replies.input().limit() {
                0 => Err(Failure::Broken(format!("{name} says more than it was asked"))),
                _ => Ok(Output { text: std::mem::take(&mut pipe.partial), has_ended: true }),
            })
        })
    }

    /// The reply to the last of some requests.
    pub(super) fn reply(
        &mut self,
        wait: Wait,
        cancellation: &Cancellation,
    ) -> Result<Tree, Failure> {
        let name = self.program.profile.name;
        let broken = |what: &str| Some(Err(Failure::Broken(format!("{name} {what}"))));
        let refused = |cause: &str| Some(Err(Failure::Refused(format!("{name} says: {cause}"))));
        self.receive(wait, cancellation, |pipe| {
            while let Some(reply) = pipe.replies.next_at_hand() {
                let reply = match reply {
                    Ok(reply) => reply,
                    Err(error) => return broken(&format!("is unreadable: {}", error.cause)),
                };
                let root = reply.root();
                log::trace!("from {name}: {root}");
                match (root.text(), root.head(), root.exactly()) {
                    ("success", ..) => {}
                    ("unsupported", ..) => return refused("unsupported"),
                    (_, Some("error"), Some([_, message])) => {
                        return refused(without_place(&message.content()));
                    }
                    // A banner or a log line may well start with `unsat`.
                    _ if pipe.replies.has_more() => return broken("says more than it was asked"),
                    _ => return Some(Ok(reply)),
                }
            }
            pipe.replies.is_at_end().then(|| broken("ended without a reply"))?
        })
    }

    /// Reads until `take` has a whole reply. After [`Failure::Stopped`] the reply is still owed, and
    /// after any other failure the pipe is of no more use.
    fn receive<T>(
        &mut self,
        wait: Wait,
        cancellation: &Cancellation,
        mut take: impl FnMut(&mut Pipe) -> Option<Result<T, Failure>>,
    ) -> Result<T, Failure> {
        if std::mem::take(&mut self.is_suspended) {
            self.process.signal(Signal::Continue);
        }
        let (start, on_stop) =
            (Instant::now(), if Channel::CAN_GIVE_UP { Signal::Suspend } else { Signal::Kill });
        let outcome = cancellation.attend(self.process, on_stop, || {
            loop {
                if let Some(outcome) = take(self) {
                    return outcome;
                }
                self.await_input(wait, cancellation)?;
                self.replies
                    .fill()
                    .map_err(|error| self.broken(&format!("is unreadable: {}", error.cause)))?;
            }
        });
        self.usage.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        self.is_warm |= outcome.is_ok();
        self.is_suspended = matches!(outcome, Err(Failure::Stopped));
        if self.is_suspended && wait == Wait::ToTheEnd {
            self.waited = Duration::ZERO;
        }
        outcome
    }

    fn await_input(&mut self, wait: Wait, cancellation: &Cancellation) -> Result<(), Failure> {
        // Outside a check the signal would end it, so it must be past starting up.
        let can_interrupt = self.program.profile.survives_interrupt
            && self.is_warm
            && !self.process.may_have_children;
        let limit = match wait {
            Wait::ToTheEnd => Duration::MAX,
            Wait::ForCommands => times::FOR_VETTING,
            Wait::Briefly => times::for_an_unwanted_reply(self.program.profile.survives_interrupt),
        };
        // In a race, the others need the processor.
        let (start, is_alone) = (Instant::now(), cancellation.alarm().is_some());
        while is_alone && self.waited.is_zero() && start.elapsed() < times::AWAKE_FOR_A_REPLY {
            if self.replies.input().get_ref().is_ready(Duration::ZERO) {
                return cancellation.checkpoint();
            }
            std::thread::yield_now();
        }
        loop {
            cancellation.checkpoint()?;
            let step = if wait == Wait::ToTheEnd {
                times::backend_poll(self.waited)
            } else {
                times::BACKEND_POLL
            };
            if self.replies.input().get_ref().is_ready(step) {
                return Ok(());
            }
            self.waited += step;
            if wait == Wait::Briefly && can_interrupt && self.waited == times::BEFORE_AN_INTERRUPT {
                self.process.signal(Signal::Interrupt);
            }
            if self.waited >= limit {
                return Err(self.broken("hangs"));
            }
        }
    }

    fn broken(&self, what: &str) -> Failure {
        Failure::Broken(format!("{} {what}", self.program.profile.name))
    }
}

/// A backend's line numbers are not the user's.
pub fn without_place(message: &str) -> &str {
    let rest = message.split_once(": ").filter(|(place, _)| place.contains("line "));
    rest.map_or(message, |(_, rest)| rest).trim()
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.process.end();
    }
}
