//! Each theorem, empty-premise case and heuristic, in the paper's encoding and on each backend.

use crate::harness::{cases, solve};
use crate::live::Live;
use crate::peers::{self, backends};
use crate::transcript::{expect, statistic};

/// A problem whose one model is `t = 1`.
fn problem(entailment: &str) -> String {
    format!(
        "(declare-const t Real) (assert (<= t 1))
         (assert (forall ((x Real) (y Real)) {entailment})) (check-sat) (get-value (t))"
    )
}

/// The paper's encoding solves the problem with the flags `enough`, and not with `too_little`.
#[track_caller]
fn needs(entailment: &str, enough: &str, too_little: &str) {
    for backend in backends() {
        let reply = |flags: &str| {
            let flags = format!("--strategy nonlinear --backend {backend} {flags}");
            solve(&Vec::from_iter(flags.split(' ')), problem(entailment)).stdout
        };
        assert_eq!(reply(enough), "sat\n((t 1.0))\n", "{backend}");
        assert!(reply(too_little).starts_with("unknown\n"), "{backend}");
    }
}

#[test]
fn farkas_combines_the_premises() {
    let entailment = "(=> (and (<= x y) (<= (* 2 y) 2)) (<= x t))";
    needs(entailment, "--theorem farkas --assume-sat", "--theorem handelman --degree 0");
}

#[test]
fn case_f2_shows_weak_premises_empty() {
    let entailment = "(and (>= t 1) (=> (and (>= x t) (<= x 0)) (>= y 0)))";
    needs(entailment, "--theorem farkas", "--theorem farkas --assume-sat");
}

#[test]
fn case_f3_shows_premises_empty_by_their_strictness() {
    let entailment = "(=> (and (> x t) (<= x 1)) (>= y 0))";
    needs(entailment, "--theorem farkas", "--theorem farkas --assume-sat");
}

const PRODUCT: &str = "(=> (<= 0 x 1) (>= (* x (- 1 x)) (- 1 t)))";

#[test]
fn handelman_multiplies_the_premises() {
    needs(PRODUCT, "--theorem handelman", "--theorem farkas");
    needs(PRODUCT, "--theorem handelman --degree 2", "--theorem handelman --degree 1");
}

#[test]
fn putinar_adds_a_sum_of_squares() {
    let entailment = "(>= (+ (* x x) (* (- 2) x) t) 0)";
    needs(entailment, "--theorem putinar", "--theorem handelman");
}

#[test]
fn putinar_multiplies_a_premise_by_a_square() {
    let entailment = "(=> (>= x 0) (>= (* x x x) (- 1 t)))";
    let flags = |degree| format!("--theorem putinar --assume-sat --degree {degree}");
    needs(entailment, &flags(2), &flags(0));
}

/// Putinar's theorem with the degrees of U1 and U2, and the power in U2.
fn putinar([u1, u2, power]: [u8; 3]) -> String {
    format!(
        "--theorem putinar --degree 0 --degree-of-nonstrict-unsat {u1} \
         --degree-of-strict-unsat {u2} --max-d-of-strict {power}"
    )
}

#[test]
fn case_u1_shows_weak_premises_empty() {
    let entailment = "(and (>= t 1) (=> (<= (+ (* x x) t) 0) (>= x 0)))";
    needs(entailment, &putinar([2, 0, 0]), &putinar([0, 2, 1]));
}

#[test]
fn case_u2_shows_premises_empty_by_their_strictness() {
    let entailment = "(=> (< (* x x) (- 1 t)) (>= x 5))";
    needs(entailment, &putinar([0, 2, 1]), &putinar([2, 2, 0]));
    needs(entailment, &putinar([0, 2, 1]), &putinar([0, 0, 1]));
}

#[test]
fn a_forced_theorem_confines_the_whole_search() {
    let reply = |flags| solve(flags, problem(PRODUCT) + "(get-info :reason-unknown)").stdout;
    assert!(reply(&["--theorem", "handelman"]).starts_with("sat\n((t 1.0))"));
    for flags in [&["--theorem", "farkas"][..], &["--theorem", "handelman", "--degree", "1"]] {
        assert!(reply(flags).ends_with("(:reason-unknown incomplete)\n"), "{flags:?}");
    }
}

