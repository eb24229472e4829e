//! Each command of SMT-LIB 2.6, and what a bad one does.

use std::process::{Command, Stdio};

use crate::harness::{SOLVER, solve};
use crate::live::Live;
use crate::transcript::expect;

#[test]
fn a_command_is_answered_at_its_closing_parenthesis() {
    use std::io::{BufRead, BufReader, Write};

    let mut command = Command::new(SOLVER);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    // No newline is ever sent, and each piece ends inside the next command.
    for (piece, reply) in [
        ("(declare-const t Real)(assert (= t 2))(check-sat)(get-", "sat"),
        ("value (t))(assert (forall ((x Real))", "((t 2.0))"),
        ("(> x t)))(check-sat)", "unsat"),
    ] {
        stdin.write_all(piece.as_bytes()).unwrap();
        assert_eq!(replies.next().unwrap().unwrap(), reply);
    }
    stdin.write_all(b"(exit)").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_model_has_every_constant_in_the_form_that_clients_read() {
    expect(
        &[],
        "
        (set-logic ALL) (set-info :source |two\nlines|) (set-option :produce-models true)
        (declare-const a Real) (declare-fun |b c| () Real) (declare-const n Int)
        (declare-const p Bool) (declare-const unused Real)
        (assert (and p (= (* 3 a) (- 1)) (= |b c| 2) (= n (- 4))))
        (check-sat)
        > sat
        (get-model)
        > (
        >   (define-fun a () Real (- (/ 1.0 3.0)))
        >   (define-fun |b c| () Real 2.0)
        >   (define-fun n () Int (- 4))
        >   (define-fun p () Bool true)
        >   (define-fun unused () Real 0.0)
        > )",
    );
}

#[test]
fn any_term_has_a_value() {
    expect(
        &[],
        "
        (define-sort R () Real) (declare-const t R) (define-const two Int 2)
        (define-fun twice ((x R)) R (* two x))
        (assert (= t 1.5))
        (check-sat)
        > sat
        (get-value ((twice t) (div 7 two) (to_int t) (ite (> t 1) 1 0) (< t 0)))
        > (((twice t) 3.0) ((div 7 two) 3) ((to_int t) 1) ((ite (> t 1) 1 0) 1) ((< t 0) false))
        (eval (forall ((x Real)) (=> (< x 1) (< x t))))
        > true
        (eval (exists ((x Real)) (< t x 1)))
        > false
        (declare-const later Int)
        (get-value (later t))
        > ((later 0) (t (/ 3.0 2.0)))",
    );
}

#[test]
fn decimals_are_cut_and_marked_as_in_z3() {
    expect(
        &[],
        "
        (declare-const t Real) (assert (and (> t 0) (= (* t t) 2)))
        (check-sat)
        > sat
        (get-value (t (* t t)))
        > ((t (root-obj (+ (^ x 2) (- 2)) 2)) ((* t t) 2.0))
        (set-option :pp.decimal true) (set-option :pp.decimal_precision 3)
        (get-value (t (/ 1 3) (- 0.5)))
        > ((t 1.414?) ((/ 1 3) 0.333?) ((- 0.5) (- 0.5)))
        (get-model)
        > (
        >   (define-fun t () Real 1.414?)
        > )",
    );
}

#[test]
fn push_and_pop_scope_assertions_and_declarations() {
    expect(
        &[],
        r#"
        (declare-const t Real) (assert (forall ((x Real)) (=> (<= x 1) (<= x t))))
        (push 2) (declare-const u Real) (assert (< t u 1)) (push)
        (get-info :assertion-stack-levels)
        > (:assertion-stack-levels 3)
        (pop) (check-sat)
        > unsat
        (pop 1) (check-sat)
        > sat
        (assert (> u 0))
        > (error "line 9 column 12: unknown constant u")
        (assert false) (pop 2)
        > (error "line 11 column 16: cannot pop 2 of 1 levels")
        (pop 0) (check-sat)
        > unsat
        (pop 1) (declare-const u Bool) (get-assertions)
        > ((forall ((x Real)) (=> (<= x 1) (<= x t))))"#,
    );
}

#[test]
fn global_declarations_outlive_pop() {
    expect(
        &[],
        "
        (set-option :global-declarations true)
        (push) (declare-const t Int) (define-fun one () Int 1) (assert (< t one)) (pop)
        (assert (= t one))
        (check-sat) (get-value (t))
        > sat
        > ((t 1))",
    );
}

#[test]
fn reset_assertions_serves_clients_that_redeclare_and_those_that_do_not() {
    expect(
        &[],
        "
        (declare-const t Real) (assert false) (push) (reset-assertions)
        (assert (= t 1)) (check-sat) (get-info :assertion-stack-levels)
        > sat
        > (:assertion-stack-levels 0)
        (reset-assertions) (declare-const t Bool) (assert t) (check-sat)
        > sat",
    );
}

#[test]
fn reset_goes_back_to_the_flags() {
    expect(
        &["--theorem", "farkas"],
        r#"
        (set-logic LRA) (set-option :theorem putinar) (declare-const t Real) (assert false)
        (reset)
        (set-logic NRA) (get-option :theorem) (check-sat)
        > farkas
        > sat
        (assert (> t 0))
        > (error "line 6 column 12: unknown constant t")"#,
    );
}

#[test]
fn print_success_answers_every_silent_command() {
    let silent = "(set-option :print-success true) (set-option :of-another-solver 1)
        (set-logic ALL) (set-info :status sat) (declare-const t Real) (define-fun u () Real t)
        (declare-sort S 0) (push 1) (assert true) (minimize t) (pop 1) (reset-assertions) (reset)";
    let run = solve(&[], format!("{silent} (check-sat) (exit) (check-sat)"));
    assert_eq!(run.stdout, "success\n".repeat(13) + "sat\nsuccess\n");
}

#[test]
fn questions_about_the_solver_have_answers() {
    expect(
        &["--timeout", "1.5"],
        r#"
        (get-info :name) (get-info :error-behavior) (get-info :no-such-thing)
        > (:name "polyqent-smt")
        > (:error-behavior continued-execution)
        > unsupported
        (get-option :timeout) (get-option :print-success) (get-option :no-such-thing)
        > 1500
        > false
        > unsupported
        (set-option :random-seed 7) (get-option :random-seed) (echo "a ""b"" (")
        > 7
        > "a ""b"" (""#,
    );
    let version = format!("(:version \"{}\")\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(solve(&[], "(get-info :version)").stdout, version);
}

#[test]
fn an_assignment_has_every_named_bool_term() {
    expect(
        &[],
        "
        (declare-const t Real) (assert (! (= (! (+ t 1) :named sum) 2) :named |the sum|))
        (assert (or (! (< t 0) :named no) (! (forall ((x Real)) (> (+ (abs x) t) 0)) :named yes)))
        (check-sat) (get-assignment)
        > sat
        > ((|the sum| true) (no false) (yes true))",
    );
}

#[test]
fn assumptions_hold_for_one_check() {
    expect(
        &[],
        "
        (declare-const t Real) (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
        (assert (=> p (forall ((x Real)) (=> (<= x 5) (<= x t))))) (assert (or q (< t 5)))
        (check-sat-assuming (p r (not q))) (get-unsat-assumptions)
        > unsat
        > (p (not q))
        (check-sat-assuming (p (<= t 5))) (get-value (t q))
        > sat
        > ((t 5.0) (q true))
        (check-sat-assuming ())
        > sat",
    );
}

#[test]
fn a_core_names_the_assertions_that_are_to_blame() {
    expect(
        &[],
        "
        (declare-const t Real) (declare-const u Real) (declare-const p Bool)
        (assert (! (> u 0) :named idle))
        (assert (! (forall ((x Real)) (=> (<= x 5) (<= x t))) :named |all x|))
        (assert (< t u))
        (assert (! (forall ((x Real)) (>= (* x x) (- u))) :named also-idle))
        (assert (! (=> p (< u 5)) :named small))
        (check-sat-assuming (p)) (get-unsat-core) (get-unsat-assumptions)
        > unsat
        > (|all x| small p)
        > (p)
        (assert (< u t)) (check-sat) (get-unsat-core)
        > unsat
        > ()",
    );
}

#[test]
fn a_question_in_the_wrong_state_says_why() {
    expect(
        &[],
        r#"
        (get-model)
        > (error "line 1 column 1: there is no model, because there has been no check-sat since the assertions last changed")
        (check-sat) (get-unsat-core)
        > sat
        > (error "line 3 column 13: there is no unsat core, because the last answer was sat")
        (get-info :reason-unknown)
        > (error "line 6 column 1: there is no such reason, because the last answer was sat")
        (assert false) (get-proof)
        > (error "line 8 column 16: there is no evidence, because there has been no check-sat since the assertions last changed")
        (check-sat) (get-value (1))
        > unsat
        > (error "line 10 column 13: there is no model, because the last answer was unsat")
        (get-objectives) (get-assignment)
        > (error "line 13 column 1: there is no model, because the last answer was unsat")
        > (error "line 13 column 18: there is no model, because the last answer was unsat")"#,
    );
}

#[test]
fn a_bad_command_gets_its_place_and_cause_and_changes_nothing() {
    let mut solver = Live::solver(&[]);
    let start = "(set-logic ALL) (declare-const t Real) (assert (= t 1)) (check-sat)";
    assert_eq!(solver.ask(start), "sat");
    let state = "(get-model) (get-assertions) (get-assignment) (get-objectives) \
        (get-option :timeout) (get-option :backend) (get-info :assertion-stack-levels)";
    let before = solver.ask(state);
    for (command, column, cause) in [
        ("(assert (and (! false :named n) y))", 33, "unknown constant y"),
        ("(assert n)", 9, "unknown constant n"),
        ("(assert t)", 9, "expected a Bool term"),
        ("(assert (> t true))", 10, "Bool"),
        ("(assert)", 1, "assert takes one term"),
        ("(asert false)", 1, "unknown command asert"),
        ("(declare-const t Int)", 16, "already declared"),
        ("(declare-const u Rael)", 18, "unknown sort Rael"),
        ("(define-fun f () Real true)", 23, "Bool"),
        ("(assert (select t 1))", 1, ""),
        ("(define-fun g () Real (select t 1))", 1, ""),
        ("(check-sat-assuming (false t))", 28, "expected a Bool term"),
        ("(check-sat-assuming ((select t 1)))", 21, ""),
        ("(minimize true)", 11, "expected a numeric term"),
        ("(get-value ())", 12, "at least one term"),
        ("(get-value (t y))", 15, "unknown constant y"),
        ("(push -1)", 7, "a number of levels"),
        ("(pop 1)", 1, "cannot pop"),
        ("(set-logic ALL)", 1, "already set"),
        ("(set-option :timeout soon)", 22, "timeout takes a number"),
        ("(set-option :backend \"my-solver -in\")", 22, "may not start commands"),
        ("(set-option :opt.priority best)", 27, "lex"),
        ("(set-option :produce-models 1)", 29, "true or false"),
        ("word", 1, "expected a command"),
        (")", 1, "closes nothing"),
    ] {
        let reply = solver.ask(command);
        let inside = reply.strip_prefix("(error \"line ").expect(command);
        let inside = inside.strip_suffix("\")").unwrap();
        assert!(inside.contains(&format!(" column {column}: ")), "{reply}");
        assert!(inside.contains(cause), "{reply}");
        assert!(!inside.contains(['"', '|', ';', '\n']), "{reply}");
        assert_eq!(solver.ask(state), before, "{command}");
    }
}

#[test]
fn input_that_ends_inside_a_command_is_an_error() {
    let run = solve(&[], "(check-sat)\n (assert (and true");
    assert!(run.stdout.starts_with("sat\n(error \"line 2 column 2: the input ends"));
    assert_eq!(run.code, Some(1));
    expect(&[], "; nothing but a comment");
}

#[test]
fn a_closed_stdout_ends_the_run_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(SOLVER);
    let output = command.arg("examples/ranking.smt2").stdout(writer).output();
    let output = output.unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn replies_and_diagnostics_go_to_their_channels() {
    let folder = tempfile::tempdir().unwrap();
    let (replies, notes) = (folder.path().join("replies"), folder.path().join("notes"));
    expect(
        &["--stats"],
        &format!(
            r#"
        (set-option :regular-output-channel {replies:?})
        (set-option :diagnostic-output-channel {notes:?})
        (check-sat)
        (set-option :regular-output-channel "stdout") (echo "back")
        > "back""#
        ),
    );
    assert_eq!(std::fs::read_to_string(replies).unwrap(), "sat\n");
    assert!(std::fs::read_to_string(notes).unwrap().starts_with("(:checks 1"));

    let script = "(set-option :diagnostic-output-channel \"stdout\") (check-sat)";
    assert_eq!(solve(&["--stats"], script).stdout, "sat\n");
}
