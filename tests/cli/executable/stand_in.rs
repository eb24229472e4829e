//! Standing in for another tool, through a link with its name.

use std::process::Command;

use crate::harness::{Run, SOLVER, run, solve};
use crate::live::installed;
use crate::peers::ask;

fn run_as(name: &str, arguments: &[&str], input: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join(name);
    std::os::unix::fs::symlink(SOLVER, &link).unwrap();
    run(Command::new(link).args(arguments), input.as_bytes())
}

#[test]
fn as_z3_the_version_and_echo_are_those_of_z3() {
    let version = run(Command::new(installed("z3")).arg("-version"), b"").stdout;
    assert_eq!(run_as("z3", &["-version"], "").stdout, version);
    let script = "(echo \"a \"\"b\") (get-info :name) (get-info :version)
        (declare-const b Bool) (assert (= (+ b 1) 2)) (check-sat) (eval b)";
    assert_eq!(run_as("z3", &["-in", "-smt2"], script).stdout, ask("z3", script));
    assert!(solve(&[], script).stdout.starts_with("\"a \"\"b\"\n(:name \"polyqent-smt\")"));
}

#[test]
fn as_polyqent_a_search_without_a_certificate_is_unsat() {
    let [script, config] =
        ["smt2", "json"].map(|it| format!("tests/cases/proxy/coar-failed-template.{it}"));
    let verdict = |run: Run| run.stdout.lines().nth(1).unwrap().replace("The system is ", "");
    assert_eq!(verdict(run_as("PolyQEnt", &[&script, &config], "")), "unsat");
    assert_eq!(verdict(run_as("PolyQEnt", &["--smt2", &script, "--config", &config], "")), "unsat");
    assert_eq!(verdict(run_as("PolyQEnt", &[&script], "")), "unsat");
    assert_eq!(verdict(solve(&[&script, &config], "")), "unknown");

    let hard = "(declare-const x Int) (declare-const y Int) (declare-const z Int)
        (assert (= (+ (* x x x) (* y y y) (* z z z)) 33))";
    assert_eq!(verdict(run_as("PolyQEnt", &["--timeout=0.1"], hard)), "unknown");
}
