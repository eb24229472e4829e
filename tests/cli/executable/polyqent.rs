//! PolyQEnt's layout and config keys.

use std::process::Command;

use tempfile::TempDir;

use crate::harness::{Run, SOLVER, run};
use crate::live::installed;

/// With PolyQEnt's loose spellings. The one model has `b = -1/3` and `a = 2`.
const SCRIPT: &str = "(declare-const b Real)\n(declare-const a Real)\n(declare-const unused Real)
    (assert (and(<= a 2.)(= (* 3 b) -1)))
    (assert (forall ((x Real)) (=> (and (<= x 2)) (<= x a))))
    (check-sat)\n(check-sat)\n(get-model)";
const SOLVED: &str = "Running solver...\nThe system is sat\nModel:
b: (- (/ 1.0 3.0))\na: 2.0\nunused: 0.0\n";

/// Runs in a new folder that holds the files `script` and `config`.
fn in_folder(arguments: &str, script: &str, config: &str) -> (Run, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script"), script).unwrap();
    std::fs::write(folder.path().join("config"), config).unwrap();
    let mut command = Command::new(SOLVER);
    command.args(arguments.split(' ')).current_dir(&folder);
    (run(&mut command, b""), folder)
}

fn configured(script: &str, config: &str) -> Run {
    in_folder("script config", script, config).0
}

#[test]
fn each_way_to_call_it_prints_the_layout_and_leaves_no_file() {
    for arguments in ["script config", "--smt2 script --config config", "--smt2 script"] {
        let (run, folder) = in_folder(arguments, SCRIPT, "{}");
        assert_eq!((run.stdout.as_str(), run.stderr.as_str(), run.code), (SOLVED, "", Some(0)));
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_file_needs_no_check_sat_and_ends_at_exit() {
    let (commands, _) = SCRIPT.split_once("(check-sat)").unwrap();
    assert_eq!(configured(commands, "{}").stdout, SOLVED);
    let script = format!("{SCRIPT} (exit) (assert false) (check-sat)");
    assert_eq!(configured(&script, "{}").stdout, SOLVED);
}

#[test]
fn a_file_with_an_error_gets_no_answer() {
    let run = configured(&format!("(assert (> y 0)) {SCRIPT}"), "{}");
    assert_eq!((run.stdout.as_str(), run.code), ("Running solver...\n", Some(1)));
    assert_eq!(run.stderr, "error: line 1 column 12: unknown constant y\n");
}

#[test]
fn every_key_sets_its_option() {
    let keys = [
        ("theorem_name", "\"putinar\"", "theorem"),
        ("degree_of_sat", "2", "degree"),
        ("degree_of_nonstrict_unsat", "3", "degree-of-nonstrict-unsat"),
        ("degree_of_strict_unsat", "4", "degree-of-strict-unsat"),
        ("max_d_of_strict", "5", "max-d-of-strict"),
        ("SAT_heuristic", "true", "assume-sat"),
        ("unsat_core_heuristic", "true", "unsat-core-heuristic"),
        ("int_value", "true", "integer-arithmetic"),
    ];
    let config = keys.map(|(key, value, _)| format!("\"{key}\": {value}"));
    let config = format!("{{{}}}", config.join(", "));
    let script = keys.map(|(.., option)| format!("(get-option :{option})")).concat();
    let values = keys.map(|(_, value, _)| value.replace('"', "") + "\n").concat();
    assert_eq!(in_folder("script --config config", &script, &config).0.stdout, values);

    let (run, _) = in_folder("script --config config --degree 7", &script, &config);
    assert_eq!(run.stdout, values.replace('2', "7"));
}

#[test]
fn a_theorem_that_fails_is_unknown_and_auto_ignores_the_degrees() {
    let script = "(declare-const t Real) (assert (= t 0))
        (assert (forall ((x Real)) (=> (<= 0 x 1) (>= (* x (- 1 x)) t))))";
    for (theorem, degree, verdict) in [
        ("\"handelman\"", 2, "sat"),
        ("\"handelman\"", 1, "unknown"),
        ("\"auto\"", 0, "sat"),
        ("null", 0, "sat"),
    ] {
        let config = format!(r#"{{"theorem_name": {theorem}, "degree_of_sat": {degree}}}"#);
        let (run, _) = in_folder("script config --strategy nonlinear", script, &config);
        assert!(run.stdout.contains(&format!("The system is {verdict}\n")), "{config}: {run:?}");
    }
}

#[test]
fn integer_arithmetic_changes_the_unknowns() {
    let config = r#"{"integer_arithmetic": true}"#;
    assert_eq!(configured(SCRIPT, config).stdout, "Running solver...\nThe system is unsat\n");
    let run = configured("(declare-const t Real) (assert (< -3 t -1))", config);
    assert!(run.stdout.ends_with("\nt: (- 2)\n"), "{run:?}");
}

#[test]
fn output_path_gets_the_system() {
    let (run, folder) = in_folder("script config", SCRIPT, r#"{"output_path": "system"}"#);
    assert_eq!(run.stdout, SOLVED);
    let system = std::fs::read_to_string(folder.path().join("system")).unwrap();
    assert!(system.contains("(declare-const a Real)") && !system.contains("forall"));
}

#[test]
fn the_configured_solver_is_the_one_that_is_used() {
    // Of the two, only z3 gives an irrational value exactly.
    let script = "(declare-const t Real) (assert (= (* t t) 2))";
    let yices = installed("yices-smt2");
    for (config, verdict) in [
        (r#"{"solver_name": "z3", "solver_path": "default"}"#.into(), "sat"),
        (r#"{"solver_name": "yices"}"#.into(), "unknown"),
        (format!(r#"{{"solver_name": "z3", "solver_path": {yices:?}}}"#), "unknown"),
    ] {
        let run = configured(script, &config);
        assert!(run.stdout.contains(&format!("The system is {verdict}\n")), "{config}: {run:?}");
    }
}

#[test]
fn a_missing_solver_or_an_unknown_key_is_a_warning() {
    for (config, warning) in [
        (r#"{"solver_name": "no-such-solver"}"#, "no-such-solver is missing"),
        (r#"{"solver_name": "z3", "solver_path": "./gone/z3"}"#, "./gone/z3 is missing"),
        (r#"{"solver_nmae": "z3"}"#, "solver_nmae is unknown"),
    ] {
        let run = configured(SCRIPT, config);
        assert_eq!((run.stdout.as_str(), run.code), (SOLVED, Some(0)));
        assert!(run.stderr.starts_with("warning: ") && run.stderr.contains(warning), "{run:?}");
    }
}

#[test]
fn a_broken_config_is_an_error() {
    for (config, cause) in [
        ("{\"theorem_name\": \"farkas\",\n}", "line 2 column 1"),
        ("[]", "expected a JSON object"),
        (r#"{"theorem_name": "fermat"}"#, "key theorem_name"),
        (r#"{"theorem_name": "putinar", "degree_of_sat": -1}"#, "key degree_of_sat"),
        (r#"{"SAT_heuristic": []}"#, "key SAT_heuristic"),
    ] {
        let run = configured(SCRIPT, config);
        assert_eq!((run.stdout.as_str(), run.code), ("", Some(2)));
        assert!(run.stderr.contains(cause), "{run:?}");
    }
}
