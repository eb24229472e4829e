//! Starting a backend so that it can be signalled, and dies with us.
//!
//! `rsmt2` reveals no process id and never drains stderr. So it is told to start our own executable
//! in a hidden mode, which redirects its output, prints its id, takes a process group of its own, asks to die with its
//! parent, and then becomes the backend.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

const FLAG: &str = "--launch-backend";
/// The backend replaces the launcher.
const DIRECT: &str = "direct";
/// The launcher stays, to end whatever a wrapper script has started.
const WATCHED: &str = "watched";
/// The variable in which backends inherit [`ancestors`].
const ANCESTORS: &str = "POLYQENT_SMT_ANCESTORS";

/// Our executable, once it has shown that it knows the hidden mode.
static LAUNCHER: OnceLock<String> = OnceLock::new();

/// To be called first in `main`. It does not return if this process is to be a backend.
pub fn run_launcher_if_asked() {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_none_or(|first| first != FLAG) {
        // This path stays good even if the file is replaced during a long run.
        let own = PathBuf::from("/proc/self/exe");
        let own = if own.exists() { Some(own) } else { std::env::current_exe().ok() };
        if let Some(path) = own.as_ref().and_then(|path| path.to_str()) {
            LAUNCHER.get_or_init(|| path.to_owned());
        }
        return;
    }
    let mut next = || arguments.next().unwrap_or_default();
    let (mode, parent, output, mut backend) = (next(), next(), next(), Command::new(next()));
    system::redirect(output.to_string_lossy().parse().unwrap_or(1));
    backend.args(arguments).stderr(Stdio::null());
    let lineage = ancestors().into_iter().chain([backend.get_program().into()]);
    backend.env(ANCESTORS, std::env::join_paths(lineage).unwrap_or_default());
    let parent = parent.to_string_lossy().parse().unwrap_or(0);
    let error = system::launch(backend, parent, mode == WATCHED);
    let _ = writeln!(std::io::stdout(), "(error \"cannot be started: {error}\")");
    std::process::exit(1);
}

/// The backends from which this process descends. To start one of them again would never end.
pub fn ancestors() -> Vec<PathBuf> {
    std::env::var_os(ANCESTORS).map_or(Vec::new(), |list| std::env::split_paths(&list).collect())
}

/// The command line that starts `backend` and prints its process id first, all to the inherited descriptor
/// `output`.
pub fn command_line(backend: &[String], may_have_children: bool, output: i32) -> Vec<String> {
    let (mode, parent) =
        (if may_have_children { WATCHED } else { DIRECT }, std::process::id().to_string());
    let output = output.to_string();
    let launcher = match LAUNCHER.get() {
        Some(own) => vec![own, FLAG, mode, &parent, &output],
        // Inside another program, a fixed script stands in. It does not interpret its arguments.
        None => vec!["sh", "-c", r#"exec >"/dev/fd/$0"; echo $$; exec "$@" 2>/dev/null"#, &output],
    };
    launcher.into_iter().map(String::from).chain(backend.iter().cloned()).collect()
}

fn announce(pid: u32) {
    let _ = writeln!(std::io::stdout(), "{pid}");
}

#[cfg(unix)]
mod system {
    use std::io::Error;
    use std::os::unix::process::{CommandExt, parent_id};
    use std::process::Command;

    use super::announce;

    pub fn redirect(output: i32) {
        if output != libc::STDOUT_FILENO {
            // SAFETY: neither call takes pointers, and nothing else in this process has the descriptor.
            unsafe {
                libc::dup2(output, libc::STDOUT_FILENO);
                libc::close(output);
            }
        }
    }

    pub fn launch(mut backend: Command, parent: u32, watched: bool) -> Error {
        // SAFETY: `setpgid` takes no pointers.
        unsafe { libc::setpgid(0, 0) };
        announce(std::process::id());
        #[cfg(target_os = "linux")]
        {
            if watched {
                return watch(backend, parent);
            }
            on_parent_death(libc::SIGKILL);
        }
        let _ = watched;
        if parent_id() == parent { backend.exec() } else { Error::other("the solver is gone") }
    }

    #[cfg(target_os = "linux")]
    fn on_parent_death(signal: libc::c_int) {
        // SAFETY: this `prctl` takes no pointers.
        unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, signal) };
    }

    /// Kills all its descendants once the backend or the parent has ended. Orphans among them become
    /// its children, so none escapes by a process group or a session of its own. The parent's death is
    /// signalled as `SIGCONT`, which also arrives while the group is suspended.
    #[cfg(target_os = "linux")]
    fn watch(mut backend: Command, parent: u32) -> Error {
        use crate::backend::signals::{Process, Signal};

        // SAFETY: this `prctl` takes no pointers.
        unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1) };
        let mut child = match backend.spawn() {
            Ok(child) => child,
            Err(error) => return error,
        };
        // SAFETY: the set is plain data and outlives the calls, and the two descriptors that are
        // closed are not used again.
        unsafe {
            let mut events: libc::sigset_t = std::mem::zeroed();
            libc::sigemptyset(&mut events);
            for event in [libc::SIGCONT, libc::SIGCHLD, libc::SIGHUP] {
                libc::sigaddset(&mut events, event);
            }
            libc::sigprocmask(libc::SIG_BLOCK, &events, std::ptr::null_mut());
            on_parent_death(libc::SIGCONT);
            libc::close(libc::STDIN_FILENO);
            libc::close(libc::STDOUT_FILENO);
            while parent_id() == parent && matches!(child.try_wait(), Ok(None)) {
                libc::sigwait(&events, &mut 0);
            }
        }
        Process { pid: std::process::id(), may_have_children: true }.signal(Signal::Kill);
        Error::last_os_error()
    }
}

#[cfg(not(unix))]
mod system {
    use std::io::Error;
    use std::process::Command;

    use super::announce;

    pub fn redirect(_output: i32) {}

    pub fn launch(mut backend: Command, _parent: u32, _watched: bool) -> Error {
        announce(std::process::id());
        backend.status().map_or_else(|error| error, |_| std::process::exit(0))
    }
}
