//! Racing strategies on the cores there are.
//!
//! The quickest strategies are tried on the calling thread, since most problems need no more time than it takes to start
//! another. After that each strategy has a thread. Those whose turn it is not are suspended, backends included, so a
//! slice that ends loses no work. The answer never waits for a loser: it is told to stop, and does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::{Limits, Progress, Reason, memory};
use crate::backend::{Alarm, Cancellation, Failure};
use crate::engine::{Attempt, Decided, GaveUp, Shared, Task, Verdict, arbitrate, lock};
use crate::plan::{Ending, Name, Plan, Slot, Start, times};
use crate::sos::sdp::allow_threads;

type Report = (usize, Result<Verdict, Failure>);

struct Runner {
    slot: Slot,
    strategy: Shared,
    task: Task,
    is_started: bool,
    is_running: bool,
    time: Duration,
    failure: Option<Failure>,
}

impl Runner {
    fn new(slot: Slot, strategy: Shared, task: &Task) -> Self {
        Runner {
            slot,
            strategy,
            task: task.fork(),
            is_started: false,
            is_running: false,
            time: Duration::ZERO,
            failure: None,
        }
    }

    fn run(&mut self, index: usize, cores: usize, reports: &Sender<Report>) {
        self.is_running = true;
        if std::mem::replace(&mut self.is_started, true) {
            return self.task.cancellation.resume();
        }
        let (strategy, task, to_scheduler) =
            (self.strategy.clone(), self.task.clone(), reports.clone());
        let work = move || {
            allow_threads(cores);
            let outcome = outcome(&strategy, &task);
            drop((strategy, task));
            let _ = to_scheduler.send((index, outcome));
        };
        if std::thread::Builder::new().name(self.slot.name.to_string()).spawn(work).is_err() {
            let _ = reports.send((index, Err(Failure::Broken("no thread can be started".into()))));
        }
    }

    /// Runs it on this thread. If it is still at work when it is `late`, it is to begin again on its own.
    fn run_inline(&mut self, limits: &Limits, late: Instant) -> Option<Result<Verdict, Failure>> {
        let cancellation = Cancellation::by(Alarm { late: Some(late), ..limits.alarm() });
        cancellation.checkpoint().ok()?;
        let task = Task { cancellation: cancellation.into(), ..self.task.clone() };
        let start = Instant::now();
        let outcome = outcome(&self.strategy, &task);
        self.time += start.elapsed();
        self.is_started = outcome.is_ok() || task.checkpoint().is_ok();
        self.is_started.then_some(outcome)
    }

    fn pause(&mut self) {
        if std::mem::take(&mut self.is_running) {
            self.task.cancellation.pause();
        }
    }

    fn end(&mut self, outcome: Result<Verdict, Failure>) -> Option<Decided> {
        let strategy = self.slot.name;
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
        Some(Verdict { checked, local_optimum: None }.by(self.slot.name))
    }

    fn attempt(&self) -> Attempt {
        let (strategy, stage) = (self.slot.name, lock(&self.task.stage).clone());
        Attempt {
            strategy,
            stage,
            time: self.time,
            failure: self.failure.clone().unwrap_or(Failure::Stopped),
        }
    }
}

fn outcome(strategy: &Shared, task: &Task) -> Result<Verdict, Failure> {
    let outcome = catch_unwind(AssertUnwindSafe(|| lock(strategy).run(task)));
    outcome.unwrap_or(Err(Failure::Broken("it has a defect".into())))
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.task.cancellation.stop();
    }
}

