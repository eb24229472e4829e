//! Quotients, roots, `div`, `mod` and foreign terms are ours, and their open values stay open.

use itertools::Itertools;

use crate::evidence::certificates::{certify, check};
use crate::harness::{cases, final_answer, solve};
use crate::transcript::expect;

const NAMES: &str =
    "(declare-const a Real) (declare-const b Real) (declare-const n Int) (declare-const m Int)";

fn script(assertions: &[&str]) -> String {
    format!(
        "{NAMES} {} (check-sat)",
        assertions.iter().map(|it| format!("(assert {it})")).join(" ")
    )
}

#[test]
fn these_are_proved_without_a_backend() {
    for assertions in [
        &["(> a 0)", "(< (+ a (/ 1 a)) 2)"][..],
        &["(> a 0)", "(< (+ a (^ a (- 1))) 2)"],
        &["(> a 0)", "(> b 0)", "(> (* 2 (sqrt (* a b))) (+ a b))"],
        &["(> a 0)", "(> b 0)", "(distinct (sqrt (* a b)) (* (sqrt a) (sqrt b)))"],
        &["(> a 1)", "(> (^ a (/ 1 3)) a)"],
        &["(< (max a b 0) (min a 1))"],
        &["(> m 0)", "(>= (mod n m) m)"],
        &["(> m 0)", "(distinct (mod (* n m) m) 0)"],
        &["(distinct (div (- 7) 2) (- 4))"],
        &["((_ divisible 2) n)", "(= (mod n 4) 1)", "(<= 0 n 20)"],
        &["(is_int a)", "(< 0 a 1)"],
        &["(> (to_int a) a)"],
        &["(forall () (= (sqrt 2.0) 0))"],
        &["(distinct (^ 10 (- 3)) 0.001)"],
        &["(> (/ a 0) 0)", "(< (/ a 0) 0)"],
        &["(= (* a a) b)", "(= (* a b) 1)", "(distinct (* b b) a)"],
        &["(<= 0 a 1)", "(<= 0 b 1)", "(> (* a b (- 1 a) (- 1 b)) (/ 1 16))"],
    ] {
        let (script, file) = (script(assertions), tempfile::NamedTempFile::new().unwrap());
        let path = file.path().to_str().unwrap();
        assert_eq!(
            solve(&["--backend=none", "--certificate", path], &script).stdout,
            "unsat\n",
            "{script}"
        );
        assert_eq!(solve(&["--check", path], &script).code, Some(0), "{script}");
    }
}

#[test]
fn no_refutation_assumes_an_open_value() {
    // A backend finds the values of a division by zero.
    for assertions in [
        &["(= b 0)", "(= (/ a b) 5)"][..],
        &["(= (div n 0) 5)", "(= (mod n 0) (- 1))"],
        &["(forall ((x Real)) (=> (<= 0 x 1) (>= (/ 1 x) 1)))"],
        &["(forall ((k Int)) (= (mod k 0) 7))"],
    ] {
        assert_eq!(final_answer(&["--cross-check"], &script(assertions)), "sat", "{assertions:?}");
    }
    for assertions in [
        &["(= a 0)", "(= (^ a (- 1)) 2)", "(= (/ 1 a) 3)"][..],
        &["(< a 0)", "(= (sqrt a) (- 2))"],
        &["(= (^ (- 4.0) 0.5) 1)"],
        &["(forall ((x Real)) (=> (= x (- 1)) (< (sqrt x) a 0)))"],
    ] {
        assert_ne!(
            final_answer(&["--cross-check"], &script(assertions)),
            "unsat",
            "{assertions:?}"
        );
    }
}

#[test]
fn no_proof_of_an_entailment_assumes_one() {
    for goal in ["(= (* x (/ 0 x)) (/ 0 x))", "(>= (sqrt x) 0)", "(>= (mod 1 (to_int x)) 0)"] {
        let script = script(&[&format!("(forall ((x Real)) {goal})")]);
        let file = tempfile::NamedTempFile::new().unwrap();
        let path = file.path().to_str().unwrap();
        assert_eq!(final_answer(&["--backend=none"], &script), "incomplete", "{goal}");
        assert_eq!(final_answer(&["--certificate", path], &script), "sat", "{goal}");
        assert_eq!(solve(&["--check", path], &script).code, Some(3), "{goal}");
    }
}

#[test]
fn an_irrational_factor_needs_no_value() {
    let script =
        script(&["(<= a 1.5)", "(forall ((x Real)) (=> (<= 0 x 1) (<= (* (sqrt 2) x) a)))"]);
    assert_eq!(check(&certify(&script), &script).code, Some(0));
}

#[test]
fn a_script_may_define_the_names_itself() {
    expect(
        &[],
        "(declare-const x Real) (push) (define-fun max ((a Real) (b Real)) Real a)
        (assert (< (max x 1) 0)) (check-sat) (pop)
        (push) (declare-fun abs (Int) Int) (declare-fun sqrt (Real) Real)
        (assert (< (abs 1) (sqrt 4.0) 0)) (check-sat) (pop)
        (declare-fun f (Real) Real) (assert (= (f 0.0) 4)) (assert (= x (max (min 1 (f 0.0)) (sqrt (f 0.0)) 0)))
        (check-sat) (get-value (x))
        > sat
        > sat
        > sat
        > ((x 2.0))",
    );
}

