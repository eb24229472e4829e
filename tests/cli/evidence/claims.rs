//! No restriction, backend or misreading makes a false claim: `unsat`, `optimal`, a core or `proved`.

use crate::harness::{Run, solve};
use crate::transcript::{expect, statistic};

/// A clause that is false, beside a product that puts `a` on a grid.
const ON_A_GRID: &str = "(declare-const a Real)
    (assert (or (> a 0) (forall ((x Real)) (and (>= x 0) (>= (* a a x x) 0)))))";

#[test]
fn a_grid_refutes_nothing() {
    let script = include_str!("../../cases/regressions/grid-is-no-refutation.smt2");
    expect(&[], &format!("{script}\n> sat"));
    expect(&["--cross-check", "--timeout=300"], &format!("{script}\n> sat"));
    expect(&["--strategy=linear"], &format!("{script}\n> unknown"));
}

#[test]
fn a_grid_makes_nothing_optimal() {
    let script =
        format!("{ON_A_GRID} (assert (<= a 7)) (maximize a) (check-sat) (get-info :optimality)");
    expect(&["--strategy=linear"], &format!("{script}\n> sat\n> (:optimality (best-found))"));
    expect(&[], &format!("{script} (eval a)\n> sat\n> (:optimality (optimal))\n> 7.0"));
}

#[test]
fn a_grid_is_no_reason_for_a_core() {
    expect(
        &[],
        &format!(
            "{ON_A_GRID} (assert (! (< a 5) :named small))
            (assert (! (forall ((x Real)) (=> (>= x a) (>= x 6))) :named large))
            (check-sat) (get-unsat-core)
            > unsat
            > (small large)"
        ),
    );
}

#[test]
fn a_later_objective_is_not_unbounded_while_an_earlier_one_is_unsettled() {
    let script = include_str!("../../cases/wrong/later-objective-not-unbounded.smt2");
    let confined = solve(&["--theorem=farkas"], script).stdout;
    assert!(confined.ends_with("(:optimality (best-found best-found))\n"), "{confined}");
    assert!(!confined.contains("oo"), "{confined}");
    let objectives = "(objectives\n (x (/ 3.0 2.0))\n (y 0.0)\n)";
    let free = solve(&[], script).stdout;
    assert_eq!(free, format!("sat\n{objectives}\n(:optimality (optimal optimal))\n"));
}

#[test]
fn unbounded_is_proved_along_a_ray() {
    for claim in [
        "(forall ((x Real)) (=> (<= 0 x 1) (>= (* a x (- 1 x)) (- b))))",
        "(or (< a 0) (forall ((x Real)) (=> (<= x b) (< x a))))",
        "(forall ((x Int)) (>= (* a x x) b))",
    ] {
        let script = format!(
            "(declare-const a Real) (declare-const b Real) (assert {claim})
             (maximize a) (check-sat) (get-info :optimality)"
        );
        let run = solve(&["--strategy=linear", "--strategy=products", "--jobs=1"], script);
        assert_eq!(run.stdout, "sat\n(:optimality (unbounded))\n", "{claim}");
    }
}

#[test]
fn the_core_and_the_unsat_assumptions_agree() {
    let replies =
        solve(&[], include_str!("../../cases/wrong/core-and-assumptions-agree.smt2")).stdout;
    assert!(["unsat\n(np p)\n(p)\n", "unsat\n(nq q)\n(q)\n"].contains(&&*replies), "{replies}");
}

/// Beyond 32 names, they are not tried one by one.
#[test]
fn a_core_of_many_names_is_reduced() {
    let bounds = (0..80).map(|n| {
        format!("(declare-const t{n} Real) (assert (! (forall ((x Real)) (=> (< x {n}) (< x t{n}))) :named n{n}))")
    });
    let script = bounds.collect::<String>()
        + "(assert (! (< t40 0) :named small)) (check-sat) (get-unsat-core)";
    assert_eq!(solve(&[], script).stdout, "unsat\n(n40 small)\n");
}

#[test]
fn the_checker_reads_the_script_as_the_solver_does() {
    for (name, code) in [("checker-misses-an-option", 1), ("checker-drops-another-command", 3)] {
        let [script, certificate] =
            ["smt2", "cert"].map(|it| format!("tests/cases/wrong/{name}.{it}"));
        assert_eq!(solve(&[&script], "").answers(), ["unsat"], "{name}");
        assert_eq!(solve(&["--check", &certificate, &script], "").code, Some(code), "{name}");
    }
}

#[test]
fn a_certificate_in_polyqents_layout_names_the_last_check() {
    let folder = tempfile::tempdir().unwrap();
    let [script, proof] =
        ["script", "proof"].map(|it| folder.path().join(it).display().to_string());
    std::fs::write(&script, "(check-sat)\n(assert false)\n(check-sat)").unwrap();
    solve(&["--smt2", &script, "--certificate", &proof], "");
    let run = solve(&["--check", &proof, &script], "");
    assert_eq!(run.stdout, "proved: the check-sat on line 3 is unsat\n");
}

/// A backend that refutes everything.
const LIAR: &str = "--backend=sh -c 'while read -r line; do case $line in \
    *check-sat*) echo unsat;; *get-unsat-assumptions*) echo \"()\";; esac; done'";
const SATISFIABLE: &str = "(declare-const t Real) (assert (<= t 1))
    (assert (forall ((x Real)) (=> (<= x 1) (<= x t)))) (check-sat)";

#[track_caller]
fn assert_warns(run: &Run) {
    assert!(run.stderr.contains("warning: conflicting answers: "), "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_checked_model_beats_the_word_of_a_backend() {
    let believed = solve(&[LIAR, "--strategy=linear", "--stats"], SATISFIABLE);
    assert_eq!(believed.answers(), ["unsat"]);
    assert_eq!(statistic(&believed.stderr, "trusted-steps"), "1");

    let compared = solve(&[LIAR, "--cross-check"], SATISFIABLE);
    assert_eq!(compared.answers(), ["sat"]);
    assert_warns(&compared);
}

#[cfg(unix)]
#[test]
fn a_model_that_turns_up_for_a_certificate_changes_the_answer() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let run = solve(&[LIAR, "--strategy=linear", "--certificate", path], SATISFIABLE);
    assert_eq!(run.answers(), ["sat"]);
    assert_warns(&run);
    assert_eq!(
        solve(&["--check", path], SATISFIABLE).stdout,
        "proved: the check-sat on line 2 is sat\n"
    );

    let run = solve(&[LIAR, "--strategy=linear"], format!("{SATISFIABLE} (get-proof) (eval t)"));
    let withdrawn =
        "the answer unsat rested on a backend and is withdrawn: it is now sat\")\n1.0\n";
    assert!(run.stdout.starts_with("unsat\n(error") && run.stdout.ends_with(withdrawn), "{run:?}");
    assert_warns(&run);
}
