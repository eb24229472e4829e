//! Each strategy decides something that the cheaper ones do not.

use crate::harness::solve;
use crate::transcript::statistic;

fn answer(strategy: &str, script: &str) -> String {
    let flags = ["--timeout", "120", "--strategy", strategy];
    solve(&flags, format!("{script} (check-sat)")).answers().concat()
}

#[track_caller]
fn assert_needs(strategy: &str, cheaper: &str, script: &str) {
    assert_eq!(answer(cheaper, script), "unknown");
    assert_eq!(answer(strategy, script), "sat");
}

#[test]
fn products_prove_what_no_linear_combination_does() {
    let script = "(declare-const t Real) (assert (>= t 0))
        (assert (forall ((x Real) (y Real)) (=> (and (>= x 0) (>= y 0)) (>= (* x y) t))))";
    assert_needs("products", "linear", script);
}

#[test]
fn widening_finds_a_multiplier_beyond_one() {
    let script = include_str!("../../cases/semantics/multiplier-three.smt2");
    let script = script.split("(check-sat)").next().unwrap();
    assert_needs("widening", "linear", script);
}

#[test]
fn a_grid_makes_products_of_unknowns_linear_and_is_widened() {
    let product = |a: &str, b: &str| {
        format!(
            "(declare-const a Real) (declare-const b Real) (assert (= a {a})) (assert (= b {b}))
             (assert (forall ((x Real)) (=> (>= x 0) (>= (* a b x) 0))))"
        )
    };
    assert_eq!(answer("linear", &product("0.5", "7")), "sat");
    assert_needs("widening", "linear", &product("0.125", "7"));
    assert_needs("other-grid", "widening", &product("7", "2"));
    assert_needs("nonlinear", "other-grid", &product("7", "7"));
}

/// A quadratic invariant and ranking function for a loop that starts in [0, 9] and never ends.
fn endless_loop(step: &str) -> String {
    let unknowns = ["a", "b", "c", "p", "q", "r"].map(|it| format!("(declare-const {it} Real)"));
    format!(
        "{}
         (define-fun inv ((x Real)) Bool (>= (+ (* a x x) (* b x) c) 0))
         (define-fun rank ((x Real)) Real (+ (* p x x) (* q x) r))
         (assert (forall ((x Real)) (=> (<= 0 x 9) (inv x))))
         (assert (forall ((x Real)) (=> (and (>= x 1) (inv x))
           (and (inv {step}) (<= 0 (rank {step}) (- (rank x) 1))))))",
        unknowns.concat()
    )
}

#[test]
fn an_orbit_refutes_what_no_set_of_fixed_points_does() {
    for step in ["(+ x 1)", "(* 2 x)"] {
        let script = endless_loop(step) + "(check-sat) (get-proof)";
        let run = solve(&["--timeout", "120", "--strategy", "counterexamples"], script);
        assert_eq!(run.answers(), ["unsat"], "{step}");
        assert!(run.stdout.contains("(last "), "{}", run.stdout);
    }
}

#[test]
fn instances_outlive_a_check() {
    let script = endless_loop("(+ x 1)") + "(check-sat) (push) (assert (> a 0)) (check-sat)";
    let run = solve(&["--stats", "--strategy", "counterexamples"], script);
    assert_eq!(run.answers(), ["unsat", "unsat"]);
    let counts: Vec<_> = run.stderr.lines().map(|line| statistic(line, "instances")).collect();
    assert!(counts[0] != "0" && counts[0] == counts[1], "{counts:?}");
}

#[test]
fn counterexamples_respect_integers() {
    // Only a whole number cannot lie between the two bounds.
    let between = |sort: &str| {
        format!(
            "(declare-const t Real) (assert (< 0 t 0.5))
             (assert (forall ((x {sort})) (not (< t x (+ t 0.5)))))"
        )
    };
    assert_eq!(answer("counterexamples", &between("Real")), "unsat");
    let script = between("Int") + "(assert (= t 0.25))";
    assert_needs("counterexamples", "linear", &script);
}

#[test]
fn a_forced_theorem_finds_an_irrational_model() {
    let script = "(declare-const t Real) (assert (= (* t t) 2))
        (assert (forall ((x Real)) (=> (>= x 0) (>= (* t x) 0)))) (check-sat) (get-value (t))";
    let run = solve(&["--theorem", "farkas"], script);
    assert_eq!(run.stdout, "sat\n((t (root-obj (+ (^ x 2) (- 2)) 2)))\n");
}

#[test]
fn small_problems_start_no_backend() {
    let bound = |limit: u32| {
        format!(
            "(declare-const t Real) (assert (<= t {limit}))
             (assert (forall ((x Real)) (=> (<= 0 x 2) (<= x t)))) (check-sat)"
        )
    };
    for (limit, answer, strategy) in [(2, "sat", "simplex"), (1, "unsat", "first-instances")] {
        let run = solve(&["--stats", "--quick", "--jobs", "1"], bound(limit));
        assert_eq!(run.answers(), [answer]);
        assert_eq!(statistic(&run.stderr, "strategy"), strategy);
        assert_eq!(statistic(&run.stderr, "backend-starts"), "0");
    }
}
