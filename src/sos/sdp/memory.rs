//! Large allocations, which may fail without ending the process.
//!
//! To the searches above the cone solver, a program that does not fit is one more that has no solution,
//! and they go on to smaller ones. Only who started them needs to know, and asks through [`watch_memory`].

use std::cell::Cell;

use faer::dyn_stack::{MemBuffer, StackReq};

use super::Failure;

/// Less than this many bytes are not worth a system call to ask for.
const SMALL: usize = 1 << 20;

thread_local! {
    static SHORTAGES: Cell<usize> = const { Cell::new(0) };
}

/// The result of `work`, and whether it left a system unsolved for lack of memory, on this thread.
pub fn watch_memory<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let before = SHORTAGES.get();
    let result = work();
    (result, SHORTAGES.get() != before)
}

/// Records that an allocation failed.
pub(super) fn shortage() -> Failure {
    SHORTAGES.set(SHORTAGES.get() + 1);
    Failure::Memory
}

pub(super) fn zeros(length: usize) -> Result<Vec<f64>, Failure> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| shortage())?;
    vector.resize(length, 0.0);
    Ok(vector)
}

pub(super) fn scratch(request: StackReq) -> Result<MemBuffer, Failure> {
    MemBuffer::try_new(request).map_err(|_| shortage())
}

/// Fails unless `bytes` are free, for what is about to be allocated piecemeal or inside faer.
pub(super) fn ensure_room(bytes: usize) -> Result<(), Failure> {
    if bytes >= SMALL {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(bytes).map_err(|_| shortage())?;
        std::hint::black_box(probe);
    }
    Ok(())
}
