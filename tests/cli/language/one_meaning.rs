//! A term means the same to us, to the checker and to every backend.

use itertools::Itertools;

use crate::evidence::certificates::{certify, check};
use crate::harness::solve;
use crate::transcript::expect;

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/misread/{name}")).unwrap()
}

/// The output on one line.
#[track_caller]
pub fn replies(flags: &[&str], script: &str) -> String {
    let run = solve(flags, script);
    assert_eq!(run.stderr, "", "{script}");
    run.stdout.split_whitespace().join(" ")
}

#[test]
fn each_case_has_its_reply() {
    for (name, more, expected) in [
        ("backend-tolerance", "", "unsat"),
        ("core-open-power", "", "unsat (a c)"),
        ("declared-sin", "", "sat"),
        ("derivative-opaque", "", "sat"),
        ("named-exponent", "", "sat"),
        ("named-exponent-in-a-race", "", "sat"),
        ("nested-derivative", "(get-value (c))", "sat ((c 362880.0))"),
        ("root-obj", "", "sat"),
        ("unseen-power", "", "sat"),
    ] {
        assert_eq!(replies(&[], &(case(&format!("{name}.smt2")) + more)), expected, "{name}");
    }
}

#[test]
fn no_false_claim_is_proved() {
    for (name, code, words) in [
        ("derivative-opaque", 1, "no contradiction is evident"),
        ("root-obj", 1, "no contradiction is evident"),
        ("recursive-definition", 3, "trusted: assertion 2 (line 4)"),
        ("refused-command", 3, "trusted: that commands of another theory are well-sorted (line 2)"),
    ] {
        let run = check(&case(&format!("{name}.cert")), &case(&format!("{name}.smt2")));
        assert!(run.code == Some(code) && run.stdout.contains(words), "{name}: {run:?}");
    }
}

#[test]
fn a_recursive_definition_is_a_trusted_step() {
    let script = case("recursive-definition.smt2");
    assert!(
        replies(&[], &format!("{script} (get-info :all-statistics)")).contains(":trusted-steps 1")
    );
    assert_eq!(check(&certify(&script), &script).code, Some(3));
}

#[test]
fn a_proof_assumes_sorts_only_where_it_uses_a_command_whose_sorts_we_do_not_know() {
    let names = "(declare-sort T 0) (declare-const t T) (declare-const a (Array T Real)) (declare-const s String)";
    for (assertions, code) in [
        ("(assert (< 0 (select a t) 0))", 0),
        (
            "(assert (or (> (str.len s) 1) (= s \"\"))) (assert (or (< 0 (select a t) 0) (< 1 (select a t) 1)))",
            0,
        ),
        ("(assert (< 0 (str.len s) 0))", 3),
        ("(define-fun n () Int (str.len s)) (assert (< 0 n 0))", 3),
    ] {
        let script = format!("{names} {assertions} (check-sat)");
        assert_eq!(check(&certify(&script), &script).code, Some(code), "{assertions}");
    }
    let evident = "(certificate (version 2) (check 1) (answer unsat) (evident))";
    for term in [
        "(= t a)",
        "(= (select a 0) 0)",
        "(> t 0)",
        "(let ((x (store a t t))) true)",
        "(= (ite true t s) t)",
    ] {
        let script = format!("{names} (assert (and false {term})) (check-sat)");
        assert_eq!(check(evident, &script).code, Some(3), "{term}");
    }
}

