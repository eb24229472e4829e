//! Problems with `sin`, `exp` and their kin. Each answer comes with a proof.

use crate::harness::{cases, final_answer, solve};
use crate::transcript::number;

const CONSTANTS: &str = "(declare-const x Real) (declare-const y Real) (declare-const t Real)";

/// The certificate, once `--check` has accepted it without a trusted step.
#[track_caller]
fn proof(script: &str, answer: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let run = solve(&["--timeout=300", "--backend=none", "--certificate", path], script);
    assert_eq!(run.answers(), [answer], "{script}: {run:?}");
    let check = solve(&["--check", path], script);
    assert_eq!(check.code, Some(0), "{script}: {check:?}");
    std::fs::read_to_string(path).unwrap()
}

fn asserting(claim: &str) -> String {
    format!("{CONSTANTS} (assert {claim}) (check-sat)")
}

/// Each is false, and becomes true where the first text is replaced by the second.
const STATEMENTS: [(&str, &str, &str); 24] = [
    ("(> pi 3.14159265358979323846264338328)", "328", "327"),
    ("(> (^ pi euler) (^ euler pi))", ">", "<"),
    ("(and (> x 0) (>= (sin x) x))", "(> x 0)", "(>= x 0)"),
    ("(and (>= x 0) (< (sin x) (- x (/ (* x x x) 6))))", "6", "7"),
    ("(< (exp x) (+ 1 x))", "1", "1.000001"),
    ("(< (cos x) (- 1 (/ (* x x) 2)))", "2", "2.1"),
    ("(and (> x 0) (> (log x) (- x 1)))", "(- x 1)", "(- x 1.0001)"),
    ("(and (<= 0 x 1) (< (tan x) x))", "0 x 1", "0 x 2"),
    ("(and (<= 0 x 3) (> (* x (cos x)) (sin x)))", "3", "5"),
    ("(and (<= 0 x 1) (< (asin x) x))", "0 x", "(- 1) x"),
    ("(> (* (tanh x) (tanh x)) (* x x))", "(* x x)", "(* 0.9 x x)"),
    ("(> (* 2 (atan x)) pi)", "2", "2.01"),
    ("(and (<= (- 1) x 1) (> (acos x) pi))", "pi", "3.14"),
    ("(and (> x 10) (< (exp x) (* x x x)))", "10", "4"),
    ("(and (<= 1 x 2) (<= 1 y 2) (> (^ x y) 4.01))", "4.01", "3.99"),
    ("(and (> x 1) (< (^ x 0.37) 0.99))", "(> x 1)", "(> x 0.9)"),
    ("(distinct (sin (* 2 x)) (* 2 (sin x) (cos x)))", "(* 2 x)", "(* 3 x)"),
    ("(distinct (exp (+ x y)) (* (exp x) (exp y)))", "(+ x y)", "(- x y)"),
    ("(distinct (sin (+ x (* 2 pi))) (sin x))", "2", "3"),
    ("(distinct (log 27) (* 3 (log 3)))", "27", "28"),
    ("(< (* (- x y) (- (exp x) (exp y))) 0)", "<", ">"),
    ("(and (> y 0) (< (atan2 y x) 0))", "(> y 0)", "(< y 0)"),
    ("(forall ((u Real)) (<= (sin u) 0.9))", "0.9", "1"),
    ("(and (< t 2.718) (forall ((u Real)) (=> (<= 0 u 1) (<= (exp u) t))))", "2.718", "2.7183"),
];

#[test]
fn a_false_statement_is_refuted_and_its_true_neighbour_has_a_model() {
    for (claim, old, new) in STATEMENTS {
        proof(&asserting(claim), "unsat");
        proof(&asserting(&claim.replacen(old, new, 1)), "sat");
    }
}

#[test]
fn functions_and_templates_are_found_around_them() {
    let pendulum = std::fs::read_to_string("examples/pendulum.smt2").unwrap();
    let near_exp = "(declare-fun f (Real) Real)
        (assert (forall ((u Real)) (=> (<= 0 u 1) (<= (abs (- (f u) (exp u))) 0.001)))) (check-sat)";
    let at_pi = "(declare-fun f (Real) Real) (assert (> (f pi) 5))
        (assert (forall ((u Real)) (=> (<= 0 u 1) (<= 0 (f u) 1)))) (check-sat)";
    let stored = cases("analytic").into_iter().map(|case| case.script);
    for script in stored.chain([pendulum, near_exp.into(), at_pi.into()]) {
        proof(&script, "sat");
    }
}

#[test]
fn an_objective_comes_close_to_an_irrational_optimum() {
    let script =
        "(declare-const t Real) (assert (forall ((u Real)) (=> (<= 0 u 1) (<= (exp u) t))))
        (minimize t) (check-sat) (get-value (t))";
    let run = solve(&["--timeout=300"], script);
    let value = number(run.stdout.lines().nth(1).unwrap());
    assert!((std::f64::consts::E..2.73).contains(&value), "{run:?}");
}

