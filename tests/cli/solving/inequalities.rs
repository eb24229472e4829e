//! Inequalities that are tight at several points, or of a high degree.

use super::integers::assert_proved;
use crate::evidence::certificates::check;
use crate::harness::{final_answer, solve};

const NAMES: &str = "(declare-const a Real) (declare-const b Real) (declare-const c Real)";
const POSITIVE: &str = "(> a 0) (> b 0) (> c 0)";

fn negation(premises: &str, goal: &str) -> String {
    format!("{NAMES} (assert (and {premises})) (assert (not {goal})) (check-sat)")
}

/// The sum of a term in `x`, `y` and `z` over the three rotations of `a`, `b` and `c`.
fn cyclic(term: &str) -> String {
    let at = |[x, y, z]: [&str; 3]| format!("(let ((x {x}) (y {y}) (z {z})) {term})");
    format!("(+ {})", [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]].map(at).join(" "))
}

/// Premises, a sum, and the best lower bound on it.
fn sharp_bounds() -> [(String, String, &'static str); 5] {
    [
        (POSITIVE.into(), cyclic("(/ x (sqrt (+ (* x x) (* 8 y z))))"), "1"),
        (
            "(>= a 0) (>= b 0) (>= c 0) (> (+ a b) 0) (> (+ b c) 0) (> (+ a c) 0)".into(),
            cyclic("(sqrt (/ x (+ y z)))"),
            "2",
        ),
        (format!("{POSITIVE} (= (+ a b c) 3)"), cyclic("(/ x (+ 1 (* y y)))"), "1.5"),
        (format!("{POSITIVE} (= {} 3)", cyclic("(* x x)")), cyclic("(+ (/ 1 x) x (- 1))"), "3"),
        (POSITIVE.into(), "(/ (+ a b c) (^ (* a b c) (/ 1 3)))".into(), "3"),
    ]
}

#[test]
fn sharp_bounds_are_proved() {
    for (premises, sum, bound) in sharp_bounds() {
        assert_proved("inequalities", &negation(&premises, &format!("(>= {sum} {bound})")));
    }
}

#[test]
fn a_bound_that_is_a_little_higher_is_not() {
    for (premises, sum, bound) in sharp_bounds() {
        let script = negation(&premises, &format!("(>= {sum} (+ {bound} 0.001))"));
        assert_eq!(final_answer(&[], &script), "sat", "{script}");
    }
}

#[test]
fn a_high_degree_on_a_ball_is_proved() {
    let step = "(let ((u (* 0.5 (+ (* a a) (* b c)))) (v (* 0.4 (- (* b b) c))) (w (* 0.3 a b)))
        (<= (+ (^ (+ u v) 10) (^ (- v w 0.1) 10) (* 0.7 (^ (+ u w) 9))) 0.25))";
    assert_proved("inequalities", &negation(&format!("(<= {} 1)", cyclic("(* x x)")), step));
}

#[test]
fn one_identity_takes_the_place_of_many_cells() {
    let script = negation("true", &format!("(>= {} {})", cyclic("(^ x 4)"), cyclic("(* x x y z)")));
    let run = solve(&["--strategy=inequalities"], format!("{script} (get-proof)"));
    let certificate = run.stdout.strip_prefix("unsat\n").unwrap();
    assert_eq!(certificate.matches("(lemma").count(), 1, "{certificate}");
    assert!(!certificate.contains("subdivide"), "{certificate}");
    assert_eq!(check(certificate, &script).code, Some(0));
}

#[test]
fn estimates_take_derived_signs_and_leave_constant_roots_alone() {
    let sum = cyclic("(/ x (sqrt (+ (* x x) (* 8 y z))))");
    let script = negation("(= w a) (>= w 0) (> b 0) (> c 0)", &format!("(>= {sum} 1)"));
    assert_proved("inequalities", &format!("(declare-const w Real) {script}"));
    let goal = "(<= (+ (* (sqrt 2) a) (* (sqrt 3) b)) 2.25)";
    assert_proved("inequalities", &negation("(<= (+ (* a a) (* b b)) 1)", goal));
}
