//! Racing strategies on the cores there are.
//!
//! Each strategy has a thread. Those whose turn it is not are suspended, backends included, so a
//! slice that ends loses no work. The answer never waits for a loser: it is told to stop, and does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::progress::Progress;
use super::verdict::arbitrate;
use super::{Attempt, Decided, GaveUp, Limits, Reason, Strategy, Task, Verdict, lock, memory};
use crate::backend::Failure;

/// For this long the strategies run in their order, which is all that most problems need.
const HEAD_START: Duration = Duration::from_millis(10);
/// For this long one with a backend runs only if no other does, so that easy problems start none.
const SOLO: Duration = Duration::from_millis(5);
/// With one job it is longer, so that the model does not depend on the clock.
const HEAD_START_ALONE: Duration = Duration::from_secs(1);
/// It is shorter where the user's own script is a favourite, so that we are never far behind its backend.
const SHORT_HEAD_START: Duration = Duration::from_millis(5);
/// Most problems are decided within this time, and by other strategies than those that take longer.
const OPENING: Duration = Duration::from_millis(150);
const SHORTEST_SLICE: Duration = Duration::from_millis(10);
/// The least time that others get to find a rational model, once there is an irrational one. That
/// cannot be checked, and some clients cannot read it.
pub const GRACE: Duration = Duration::from_millis(100);

/// How long strategies that were stopped get to let go of their backends.
const LETTING_GO: Duration = Duration::from_millis(40);

#[derive(Clone)]
pub struct Contender {
    pub name: &'static str,
    /// Its part of the processor time, relative to the others.
    pub share: u32,
    /// The same during the opening of a race.
    pub opening_share: u32,
    pub strategy: Arc<Mutex<dyn Strategy>>,
    pub start: Start,
    /// Whether it keeps the user's limits by itself, and so needs no budget.
    pub keeps_limits: bool,
    /// How long the others may go on once its backend has answered `unknown`.
    pub patience: Option<Duration>,
}

/// When a contender has its first turn. Equals go in the order of their list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    First,
    /// With those that need no backend.
    InProcess,
    Early,
    Normal,
    Last,
}

impl Contender {
    pub fn new(name: &'static str, share: u32, strategy: Arc<Mutex<dyn Strategy>>) -> Self {
        Contender {
            name,
            share,
            opening_share: share,
            strategy,
            start: Start::Normal,
            keeps_limits: false,
            patience: None,
        }
    }

    fn share_at(&self, elapsed: Duration) -> u32 {
        if elapsed < OPENING { self.opening_share } else { self.share }
    }
}

/// What ends a race before every strategy has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    FirstAnswer,
    /// The same, but after an awkward model the others get a moment to find a plain one.
    FirstRational,
    /// An answer without a trusted step.
    FirstProof,
    /// Only the limits do, so that all answers can be compared.
    Limits,
}

type Report = (usize, Result<Verdict, Failure>);

struct Runner {
    contender: Contender,
    task: Task,
    is_started: bool,
    is_running: bool,
    time: Duration,
    failure: Option<Failure>,
}

