//! Racing strategies on the cores there are.
//!
//! Each strategy has a thread. Those whose turn it is not are suspended, backends included, so a
//! slice that ends loses no work. The answer never waits for a loser: it is told to stop, and does.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::portfolio::Member;
use super::{Decided, Strategy, Task, memory};
use crate::backend::{Failure, Cancellation};
use crate::certificate::Checked;

/// For this long the strategies run one after the other, which is all that most problems need.
const HEAD_START: Duration = Duration::from_millis(20);
/// With one job it is longer, so that the model does not depend on the clock.
const HEAD_START_ALONE: Duration = Duration::from_secs(1);
const SHORTEST_SLICE: Duration = Duration::from_millis(10);
/// The least time that others get to find a rational model, once there is an irrational one.
const GRACE: Duration = Duration::from_millis(100);
/// How often the interrupt is looked at.
const POLL: Duration = Duration::from_millis(20);
const PROGRESS_AFTER: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub struct Limits {
    pub deadline: Option<Instant>,
    pub interrupt: Arc<AtomicBool>,
    /// How many strategies run at a time; by default, as many as there are cores.
    pub jobs: Option<usize>,
    pub shows_progress: bool,
}

impl Limits {
    /// The same limits, but ending after `duration` at the latest.
    pub fn at_most(&self, duration: Duration) -> Limits {
        let deadline =
            [self.deadline, Instant::now().checked_add(duration)].into_iter().flatten().min();
        Limits { deadline, ..self.clone() }
    }

    pub fn reached(&self) -> Option<Reason> {
        match self.deadline {
            _ if self.interrupt.load(Relaxed) => Some(Reason::Interrupted),
            Some(deadline) if Instant::now() >= deadline => Some(Reason::Timeout),
            _ => None,
        }
    }

    /// How long to sleep before the limits need another look.
    fn nap(&self) -> Duration {
        self.deadline
            .map_or(POLL, |deadline| deadline.saturating_duration_since(Instant::now()).min(POLL))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Timeout,
    Interrupted,
    Memory,
    Exhausted,
}

/// What became of one strategy.
pub struct Attempt {
    pub strategy: &'static str,
    pub stage: String,
    pub time: Duration,
    pub failure: Failure,
}

pub struct GaveUp {
    pub reason: Reason,
    pub attempts: Vec<Attempt>,
}

pub struct Contender {
    pub member: &'static Member,
    pub strategy: Arc<Mutex<Box<dyn Strategy>>>,
}

type Report = (usize, Result<Checked, Failure>);

struct Runner {
    contender: Contender,
    task: Task,
    is_started: bool,
    is_running: bool,
    time: Duration,
    failure: Option<Failure>,
}

impl Runner {
    fn run(&mut self, index: usize, reports: &Sender<Report>) {
        self.is_running = true;
        if std::mem::replace(&mut self.is_started, true) {
            return self.task.cancellation.resume();
        }
        let (strategy, task, to_scheduler) =
            (self.contender.strategy.clone(), self.task.clone(), reports.clone());
        let work = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| lock(&strategy).run(&task)));
            drop((strategy, task));
            let _ = to_scheduler
                .send((index, outcome.unwrap_or(Err(Failure::Broken("it has a defect".into())))));
        };
        if std::thread::Builder::new().name(self.contender.member.name.into()).spawn(work).is_err()
        {
            let _ = reports.send((index, Err(Failure::Broken("no thread can be started".into()))));
        }
    }

    fn attempt(&self) -> Attempt {
        let (strategy, stage) = (self.contender.member.name, lock(&self.task.stage).clone());
        Attempt {
            strategy,
            stage,
            time: self.time,
            failure: self.failure.clone().unwrap_or(Failure::Stopped),
        }
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.task.cancellation.stop();
    }
}

