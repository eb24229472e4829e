//! Locks that outlive a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A strategy that panicked has failed. What it guarded is at worst incomplete, and is still checked.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
