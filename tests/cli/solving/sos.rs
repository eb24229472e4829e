//! The sum-of-squares route, on its own and without a backend.

use itertools::Itertools;

use crate::harness::{Run, cases, solve};

const ALONE: [&str; 4] = ["--backend", "none", "--strategy", "sums-of-squares"];

fn solve_alone(flags: &[&str], assertions: &str) -> Run {
    let flags = [&ALONE, flags, &["--stats", "--timeout", "120"]].concat();
    solve(&flags, format!("{assertions} (check-sat) (get-info :reason-unknown)"))
}

#[track_caller]
fn assert_certified(run: &Run, answer: &str, input: &str) {
    assert_eq!(run.answers(), [answer], "{input}");
    assert!(run.stderr.contains(":trusted-steps 0 "), "{input}: {run:?}");
}

#[track_caller]
fn assert_solved(assertions: &str) {
    assert_certified(&solve_alone(&[], assertions), "sat", assertions);
}

/// The route ends by itself, and claims nothing.
#[track_caller]
fn assert_gives_up(flags: &[&str], assertions: &str) {
    let run = solve_alone(flags, assertions);
    assert_eq!(run.answers(), ["unknown"], "{assertions}");
    assert!(run.stdout.contains("incomplete"), "{assertions}: {run:?}");
}

fn reals(names: &str) -> String {
    names.split(' ').map(|name| format!("(declare-const {name} Real)")).join("")
}

fn forall(body: &str) -> String {
    format!("(assert (forall ((x Real) (y Real) (z Real)) {body}))")
}

#[test]
fn every_case_is_certified_with_and_without_a_backend() {
    for case in cases("sos") {
        for flags in [&[][..], &["--backend", "none"], &["--theorem", "putinar"]] {
            let run = solve(&[flags, &["--stats", "--timeout", "120"]].concat(), &case.script);
            assert_certified(&run, "sat", &format!("{:?} {flags:?}", case.path));
        }
    }
}

#[test]
fn the_examples_are_certified() {
    for example in [
        include_str!("../../../examples/lyapunov.smt2"),
        include_str!("../../../examples/barrier.smt2"),
    ] {
        assert_certified(&solve(&["--stats", "--timeout", "120"], example), "sat", example);
    }
}

/// A claim `premise => f >= t` whose best `t` is 0, attained at a point with fractional coordinates.
fn planted(seed: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let number = |n: i32| {
        if n < 0 { format!("(- {})", -n) } else { n.to_string() }
    };
    let shifted: Vec<_> = ["x", "y", "z"][..rng.usize(1..=3)]
        .iter()
        .map(|var| format!("(- {var} (/ {} {}))", number(rng.i32(-3..=3)), rng.u32(1..=3)))
        .collect();
    let monomials = (1..=2).flat_map(|degree| shifted.iter().combinations_with_replacement(degree));
    let monomials = monomials.map(|factors| factors.iter().join(" ")).collect_vec();
    let mut vanishing = || {
        let terms =
            monomials.iter().map(|monomial| format!("(* {} {monomial})", number(rng.i32(-4..=4))));
        format!("(+ {})", terms.format(" "))
    };
    let squares =
        (0..monomials.len() + 2).map(|_| format!("(let ((q {})) (* q q))", vanishing())).join(" ");
    let (premise, first) = (vanishing(), &shifted[0]);
    let body = match seed % 3 {
        0 => format!("(>= (+ {squares}) t)"),
        1 => format!("(=> (>= {premise} 0) (>= (+ {squares} (* {premise} (+ 1 (* 50 x x)))) t))"),
        _ => format!("(=> (= {premise} 0) (>= (+ {squares} (* {premise} {first} 50 x)) t))"),
    };
    reals("t") + &forall(&body)
}

#[test]
fn planted_strictly_feasible_problems_are_solved() {
    (0..30).for_each(|seed| assert_solved(&(planted(seed) + "(assert (>= t (- 0.01)))")));
}

#[test]
fn planted_boundary_problems_are_solved() {
    (0..30).for_each(|seed| assert_solved(&(planted(seed) + "(assert (>= t 0))")));
}

#[test]
fn planted_problems_that_are_false_by_a_trillionth_are_never_sat() {
    (0..12)
        .for_each(|seed| assert_gives_up(&[], &(planted(seed) + "(assert (>= t 0.000000000001))")));
}

#[test]
fn a_strict_goal_fails_where_the_bound_is_attained() {
    assert_gives_up(
        &[],
        &(reals("t") + "(assert (>= t 0))" + &forall("(> (* (- x y) (- x y)) t)")),
    );
}

#[test]
fn classical_inequalities_are_proved() {
    let orthant = "(and (>= x 0) (>= y 0) (>= z 0))";
    for claim in [
        // Motzkin's form is no sum of squares.
        "(>= (+ (* x x x x y y) (* x x y y y y) (* z z z z z z)) (* 3 x x y y z z))",
        // Schur's inequality needs products of premises.
        &format!(
            "(=> {orthant} (>= (+ (* x (- x y) (- x z)) (* y (- y x) (- y z)) (* z (- z x) (- z y))) 0))"
        ),
        &format!("(=> (and {orthant} (= (* x y z) 1)) (>= (+ x y z) 3))"),
        "(=> (> x y) (> (* x x x) (* y y y)))",
    ] {
        assert_solved(&forall(claim));
    }
}

