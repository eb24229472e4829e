//! How analytic functions, integrals, expectations and dReal's ranges are read, and their values.

use crate::harness::solve;
use crate::transcript::expect;

#[test]
fn moments_are_exact() {
    expect(
        &[],
        "(declare-const t Real) (declare-const x Real) (assert (= x 5))
        (assert (= (integral (* t x x) x 0 (- x 2)) 18)) (check-sat)
        > sat
        (get-value (t))
        > ((t 2.0))
        (eval (integral (integral (* u v) v 0 u) u t 0))
        > (- 2.0)
        (eval (integral (ite (> t 0) (/ (- u) 2) (^ u 3)) u 0 1))
        > (- (/ 1.0 4.0))
        (eval (expectation (^ w 4) w (normal 1 t)))
        > 73.0
        (eval (expectation (* w w) w (uniform t x)))
        > 13.0
        (eval (expectation (abs (- w 1)) w (bernoulli (/ 1 x))))
        > (/ 4.0 5.0)
        (eval (expectation (/ 1 w) w (discrete (1 0.5) (t 0.25) (4 0.25))))
        > (/ 11.0 16.0)
        (eval (expectation (expectation (^ (+ v w) 2) v (normal 0 1)) w (uniform 0 3)))
        > 4.0",
    );
}

#[test]
fn moments_go_through_unknown_functions() {
    expect(
        &[],
        "(declare-fun f (Real) Real) (assert (= (f 0) 0))
        (assert (forall ((x Real)) (= (expectation (f (+ x w)) w (normal 0 2)) (+ (* x x) 4))))
        (check-sat) (eval (f 3)) (eval (integral (derivative (f u) u) u 1 2))
        > sat
        > 9.0
        > 3.0",
    );
}

#[test]
fn a_bad_integral_or_function_is_named_and_changes_nothing() {
    for (term, cause) in [
        ("(integral (sin u) u 0 1)", "has no exact value"),
        ("(integral (/ u x) u 0 1)", "has no exact value"),
        ("(integral (f (abs u)) u 0 1)", "has no exact value"),
        ("(expectation (exp w) w (normal 0 1))", "has no exact value"),
        ("(integral (^ u 1000000000) u 0 1)", "degree in the variable"),
        ("(integral u u 0)", "expected (integral TERM NAME LOW HIGH)"),
        ("(integral u u 0 u)", "unknown constant u"),
        ("(integral true u 0 1)", "not Bool"),
        ("(expectation w w (normal 0 (- 1)))", "standard deviation -1 is negative"),
        ("(expectation w w (uniform 2 1))", "lower end 2 is above"),
        ("(expectation w w (bernoulli 1.5))", "probability 3/2 is not between"),
        ("(expectation w w (discrete (0 0.5) (1 0.4)))", "add up to 9/10"),
        ("(expectation w w (discrete 1))", "expected (VALUE P)"),
        ("(expectation w w (poisson 1))", "expected (normal MEAN SD)"),
        ("(sin x x)", "sin takes exactly 1 argument"),
        ("(exp true)", "must be a number"),
        ("(ite (forall ((u Real [0, x])) (> u 0)) 1 0)", "expected a range"),
    ] {
        let script = format!(
            "(declare-const x Real) (declare-fun f (Real) Real)\n(assert (> 0 {term} 0)) (check-sat)"
        );
        let run = solve(&[], script);
        assert!(
            run.stdout.starts_with("(error \"line 2 ") && run.stdout.contains(cause),
            "{term}: {run:?}"
        );
        assert_eq!(run.answers(), ["sat"], "{term}");
    }
}

#[test]
fn a_script_keeps_its_own_names() {
    expect(
        &[],
        "(push) (declare-const pi Real) (define-fun sin ((x Real)) Real 7) (define-fun integral ((x Real)) Real x)
        (assert (= pi (sin 0) (integral 7))) (check-sat) (get-value (pi)) (pop)
        > sat
        > ((pi 7.0))
        (check-sat-assuming ((= pi 7))) (check-sat-assuming ((let ((pi 7)) (> pi real.pi))))
        > unsat
        > sat",
    );
}

#[test]
fn an_irrational_value_is_a_term_or_a_rounded_number() {
    expect(
        &[],
        "(declare-const x Real) (declare-const y Real) (assert (= x 2.5)) (assert (= y (* 2 (cos x))))
        (check-sat) (get-model)
        > sat
        > (
        >   (define-fun x () Real (/ 5.0 2.0))
        >   (define-fun y () Real (* 2.0 (cos (/ 5.0 2.0))))
        > )
        (eval (< y 0)) (eval (= (/ y 2) (cos x))) (eval (+ (* y y) (* 4 (sin x) (sin x)))) (eval (to_int y))
        > true
        > true
        > 4.0
        > (- 2)
        (eval (atan2 0 y)) (eval (exp 0))
        > real.pi
        > 1.0
        (set-option :pp.decimal true) (eval y) (eval pi)
        > (- 1.6022872310?)
        > 3.1415926535?
        (push) (assert (> y 0)) (check-sat) (pop) (check-sat)
        > unsat
        > sat",
    );
}

#[test]
fn a_range_of_dreal_bounds_its_variable() {
    expect(
        &[],
        "(set-logic QF_NRA) (set-option :precision 0.001)
        (declare-fun x () Real [-1, 2]) (declare-const y Real [ 1e-1 , inf ])
        (check-sat-assuming ((> x 2))) (check-sat-assuming ((< y 0.1))) (check-sat-assuming ((> y 9)))
        > unsat
        > unsat
        > sat
        (assert (forall ((w Real [0,1]) (v Real)) (<= (arctan w) x)))
        (check-sat) (check-sat-assuming ((< x 0.78)))
        > sat
        > unsat
        (assert (exists ((w Real [3, 4])) (= x w))) (check-sat)
        > unsat",
    );
}

#[test]
fn the_explanation_names_the_terms_and_the_rules() {
    let run = solve(
        &["--explain", "--backend=none"],
        "(declare-const x Real) (assert (< (exp x) (+ 1 x))) (check-sat)",
    );
    assert!(
        run.stderr.contains("By Taylor's theorem") && run.stderr.contains("stands for exp(x)"),
        "{run:?}"
    );
}
