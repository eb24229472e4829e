//! `minimize`, `maximize` and `get-objectives`.

use super::search::pigeons;
use crate::harness::solve;
use crate::live::Live;
use crate::peers::{self, backends};
use crate::transcript::{expect, number};

const DECLARATIONS: &str =
    "(declare-const a Real) (declare-const b Real) (declare-const m Int) (declare-const n Int)";

/// The value of `term` in the model, and the solver's word on it.
fn optimum(solver: &mut Live, commands: &str, term: &str) -> (String, String) {
    let replies = solver
        .ask(&format!("(push) {commands} (check-sat) (eval {term}) (get-info :optimality) (pop)"));
    let ["sat", value, word] = replies.lines().collect::<Vec<_>>()[..] else {
        panic!("{commands}: {replies}");
    };
    let word = word.trim_start_matches("(:optimality (").trim_end_matches(')');
    (value.into(), word.into())
}

fn start(flags: &[&str]) -> Live {
    let mut solver = Live::solver(flags);
    solver.send(DECLARATIONS);
    solver
}

#[test]
fn the_example_finds_the_least_expected_cost() {
    let run = solve(&["examples/expected-cost.smt2"], "");
    let replies = "sat\n(objectives\n ((potential 10) 20.0)\n)\n";
    assert!(run.stdout.starts_with(replies), "{run:?}");
}

#[test]
fn linear_optima_are_exact() {
    #[rustfmt::skip]
    let problems = [
        ("(and (<= (+ (* 3 a) b) 1) (<= (+ a (* 7 b)) 1))", "(+ a b)", "(/ 2.0 5.0)"),
        ("(forall ((x Real)) (=> (<= 0 (* 7 x) 22) (<= (+ x a) 0)))", "a", "(- (/ 22.0 7.0))"),
        ("(forall ((x Real)) (=> (< x 3) (< (+ x a) 0)))", "a", "(- 3.0)"),
        ("(or (<= a 1) (<= 5 a 6) (= (* 3 a) 1000000))", "a", "(/ 1000000.0 3.0)"),
        ("(or (< a 3) (= a 3.000001))", "a", "(/ 3000001.0 1000000.0)"),
        ("(or (< a 0) (forall ((x Real)) (=> (>= x 9) (>= x a))))", "a", "9.0"),
        ("(<= a 1e50)", "(/ a 1e49)", "10.0"),
        ("(<= (- a 1e50) 0)", "a", "100000000000000000000000000000000000000000000000000.0"),
        ("(<= 0 a 5)", "(- (abs (- a 7)))", "(- 2.0)"),
        ("(and (>= m 0) (>= n 0) (<= (+ (* 7 m) (* 5 n)) 10003))", "(+ (* 10 m) (* 7 n))", "14290"),
        ("(forall ((x Real)) (=> (> x 1234567.5) (> x n)))", "n", "1234567"),
        ("(and (<= (+ (* 2 n) a) 7.5) (<= 0 (* 7 a) 3))", "(+ (* 3 n) a)", "(/ 66.0 7.0)"),
    ];
    for backend in backends() {
        let mut solver = start(&["--backend", backend]);
        for (formula, term, best) in problems {
            for objective in [format!("(maximize {term})"), format!("(minimize (- {term}))")] {
                let found = optimum(&mut solver, &format!("(assert {formula}) {objective}"), term);
                assert_eq!(found, (best.into(), "optimal".into()), "{backend}: {formula}");
            }
        }
    }
}

#[test]
fn seeded_mixed_problems_have_the_optima_that_z3_finds() {
    let (mut rng, mut solver) = (fastrand::Rng::with_seed(3), start(&[]));
    let mut sum = || {
        let terms = ["a", "b", "m", "n"].map(|var| format!("(* {}.0 {var})", rng.i8(-5..=5)));
        format!("(+ {})", terms.join(" "))
    };
    let mut questions = String::from(DECLARATIONS);
    for _ in 0..25 {
        let mut clause = || format!("(assert (or (<= {} 7) (<= {} 2)))", sum(), sum());
        let bounds = ["a", "b", "m", "n"].map(|var| format!("(assert (<= (- 9) {var} 9))"));
        let (assertions, term) = (bounds.concat() + &clause() + &clause() + &clause(), sum());
        let (value, word) = optimum(&mut solver, &format!("{assertions} (maximize {term})"), &term);
        assert_eq!(word, "optimal", "{assertions} {term}");
        for relation in ["=", ">"] {
            questions += &format!(
                "(push) {assertions} (assert ({relation} {term} {value})) (check-sat) (pop)"
            );
        }
    }
    assert_eq!(peers::ask("z3", &questions), "sat\nunsat\n".repeat(25));
}

#[test]
fn a_strict_bound_is_approached_and_not_called_optimal() {
    let (value, word) = optimum(&mut start(&[]), "(assert (< a 3)) (maximize a)", "a");
    assert!((2.999..3.0).contains(&number(&value)), "{value}");
    assert_eq!(word, "best-found");
}

#[test]
fn an_unbounded_objective_is_infinite_and_still_has_a_model() {
    expect(
        &[],
        &format!(
            "{DECLARATIONS}
        (assert (forall ((x Real)) (=> (<= x 1) (<= x a)))) (assert (= (* 2 m) (+ (* 3 n) 1)))
        (push) (maximize a) (check-sat) (get-objectives) (eval (>= a 1)) (pop)
        > sat
        > (objectives
        >  (a oo)
        > )
        > true
        (minimize n) (check-sat) (get-objectives) (get-info :optimality)
        > sat
        > (objectives
        >  (n (* (- 1) oo))
        > )
        > (:optimality (unbounded))"
        ),
    );
}