#[test]
fn no_refutation_assumes_an_open_value_and_no_model_a_free_one() {
    let answer = |claim: &str| solve(&["--backend=none", "--timeout=1"], asserting(claim)).stdout;
    for satisfiable in [
        "(and (< x 0) (= (log x) 5))",
        "(= (+ (asin 2) (acos 2)) 7)",
        "(and (< x 0) (distinct (derivative (log x) x) (/ 1 x)))",
        "(= (tan (/ pi 2)) 3)",
        "(and (< x 0) (= (^ x y) (- 8)) (= y 3))",
    ] {
        assert_ne!(answer(satisfiable), "unsat\n", "{satisfiable}");
    }
    assert_ne!(
        answer("(forall ((u Real)) (=> (< u 0) (= (log u) 0 (- (log u) t) (- t 1))))"),
        "sat\n"
    );
    proof(&asserting("(and (< x 0) (= y (ite (> x 0) (log x) (sin x))))"), "sat");
    proof(&asserting("(and (= x y) (distinct (log x) (log y)))"), "unsat");
}

#[test]
fn no_strategy_takes_a_function_for_a_free_variable() {
    let script =
        asserting("(and (= (* t t) 2) (> (sin x) 1.5) (forall ((u Real)) (>= (* u u) (- y))))");
    for strategy in ["quantified", "nonlinear", "linear", "counterexamples", "sums-of-squares"] {
        assert_ne!(final_answer(&["--strategy", strategy], &script), "sat", "{strategy}");
    }
    let horn = "(declare-fun P (Real) Bool) (assert (P 0))
        (assert (forall ((u Real)) (=> (P u) (P (* (sin u) (sin u) (sin u))))))
        (assert (forall ((u Real)) (=> (P u) (<= u 2)))) (check-sat)";
    assert_ne!(solve(&["--timeout=2"], horn).answers(), ["unsat"]);
}

/// Each change makes a step claim more than is so, or rest on less than it needs.
#[test]
fn a_changed_enclosure_or_value_is_refused() {
    let check = |name: &str, old: &str, new: &str| {
        let read = |ending| {
            std::fs::read_to_string(format!("tests/fixtures/v3/analytic/{name}.{ending}")).unwrap()
        };
        let (certificate, file) = (read("cert"), tempfile::NamedTempFile::new().unwrap());
        assert!(certificate.contains(old), "{name} has no {old}");
        std::fs::write(&file, certificate.replace(old, new)).unwrap();
        let run = solve(&["--check", file.path().to_str().unwrap()], read("smt2"));
        assert_eq!(run.code, Some(1), "{name}, {new}: {run:?}");
    };
    check("rules", "(law term!1!1 term!1!2)", "(law term!1!2 term!1!2)");
    check("rules", "(lower term!1!3 -oo oo 0 2 40 1 1)", "(lower term!1!1 -oo oo 0 2 40 1 1)");
    check("rules", "(upper term!1!1 0 oo 0 1 40 0 1)", "(upper term!1!1 -oo oo 0 1 40 0 1)");
    check(
        "rules",
        "(upper term!1!1 0 oo 0 1 40 0 1) (hypothesis >= (* 1 x))",
        "(upper term!1!1 0 oo 0 1 40 0 1)",
    );
    check("rules", "(hypothesis >= (* 1 x))", "(hypothesis >= (+ -1 (* 1 x)))");
    check("rules", "(intervals 0 1)", "(intervals 0 -1)");
    check("rules", "(fact >= (* 1 x x x)", "(fact > (* 1 x x x)");
    check("values", "(value x 5/2)", "(value x 1/2)");
    check("values", "(exact y (* 1 term!2!1))", "(value y -4/5)");
    check("values", "(value x 5/2)", "(exact x (* 1 y))");
}

#[test]
fn an_inverse_sine_outside_its_domain_is_open_for_backends_too() {
    for claim in [
        "(= (asin 2) 5)",
        "(> (asin x) 2)",
        "(< (acos x) (- 1))",
        "(and (> x 1) (= (asin x) 7) (= (acos x) 9))",
    ] {
        let run =
            solve(&["--timeout=2"], format!("(declare-const x Real) (assert {claim}) (check-sat)"));
        assert!(matches!(run.answers()[..], ["sat" | "unknown"]), "{claim}: {run:?}");
    }
}

#[test]
fn a_value_that_intervals_cannot_settle_is_not_guessed() {
    let script = "(declare-const x Real) (declare-const y Real) (assert (= x (log 100))) (assert (= y (* 2 (log 10))))
        (check-sat) (get-value ((< x y))) (get-value ((> (sin (^ (sin (^ (exp (- 4000)) 500)) 500)) 0)))
        (set-option :pp.decimal true) (get-value ((sin (exp 200)))) (get-value (x))";
    let replies = solve(&[], script).stdout;
    let [answer, order, tiny, wide, narrow] = replies.lines().collect::<Vec<_>>()[..] else {
        panic!("{replies}");
    };
    assert!(
        answer == "sat" && [order, tiny].iter().all(|it| it.contains("cannot be computed exactly")),
        "{replies}"
    );
    assert_eq!((wide, narrow), ("(((sin (exp 200)) (sin (exp 200.0))))", "((x 4.6051701859?))"));
}
