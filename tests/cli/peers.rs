//! Other solvers, as backends and as independent judges.

use std::io::Write;
use std::process::Command;

use crate::harness::run;
use crate::live::installed;

/// The backends to test with. `scripts/install-backends` has no cvc5, so that one may be missing.
pub fn backends() -> Vec<&'static str> {
    if Command::new("cvc5").arg("--version").output().is_ok() {
        return vec!["z3", "yices", "cvc5"];
    }
    // The test runner would swallow what `eprintln!` says.
    let test = std::thread::current();
    let test = test.name().unwrap_or_default();
    let note = format!("{test}: skipped on cvc5, which is not installed\n");
    std::io::stderr().write_all(note.as_bytes()).unwrap();
    vec!["z3", "yices"]
}

/// What a solver prints for a script. The limits only keep a defect from hanging the tests.
pub fn ask(backend: &str, script: &str) -> String {
    let (executable, flags) = match backend {
        "z3" => ("z3", ["-in", "-T:300"]),
        "yices" => ("yices-smt2", ["--incremental", "--timeout=300"]),
        _ => (backend, ["--incremental", "--tlimit=300000"]),
    };
    let mut command = Command::new(installed(executable));
    run(command.args(flags), script.as_bytes()).stdout
}

/// The commands of `script` before its check, and assertions of the values in a reply to `get-model`.
pub fn with_model(script: &str, reply: &str) -> String {
    let (commands, _) = script.split_once("(check-sat)").unwrap();
    let equation = |line: &str| {
        let (name, rest) = line.trim().strip_prefix("(define-fun ")?.split_once(" () ")?;
        Some(format!("(assert (= {name} {})\n", rest.split_once(' ')?.1))
    };
    commands.to_owned() + &reply.lines().filter_map(equation).collect::<String>()
}