impl Runner {
    fn new(contender: Contender, task: &Task) -> Self {
        Runner {
            contender,
            task: task.fork(),
            is_started: false,
            is_running: false,
            time: Duration::ZERO,
            failure: None,
        }
    }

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
        if std::thread::Builder::new().name(self.contender.name.into()).spawn(work).is_err() {
            let _ = reports.send((index, Err(Failure::Broken("no thread can be started".into()))));
        }
    }

    fn pause(&mut self) {
        if std::mem::take(&mut self.is_running) {
            self.task.cancellation.pause();
        }
    }

    fn end(&mut self, outcome: Result<Verdict, Failure>) -> Option<Decided> {
        let strategy = self.contender.name;
        match &outcome {
            Ok(_) => log::info!("{strategy} decided after {:.0?}", self.time),
            Err(failure) => log::info!("{strategy} ended after {:.0?}: {failure}", self.time),
        }
        self.is_running = false;
        self.failure = Some(outcome.as_ref().err().cloned().unwrap_or(Failure::Exhausted));
        Some(outcome.ok()?.by(strategy))
    }

    fn interim(&self) -> Option<Decided> {
        let checked = lock(&self.task.interim).clone()?;
        Some(Verdict { checked, local_optimum: None }.by(self.contender.name))
    }

    fn attempt(&self) -> Attempt {
        let (strategy, stage) = (self.contender.name, lock(&self.task.stage).clone());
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

/// The best answer, of the contenders and of those that are `known` already.
pub fn race(
    contenders: Vec<Contender>,
    task: &Task,
    limits: &Limits,
    ending: Ending,
    known: Vec<Decided>,
) -> Result<Decided, GaveUp> {
    let contenders = contenders.into_iter().sorted_by_key(|it| it.start);
    let mut runners = contenders.map(|it| Runner::new(it, task)).collect_vec();
    let (sender, reports) = mpsc::channel();
    let mut start = Instant::now();
    let mut progress = Progress::since(start);
    let (mut slice_end, mut counted) = (start, start);
    let (mut answers, mut finish) = (Vec::new(), None);
    let reason = loop {
        if let Some(outer) = limits.outer.as_ref().filter(|outer| outer.is_paused()) {
            runners.iter_mut().for_each(Runner::pause);
            let _ = outer.checkpoint();
            start += counted.elapsed();
            (slice_end, counted) = (start, Instant::now());
        }
        if limits.turn.is_some_and(|turn| start.elapsed() >= turn) {
            break Reason::Timeout;
        }
        if let Some(reason) = limits.reached() {
            break reason;
        }
        if start.elapsed() > HEAD_START && memory::is_short() {
            break Reason::Memory;
        }
        if limits.is_over_budget() {
            for runner in
                runners.iter_mut().filter(|it| !it.contender.keeps_limits && it.failure.is_none())
            {
                runner.task.cancellation.stop();
                (runner.failure, runner.is_running, slice_end) =
                    (Some(Failure::Stopped), false, start);
            }
        }
        let is_finished = finish.is_some_and(|finish| Instant::now() >= finish);
        if is_finished || runners.iter().all(|runner| runner.failure.is_some()) {
            let was_cut = runners.iter().any(|runner| runner.failure == Some(Failure::Stopped));
            break if was_cut { Reason::Timeout } else { Reason::Exhausted };
        }
        if Instant::now() >= slice_end {
            slice_end = Instant::now() + take_turns(&mut runners, start.elapsed(), limits, &sender);
        }
        if limits.shows_progress {
            let running = runners.iter().filter(|runner| runner.is_running);
            progress.show(
                &running
                    .map(Runner::attempt)
                    .map(|it| format!("{} {}", it.strategy, it.stage))
                    .join(", "),
            );
        }
        let rest_of_slice = slice_end.saturating_duration_since(Instant::now());
        let report = reports.recv_timeout(limits.nap().min(rest_of_slice));
        let passed = std::mem::replace(&mut counted, Instant::now()).elapsed();
        for runner in runners.iter_mut().filter(|runner| runner.is_running) {
            runner.time += passed;
        }
        for (index, outcome) in report.into_iter().chain(reports.try_iter()) {
            slice_end = start;
            let runner = &mut runners[index];
            let wait = match runner.end(outcome) {
                Some(decided) => {
                    let wait = ending.wait_after(&decided, start.elapsed());
                    answers.push(decided);
                    wait
                }
                None if matches!(runner.failure, Some(Failure::Undecided(_))) => {
                    runner.contender.patience
                }
                None => None,
            };
            finish = finish.into_iter().chain(wait.map(|wait| Instant::now() + wait)).min();
        }
    };
    if answers.is_empty() {
        answers.extend(runners.iter().filter_map(Runner::interim));
    }
    answers.extend(known);
    arbitrate(answers, &task.statistics).ok_or_else(|| {
        let started = runners.iter().filter(|runner| runner.is_started);
        GaveUp { reason, attempts: started.map(Runner::attempt).collect() }
    })
}

impl Ending {
    /// How much longer a race goes on after this answer, if the answer ends it.
    fn wait_after(self, decided: &Decided, elapsed: Duration) -> Option<Duration> {
        match self {
            Ending::FirstRational if decided.is_awkward() => Some(GRACE.max(elapsed)),
            Ending::FirstAnswer | Ending::FirstRational => Some(Duration::ZERO),
            Ending::FirstProof => decided.is_proved().then_some(Duration::ZERO),
            Ending::Limits => None,
        }
    }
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
    let has_favourite =
        runners.iter().any(|it| matches!(it.contender.start, Start::First | Start::Early));
    let head_start = match limits.jobs {
        _ if has_favourite => SHORT_HEAD_START,
        Some(1) => HEAD_START_ALONE,
        _ => HEAD_START,
    };
    let mut waiting = runners.iter().positions(|runner| runner.failure.is_none()).collect_vec();
    let (jobs, slice) = match head_start.checked_sub(elapsed) {
        Some(rest) => {
            let two = limits.jobs.unwrap_or(*CORES).min(2);
            let starts = waiting.iter().map(|index| runners[*index].contender.start).next_tuple();
            match starts {
                // While a backend starts, there is a core for what needs none.
                Some((Start::First, Start::InProcess | Start::Early)) => (two, rest),
                _ if has_favourite => (1, rest),
                Some((Start::InProcess, Start::InProcess)) => (two, rest),
                _ if elapsed < SOLO => (1, SOLO - elapsed),
                _ => (two, rest),
            }
        }
        None => {
            // A strategy that has not begun counts as if it had had one slice, so big shares go first.
            let debt = |runner: &Runner| {
                (runner.time + SHORTEST_SLICE) / runner.contender.share_at(elapsed)
            };
            waiting.sort_by_key(|index| debt(&runners[*index]));
            // Without a favourite, the first turn of most strategies includes starting a backend.
            let shortest = if has_favourite { SHORTEST_SLICE } else { 2 * SHORTEST_SLICE };
            (limits.jobs.unwrap_or(*CORES), shortest.max(elapsed / 16))
        }
    };
    for &index in waiting.iter().skip(jobs) {
        runners[index].pause();
    }
    for &index in waiting.iter().take(jobs) {
        runners[index].run(index, reports);
    }
    slice
}

/// Waits a moment for threads to let go of these strategies.
pub fn await_idle<T: ?Sized>(strategies: &[Arc<T>]) {
    let start = Instant::now();
    while strategies.iter().any(|strategy| Arc::strong_count(strategy) > 1)
        && start.elapsed() < LETTING_GO
    {
        std::thread::sleep(Duration::from_micros(100));
    }
}
