//! What verifiers rely on in a long conversation.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use crate::harness::{Run, SOLVER, run, solve};
use crate::live::{Live, installed};
use crate::peers::ask;
use crate::transcript::statistic;

fn case(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/conversations");
    fs::read_to_string(folder.join(format!("{name}.smt2"))).unwrap()
}

fn as_z3(flags: &[&str], script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("z3");
    symlink(SOLVER, &link).unwrap();
    let run = run(Command::new(link).args(flags), script.as_bytes());
    assert_eq!(run.stderr, "");
    run.stdout
}

/// Solves with a shell script of this name for the only backend. It has the real solver in `$REAL`.
fn with_mock(name: &str, real: &str, mock: &str, flags: &[&str], script: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let (source, path) = (folder.path().join("source"), folder.path().join(name));
    fs::write(&source, format!("#!/bin/sh\n{mock}")).unwrap();
    fs::set_permissions(&source, fs::Permissions::from_mode(0o755)).unwrap();
    // A file that this process has written may still be open in a child of another test.
    assert!(Command::new("cp").arg(&source).arg(&path).status().unwrap().success());
    let mut command = Command::new(SOLVER);
    command.arg("--backend").arg(path).args(flags).env("REAL", installed(real));
    run(&mut command, script.as_bytes())
}

#[test]
fn as_z3_the_replies_are_those_of_z3() {
    for name in ["boogie-model-options", "eval-completes-labels", "horn-nullary-predicate"] {
        assert_eq!(as_z3(&[], &case(name)).trim(), ask("z3", &case(name)).trim(), "{name}");
    }
    assert!(as_z3(&[], &case("no-model-wording")).contains("model is not available"));
    assert!(
        statistic(&as_z3(&[], &case("rlimit-count")), "rlimit-count").trim().parse::<u64>().is_ok()
    );
}

#[test]
fn our_own_definitions_come_in_the_older_format_too() {
    let run = solve(&["--strategy=templates"], case("boogie-model-options"));
    assert!(
        run.stdout.starts_with("sat\nx -> ") && run.stdout.contains("\ng -> {\n  else -> "),
        "{run:?}"
    );
}

#[test]
fn the_flags_of_solidity_work() {
    let reply = as_z3(&["-model"], &case("model-flag"));
    assert!(reply.starts_with("sat\n(\n  (define-fun x () Int "), "{reply}");
    assert_eq!(solve(&["-model", "--rlimit", "12000"], case("model-flag")).stdout, "sat\n");
}

#[test]
fn a_value_that_cannot_be_read_loses_no_answer() {
    assert_eq!(solve(&[], case("horn-nullary-predicate")).stdout, "sat\n");
}

#[test]
fn numerals_are_reals_under_a_logic_without_ints() {
    let reply = solve(&[], case("numerals-under-a-real-logic")).stdout;
    assert_eq!(reply, "sat\n((1 1.0) ((+ 1 2) 3.0) ((ite true 1 2) 1.0) (x 1.0))\n");
}

#[test]
fn a_resource_limit_comes_and_goes_in_the_order_of_the_script() {
    let run = solve(&[], case("push-under-rlimit"));
    assert_eq!((run.answers(), run.stderr.as_str()), (vec!["unsat"], ""));
    let script = case("rlimit-zero-loses-model");
    let reply = solve(&[], &script).stdout;
    assert_eq!(reply.lines().next(), ask("z3", &script).lines().next());
    assert!(reply.contains("(define-fun label () Bool true)"), "{reply}");
    let run = solve(&[], case("rlimit-zero-restarts"));
    assert_eq!((run.answers(), statistic(&run.stdout, "backend-starts")), (vec!["sat"; 3], "1"));
}

#[test]
fn yices_gets_only_the_flags_that_it_takes() {
    let mock = r#"case "$*" in *--smt2-model-format*) exit 1;; esac; exec "$REAL" "$@""#;
    let run = with_mock("yices-smt2", "yices-smt2", mock, &[], &case("yices-2.7-flag"));
    assert_eq!(run.stdout, "sat\n", "{run:?}");
}

#[test]
fn an_irrational_value_is_not_sent_back_as_cvc5_prints_it() {
    let mock = r#""$REAL" -in | sed -u 's|(root-obj (+ (^ x 2) (- 2)) [12])|(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)|'"#;
    // The second finds the model in another process, so the first is held to its value.
    for strategy in ["--strategy=pass-through", "--strategy=nonlinear"] {
        let script = case("cvc5-irrational-model") + "(eval (* x x))";
        let reply = with_mock("cvc5", "z3", mock, &[strategy], &script).stdout;
        assert!(
            reply.starts_with("sat\n(\n  (define-fun x () Real (_ real_algebraic_number <"),
            "{reply}"
        );
        assert!(reply.ends_with("\n)\n2.0\n"), "{reply}");
    }
}

