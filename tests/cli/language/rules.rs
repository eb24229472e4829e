//! z3's rules and queries.

use crate::evidence::certificates::{certify, check};
use crate::harness::{cases, solve};
use crate::peers::ask;
use crate::transcript::expect;

const EVEN: &str = "(declare-rel even (Int)) (declare-rel bad ()) (declare-var x Int)
    (rule (even 0)) (rule (let ((step (and (even x) (< x 6)))) (=> step (even (+ x 2)))) next)";

#[test]
fn the_cases_are_decided_with_proofs() {
    for case in cases("rules") {
        assert_eq!(
            solve(&[], &case.script).answers().last(),
            Some(&case.status),
            "{:?}",
            case.path
        );
        let run = check(&certify(&case.script), &case.script);
        assert!(run.stdout.starts_with("proved: the query on line"), "{run:?}");
        assert!(run.stdout.ends_with(&format!(" is {}\n", case.status)), "{run:?}");
    }
}

#[test]
fn sat_means_that_the_query_is_reached() {
    for (goal, verdict) in [
        ("even", "sat"),
        ("bad", "unsat"),
        ("(even 4)", "sat"),
        ("(and (even x) (> x 7))", "unsat"),
    ] {
        let script = format!("{EVEN} (check-sat) (query {goal})");
        for flags in [&[][..], &["--backend=none"]] {
            assert_eq!(solve(flags, &script).answers(), ["sat", verdict], "{goal} {flags:?}");
        }
        let run = check(&certify(&script), &script);
        assert_eq!(run.stdout, format!("proved: the query on line 2 is {verdict}\n"));
    }
}

#[test]
fn pop_takes_no_rule_back_as_in_z3() {
    let script = format!(
        "{EVEN} (push) (rule (=> (even 6) bad)) (query bad) (pop) (query bad)
        (query bad :print-answer true)"
    );
    assert_eq!(solve(&[], script).answers(), ["sat", "sat", "sat"]);
}

#[test]
fn a_certificate_is_for_its_own_rules() {
    let script = format!("{EVEN} (rule (=> (even 7) bad)) (query bad)");
    assert_eq!(check(&certify(&script), &script.replace("(even 7)", "(even 6)")).code, Some(1));
}

#[test]
fn what_only_z3_has_is_answered_as_z3_does() {
    let datalog = "(declare-rel edge ((_ BitVec 2) (_ BitVec 2))) (declare-rel end ((_ BitVec 2)))
        (declare-var u (_ BitVec 2)) (rule (edge #b01 #b10))
        (rule (=> (and (edge #b01 u) (not (edge u u))) (end u)))";
    for script in [
        format!("{EVEN} (query bad :print-certificate true)"),
        format!("(set-option :fp.print_certificate true) {EVEN} (query bad)"),
        format!("(set-option :fp.engine bmc) {EVEN} (rule (=> (even 4) bad)) (query bad)"),
        format!("{datalog} (query end :print-answer true) (query end)"),
    ] {
        assert_eq!(solve(&[], &script).stdout, ask("z3", &script), "{script}");
    }
}

#[test]
fn a_relation_may_hold_an_array() {
    let script = "(declare-rel a ((Array Int Int) Int)) (declare-rel bad ())
        (declare-var m (Array Int Int)) (declare-var i Int)
        (rule (=> (= (select m 0) 0) (a m 0))) (rule (=> (a m i) (a (store m 1 i) (+ i 1))))
        (rule (=> (and (a m i) (> (select m 0) 0)) bad)) (query bad) (query a)";
    assert_eq!(solve(&[], script).answers(), ["unsat", "sat"]);
}

/// As assertions these would have a model in which `bad` is false, though no least one.
#[test]
fn a_rule_that_is_no_horn_clause_is_not_taken_for_one() {
    for rule in [
        "(rule (=> (not (even 1)) bad))",
        "(rule (or (even 1) bad))",
        "(declare-const c Int) (rule (=> (even c) bad))",
        "(declare-fun p (Int) Bool) (rule (=> (p x) bad))",
    ] {
        let run = solve(&["--backend=none"], format!("{EVEN} {rule} (query bad)"));
        assert!(run.stdout.starts_with("(error \"line 2 ") && run.answers().is_empty(), "{run:?}");
    }
}

#[test]
fn a_bad_command_gets_an_error_and_changes_nothing() {
    expect(
        &[],
        r#"
        (declare-rel p (Int)) (declare-var x Int)
        (declare-var x Int)
        > (error "line 2 column 14: x is already declared")
        (rule (=> (> y 0) (p 1)))
        > (error "line 4 column 14: unknown constant y")
        (query q)
        > (error "line 6 column 8: q is not declared by declare-rel")
        (query p)
        > unsat"#,
    );
}

#[test]
fn what_only_z3_reads_rightly_has_its_verdict() {
    let start = "(declare-rel p (Int)) (declare-rel e ()) (declare-var x Int)";
    for rules in [
        "(declare-var x Bool) (rule (=> (as x Bool) (p 0))) (rule (=> (p 0) e))",
        "(rule (! (p 0) :named a)) (rule (=> (and a (p x)) e))",
        "(rule (p (abs (- 3)))) (rule (=> (p 3) e)) (declare-rel abs (Int))",
    ] {
        assert_eq!(solve(&[], format!("{start} {rules} (query e)")).stdout, "sat\n", "{rules}");
    }
}
