//! Ctrl-Z. A backend has a process group of its own, so the terminal stops only us, and we stop it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The backends that are not suspended, and zeros. A signal handler may read nothing but atomics.
static RUNNING: [AtomicU32; 128] = [const { AtomicU32::new(0) }; 128];

pub(super) fn set_running(pid: u32, is_running: bool) {
    let replace = |old, new| {
        RUNNING.iter().any(|slot| slot.compare_exchange(old, new, Relaxed, Relaxed).is_ok())
    };
    if !is_running {
        replace(pid, 0);
    } else if RUNNING.iter().all(|slot| slot.load(Relaxed) != pid) {
        replace(0, pid);
    }
}

/// Makes the backends stop and go on together with this process.
pub fn stop_backends_with_us() {
    #[cfg(unix)]
    {
        // SAFETY: `kill` takes no pointers.
        let signal_all = |signal| {
            for pid in RUNNING.iter().map(|slot| slot.load(Relaxed)).filter(|pid| *pid != 0) {
                unsafe { libc::kill(-(pid as libc::pid_t), signal) };
            }
        };
        let handler = move || {
            signal_all(libc::SIGSTOP);
            // This returns when we are continued.
            let _ = signal_hook::low_level::raise(libc::SIGSTOP);
            signal_all(libc::SIGCONT);
        };
        // SAFETY: the handler only reads atomics and sends signals.
        let _ = unsafe { signal_hook::low_level::register(libc::SIGTSTP, handler) };
    }
}
