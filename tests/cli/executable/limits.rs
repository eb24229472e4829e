//! Huge input is solved or refused, within 1 GB of address space.

use std::process::Command;

use itertools::Itertools;

use crate::harness::{SOLVER, run};
use crate::live::Live;

fn capped(flags: &[&str]) -> Command {
    capped_at(1024, flags)
}

fn capped_at(megabytes: usize, flags: &[&str]) -> Command {
    let mut command = Command::new("sh");
    let script = format!("ulimit -v {}; exec \"$@\"", megabytes * 1024);
    command.args(["-c", &script, "sh", SOLVER]).args(flags);
    command
}

/// `let`s that name `first`, then each step from the one before, around `body`. `$` is the latest.
fn chain(first: &str, steps: impl Iterator<Item = String>, body: &str) -> String {
    let (mut text, mut count) = (format!("(let ((.d0 {first})) "), 0);
    for step in steps {
        let step = step.replace('$', &format!(".d{count}"));
        count += 1;
        text += &format!("(let ((.d{count} {step})) ");
    }
    text + &body.replace('$', &format!(".d{count}")) + &")".repeat(count + 1)
}

fn repeat(step: &str, count: usize) -> impl Iterator<Item = String> {
    (0..count).map(move |n| step.replace('#', &n.to_string()))
}

/// The reply to `commands`, after which the session must still work.
fn reply(commands: &str) -> String {
    let mut solver = Live::start(&mut capped(&[]));
    let reply = solver.ask(&format!("(declare-const a Real) (assert (> a 1)) (push) {commands}"));
    let after = "(pop) (set-option :timeout 0) (check-sat) (check-sat-assuming ((< a 1)))";
    assert_eq!(solver.ask(after), "sat\nunsat", "after {reply}");
    reply
}

#[test]
fn let_chains_100_000_deep_are_solved() {
    let sum = chain("x", repeat("(+ $ 1)", 100_000), "(<= $ a)");
    let claim = format!("(forall ((x Real)) (=> (<= 0 x 1) {sum}))");
    let commands = format!("(assert {claim}) (assert (<= a 100001)) (check-sat) (eval a)");
    assert_eq!(reply(&commands), "sat\n100001.0");

    let bounds = chain("(< a 2)", repeat("(and $ (> a (- #)))", 100_000), "$");
    assert_eq!(reply(&format!("(assert {bounds}) (check-sat)")), "sat");
}

#[test]
fn millions_of_open_parentheses_are_refused() {
    let refusal = "parentheses may nest at most 1000000 deep";
    let unclosed = run(&mut capped(&[]), "(".repeat(5_000_000).as_bytes());
    assert!(unclosed.stdout.contains(refusal), "{unclosed:?}");
    assert_eq!((unclosed.stdout.lines().count(), unclosed.code), (1, Some(1)));
    assert!(reply(&("(".repeat(2_000_000) + &")".repeat(2_000_000))).contains(refusal));
}

#[test]
fn arithmetic_that_explodes_is_unknown() {
    let fractions = repeat("(^ (/ 1 10#) 5000)", 400).join(" ");
    let copies = repeat("(> p #)", 20_000).join(" ");
    for claim in [
        chain("a", repeat("(* $ $)", 60), "(> $ 2)"),
        chain("3", repeat("(* $ $)", 60), "(> $ a)"),
        "(> (^ a 1000000000000) 2)".into(),
        "(> (^ 7 1000000000000) a)".into(),
        "(forall ((x Real) (y Real) (z Real)) (> (^ (+ x y z a) 900) 0))".into(),
        format!("(> a (+ {fractions}))"),
        format!("(let ((p (* (^ a 900) (^ (+ a 1) 99)))) (and {copies}))"),
    ] {
        let commands = format!("(assert {claim}) (check-sat) (get-info :reason-unknown)");
        assert_eq!(reply(&commands), "unknown\n(:reason-unknown memout)", "{claim:.80}");
    }
}

#[test]
fn cases_that_explode_get_no_wrong_answer() {
    let corners = repeat("(and (> x #) (< x (+ a #)))", 40).join(" ");
    let distances = repeat("(abs (- x #))", 60).join(" ");
    for (claim, status) in [
        (format!("(forall ((x Real)) (or {corners}))"), "unsat"),
        (format!("(forall ((x Real)) (> (+ {distances}) a))"), "sat"),
        (chain("a", repeat("(ite (> a #) $ 1)", 100_000), "(> $ 0)"), "sat"),
    ] {
        let answer = reply(&format!("(set-option :timeout 500) (assert {claim}) (check-sat)"));
        assert!([status, "unknown"].contains(&answer.as_str()), "{answer}");
    }
}