/// The best answer, of the strategies in the plan and of those that are `known` already.
pub fn race(
    plan: &Plan,
    mut strategy: impl FnMut(Name) -> Option<Shared>,
    task: &Task,
    limits: &Limits,
    known: Vec<Decided>,
) -> Result<Decided, GaveUp> {
    let limits = &plan.limit.map_or_else(|| limits.clone(), |limit| limits.at_most(limit));
    let runner = |slot: &Slot| Some(Runner::new(*slot, strategy(slot.name)?, task));
    let mut runners = plan.slots.iter().filter_map(runner).collect_vec();
    let (sender, reports) = mpsc::channel();
    let mut start = Instant::now();
    let mut progress = Progress::since(start);
    let (mut answers, mut finish) = (Vec::new(), None);
    let late = start + if limits.jobs == Some(1) { plan.inline_alone } else { plan.inline };
    let late = limits.budget.map_or(late, |budget| budget.min(late));
    for runner in runners.iter_mut().filter(|runner| runner.slot.is_inline) {
        if let Some(decided) = runner.run_inline(limits, late).and_then(|it| runner.end(it)) {
            finish =
                wait_after(plan.ending, &decided, start.elapsed()).map(|it| Instant::now() + it);
            answers.push(decided);
            break;
        }
    }
    // A backend that is to go first has its head start from now.
    if runners.first().is_some_and(|runner| runner.slot.start == Start::First) {
        start = Instant::now();
    }
    let (mut slice_end, mut counted) = (start, Instant::now());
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
        if start.elapsed() > times::HEAD_START && memory::is_short() {
            break Reason::Memory;
        }
        if limits.is_over_budget() {
            for runner in
                runners.iter_mut().filter(|it| !it.slot.keeps_limits && it.failure.is_none())
            {
                runner.task.cancellation.stop();
                runner.failure = Some(Failure::Stopped);
                runner.is_running = false;
                slice_end = start;
            }
        }
        let is_finished = finish.is_some_and(|finish| Instant::now() >= finish);
        if is_finished || runners.iter().all(|runner| runner.failure.is_some()) {
            let was_cut = runners.iter().any(|runner| runner.failure == Some(Failure::Stopped));
            break if was_cut { Reason::Timeout } else { Reason::Exhausted };
        }
        if Instant::now() >= slice_end {
            slice_end =
                Instant::now() + take_turns(&mut runners, plan, start.elapsed(), limits, &sender);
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
                    let wait = wait_after(plan.ending, &decided, start.elapsed());
                    answers.push(decided);
                    wait
                }
                None if matches!(runner.failure, Some(Failure::Undecided(_))) => {
                    runner.slot.after_unknown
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
        let resisting = lock(&task.problem.resisting).iter().copied().collect();
        GaveUp { reason, attempts: started.map(Runner::attempt).collect(), resisting }
    })
}

/// How much longer a race goes on after this answer, if the answer ends it.
fn wait_after(ending: Ending, decided: &Decided, elapsed: Duration) -> Option<Duration> {
    match ending {
        Ending::FirstPlainAnswer if !decided.is_plain() => {
            Some(times::FOR_A_PLAIN_MODEL.max(elapsed))
        }
        Ending::FirstAnswer | Ending::FirstPlainAnswer => Some(Duration::ZERO),
        Ending::FirstProof => decided.is_proved().then_some(Duration::ZERO),
        Ending::Limits => None,
    }
}

/// Lets those run that are furthest behind their share, and says for how long. Slices grow with time.
fn take_turns(
    runners: &mut [Runner],
    plan: &Plan,
    elapsed: Duration,
    limits: &Limits,
    reports: &Sender<Report>,
) -> Duration {
    let has_favourite =
        runners.iter().any(|it| matches!(it.slot.start, Start::First | Start::Early));
    let head_start = match limits.jobs {
        _ if has_favourite => times::SHORT_HEAD_START,
        Some(1) => times::HEAD_START_ALONE,
        _ => times::HEAD_START,
    };
    let mut waiting = runners.iter().positions(|runner| runner.failure.is_none()).collect_vec();
    let is_first_next =
        waiting.first().is_some_and(|index| runners[*index].slot.start == Start::First);
    let alone = plan.alone.filter(|_| is_first_next).and_then(|time| time.checked_sub(elapsed));
    let (jobs, slice) = match head_start.checked_sub(elapsed) {
        _ if alone.is_some() => (1, alone.unwrap_or_default()),
        Some(rest) => {
            let two = limits.cores().min(2);
            let starts = waiting.iter().map(|index| runners[*index].slot.start).next_tuple();
            match starts {
                // While a backend starts, there is a core for what needs none.
                Some((Start::First, Start::InProcess | Start::Early)) => (two, rest),
                _ if has_favourite => (1, rest),
                Some((Start::InProcess, Start::InProcess)) => (two, rest),
                _ if elapsed < times::SOLO => (1, times::SOLO - elapsed),
                _ => (two, rest),
            }
        }
        None => {
            let is_opening = elapsed < times::OPENING;
            // A strategy that has not begun counts as if it had had one slice, so big shares go first.
            let debt = |runner: &Runner| {
                (runner.time + times::SHORTEST_SLICE)
                    / if is_opening { runner.slot.opening_share } else { runner.slot.share }
            };
            waiting.sort_by_key(|index| debt(&runners[*index]));
            (limits.cores(), times::slice(elapsed, has_favourite))
        }
    };
    for &index in waiting.iter().skip(jobs) {
        runners[index].pause();
    }
    for &index in waiting.iter().take(jobs) {
        runners[index].run(index, limits.cores(), reports);
    }
    slice
}

/// Waits a moment for threads to let go of these strategies.
pub fn await_idle<T: ?Sized>(strategies: &[Arc<T>]) {
    let start = Instant::now();
    while strategies.iter().any(|strategy| Arc::strong_count(strategy) > 1)
        && start.elapsed() < times::LETTING_GO
    {
        std::thread::sleep(times::LETTING_GO_POLL);
    }
}