#[test]
fn a_backend_gets_our_meaning_of_a_power() {
    let names = "(declare-fun f (Real) Real) (declare-const n Int) (declare-const x Real)
        (define-fun power ((b Real) (e Int)) Real (^ b e)) (define-fun root ((b Real) (e Real)) Real (^ b e))";
    for (claim, answer) in [
        ("(= (f 0) (power 10.0 (- 3)) 0.001)", "sat"),
        ("(= (f 0) (power 10.0 (- 3)) 0)", "unsat"),
        ("(let ((e (- 2))) (distinct (f 0) (+ (f 0) (^ 2 e) (- 0.25))))", "unsat"),
        ("(and (= n 3) (= (f 0) (^ 2.0 (- n)) 0.125) (= (^ 2 (- n)) 0))", "sat"),
        ("(= (f 0) (** 2 (- 1)) 0)", "sat"),
        ("(= (f 0) (root (- 4) 0.5) 7)", "sat"),
        ("(= (f 0) (root (- 8) (/ 1 3)) 7)", "unsat"),
        ("(and (= x 0) (= (f 0) (^ x (- 1)) 2) (= (/ 1 x) 3))", "sat"),
        ("(distinct (f (sqrt (- 1))) (f (^ (- 1) 0.5)))", "unsat"),
        ("(= (f 0) (to_real 0.5) 0.5)", "sat"),
    ] {
        // Twice, since the function for open values goes with the scope in which it is first needed.
        let round = format!("(push) (assert {claim}) (check-sat) (pop)");
        let found = replies(&["--strategy=pass-through"], &format!("{names} {round} {round}"));
        assert_eq!(found, format!("{answer} {answer}"), "{claim}");
    }
}

#[test]
fn a_name_that_a_backend_may_have_built_in_is_the_scripts_own() {
    for name in ["exp", "log", "sin", "tanh", "power2", "abs", "max"] {
        for definition in
            ["(declare-fun NAME (Real) Real)", "(define-fun-rec NAME ((x Real)) Real (- 5.0))"]
        {
            let script = format!(
                "{definition} (assert (= (NAME 0.0) (- 5.0))) (check-sat) (get-value ((NAME 0.0)))"
            );
            let found = replies(&[], &script.replace("NAME", name));
            assert_eq!(found, format!("sat ((({name} 0.0) (- 5.0)))"));
        }
    }
}

#[test]
fn no_alias_shows_in_a_reply() {
    let script =
        "(declare-fun cost (Int) Int) (declare-const total Int) (assert (= total (cost 1) 2))
        (check-sat) (get-model) (simplify (+ (cost total) 0)) (assert (cost total total))";
    let found = replies(&[], script);
    assert!(
        found.contains("(define-fun cost (") && found.contains(") (cost total) (error"),
        "{found}"
    );
    assert!(!found.contains("polyqent"), "{found}");
}

#[test]
fn a_backend_that_approximates_still_refutes() {
    expect(
        &["--backend=z3"],
        "(declare-const x Real) (push) (assert (= (asinh x) x 0.0)) (check-sat) (assert (< 1 x 0)) (check-sat) (pop)
        (declare-fun f (Real) Real) (assert (forall ((log Real)) (> (f log) 0))) (check-sat)
        > unknown
        > unsat
        > sat",
    );
}

/// The cube root has no derivative at zero, and its cube has one.
#[test]
fn a_refutation_does_not_assume_that_a_function_is_differentiable() {
    let script = "(declare-fun f (Real) Real) (declare-const c Real) (assert (= c (f c) 0))
        (assert (= (derivative (* (f c) (f c) (f c)) c) 1)) (check-sat)";
    assert_eq!(replies(&["--strategy=counterexamples", "--strategy=instances"], script), "unknown");
    let plain = "(declare-fun f (Real) Real) (assert (forall ((x Real)) (< x (derivative (f x) x) 0))) (check-sat)";
    assert_eq!(check(&certify(plain), plain).code, Some(0));
}

#[test]
fn a_derivative_sees_through_names_and_refuses_what_it_cannot_see_into() {
    expect(
        &[],
        "(declare-const a Real) (declare-const s String) (assert (> (! (+ a (str.len s)) :named n) 0))
        (assert (= (derivative n a) 1)) (reset) (declare-const a Real)
        (assert (= a (derivative (/ (as a Real) 2.0) a))) (check-sat) (get-value (a))
        > (error \"line 2 column 13: derivative takes only polynomials, powers, declared Real functions, and analytic functions other than cot, sec, csc and atan2\")
        > sat
        > ((a (/ 1.0 2.0)))",
    );
}
