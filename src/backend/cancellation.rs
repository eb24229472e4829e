//! Pausing and stopping a piece of work from outside, along with the backend that it waits for.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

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
    /// The process that is being waited for. It is not reaped while it is named here.
    busy: Option<Process>,
}

#[derive(Default)]
pub struct Cancellation {
    state: Mutex<State>,
    changed: Condvar,
}

impl Cancellation {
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
        self.order(Order::Pause, Signal::Suspend);
    }

    pub fn resume(&self) {
        self.order(Order::Run, Signal::Continue);
    }

    /// This is final.
    pub fn stop(&self) {
        self.order(Order::Stop, Signal::Kill);
    }

    /// Runs `exchange` while orders also reach `process`.
    pub(super) fn attend<T>(
        &self,
        process: Process,
        exchange: impl FnOnce() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.wait()?.busy = Some(process);
        let outcome = exchange();
        let mut state = self.lock();
        state.busy = None;
        match state.order {
            Order::Run => {}
            Order::Pause => process.signal(Signal::Continue),
            Order::Stop => return Err(Failure::Stopped),
        }
        outcome
    }

    fn order(&self, order: Order, for_process: Signal) {
        let mut state = self.lock();
        if state.order != order && state.order != Order::Stop {
            state.order = order;
            if let Some(process) = state.busy {
                process.signal(for_process);
            }
            self.changed.notify_all();
        }
    }

    fn wait(&self) -> Result<MutexGuard<'_, State>, Failure> {
        let state = self.changed.wait_while(self.lock(), |state| state.order == Order::Pause);
        let state = state.unwrap_or_else(PoisonError::into_inner);
        if state.order == Order::Stop { Err(Failure::Stopped) } else { Ok(state) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
