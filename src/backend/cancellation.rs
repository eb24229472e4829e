//! Pausing and stopping a piece of work from outside, along with the backend that it waits for.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::Failure;
use super::signals::{Process, Signal};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Order {
    #[default]
    Run,
    Pause,
    Stop,
}

#[derive(Default)]
struct State {
    order: Order,
    /// The process that is being waited for, and what a stop does to it. It is not reaped while it is
    /// named here.
    busy: Option<(Process, Signal)>,
}

/// What stops work that no other thread watches.
pub struct Alarm {
    pub deadline: Option<Instant>,
    pub interrupt: Arc<AtomicBool>,
    /// When the work gives way to others. It then stops too, but never at the cost of a process.
    pub late: Option<Instant>,
}

#[derive(Default)]
pub struct Cancellation {
    state: Mutex<State>,
    changed: Condvar,
    alarm: Option<Alarm>,
}

fn has_come(time: Option<Instant>) -> bool {
    time.is_some_and(|time| Instant::now() >= time)
}

impl Alarm {
    pub(super) fn rings(&self) -> bool {
        self.interrupt.load(Relaxed) || has_come(self.deadline)
    }
}

impl Cancellation {
    pub fn by(alarm: Alarm) -> Self {
        Cancellation { alarm: Some(alarm), ..Cancellation::default() }
    }

    pub(super) fn alarm(&self) -> Option<&Alarm> {
        self.alarm.as_ref()
    }

    /// Waits while the work is paused, and fails once it is stopped.
    pub fn checkpoint(&self) -> Result<(), Failure> {
        self.wait().map(drop)
    }

    /// For work that others may be waiting on, and that therefore must not pause.
    pub fn is_stopped(&self) -> bool {
        self.lock().order == Order::Stop
    }

    pub fn is_paused(&self) -> bool {
        self.lock().order == Order::Pause
    }

    pub fn pause(&self) {
        self.order(Order::Pause);
    }

    pub fn resume(&self) {
        self.order(Order::Run);
    }

    /// This is final.
    pub fn stop(&self) {
        self.order(Order::Stop);
    }

    /// Runs `exchange` while orders also reach `process`, which gets the signal `on_stop` if the work is
    /// stopped. It is left suspended if the exchange ends for that reason.
    pub(super) fn attend<T>(
        &self,
        process: Process,
        on_stop: Signal,
        exchange: impl FnOnce() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.lock().busy = Some((process, on_stop));
        let outcome = exchange();
        let mut state = self.lock();
        state.busy = None;
        match (&outcome, state.order) {
            (Err(Failure::Stopped), _) => process.signal(Signal::Suspend),
            (_, Order::Run) => {}
            _ => process.signal(Signal::Continue),
        }
        outcome
    }

    fn order(&self, order: Order) {
        let mut state = self.lock();
        if state.order != order && state.order != Order::Stop {
            state.order = order;
            if let Some((process, on_stop)) = state.busy {
                process.signal(match order {
                    Order::Run => Signal::Continue,
                    Order::Pause => Signal::Suspend,
                    Order::Stop => on_stop,
                });
            }
            self.changed.notify_all();
        }
    }

    fn wait(&self) -> Result<MutexGuard<'_, State>, Failure> {
        let state = self.changed.wait_while(self.lock(), |state| state.order == Order::Pause);
        let state = state.unwrap_or_else(PoisonError::into_inner);
        let is_over =
            self.alarm.as_ref().is_some_and(|alarm| alarm.rings() || has_come(alarm.late));
        if state.order == Order::Stop || is_over { Err(Failure::Stopped) } else { Ok(state) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