pub fn race(contenders: Vec<Contender>, task: &Task, limits: &Limits) -> Result<Decided, GaveUp> {
    let runner = |contender| Runner {
        contender,
        task: task.fork(),
        is_started: false,
        is_running: false,
        time: Duration::ZERO,
        failure: None,
    };
    let mut runners = contenders.into_iter().map(runner).collect_vec();
    let (sender, reports) = mpsc::channel();
    let (start, mut progress) = (Instant::now(), Progress::default());
    let (mut slice_end, mut counted) = (start, start);
    // A model with irrational values cannot be checked, and some clients cannot read it.
    let mut reserve: Option<(Decided, Instant)> = None;
    let reason = loop {
        if let Some(reason) = limits.reached() {
            break reason;
        }
        if start.elapsed() > HEAD_START && memory::is_short() {
            break Reason::Memory;
        }
        let is_due = reserve.as_ref().is_some_and(|(_, due)| Instant::now() >= *due);
        if is_due || runners.iter().all(|runner| runner.failure.is_some()) {
            break Reason::Exhausted;
        }
        if Instant::now() >= slice_end {
            slice_end = Instant::now() + take_turns(&mut runners, start.elapsed(), limits, &sender);
        }
        if limits.shows_progress && start.elapsed() > PROGRESS_AFTER {
            progress.show(&runners, start.elapsed());
        }
        let report = reports
            .recv_timeout(limits.nap().min(slice_end.saturating_duration_since(Instant::now())));
        let passed = std::mem::replace(&mut counted, Instant::now()).elapsed();
        runners
            .iter_mut()
            .filter(|runner| runner.is_running)
            .for_each(|runner| runner.time += passed);
        let Ok((index, outcome)) = report else {
            continue;
        };
        let strategy = runners[index].contender.member.name;
        let failure = match outcome.map(|checked| Decided { checked: Arc::new(checked), strategy })
        {
            Ok(decided) if decided.is_final() => {
                log::info!("{strategy} decided after {:.0?}", runners[index].time);
                return Ok(decided);
            }
            Ok(decided) => {
                reserve.get_or_insert((decided, Instant::now() + GRACE.max(start.elapsed())));
                Failure::Exhausted
            }
            Err(failure) => failure,
        };
        log::info!("{strategy} ended after {:.0?}: {failure}", runners[index].time);
        (runners[index].failure, runners[index].is_running) = (Some(failure), false);
        slice_end = start;
    };
    let attempts = runners.iter().filter(|runner| runner.is_started).map(Runner::attempt).collect();
    reserve.map(|(decided, _)| decided).ok_or(GaveUp { reason, attempts })
}

/// Lets those run that are furthest behind their share, and says for how long. Slices grow with time.
fn take_turns(
    runners: &mut [Runner],
    elapsed: Duration,
    limits: &Limits,
    reports: &Sender<Report>,
) -> Duration {
    static CORES: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    let head_start = if limits.jobs == Some(1) { HEAD_START_ALONE } else { HEAD_START };
    let mut waiting = runners.iter().positions(|runner| runner.failure.is_none()).collect_vec();
    let (jobs, slice) = match head_start.checked_sub(elapsed) {
        Some(rest) => (1, rest),
        None => {
            // A strategy that has not begun counts as if it had had one slice, so big shares go first.
            let debt =
                |runner: &Runner| (runner.time + SHORTEST_SLICE) / runner.contender.member.share;
            waiting.sort_by_key(|index| debt(&runners[*index]));
            (limits.jobs.unwrap_or(*CORES), SHORTEST_SLICE.max(elapsed / 16))
        }
    };
    for &index in waiting.iter().skip(jobs) {
        if std::mem::take(&mut runners[index].is_running) {
            runners[index].task.cancellation.pause();
        }
    }
    waiting.iter().take(jobs).for_each(|&index| runners[index].run(index, reports));
    slice
}

/// A line on the terminal that rewrites itself, and is gone when the check is over.
#[derive(Default)]
struct Progress(String);

impl Progress {
    fn show(&mut self, runners: &[Runner], elapsed: Duration) {
        let running = runners.iter().filter(|runner| runner.is_running).map(Runner::attempt);
        let doing = running.map(|it| format!("{} {}", it.strategy, it.stage)).join(", ");
        let line = format!("{:.1} s: {doing:.68}", elapsed.as_secs_f64());
        if line != self.0 {
            let _ = write!(std::io::stderr(), "\r\x1b[K{line}");
            self.0 = line;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }
}

/// Runs one piece of work, and stops it when a limit is reached.
pub fn supervise<T>(limits: &Limits, cancellation: &Cancellation, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        let (finished, until_finished) = mpsc::channel::<()>();
        let watch = move || {
            while until_finished.recv_timeout(limits.nap()) == Err(RecvTimeoutError::Timeout) {
                if limits.reached().is_some() {
                    return cancellation.stop();
                }
            }
        };
        if std::thread::Builder::new().spawn_scoped(scope, watch).is_err() {
            cancellation.stop();
        }
        let result = work();
        drop(finished);
        result
    })
}

/// Waits a moment for threads to let go of these strategies.
pub fn await_idle<T>(strategies: &[Arc<T>]) {
    let start = Instant::now();
    while strategies.iter().any(|strategy| Arc::strong_count(strategy) > 1)
        && start.elapsed() < 2 * POLL
    {
        std::thread::sleep(Duration::from_micros(100));
    }
}

/// A strategy that panicked has failed. What it guarded is at worst incomplete, and is still checked.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