#[test]
fn only_a_complete_encoding_refutes() {
    let answer = |flags: &[&str], sort: &str| {
        let script = format!(
            "(declare-const t Real) (assert (< t 1))
             (assert (forall ((x {sort})) (=> (<= x 1) (<= x t)))) (check-sat)"
        );
        solve(&[&["--strategy", "nonlinear"], flags].concat(), script).stdout
    };
    assert_eq!(answer(&[], "Real"), "unsat\n");
    assert_eq!(answer(&[], "Int"), "unknown\n");
    assert_eq!(answer(&["--assume-sat"], "Real"), "unknown\n");
}

#[test]
fn the_assume_sat_strategy_leaves_the_empty_cases_out() {
    let answer = |entailment| solve(&["--strategy", "assume-sat"], problem(entailment)).stdout;
    assert_eq!(answer("(=> (<= x 1) (<= x t))"), "sat\n((t 1.0))\n");
    assert!(answer("(=> (and (> x t) (<= x 1)) (>= y 0))").starts_with("unknown\n"));
}

#[test]
fn core_refinement_releases_what_is_needed_on_one_process() {
    for backend in backends() {
        for variables in ["both", "unknowns", "multipliers"] {
            let flags = ["--unsat-core-heuristic", "--core-variables", variables];
            let mut solver = Live::solver(&[&flags[..], &["--backend", backend]].concat());
            let replies = solver.ask(
                "(declare-const a Real) (declare-const b Real)
                 (assert (forall ((x Real)) (=> (<= x 1) (<= x a))))
                 (assert (forall ((y Real)) (=> (<= y 2) (<= y b))))
                 (check-sat) (get-info :all-statistics)",
            );
            assert!(replies.starts_with("sat\n"), "{backend}: {replies}");
            let rounds: u32 = statistic(&replies, "core-rounds").parse().unwrap();
            // cvc5 blames every assumption at once.
            assert!(rounds >= if backend == "cvc5" { 1 } else { 2 }, "{backend}: {replies}");

            let replies = solver.ask(
                "(push) (assert (< a 1)) (check-sat) (pop)
                 (assert (> b 7)) (check-sat) (get-info :all-statistics)",
            );
            assert!(replies.starts_with("unsat\nsat\n"), "{backend}: {replies}");
            assert_eq!(statistic(&replies, "strategy"), "core-refinement");
            assert_eq!(statistic(&replies, "backend-starts"), "1", "{backend}");
        }
    }
}

#[test]
fn core_refinement_takes_unknowns_in_premises() {
    for backend in backends() {
        let script = problem("(=> (>= x t) (>= x 1))");
        let run = solve(&["--unsat-core-heuristic", "--backend", backend], script);
        assert_eq!(run.stdout, "sat\n((t 1.0))\n", "{backend}");
    }
}

#[test]
fn integer_arithmetic_makes_every_unknown_whole() {
    let script = "(declare-const t Real) (assert (< t 1))
        (assert (forall ((x Real)) (=> (<= x 0.5) (<= x t)))) (check-sat)";
    expect(&[], &format!("{script}\n> sat"));
    expect(&["--integer-arithmetic"], &format!("{script}\n> unsat"));
}

/// What the limit cuts short is `unknown`, so a slow machine only makes this test weaker.
#[test]
fn no_forced_theorem_gives_a_wrong_answer_or_model() {
    let mut models = Vec::new();
    for case in ["semantics", "reports", "sos"].into_iter().flat_map(cases) {
        for theorem in ["farkas", "handelman", "putinar"] {
            let run = solve(&["--theorem", theorem, "--timeout", "0.15"], &case.script);
            let is_right = [[case.status], ["unknown"]].iter().any(|it| run.answers() == it);
            assert!(is_right, "{theorem} on {:?}: {run:?}", case.path);
            if run.answers() == ["sat"] {
                models.push(peers::with_model(&case.script, &run.stdout));
            }
        }
    }
    models.dedup();
    let check = |script| format!("(set-option :timeout 150) {script} (check-sat) (reset)");
    let verdicts = peers::ask("z3", &models.iter().map(check).collect::<String>());
    assert_eq!(verdicts.lines().count(), models.len(), "{verdicts}");
    for (verdict, model) in verdicts.lines().zip(&models) {
        assert!(matches!(verdict, "sat" | "unknown"), "{verdict}: {model}");
    }
    assert!(verdicts.lines().any(|verdict| verdict == "sat"));
}
