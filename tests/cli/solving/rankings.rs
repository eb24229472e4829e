//! Invariants beside ranking functions and cost bounds, recurrent sets, quotients and induction.

use itertools::Itertools;

use super::functions::prove;
use crate::harness::{cases, final_answer, solve};

/// Without templates, which would go on for long.
const LINEAR_PROGRAMS: [&str; 2] = ["--backend=none", "--strategy=rankings"];

/// `for i < n: for j < i`, with the `decrease` of the pair from `(a, b)` to `(c, d)`.
fn nested_loops(decrease: &str) -> String {
    format!(
        "(declare-fun inv (Int Int Int) Bool) (declare-fun p (Int Int Int) Int) (declare-fun q (Int Int Int) Int)
        (define-fun step ((i Int) (j Int) (k Int) (l Int) (n Int)) Bool
          (let ((a (p i j n)) (b (q i j n)) (c (p k l n)) (d (q k l n))) (and (inv k l n) {decrease})))
        (assert (forall ((n Int)) (=> (>= n 0) (inv 0 0 n))))
        (assert (forall ((i Int) (j Int) (n Int)) (=> (and (inv i j n) (distinct i n))
          (ite (distinct j i) (step i j i (+ j 1) n) (step i j (+ i 1) 0 n)))))
        (check-sat)"
    )
}

#[test]
fn each_case_is_proved() {
    for case in cases("rankings") {
        assert_eq!(prove(&case.script).0.trim(), case.status, "{:?}", case.path);
    }
}

#[test]
fn a_lexicographic_decrease_may_have_any_wording() {
    for decrease in [
        "(or (and (>= a 0) (< c a)) (and (<= c a) (>= b 0) (< d b)))",
        "(>= a 0) (>= b 0) (or (and (= c a) (< d b)) (< c a))",
        "(>= c 0) (>= d 0) (<= c a) (=> (= c a) (<= (+ d 1) b))",
        "(ite (< c a) (>= a 0) (and (= c a) (> b d) (>= b 0)))",
        "(not (or (< a 0) (< b 0) (> c a) (and (>= c a) (>= d b))))",
    ] {
        let options = [&LINEAR_PROGRAMS[..], &["--max-template-degree=1"]].concat();
        assert_eq!(solve(&options, nested_loops(decrease)).answers(), ["sat"], "{decrease}");
    }
}

#[test]
fn a_loop_that_does_not_end_has_no_ranking_function() {
    let script = nested_loops("(>= a 0) (>= b 0) (or (and (= c a) (< d b)) (< c a))");
    let from_any_bound = script.replace("(>= n 0)", "true");
    assert_eq!(final_answer(&LINEAR_PROGRAMS, &from_any_bound), "incomplete");
}

#[test]
fn an_invariant_keeps_only_what_the_function_needs() {
    let script =
        "(declare-fun inv (Int Int) Bool) (declare-fun r (Int Int) Int) (assert (inv 100 0))
        (assert (forall ((x Int) (y Int)) (=> (and (inv x y) (> x 0))
          (and (inv (- x 1) (+ y 1)) (>= (r x y) 0) (< (r (- x 1) (+ y 1)) (r x y))))))
        (check-sat) (get-value ((inv 7 (- 7))))";
    assert_eq!(solve(&LINEAR_PROGRAMS, script).stdout, "sat\n(((inv 7 (- 7)) true))\n");
}

#[test]
fn a_cost_is_minimised() {
    let two_loops =
        cases("rankings").into_iter().find(|it| it.path.ends_with("cost-two-loops-tight.smt2"));
    let two_loops =
        two_loops.unwrap().script.replace("(assert (<= (E 10 10) 30))", "(minimize (E 10 10))");
    let nested = nested_loops("(>= c 0) (>= a (+ c 1))")
        .replace("Int) Int)", "Int) Real)")
        .replace("(check-sat)", "(minimize (p 0 0 10)) (check-sat)");
    for (script, term, least) in [(two_loops, "(E 10 10)", "30.0"), (nested, "(p 0 0 10)", "55.0")]
    {
        let run = solve(&["--backend=yices"], format!("{script} (eval {term})"));
        assert_eq!(run.stdout, format!("sat\n{least}\n"));
    }
}

#[test]
fn linear_templates_have_any_number_of_coefficients() {
    let function = |at| {
        format!(
            "(declare-fun f{at} (Real Real) Real) (assert (forall ((x Real) (y Real)) (= (f{at} x y) (+ x {at}))))"
        )
    };
    let script = format!("{} (check-sat)", (0..200).map(function).join("\n"));
    for strategy in ["--strategy=rankings", "--strategy=templates"] {
        assert_eq!(
            solve(&[strategy, "--strategy=linear"], &script).answers(),
            ["sat"],
            "{strategy}"
        );
    }
}

#[test]
fn an_explanation_names_the_limit() {
    let variables = (0..40).map(|at| format!("(x{at} Real)")).join(" ");
    let (sorts, arguments) = (["Real"; 40].join(" "), (0..40).map(|at| format!("x{at}")).join(" "));
    let wide = format!(
        "(declare-fun f ({sorts}) Real) (assert (forall ({variables}) (= (f {arguments}) (* x0 x1)))) (check-sat)"
    );
    let options =
        ["--explain", "--strategy=templates", "--strategy=linear", "--min-template-degree=2"];
    let run = solve(&options, wide);
    assert!(run.stderr.contains("the limit of 500 coefficients"), "{run:?}");

    let choices = (0..300).map(|at| format!("(= (f x) {at})")).join(" ");
    let long =
        format!("(declare-fun f (Int) Int) (assert (forall ((x Int)) (or {choices}))) (check-sat)");
    let run = solve(&["--explain", "--strategy=rankings"], long);
    assert!(run.stderr.contains("over 256 alternatives"), "{run:?}");
}

#[test]
fn false_claims_get_no_induction_and_no_quotients() {
    let climbing = "(declare-fun f (Int) Int) (declare-const t Int) (assert (= (f 0) 0))
        (assert (forall ((i Int)) (=> (>= i 0) (> (f (+ i 1)) (f i)))))
        (assert (and (>= t 0) (< (f t) (* 2 t)))) (check-sat)";
    assert_eq!(final_answer(&["--strategy=induction"], climbing), "incomplete");
    let gap = "(declare-const d Int)
        (assert (not (exists ((w Int) (r Int)) (and (= d (+ (* 7 w) r)) (<= 1 r 6))))) (check-sat)";
    assert_eq!(final_answer(&["--strategy=quotients"], gap), "incomplete");
}
