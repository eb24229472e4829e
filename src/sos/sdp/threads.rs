//! Sharing the work of a large system among cores.
//!
//! The tasks do not depend on the number of threads, and neither does the result.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

use super::Failure;

/// Below this order of a matrix, starting a thread costs more than it saves.
const LEAST_ORDER: usize = 300;
const MOST_THREADS: usize = 8;

thread_local! {
    static THREADS: Cell<usize> = const { Cell::new(1) };
}

/// Lets the systems that are solved on this thread use so many.
pub fn allow_threads(count: usize) {
    THREADS.set(count.min(MOST_THREADS));
}

/// Does the tasks on a matrix of this `order`. Each thread gets a worker of its own.
pub(super) fn share<T, W: FnMut(T)>(
    order: usize,
    tasks: impl Iterator<Item = T> + Send,
    new_worker: impl Fn() -> W + Sync,
    stop: &dyn Fn() -> bool,
) -> Result<(), Failure> {
    let queue = Mutex::new(Some(tasks));
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || lock().as_mut()?.next();
    std::thread::scope(|scope| {
        let threads = if order < LEAST_ORDER { 1 } else { THREADS.get() };
        for _ in 1..threads {
            let help = || std::iter::from_fn(next).for_each(new_worker());
            // If no thread can be started, this one does all the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, help);
        }
        let mut work = new_worker();
        while let Some(task) = next() {
            if stop() {
                *lock() = None;
                return Err(Failure::Stopped);
            }
            work(task);
        }
        Ok(())
    })
}
