//! Living under a cap on the address space, as `ulimit -v` sets one. A failed allocation aborts.

use std::sync::LazyLock;

static CAP: LazyLock<Option<usize>> = LazyLock::new(cap);

#[cfg(unix)]
fn cap() -> Option<usize> {
    // SAFETY: the structure is plain data, and outlives the call.
    let mut limit: libc::rlimit = unsafe { std::mem::zeroed() };
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
}

#[cfg(not(unix))]
fn cap() -> Option<usize> {
    None
}

/// To be called before any thread starts: glibc would reserve 64 MB of the cap for each.
pub fn economize() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if CAP.is_some() {
        // SAFETY: `mallopt` takes no pointers.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// Whether less than a quarter of the cap is to be had.
pub fn is_short() -> bool {
    CAP.is_some_and(|cap| {
        let mut probe = Vec::<u8>::new();
        let is_refused = probe.try_reserve_exact(cap / 4).is_err();
        std::hint::black_box(probe);
        is_refused
    })
}
