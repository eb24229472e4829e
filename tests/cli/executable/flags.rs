//! The command line, as people and as tools for z3 and cvc5 write it.

use crate::harness::solve;

#[test]
fn the_flags_of_other_solvers_are_accepted() {
    for line in [
        "-smt2 -in -v:0",
        "-nw -in -smt2",
        "-smt2 -in -T:300 -rs:42",
        "-memory:2024 -smt2 -in -t:300000",
        "-in smt.mbqi=true sat.random_seed=42 model_validate=true",
        "--lang=smt2 --incremental --produce-models --tlimit-per=300000",
        "--lang smt2 -i -q --no-interactive --seed 1 -",
    ] {
        let run = solve(&Vec::from_iter(line.split(' ')), "(check-sat)");
        let outcome = (run.stdout.as_str(), run.stderr.as_str(), run.code);
        assert_eq!(outcome, ("sat\n", "", Some(0)), "{line}");
    }
}

#[test]
fn a_parameter_sets_an_option() {
    let script = "(get-option :random-seed) (push)";
    let run = solve(&["SMTLIB2_COMPLIANT=true", "smt.random_seed=5"], script);
    assert_eq!(run.stdout, "5\nsuccess\n");
}

#[test]
fn both_spellings_of_the_version_work() {
    for flag in ["-version", "--version"] {
        let version = format!("polyqent-smt {}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(solve(&[flag], "").stdout, version);
    }
}

#[test]
fn a_bad_command_line_is_a_usage_error_that_says_why() {
    for (line, cause) in [
        ("--timeuot 5", "--timeout"),
        ("--theorem farkass", "one of auto, farkas, handelman, putinar"),
        ("--strategy best", "core-refinement"),
        ("--timeout -1", "--timeout takes a number"),
        ("--timeout nan", "--timeout takes a number"),
        ("--jobs 0", "from 1"),
        ("--degree", "value is required"),
        ("-t:soon", "timeout takes a number"),
        ("missing.smt2", "cannot read missing.smt2"),
        ("examples", "cannot read examples"),
        ("--check missing.cert examples/ranking.smt2", "cannot read missing.cert"),
        ("--config missing.json", "cannot use the config missing.json"),
    ] {
        let run = solve(&Vec::from_iter(line.split(' ')), "(check-sat)");
        assert_eq!((run.stdout.as_str(), run.code), ("", Some(2)), "{line}");
        assert!(run.stderr.contains(cause), "{line}: {}", run.stderr);
    }
}
