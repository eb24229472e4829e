//! Whatever the backend alone would answer, we answer.

use itertools::Itertools;

use crate::harness::solve;
use crate::live::Live;
use crate::peers::{ask, backends};
use crate::transcript::expect;

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/{name}.smt2")).unwrap()
}

/// The output on one line.
#[track_caller]
fn replies(flags: &[&str], script: &str) -> String {
    let run = solve(flags, script);
    assert_eq!(run.stderr, "", "{script}");
    run.stdout.split_whitespace().join(" ")
}

#[test]
fn each_case_has_its_reply() {
    #[rustfmt::skip]
    let table = [
        ("proxy/attribute-value-as-written", "auto", "sat"),
        ("proxy/divisible", "auto", "sat ((x 3))"),
        ("proxy/logic-gives-numerals-their-sort", "cvc5", "unsat"),
        ("proxy/logic-lets-yices-divide", "yices", "sat ( (define-fun x () Real (/ 1.0 4.0)) )"),
        ("proxy/negative-power-of-an-int", "auto", "sat"),
        ("proxy/resource-limit", "auto", "success success success success success success unknown"),
        ("proxy/seed-on-old-cvc5", "cvc5", "sat"),
        ("proxy/soft-assertion", "auto", "sat ((x 5))"),
        ("proxy/soft-assertion", "none", "unsupported unknown ((x 0))"),
        ("wrong/binder-of-a-recursive-function", "auto", "sat unsat"),
        ("wrong/zeroth-power-keeps-its-sort", "auto", "sat sat"),
    ];
    for (name, backend, expected) in table {
        if backend != "cvc5" || backends().contains(&backend) {
            assert_eq!(
                replies(&["--backend", backend, "--random-seed=1"], &case(name)),
                expected,
                "{name}"
            );
        }
    }
}

#[test]
fn replies_that_only_a_backend_has_come_back() {
    let script = case("proxy/apply-a-tactic");
    assert_eq!(solve(&[], &script).stdout, ask("z3", &script));
    assert!(replies(&[], &case("proxy/horn-logic")).starts_with("sat ( (define-fun I (("));
    expect(
        &[],
        "(declare-const x Int) (simplify (+ x 0)) (frobnicate) (check-sat)\n> x\n> unsupported\n> sat",
    );
    let steered = case("proxy/options-reach-the-backend");
    let undecided = replies(&["--strategy=pass-through"], &steered);
    assert!(undecided.starts_with("unknown ((a "), "{undecided}");
    // Our own search may find a model before it has to give up.
    let raced = replies(&[], &steered);
    assert!(raced.starts_with("unknown ((a ") || raced.starts_with("sat ((a "), "{raced}");
}

/// z3 alone answers `sat` to these.
#[test]
fn a_label_does_not_hide_a_contradiction() {
    let logics = ["QF_BV", "QF_FD", "QF_ABV", "QF_UFBV", "HORN"];
    let others = ["", "(set-logic QF_BV) (push 1)", "(set-option :smt.mbqi false)"];
    let starts = logics.map(|logic| format!("(set-logic {logic})"));
    let term = "(! (= #x0 #x1) :lblpos l)";
    for start in starts.iter().map(String::as_str).chain(others) {
        for check in [
            format!("(assert {term}) (check-sat)"),
            format!("(assert {term}) (check-sat-using qfbv)"),
            format!("(check-sat-assuming ({term}))"),
            format!("(declare-const p Bool) (check-sat-assuming (p {term}))"),
        ] {
            let script = format!("{start} {check}");
            assert_eq!(replies(&["--backend=z3"], &script), "unsat", "{script}");
        }
    }
}

