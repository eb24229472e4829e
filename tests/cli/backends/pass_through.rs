//! What is outside our fragment goes to a backend.

use crate::harness::solve;
use crate::live::Live;
use crate::peers::backends;
use crate::transcript::{expect, statistic};

/// Declarations, a formula that holds just if `n` is 3, and a term with its value then.
#[rustfmt::skip]
const THEORIES: &[(&str, &str, &str, &str)] = &[
    ("(declare-fun f (Int) Int)", "(and (= (f n) n) (= (f n) 3))", "(f 3)", "3"),
    ("(declare-const a (Array Int Int))", "(= (select (store a 0 3) 0) n)", "(select (store a 1 n) 1)", "3"),
    ("(declare-datatype P ((pair (left Int) (right Int)))) (declare-const p P)", "(= p (pair n 1) (pair 3 1))", "p", "(pair 3 1)"),
    ("(declare-const b (_ BitVec 2))", "(and (= (bvadd b #b01) #b00) (= n (ite (= b #b11) 3 0)))", "b", "#b11"),
    ("", "(and (= (div n 2) 1) (= (mod n 2) 1))", "(mod n 2)", "1"),
    ("(declare-const r Real)", "(and (= r (to_real n)) (> n 0) (= (/ 6.0 r) 2.0))", "r", "3.0"),
    ("", "(and (< n 4) (forall ((x Int)) (exists ((y Int)) (and (> y x) (> n 2)))))", "(+ n 1)", "4"),
];

#[test]
fn other_theories_get_answers_values_and_cores() {
    for backend in backends().into_iter().filter(|name| *name != "yices") {
        let mut solver = Live::solver(&["--backend", backend]);
        for (declarations, formula, term, value) in THEORIES {
            let replies = solver.ask(&format!(
                "(reset) (declare-const n Int) {declarations}
                 (assert (! (< n 9) :named idle)) (assert (! {formula} :named foreign))
                 (check-sat) (get-value (n {term}))
                 (assert (! (distinct n 3) :named ours)) (check-sat) (get-unsat-core)"
            ));
            let expected = format!("sat\n((n 3) ({term} {value}))\nunsat\n(foreign ours)");
            assert_eq!(replies, expected, "{backend}: {formula}");
        }
    }
}

#[test]
fn a_model_has_the_functions_and_nothing_of_ours() {
    expect(
        &["--backend", "z3"],
        "
        (declare-fun f (Int) Int) (declare-const n Int) (define-fun one () Int 1)
        (assert (! (= (f n) n one) :named a)) (assert (or a (! (> (f n) 5) :named b)))
        (maximize n)
        (check-sat) (get-model) (get-assignment)
        > sat
        > (
        >   (define-fun n () Int 1)
        >   (define-fun f ((x!0 Int)) Int 1)
        > )
        > ((a true) (b false))",
    );
}

#[test]
fn entailments_are_passed_through_with_the_rest_and_come_back_after_pop() {
    let mut solver = Live::solver(&[]);
    let replies = solver.ask(
        "(declare-fun f (Real) Real) (declare-sort S 0) (declare-datatype D ((d)))
         (declare-const t Real) (assert (forall ((x Real)) (=> (<= x 1) (<= x t))))
         (push) (assert (= (f 0.0) t)) (check-sat-assuming ((< (f 0.0) 1)))
         (get-unsat-assumptions) (check-sat) (get-info :all-statistics)",
    );
    assert!(replies.starts_with("unsat\n((< (f 0.0) 1))\nsat\n"), "{replies}");
    assert_eq!(statistic(&replies, "strategy"), "pass-through");
    assert_eq!(statistic(&replies, "trusted-steps"), "1");

    let replies = solver.ask("(pop) (check-sat) (get-info :all-statistics)");
    assert_ne!(statistic(&replies, "strategy"), "pass-through");
    assert_eq!(statistic(&replies, "trusted-steps"), "0");
}

#[test]
fn a_backend_that_has_lost_its_model_is_held_to_the_values() {
    let mut solver = Live::solver(&[]);
    let replies = solver.ask(
        "(declare-fun f (Int) Int) (declare-const m Int) (declare-const n Int)
         (assert (= (f 0) (+ m n)))
         (check-sat-assuming ((> m 70) (> n 50))) (check-sat-assuming ((> m 7)))",
    );
    assert_eq!(replies, "sat\nsat");
    let question = "(get-value (m n (+ m 0) (+ n 0) (f 0)))";
    let before = solver.ask(question);
    // The backend is ended after it has refused a command.
    assert!(solver.ask("(assert (f m m))").starts_with("(error"));
    assert_eq!(solver.ask(question), before);
}

#[test]
fn an_assertion_that_no_backend_takes_is_not_dropped() {
    let script = "(declare-datatype D ((d) (e))) (declare-const t Real)
        (assert (forall ((x Real)) (=> (<= x 1) (<= x t)))) (assert (= d e))
        (check-sat) (assert (< t 0)) (check-sat)";
    for backend in ["none", "yices"] {
        let run = solve(&["--backend", backend], script);
        assert_eq!(run.stdout, "unknown\nunsat\n", "{backend}");
    }
}

#[test]
fn an_error_is_the_reply_to_the_command_that_has_it() {
    let script =
        "(set-option :print-success true) (declare-const b (_ BitVec 0)) (declare-fun f (Int) Int)
        (assert (> (f 0) 0)) (assert (f 0 0)) (assert (< (f 0) 0)) (check-sat)";
    let run = solve(&["--backend", "z3"], script);
    let replies: Vec<_> =
        run.stdout.lines().map(|line| line.split(" \"").next().unwrap()).collect();
    assert_eq!(replies, ["success", "(error", "success", "success", "(error", "success", "unsat"]);
}

#[test]
fn integer_arithmetic_reaches_the_backend() {
    expect(
        &["--integer-arithmetic"],
        "(declare-const a Real) (declare-const b Real) (assert (= b 1))
        (assert (= (/ (* 2 a) b) 1)) (check-sat)
        > unsat",
    );
}
