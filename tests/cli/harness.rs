//! Running the executable.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const SOLVER: &str = env!("CARGO_BIN_EXE_polyqent-smt");

/// What a finished process left behind.
#[derive(Debug)]
pub struct Run {
    pub stdout: String,
    pub stderr: String,
    pub code: Option<i32>,
}

impl Run {
    /// The answers to `check-sat`, in order.
    pub fn answers(&self) -> Vec<&str> {
        let is_answer = |line: &&str| matches!(*line, "sat" | "unsat" | "unknown");
        self.stdout.lines().filter(is_answer).collect()
    }
}

/// Runs the solver on a script given on stdin.
pub fn solve(flags: &[&str], script: impl AsRef<[u8]>) -> Run {
    run(Command::new(SOLVER).args(flags), script.as_ref())
}

/// The answer to a script that ends with its one check. `incomplete` stands for an `unknown` that comes
/// when all has been tried, so a time limit, an error or a conflict fails the test.
#[track_caller]
pub fn final_answer(flags: &[&str], script: &str) -> &'static str {
    let run = solve(
        &[&["--timeout=300"], flags].concat(),
        format!("{script} (get-info :reason-unknown)"),
    );
    assert!(!run.stderr.contains("warning"), "{script}: {run:?}");
    match run.stdout.lines().collect::<Vec<_>>()[..] {
        ["sat", _] => "sat",
        ["unsat", _] => "unsat",
        ["unknown", "(:reason-unknown incomplete)"] => "incomplete",
        _ => panic!("{script}: {run:?}"),
    }
}

pub fn run(command: &mut Command, input: &[u8]) -> Run {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The process may end without reading it all.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Run {
        stdout: String::from_utf8_lossy(&output.stdout).into(),
        stderr: String::from_utf8_lossy(&output.stderr).into(),
        code: output.status.code(),
    }
}

/// A file under `tests/cases`, which states its own `:status`.
pub struct Case {
    pub path: PathBuf,
    pub script: String,
    pub status: &'static str,
}

pub fn cases(folder: &str) -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(folder);
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let case = |path: PathBuf| {
        let script = std::fs::read_to_string(&path).unwrap();
        let states = |status: &&str| script.contains(&format!("(set-info :status {status})"));
        let status = ["sat", "unsat"].into_iter().find(states).unwrap();
        Case { path, script, status }
    };
    paths.into_iter().map(case).collect()
}
