//! However the solver ends, it leaves no backend and no half file.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::harness::{SOLVER, run};
use crate::live::{Live, installed};
use crate::processes::{await_that, descendants, is_alive, status};

/// The least solution has sixteen digits.
const HARD: &str = "(declare-const a Int) (declare-const b Int) (declare-const c Int)
    (assert (= (+ (* a a a) (* b b b) (* c c c)) 33)) (check-sat)";

fn await_end_of(backends: &[u32]) {
    assert!(!backends.is_empty());
    await_that("the backends end", || !backends.iter().any(|pid| is_alive(*pid)));
}

#[test]
fn no_backend_outlives_a_signal() {
    // The wrapper's own children must end too.
    let wrapper = format!("sh -c 'sleep 1000 & \"$0\" -in; :' '{}'", installed("z3").display());
    // This one takes a process group of its own.
    let timed = format!("timeout 1000 '{}' -in", installed("z3").display());
    for backend in ["z3", &wrapper, &timed] {
        for signal in [libc::SIGKILL, libc::SIGTERM, libc::SIGHUP] {
            let mut solver = Live::solver(&["--backend", backend, "--jobs=2"]);
            solver.send(HARD);
            let (pid, mut backends) = (solver.child.id(), Vec::new());
            await_that("one backend runs and one is suspended", || {
                backends = descendants(pid);
                let states: Vec<_> =
                    backends.iter().filter_map(|it| status(*it, "State")).collect();
                ["R", "T"].iter().all(|state| states.iter().any(|it| it == state))
            });
            // SAFETY: `kill` takes no pointers, and the child has not been reaped.
            unsafe { libc::kill(pid as libc::pid_t, signal) };
            await_end_of(&backends);
        }
    }
}

#[test]
fn the_backends_stop_and_go_on_with_the_solver() {
    // A shell gives a job a process group of its own.
    let mut solver =
        Live::start(Command::new(SOLVER).arg("--strategy=pass-through").process_group(0));
    solver.send(HARD);
    let pid = solver.child.id();
    let await_state = |state: &str| {
        await_that(&format!("the backend is in state {state}"), || {
            descendants(pid).iter().any(|it| {
                status(*it, "Name").is_some_and(|name| name == "z3")
                    && status(*it, "State").is_some_and(|it| it == state)
            })
        })
    };
    await_state("R");
    for (signal, state) in [(libc::SIGTSTP, "T"), (libc::SIGCONT, "R")] {
        // SAFETY: `kill` takes no pointers, and the child has not been reaped.
        unsafe { libc::kill(pid as libc::pid_t, signal) };
        await_state(state);
        await_that("the solver follows", || {
            status(pid, "State").is_some_and(|it| (it == "T") == (state == "T"))
        });
    }
}

#[test]
fn no_backend_outlives_a_closed_stdout() {
    let mut command = Command::new(SOLVER);
    command.arg("--timeout=0.2").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut solver = command.spawn().unwrap();
    let mut stdin = solver.stdin.take().unwrap();
    writeln!(stdin, "{HARD} {}", "(check-sat)".repeat(1000)).unwrap();
    let mut backends = Vec::new();
    await_that("a backend starts", || {
        backends = descendants(solver.id());
        !backends.is_empty()
    });
    drop(solver.stdout.take());
    assert_eq!(solver.wait().unwrap().code(), Some(0));
    await_end_of(&backends);
}

#[test]
fn a_write_that_fails_half_way_is_reported_and_leaves_the_old_file() {
    let claim = |n| format!("(assert (forall ((x Real)) (=> (< x {n}) (< x a))))");
    let claims: String = (0..100).map(claim).collect();
    let script = format!("(declare-const a Real) {claims} (check-sat)");
    for flag in ["--emit", "--certificate"] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("out");
        std::fs::write(&file, "old").unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", "ulimit -f 1; exec \"$@\"", "sh", SOLVER, flag]);
        let run = run(command.arg(&file), script.as_bytes());
        assert_eq!((run.answers(), run.code), (vec!["sat"], Some(1)), "{run:?}");
        assert!(run.stderr.contains("cannot write"), "{run:?}");
        assert_eq!(std::fs::read_to_string(&file).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_full_disk_or_a_missing_folder_is_reported() {
    for flag in ["--emit", "--certificate"] {
        for path in ["/dev/full", "/no/such/folder/out"] {
            let run = run(Command::new(SOLVER).args([flag, path]), b"(check-sat)");
            assert_eq!((run.answers(), run.code), (vec!["sat"], Some(1)));
            assert!(run.stderr.contains(&format!("cannot write {path}")), "{run:?}");
        }
    }
}