#[test]
fn foreign_terms_refute_beside_a_prelude() {
    let script = "(declare-sort T 0) (declare-fun size (T) Real) (declare-fun ok (T) Bool)
        (assert (forall ((t T)) (=> (ok t) (>= (size t) 0))))
        (assert (forall ((s T) (t T)) (= s t)))
        (define-fun area ((t T)) Real (* (size t) (size t)))
        (assert (not (forall ((s T) (t T)) (=> (ok s) (>= (+ (area s) (area t)) (* 2 (size s) (size t)))))))
        (check-sat)";
    assert_eq!(solve(&["--backend=none"], script).stdout, "unsat\n");
    assert_eq!(check(&certify(script), script).code, Some(0));
}

#[test]
fn a_loose_reading_refutes_nothing_that_has_a_model() {
    for script in [
        "(declare-sort T 0) (assert (forall ((s T) (t T)) (= s t)))",
        "(declare-fun f (Real) Real) (assert (forall ((x Real)) (= (f x) x)))",
        "(declare-fun f (Int) Int) (declare-fun f (Real) Int) (assert (distinct (f 1) (f 1.0)))",
        "(declare-fun f (Int) Int) (assert (distinct (let ((x 1)) (f x)) (let ((x 2)) (f x))))",
        "(declare-fun p (Real) Bool) (assert (forall ((x Real)) (p (sqrt 2.0))))",
        "(declare-sort U 0) (define-fun abs ((u U)) Int 0) (declare-const x Int) (assert (= (abs x) 5))",
        "(declare-const |#x01| (_ BitVec 8)) (assert (distinct |#x01| #x01))",
        "(declare-fun f (Int) Int) (assert (= (f 0) 0 (** 2 (- 1))))",
        "(declare-const a (Array Int Real)) (assert (< 0 (select a 0) 1))",
        "(declare-fun p (Bool) Int) (declare-const q Bool) (assert (distinct (p q) (p (not q))))",
    ] {
        assert_eq!(
            final_answer(&["--cross-check"], &format!("{script} (check-sat)")),
            "sat",
            "{script}"
        );
    }
    let open =
        "(declare-fun f (Int) Int) (assert (= (f 0) 0)) (assert (= (sqrt (- 1.0)) 5)) (check-sat)";
    assert_ne!(final_answer(&["--cross-check"], open), "unsat");
}

/// Each script is changed so that its answer is the opposite, or not certain.
#[test]
fn the_checker_refuses_a_certificate_once_a_term_may_be_open() {
    for (assertions, old, new) in [
        (&["(> a 0)", "(<= (/ 1 a) 0)"][..], "(> a 0)", "(>= a 0)"),
        (&["(>= a 0)", "(< (sqrt a) 0)"], "(>= a 0)", "(>= a (- 1))"),
        (&["(> m 0)", "(< (mod n m) 0)"], "(> m 0)", "(>= m 0)"),
        (&["(forall ((x Real)) (=> (> x 0) (> (/ 1 x) a)))"], "(> x 0)", "(>= x 0)"),
        (&["(forall ((x Real)) (=> (>= x 0) (>= (sqrt x) a)))"], "(>= x 0)", "(>= x (- 1))"),
        (&["(= (/ 6 a) 2)"], "(/ 6 a)", "(/ 7 a)"),
        (&["(= (div n 3) 2)"], "(div n 3)", "(div n 30)"),
    ] {
        let script = script(assertions);
        let certificate = certify(&script);
        assert_eq!(check(&certificate, &script).code, Some(0), "{script}");
        assert_eq!(check(&certificate, &script.replace(old, new)).code, Some(1), "{script}");
    }
}

#[test]
fn the_checker_refuses_an_open_value_in_a_model_or_an_instance() {
    let model = "(certificate (version 2) (check 1) (answer sat) (value a 0) (value term!1!1 5) (assertion 1))";
    let run = check(model, "(declare-const a Real) (assert (= (/ 1 a) 5)) (check-sat)");
    assert!(run.stdout.contains("does not have its value"), "{run:?}");
    let instance = "(certificate (version 2) (check 1) (answer unsat) (instance 1 1 (at ((x 0) (term!1 -1)))) (evident))";
    let run =
        check(instance, "(assert (forall ((x Real)) (=> (= x 0) (>= (/ 1 x) 0)))) (check-sat)");
    assert!(run.stdout.contains("leaves open"), "{run:?}");
}

/// Each number in a hypothesis or a summand is changed in turn.
#[test]
fn the_checker_refuses_mutated_steps() {
    let case = cases("terms")
        .into_iter()
        .find(|it| it.path.ends_with("triangle-inequality-3.smt2"))
        .unwrap();
    for script in [case.script, script(&["(> a 0)", "(> b 0)", "(< (+ (/ a b) (/ b a)) 2)"])] {
        let certificate = certify(&script);
        assert!(certificate.contains("(derive"), "{certificate}");
        let places = certificate.match_indices("(* 1 ").map(|(at, _)| at).collect_vec();
        for at in places.iter().step_by(1 + places.len() / 25) {
            let mutant = format!("{}(* 3 {}", &certificate[..*at], &certificate[at + 5..]);
            assert_eq!(check(&mutant, &script).code, Some(1), "{mutant}");
        }
    }
}

#[test]
fn version_1_proves_nothing_of_a_script_that_it_reads_in_part() {
    let empty = "(certificate (version 1) (check 1) (answer sat))";
    assert_eq!(check(empty, "(assert (< (^ 2 (- 1)) 0)) (check-sat)").code, Some(3));
}