#[test]
fn a_goal_with_unknowns_gets_a_multiplier_unless_putinar_is_forced() {
    let motzkin = forall("(>= (+ (* x x x x y y) (* x x y y y y) 1) (+ t (* 3 x x y y)))");
    let assertions = reals("t") + "(assert (>= t 0))" + &motzkin;
    assert_solved(&assertions);
    assert_gives_up(&["--theorem", "putinar"], &assertions);
}

#[test]
fn a_forced_theorem_keeps_to_its_degree() {
    let assertions =
        reals("t") + "(assert (<= t 1))" + &forall("(=> (<= (- 1) x 1) (<= (* x x) t))");
    for theorem in ["handelman", "putinar"] {
        assert_gives_up(&["--theorem", theorem, "--degree", "1"], &assertions);
        let run = solve_alone(&["--theorem", theorem, "--degree", "2"], &assertions);
        assert_certified(&run, "sat", theorem);
    }
}

#[test]
fn a_chain_of_many_variables_is_split_into_small_blocks() {
    let bound = (0..30).map(|i| format!("(x{i} Real)")).join("");
    let link =
        |i| format!("(let ((q (- x{} (* x{i} x{i})))) (* q q)) (* x{i} (- x{i} 2)) 1", i + 1);
    let sum = (0..29).map(link).join(" ");
    assert_solved(&format!(
        "{} (assert (>= t 0)) (assert (forall ({bound}) (>= (+ {sum}) t)))",
        reals("t")
    ));
}

#[test]
fn a_linear_program_may_span_many_orders_of_magnitude() {
    let rank = |x: &str, y: &str| {
        format!("(+ a (* b {x}) (* c {y}) (* d {x} {x}) (* e {x} {y}) (* f {y} {y}))")
    };
    let (here, inner, outer) = (rank("x", "y"), rank("x", "(+ y 1)"), rank("(+ x 1)", "0"));
    let body = format!(
        "(=> (and (<= 0 x 100000) (<= 0 y x))
           (and (>= {here} 0) (=> (<= y (- x 1)) (>= {here} (+ {inner} 1))) (=> (>= y x) (>= {here} (+ {outer} 1)))))"
    );
    let run = solve_alone(&["--theorem", "handelman"], &(reals("a b c d e f") + &forall(&body)));
    assert_certified(&run, "sat", &body);
}

const V: &str = "(define-fun V ((x Real) (y Real)) Real (+ (* a x x) (* b x y) (* c y y)))
    (define-fun V-dot ((x Real) (y Real) (dx Real) (dy Real)) Real
      (+ (* (+ (* 2 a x) (* b y)) dx) (* (+ (* b x) (* 2 c y)) dy)))";

#[test]
fn int_unknowns_get_whole_values() {
    let claim = "(=> (or (distinct x 0) (distinct y 0))
        (and (> (V x y) 0) (< (V-dot x y y (- (* (- 7) x) (* 0.1 y))) 0)))";
    assert_solved(&(reals("a b c").replace("Real", "Int") + V + &forall(claim)));
}

#[test]
fn alternation_handles_unknowns_in_premises() {
    let claims = "(and (=> (and (<= 0 x 1) (<= 0 y 1)) (<= (V x y) 1))
        (=> (<= (V x y) 1) (and (<= x 3) (<= (V (+ (* 0.9 x) (* 0.5 y)) (- (* 0.8 y) (* 0.3 x))) 1))))";
    assert_solved(&(reals("a b c") + V + &forall(claims)));
}

#[test]
fn alternation_handles_products_of_unknowns() {
    let claims = "(and (>= (V x y) (+ (* x x) (* y y)))
        (<= (V-dot x y y (- (* (- 2) x) y)) (* (- rate) (V x y))))";
    assert_solved(&(reals("a b c rate") + V + "(assert (<= 0.7 rate 0.9))" + &forall(claims)));
}

#[test]
fn the_branch_that_holds_is_found() {
    assert_solved(
        "(declare-const t Real) (declare-const p Bool)
         (assert (or (> t 5) (< t (- 5))))
         (assert (or p (forall ((x Real)) (>= (* x x x) t))))
         (assert (=> p (forall ((x Real)) (>= (* x (- x 4)) t))))",
    );
}

#[test]
fn a_negated_goal_is_refuted_by_a_certificate() {
    let script = reals("x y z")
        + "(assert (<= (+ (* x x) (* y y) (* z z)) 1)) (assert (> (+ (* 2 x) (* 3 y) (* 6 z)) 7)) (check-sat)";
    let run = solve(&["--backend", "none", "--stats", "--timeout", "120"], &script);
    assert_certified(&run, "unsat", &script);
}

#[test]
fn what_is_too_large_is_left_alone() {
    let huge = "9".repeat(400);
    for claim in [
        format!("(>= (* {}) t)", ["(+ x y)"; 60].join(" ")),
        format!("(>= (* {huge} x x) (+ x t))"),
    ] {
        assert_gives_up(&[], &(reals("t") + &forall(&claim)));
    }
}
