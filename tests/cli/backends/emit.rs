//! `--emit`: the quantifier-free system, for other solvers.

use crate::harness::solve;
use crate::peers::{self, backends};

fn emit(flags: &[&str], script: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    let emit = ["--emit-only", "--emit", file.path().to_str().unwrap()];
    let run = solve(&[&emit, flags].concat(), script);
    assert_eq!((run.stdout.as_str(), run.code), ("unknown\n", Some(0)), "{run:?}");
    std::fs::read_to_string(file.path()).unwrap()
}

#[test]
fn every_backend_reads_the_system_and_finds_our_model() {
    for (theorem, sort, entailment) in [
        ("farkas", "Real", "(=> (<= x 1) (<= x t))"),
        ("farkas", "Int", "(=> (<= x 0.5) (<= x t))"),
        ("farkas", "Real", "(=> (>= x t) (>= x 1))"),
        ("handelman", "Real", "(=> (<= 0 x 1) (>= (* x (- 1 x)) (- 1 t)))"),
        ("putinar", "Real", "(>= (+ (* x x) (* (- 2) x) t) 0)"),
    ] {
        let script = format!(
            "(declare-const t {sort}) (assert (<= t 1))
             (assert (forall ((x Real)) {entailment})) (check-sat)"
        );
        let system = emit(&["--theorem", theorem], &script);
        assert!(!system.contains("forall"), "{system}");
        for backend in backends() {
            let reply = peers::ask(backend, &format!("{system}(get-value ((= t 1)))"));
            assert!(reply.starts_with("sat\n") && reply.contains(" true)"), "{backend}: {reply}");
        }
    }
}

#[test]
fn the_system_is_that_of_the_forced_theorem_and_heuristic() {
    let answer = |flags: &[&str], entailment: &str| {
        let script = format!(
            "(declare-const t Real) (assert (forall ((x Real) (y Real)) {entailment})) (check-sat)"
        );
        peers::ask("z3", &emit(flags, &script))
    };
    let square = "(>= (* x x) t)";
    assert_eq!(answer(&["--theorem", "putinar"], square), "sat\n");
    assert_eq!(answer(&["--theorem", "handelman"], square), "unsat\n");
    let empty = "(=> (<= t x 0) (>= y 0))";
    assert_eq!(answer(&[], empty), "sat\n");
    assert_eq!(answer(&["--assume-sat"], empty), "unsat\n");
}

#[test]
fn no_name_of_the_user_confuses_a_backend() {
    let names = [
        "|a b|",
        "y!0",
        "t!1",
        "exp",
        "select",
        "assert",
        "check-sat",
        "|let|",
        ".x",
        "é",
        "||",
        "|a\\b|",
        "|1|",
        "-x",
        "is",
        "update",
        "const",
        "|(|",
        "iff",
        "implies",
    ];
    let declare = |name| format!("(declare-const {name} Real) (assert (> {name} 0))");
    let script = names.map(declare).concat()
        + "(assert (forall ((x Real)) (=> (<= x 1) (<= x y!0)))) (check-sat)";
    let system = emit(&[], &script);
    for backend in backends() {
        assert_eq!(peers::ask(backend, &system), "sat\n", "{backend}");
    }
}

#[test]
fn a_system_that_cannot_be_written_does_not_hold_up_the_answer() {
    let folder = tempfile::tempdir().unwrap();
    for (name, assertion, cause) in [
        ("missing/system", "(> n 0)", "cannot write"),
        ("system", "(= (^ 2 n) 4)", "has no encoding"),
    ] {
        let path = folder.path().join(name);
        let script = format!("(declare-const n Int) (assert {assertion}) (check-sat)");
        let run = solve(&["--emit", path.to_str().unwrap()], script);
        assert_eq!((run.stdout.as_str(), run.code), ("sat\n", Some(1)));
        assert!(run.stderr.contains(cause), "{run:?}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