#[test]
fn a_product_does_not_make_a_bounded_objective_look_unbounded() {
    let mut solver = start(&[]);
    let (value, word) = optimum(&mut solver, "(assert (<= (* a a) 2)) (maximize a)", "a");
    assert!(value.contains("root-obj") || (1.413..1.4143).contains(&number(&value)), "{value}");
    assert_eq!(word, "best-found");
}

#[test]
fn an_irrational_value_does_not_end_the_search() {
    for objective in ["(maximize a)", "(minimize a)", "(maximize (- a 99))"] {
        let commands = format!("(assert (or (= (* a a) 2) (= (* a a) 3))) {objective}");
        let sign = if objective.contains("max") { ">" } else { "<" };
        let is_best = format!("(and (= (* a a) 3) ({sign} a 0))");
        let found = optimum(&mut start(&[]), &commands, &is_best);
        assert_eq!(found, ("true".into(), "best-found".into()), "{objective}");
    }
}

#[test]
fn objectives_are_lexicographic_and_scoped() {
    expect(
        &[],
        &format!(
            "{DECLARATIONS}
        (assert (and (<= 0 a 4) (<= 0 b 4) (<= (+ a b) 5)))
        (push) (maximize a) (maximize b) (check-sat) (get-objectives) (get-info :optimality) (pop)
        > sat
        > (objectives
        >  (a 4.0)
        >  (b 1.0)
        > )
        > (:optimality (optimal optimal))
        (maximize b) (push) (maximize a) (check-sat) (get-value (a b)) (pop)
        > sat
        > ((a 1.0) (b 4.0))
        (check-sat-assuming ((>= a 3))) (get-objectives)
        > sat
        > (objectives
        >  (b 2.0)
        > )
        (check-sat-assuming ((>= a 5)))
        > unsat"
        ),
    );
}

#[test]
fn a_later_objective_is_not_optimal_unless_the_earlier_ones_are() {
    let commands = "(assert (and (< a 3) (<= b 1))) (maximize a) (maximize b)";
    let found = optimum(&mut start(&[]), commands, "b");
    assert_eq!(found, ("1.0".into(), "best-found best-found".into()));
}

#[test]
fn objectives_work_in_a_script_that_is_passed_through() {
    let mut solver = start(&[]);
    solver.send("(declare-fun f (Int) Int) (assert (<= n 75))");
    for (commands, term, best) in [
        ("(maximize (div n 2))", "(div n 2)", "37"),
        ("(assert (= (mod n 7) 0)) (maximize n)", "n", "70"),
        ("(assert (< (f 0) n)) (maximize (f 0))", "(f 0)", "74"),
    ] {
        assert_eq!(optimum(&mut solver, commands, term), (best.into(), "optimal".into()));
    }
}

#[test]
fn at_the_time_limit_the_best_model_so_far_is_the_answer() {
    let (declarations, formula) = pigeons();
    let mut solver = start(&[]);
    // The model of this check serves the next at once, however slow the machine is.
    let script =
        format!("{declarations} (assert (or (= a 0) {formula})) (check-sat-assuming ((= a 0)))");
    assert_eq!(solver.ask(&script), "sat");
    let found = optimum(&mut solver, "(set-option :timeout 2000) (maximize a)", "a");
    assert_eq!(found, ("0.0".into(), "best-found".into()));
}

/// The value of `t` at the optimum of a file under `tests/cases/sos`.
fn optimum_of_case(script: &str, objective: &str) -> f64 {
    let (commands, _) = script.split_once("(check-sat)").unwrap();
    let commands = commands.replace("(set-logic NRA)", "") + objective;
    number(&optimum(&mut Live::solver(&[]), &commands, "t").0)
}

#[test]
fn the_six_hump_camel_gets_its_global_minimum() {
    let script = include_str!("../../cases/sos/six-hump-camel.smt2");
    let bound = optimum_of_case(script, "(maximize t)");
    assert!((-1.0327..-1.0316).contains(&bound), "{bound}");
}

#[test]
fn the_lorenz_system_gets_its_sharp_mean() {
    let script = include_str!("../../cases/sos/lorenz-mean.smt2");
    let bound = optimum_of_case(script, "(minimize t)");
    assert!((27.0..27.03).contains(&bound), "{bound}");
}

#[test]
fn nonlinear_entailments_keep_exact_and_unbounded_optima() {
    let mut solver = start(&[]);
    let below = |bound: &str| format!("(assert (forall ((x Real)) (>= (+ (* x x) {bound}) a)))");
    for (commands, value) in [
        (below("1234.567"), "(/ 1234567.0 1000.0)"),
        (below("1e-8"), "(/ 1.0 100000000.0)"),
        (below("n") + "(assert (<= 0 n 1000000))", "1000000.0"),
    ] {
        let found = optimum(&mut solver, &format!("{commands} (maximize a)"), "a");
        assert!(
            (number(&found.0) - number(value)).abs() <= 1e-4 * number(value).max(1e-3),
            "{found:?}"
        );
        assert!(found.1 != "optimal" || found.0 == value, "{found:?}");
    }
    assert_eq!(optimum(&mut solver, &(below("0") + "(minimize a)"), "a").1, "unbounded");
}

#[test]
fn an_objective_with_a_function_keeps_its_sort() {
    let script = "(declare-fun f (Int) Int) (assert (>= (f 0) 3)) (minimize (f 0)) (check-sat) (get-objectives)";
    let run = crate::harness::solve(&[], script);
    assert_eq!(run.stdout, "sat\n(objectives\n ((f 0) 3)\n)\n");
}