/// A check that is late is joined by others, which start processes. So the count has room for a loaded
/// machine, and none for a process in every round.
#[test]
fn a_long_session_keeps_its_backends() {
    let declarations = "(set-option :produce-unsat-cores true)
        (declare-const x Int) (declare-const y Int) (declare-fun f (Int) Int)";
    let axiom = "(assert (forall ((a Int)) (! (>= (f a) 0) :pattern ((f a)))))";
    for (prelude, term) in [("", "y"), ("", "(f y)"), (axiom, "(f y)")] {
        let round = |n: usize| {
            let question = if n.is_multiple_of(2) { "(get-unsat-core)" } else { "(get-value (x))" };
            format!(
                "(push) (assert (! (= x {n}) :named a)) (assert (! (= (* 2 {term}) (+ x 1)) :named b))
                (check-sat) {question} (pop)"
            )
        };
        let rounds: String = (0..200).map(round).collect();
        let run =
            solve(&[], format!("{declarations} {prelude} {rounds} (get-info :all-statistics)"));
        let expected = |n: usize| match n % 2 {
            0 => "unsat\n(a b)\n".to_owned(),
            _ => format!("sat\n((x {n}))\n"),
        };
        assert!(run.stdout.starts_with(&(0..200).map(expected).collect::<String>()), "{run:?}");
        assert!(statistic(&run.stdout, "backend-starts").parse::<u32>().unwrap() < 20, "{run:?}");
        assert_eq!(statistic(&run.stdout, "backend-faults"), "0");
    }
}

#[test]
fn all_replies_about_a_model_agree_whoever_found_it() {
    let mut solver = Live::solver(&[]);
    let script =
        "(declare-const a (Array Int Real)) (declare-fun f (Int) Int) (declare-const x Int)
        (push) (assert (> (f x) (+ x 7))) (assert (> (select a x) 2.5)) (check-sat)";
    assert_eq!(solver.ask(script), "sat");
    let values = ["x", "(f x)", "(select a x)"]
        .map(|term| format!("(= {term} {})", solver.ask(&format!("(eval {term})"))));
    assert!(solver.ask("(get-model)").contains("(define-fun f "));
    assert_eq!(solver.ask(&format!("(eval (and {}))", values.join(" "))), "true");
}

#[test]
fn a_model_that_is_updated_from_check_to_check_holds() {
    let fact = |n: usize| format!("(declare-const x{} Int) (assert (< x{n} x{}))", n + 1, n + 1);
    let mut solver = Live::solver(&[]);
    solver.send(&format!("(declare-const x0 Int) {}", (0..100).map(fact).collect::<String>()));
    let chain = (0..=100).map(|n| format!(" x{n}")).collect::<String>();
    // Some claims need one new value, and some need them all.
    for claim in ["(= x0 0)", "(> x100 1000)", "(> x0 5000)", "(< x0 (- 7))"] {
        let reply = solver.ask(&format!("(push) (assert {claim}) (check-sat) (eval (and {claim} (< {chain}))) (get-info :all-statistics) (pop)"));
        assert!(reply.starts_with("sat\ntrue\n"), "{reply}");
        assert_eq!(statistic(&reply, "trusted-steps"), "0");
    }
}

#[test]
fn a_model_holds_whatever_the_constants_are_called() {
    for name in ["k!0", "ok?", "a!val!1"] {
        let claim =
            format!("(and (= (f {name}) (+ {name} 1)) (> {name} (+ y 5)) (> (f y) (f {name})))");
        let declarations = format!(
            "(declare-fun f (Real) Real) (declare-const {name} Real) (declare-const y Real)"
        );
        let mut solver = Live::solver(&[]);
        assert_eq!(
            solver.ask(&format!("{declarations} (push) (assert {claim}) (check-sat)")),
            "sat"
        );
        let (value, model) = (solver.ask("(eval (f y))"), solver.ask("(get-model)"));
        assert_eq!(solver.ask("(eval (f y))"), value);
        let definitions = &model[1..model.len() - 1];
        let denial =
            format!("{definitions} (assert (not (and {claim} (= (f y) {value})))) (check-sat)");
        assert_eq!(ask("z3", &denial), "unsat\n", "{model}");
    }
}

/// Without the limit, z3 would take hours over these pigeons.
#[test]
fn a_resource_limit_outlasts_a_pop() {
    let pigeon = |n: usize| format!("(declare-const p{n} Int) (assert (< 0 (f p{n}) 20))");
    let holes: String = (0..20).map(|n| format!(" (f p{n})")).collect();
    let pigeons =
        format!("{} (assert (distinct {holes}))", (0..20).map(pigeon).collect::<String>());
    for check in
        ["(push) (assert (< (f 0) 0)) (check-sat) (pop)", "(check-sat-assuming ((< (f 0) 0)))"]
    {
        let mut solver = Live::solver(&["--backend=z3", "--strategy=pass-through"]);
        solver.send(&format!("(declare-fun f (Int) Int) (set-option :rlimit 20000) (push) (assert (> (f 0) 0)) {pigeons}"));
        assert!(solver.ask(&format!("{check} (check-sat)")).ends_with("\nunknown"));
    }
}

#[test]
fn what_the_backends_refuse_is_an_error_at_once_or_ours_to_decide() {
    let open = "(declare-fun f (Int) Int) (push) (assert (forall ((i Int)) (! (> (f i) 0) :named n))) (check-sat)";
    let reply = solve(&[], open).stdout;
    assert!(reply.starts_with("(error ") && reply.ends_with("\nsat\n"), "{reply}");
    let outlived = "(set-option :global-declarations true) (declare-const x Int)
        (push) (assert (! (> x 0) :named a)) (pop) (push) (assert (not a)) (check-sat) (assert (> x 0)) (check-sat)";
    assert_eq!(solve(&[], outlived).stdout, "sat\nunsat\n");
}