#[test]
fn what_is_too_large_is_refused_with_its_limit() {
    let doubling =
        (0..19).map(|n| format!("(define-fun f{} ((x Real)) Real (f{n} (f{n} x)))", n + 1));
    let doubling = format!("(define-fun f0 ((x Real)) Real (+ x 1)) {}", doubling.format(""));
    for (command, limit) in [
        (format!("(assert (> a {}))", "9".repeat(10_001)), "10000 digits"),
        ("(assert (> a 1e999999999))".into(), "10000 digits"),
        ("(push 99999999999999999999)".into(), "up to 1000000"),
        ("(push 1000000) (pop 1000000) (pop 1000000)".into(), "cannot pop"),
        (format!("(assert (> (+ {}) 0))", "a ".repeat(4_000_000)), "too long"),
        (doubling, "2000000 nodes"),
    ] {
        let refusal = reply(&command);
        assert!(refusal.starts_with("(error") && refusal.contains(limit), "{refusal}");
    }
}

#[test]
fn a_long_distinct_is_left_to_a_backend() {
    let script =
        format!("(declare-const a Real) (assert (distinct {})) (check-sat)", "a ".repeat(1001));
    assert_eq!(run(&mut capped(&[]), script.as_bytes()).stdout, "unsat\n");
    assert!(
        run(&mut capped(&["--backend=none"]), script.as_bytes()).stdout.contains("at most 1000")
    );
}

#[test]
fn an_endless_token_ends_the_input() {
    let endless = run(&mut capped(&[]), "9".repeat(10_000_000).as_bytes());
    assert!(endless.stdout.contains("at most 1048576 bytes"), "{endless:?}");
    assert_eq!(endless.code, Some(1));
}

#[test]
fn fractions_of_thousands_of_digits_are_compared_exactly() {
    // Neighbouring Fibonacci ratios have the longest continued fractions.
    let (mut small, mut large) = (num_bigint::BigInt::from(1), num_bigint::BigInt::from(1));
    for _ in 0..40_000 {
        (large, small) = (&large + small, large);
    }
    let (low, high) = (format!("(/ {large} {small})"), format!("(/ {} {large})", &large + &small));
    let commands = format!("(check-sat) (eval (< {low} {high})) (eval (< {high} {low}))");
    assert_eq!(reply(&commands), "sat\ntrue\nfalse");
}

#[test]
fn the_whole_portfolio_runs_under_the_cap() {
    let mut solver = Live::start(&mut capped(&["--timeout=2", "--jobs=16"]));
    let claim = "(forall ((x Real) (y Real) (z Real)) (=> (> (* a x) y) (> (^ (+ x y z 1) 12) a)))";
    let answer = solver
        .ask(&format!("(declare-const a Real) (assert (> a 0)) (assert {claim}) (check-sat)"));
    assert!(["unsat", "unknown"].contains(&answer.as_str()), "{answer}");
}

/// The Newton system of a dense quartic in 14 variables has 3,060 rows, and needs about 190 MB.
#[test]
fn a_semidefinite_program_that_does_not_fit_is_memout() {
    let [binders, sum, powers] = ["(x# Real)", "x#", "(^ x# 4)"].map(|it| repeat(it, 14).join(" "));
    let large = format!("(forall ({binders}) (>= (+ a (^ (+ 1 {sum}) 4) {powers}) (* x0 x1 x2)))");
    let small = "(forall ((x Real)) (>= (+ a (^ x 4)) x))";
    let mut solver = Live::start(&mut capped_at(120, &["--strategy=sums-of-squares"]));
    solver.send("(declare-const a Real)");
    let mut check = |claim: &str, request: &str| {
        solver.ask(&format!("(push) (assert {claim}) (check-sat) {request} (pop)"))
    };
    let reason = "(get-info :reason-unknown)";
    assert_eq!(check(&large, reason), "unknown\n(:reason-unknown memout)");
    assert_eq!(check(small, ""), "sat");
}
