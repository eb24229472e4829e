//! Suspending and ending a backend, with whatever a wrapper has started.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::job_control;

/// All backends that have not been reaped, and whose ids are therefore still theirs.
fn alive() -> MutexGuard<'static, Vec<Process>> {
    static ALIVE: Mutex<Vec<Process>> = Mutex::new(Vec::new());
    ALIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the end of the run. They die side by side, where each would else be waited for in turn.
pub fn kill_backends() {
    alive().iter().for_each(|process| process.signal(Signal::Kill));
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    Suspend,
    Continue,
    /// Ends the check that it is in.
    Interrupt,
    Kill,
}

/// A child that has not been reaped.
#[derive(Clone, Copy)]
pub struct Process {
    pub pid: u32,
    pub may_have_children: bool,
}

impl Process {
    /// One that has just been started.
    pub fn register(pid: u32, may_have_children: bool) -> Self {
        let process = Process { pid, may_have_children };
        alive().push(process);
        job_control::set_running(pid, true);
        process
    }

    /// Kills it, and waits until it can be reaped.
    pub fn end(self) {
        alive().retain(|process| process.pid != self.pid);
        self.signal(Signal::Kill);
        self.await_exit();
    }
}

#[cfg(unix)]
impl Process {
    /// Signals its descendants, and then itself with its process group if it has one. A wrapper such
    /// as `timeout` takes another group.
    pub fn signal(self, signal: Signal) {
        let number = match signal {
            Signal::Suspend => libc::SIGSTOP,
            Signal::Continue => libc::SIGCONT,
            Signal::Interrupt => libc::SIGINT,
            Signal::Kill => libc::SIGKILL,
        };
        match signal {
            Signal::Suspend | Signal::Kill => job_control::set_running(self.pid, false),
            Signal::Continue => job_control::set_running(self.pid, true),
            Signal::Interrupt => {}
        }
        // SAFETY: `kill` takes no pointers.
        let send = |target: libc::pid_t| unsafe { libc::kill(target, number) } == 0;
        let mut signalled = Vec::new();
        // One may have forked before its signal came, and one may move to another parent while we look.
        loop {
            let mut new = if self.may_have_children { descendants(self.pid) } else { Vec::new() };
            new.retain(|pid| !signalled.contains(pid));
            for &pid in &new {
                send(pid);
            }
            if new.is_empty() || !matches!(signal, Signal::Kill) {
                break;
            }
            signalled.append(&mut new);
        }
        if !send(-(self.pid as libc::pid_t)) {
            send(self.pid as libc::pid_t);
        }
    }

    /// Waits for it once it is killed, without reaping it, which spares `rsmt2` its polling.
    fn await_exit(self) {
        // SAFETY: the structure is plain data, and outlives the call.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            libc::waitid(libc::P_PID, self.pid, &mut info, libc::WEXITED | libc::WNOWAIT);
        }
    }
}

/// Parents come before their children. Only Linux tells them.
#[cfg(unix)]
fn descendants(pid: u32) -> Vec<libc::pid_t> {
    let (mut family, mut next) = (vec![pid as libc::pid_t], 0);
    while let Some(member) = family.get(next) {
        let threads = std::fs::read_dir(format!("/proc/{member}/task"));
        for thread in threads.into_iter().flatten().flatten() {
            let children =
                std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            family.extend(
                children.split_whitespace().filter_map(|it| it.parse::<libc::pid_t>().ok()),
            );
        }
        next += 1;
    }
    family.split_off(1)
}

/// Without signals, a paused backend runs on until it has answered.
#[cfg(not(unix))]
impl Process {
    pub fn signal(self, signal: Signal) {
        if matches!(signal, Signal::Kill) {
            let arguments = ["/F", "/T", "/PID", &self.pid.to_string()];
            let _ = std::process::Command::new("taskkill").args(arguments).output();
        }
    }

    fn await_exit(self) {}
}