#[test]
fn labels_are_reported_under_a_logic_of_bit_vectors() {
    for logic in ["UFBV", "QF_UFBV"] {
        let script = format!(
            "(set-logic {logic}) (declare-fun f ((_ BitVec 2)) Bool) (push 1)
             (assert (! (f #b01) :lblpos l)) (check-sat) (labels)"
        );
        assert_eq!(replies(&["--backend=z3"], &script), "sat (labels l)", "{script}");
    }
}

/// z3 alone gives `#xf`.
#[test]
fn a_labelled_assertion_binds_the_optimiser() {
    for goal in ["(maximize b)", "(assert-soft (= b #xf) :weight 2) (assert-soft (= b #x2))"] {
        let script = format!(
            "(declare-const b (_ BitVec 4)) (assert (! (bvult b #x3) :lblneg l :named n))
             (check-sat) {goal} (check-sat) (get-value (b))"
        );
        assert_eq!(replies(&["--backend=z3"], &script), "sat sat ((b #x2))", "{script}");
    }
}

#[test]
fn a_refusal_in_a_long_script_leaves_out_that_command_alone() {
    let facts =
        |range: std::ops::Range<u32>| range.map(|n| format!("(assert (p #x{n:04x}))\n")).join("");
    let script = format!(
        "(declare-fun p ((_ BitVec 16)) Bool)\n{}(assert (and false (= (bvadd #b0 #x0) #x0)))\n{}\
         (check-sat) (assert (not (and (p #x012b) (p #x012c) (p #x0257)))) (check-sat)",
        facts(0..300),
        facts(300..600),
    );
    let replies = replies(&["--backend=z3"], &script);
    assert!(replies.starts_with("(error \"line 302 "), "{replies}");
    assert!(
        replies.ends_with("\") sat unsat") && replies.matches("(error").count() == 1,
        "{replies}"
    );
}

#[test]
fn a_command_that_nothing_takes_forbids_sat() {
    let run = solve(&[], case("proxy/sort-parameter"));
    assert!(
        run.answers() == ["unsat"]
            || (run.stdout.starts_with("unsupported") && run.answers() == ["unknown"])
    );
    expect(
        &["--backend=none"],
        "(push) (assert-soft false) (check-sat) (assert false) (check-sat) (pop) (check-sat)
        > unsupported
        > unknown
        > unsat
        > sat",
    );
}

#[test]
fn the_spellings_of_polyqent_are_read() {
    assert!(replies(&[], &case("proxy/polyqent-spelling")).starts_with("sat"));
    expect(
        &[],
        "(declare-const x Real) (assert (and (>=x (-0.5)) (>= (-x) 0.5) (> x - 1))) (check-sat) (eval x)
        > sat
        > (- (/ 1.0 2.0))",
    );
}

#[test]
fn a_model_defines_every_symbol() {
    for (backend, name) in
        backends().into_iter().cartesian_product(["model-from-yices", "model-has-every-symbol"])
    {
        let model = replies(&["--backend", backend], &case(&format!("proxy/{name}")));
        assert!(!model.contains("error"), "{backend}: {model}");
        for symbol in ["f", "b", "x"] {
            assert_eq!(
                model.matches(&format!("(define-fun {symbol} ")).count(),
                1,
                "{backend}: {model}"
            );
        }
    }
}

#[test]
fn values_never_change_without_a_check() {
    for backend in backends() {
        let mut solver = Live::solver(&["--backend", backend]);
        let first = solver.ask(&case("wrong/values-change-without-a-check"));
        let [answer, before, after] = first.lines().collect_array().unwrap();
        assert_eq!((answer, before), ("sat", after), "{backend}");
        // Most backends end after an error.
        solver.ask("(get-value ((f 1 1))) (declare-const m Int)");
        assert_eq!(solver.ask("(eval (+ m (- m) (f 1)))"), solver.ask("(eval (f 1))"), "{backend}");
    }
}

#[test]
fn an_irrational_value_is_the_same_in_every_term() {
    let script = "(set-logic QF_UFNRA) (declare-fun f (Real) Real) (declare-const x Real)
        (assert (= (* x x) 2)) (assert (= (f 0.0) x)) (check-sat)
        (eval (< x 0)) (define-fun y () Real (f 0.0)) (eval (< y 0)) (eval (= (* x x) 2))";
    for backend in ["z3", "yices"] {
        let found = replies(&["--backend", backend], script);
        assert!(
            ["sat true true true", "sat false false true"].contains(&&*found),
            "{backend}: {found}"
        );
    }
}

#[test]
fn limits_end_our_own_strategies_too() {
    let problem = "(declare-const x Int) (declare-const y Int) (declare-const z Int)
        (assert (= (+ (* x x x) (* y y y) (* z z z)) 33))";
    for check in [
        "(set-option :TIMEOUT 100) (check-sat)",
        "(set-option :rlimit 1000) (check-sat)",
        "(check-sat-using (try-for smt 100))",
    ] {
        for backend in ["auto", "yices"] {
            let script = format!("{problem} {check} (get-info :reason-unknown) (get-value (x))");
            let found = replies(&["--backend", backend], &script);
            assert!(
                found.starts_with("unknown (:reason-unknown timeout) ((x "),
                "{check}: {found}"
            );
        }
    }
}

#[test]
fn objectives_that_are_not_ours_are_the_backends() {
    for script in [
        "(declare-const b (_ BitVec 4)) (assert (bvult b #x9)) (maximize b)",
        "(set-option :opt.priority box) (declare-const x Int) (assert (<= 0 x 3)) (maximize x) (minimize x)",
        "(declare-const x Int) (assert (<= 0 x 3)) (maximize x) (assert-soft (< x 2) :id small)",
    ] {
        let script = format!("{script} (check-sat) (get-objectives)");
        assert_eq!(solve(&[], &script).stdout, ask("z3", &script));
    }
}

#[test]
fn a_core_comes_from_the_backend() {
    let facts: String =
        (0..800).map(|n| format!("(assert (! (> (f {n}) {n}) :named n{n}))")).collect();
    for option in ["", "(set-option :produce-unsat-cores true)"] {
        for backend in backends() {
            let script = format!(
                "{option} (set-logic QF_UFLIA) (declare-fun f (Int) Int) {facts}
                (assert (! (< (f 400) 0) :named small)) (check-sat) (get-unsat-core)"
            );
            assert_eq!(
                replies(&["--backend", backend], &script),
                "unsat (n400 small)",
                "{backend}"
            );
        }
    }
}

#[test]
fn a_certificate_of_a_forwarded_command_is_never_a_proof() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    for script in [
        "(declare-const x Int) (assert-soft (> x 0)) (check-sat)",
        "(declare-const x Int) (assert (distinct (bv2nat ((_ int2bv 2) x)) 0)) (assert (> x 0)) (check-sat)",
        "(declare-const x Int) (assert (= (power2 x) 1)) (assert (> x 0)) (check-sat)",
    ] {
        assert_eq!(solve(&["--certificate", path], script).answers(), ["sat"]);
        assert_eq!(solve(&["--check", path], script).code, Some(3), "{script}");
    }
}

#[test]
fn a_request_with_attributes_is_the_backends() {
    let script = "(set-option :opt.priority box) (declare-const x Int) (assert (<= 0 x 3)) (maximize x) (minimize x)
        (check-sat) (get-value (x) :model_index 0) (get-value (x) :model_index 1)";
    assert_eq!(solve(&[], script).stdout, ask("z3", script));
}

#[test]
fn a_forwarded_declaration_may_take_the_name_of_an_operator() {
    expect(&[], "(declare-rel max (Int Int)) (assert (max 1 2)) (check-sat)\n> sat");
}

#[test]
fn a_command_that_solves_anew_leaves_the_model_alone() {
    let mut solver = Live::solver(&[]);
    solver.send("(declare-fun f (Int) Int) (declare-const p Bool) (declare-const n Int)");
    assert_eq!(solver.ask("(assert (= (f 0) n (ite p 1 2))) (check-sat)"), "sat");
    let other = if solver.ask("(eval p)") == "true" { "(not p)" } else { "p" };
    solver.ask(&format!("(get-consequences ({other}) (n))"));
    assert_eq!(solver.ask("(eval (f 0))"), solver.ask("(eval n)"));
}

#[test]
fn yices_gets_compound_assumptions_as_assertions() {
    let script = "(set-option :produce-unsat-assumptions true) (declare-fun f (Int) Int)
        (assert (= (f 0) (f 1) 1)) (declare-const n Int) (check-sat-assuming ((= n 0) (< (f n) 0)))";
    assert_eq!(replies(&["--backend=yices"], script), "unsat");
}
