//! Unknown functions, Horn clauses, alternation and derivatives.

use itertools::Itertools;

use crate::evidence::certificates::{certify, check};
use crate::harness::{cases, final_answer, solve};
use crate::peers::ask;
use crate::transcript::{expect, number};

const LYAPUNOV: &str = "(declare-fun V (Real Real) Real)
    (assert (forall ((x Real) (y Real)) (>= (V x y) (+ (* x x) (* y y)))))
    (assert (forall ((x Real) (y Real)) (<= (V (+ (* 0.5 x) y) (* 0.5 y)) (- (V x y) (* x x) (* y y)))))";

/// Our own strategies, with no help from the user's script on a backend.
pub fn prove(script: &str) -> (String, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let run = solve(&["--backend=yices", "--timeout=120", "--certificate", path], script);
    let certificate = std::fs::read_to_string(path).unwrap();
    assert_eq!(check(&certificate, script).code, Some(0), "{script}\n{certificate}");
    (run.stdout, certificate)
}

#[test]
fn each_case_is_proved_and_z3_confirms_its_model() {
    for case in ["functions", "invariants"].into_iter().flat_map(cases) {
        let (replies, _) = prove(&format!("{}(get-model)", case.script));
        let (answer, model) = replies.split_once('\n').unwrap();
        assert_eq!(answer, case.status, "{:?}", case.path);
        // A model has no witnesses, and z3 does not find these by itself.
        if answer == "unsat" || case.path.ends_with("reply-keeps-the-ball.smt2") {
            continue;
        }
        let is_kept = |line: &&str| {
            !["(set-", "(declare-", "(check-sat"].iter().any(|start| line.starts_with(start))
        };
        let commands = case.script.lines().filter(is_kept).join("\n");
        let definitions = model.trim().strip_prefix('(').unwrap().strip_suffix(')').unwrap();
        // z3 decides the assertions one by one, where it may not decide them together.
        let mut parts = commands.split("(assert ");
        let preamble = parts.next().unwrap();
        for assertion in parts {
            let question = format!("{definitions} {preamble}\n(assert {assertion}\n(check-sat)");
            assert_eq!(ask("z3", &question), "sat\n", "{:?}: {assertion}", case.path);
        }
    }
}

#[test]
fn a_template_that_fails_is_no_refutation() {
    let powers = "(declare-fun f (Int) Int) (assert (= (f 0) 1))
        (assert (forall ((n Int)) (=> (>= n 0) (= (f (+ n 1)) (* 2 (f n)))))) (check-sat)";
    assert_eq!(final_answer(&["--backend=yices", "--cross-check"], powers), "incomplete");
    let linear = ["--strategy=templates", "--strategy=counterexamples", "--max-template-degree=1"];
    assert_eq!(final_answer(&linear, &format!("{LYAPUNOV} (check-sat)")), "incomplete");
}

#[test]
fn these_have_proofs() {
    for (script, answer) in [
        // An Int function with fractions, and one with a Bool parameter.
        (
            "(declare-fun s (Int) Int) (assert (= (s 0) 0)) (assert (forall ((n Int)) (= (s (+ n 1)) (+ (s n) n))))",
            "sat",
        ),
        (
            "(declare-fun f (Bool Real) Real) (assert (forall ((x Real)) (< (f false x) x (f true x))))",
            "sat",
        ),
        (
            "(declare-fun m (Real Real) Real) (assert (forall ((x Real) (y Real)) (and (>= (m x y) x) (>= (m x y) y) (or (= (m x y) x) (= (m x y) y)))))",
            "sat",
        ),
        (
            "(assert (forall ((x Real)) (exists ((y Real)) (forall ((z Real)) (exists ((w Real)) (and (> y (* x x)) (= w (+ y z))))))))",
            "sat",
        ),
        ("(assert (forall ((x Real)) (exists ((y Real)) (and (> y x) (< y 1)))))", "unsat"),
        (
            "(declare-fun p (Int) Bool) (assert (p 0)) (assert (forall ((n Int) (m Int)) (=> (and (p n) (= m (+ n 7))) (p m)))) (assert (forall ((n Int)) (=> (p n) (< n 100))))",
            "unsat",
        ),
        (
            "(declare-fun p (Int) Bool) (assert (p 0)) (assert (forall ((n Int)) (=> (p n) (p (+ n 6))))) (assert (not (p 1000)))",
            "sat",
        ),
    ] {
        assert_eq!(prove(&format!("{script} (check-sat)")).0.trim(), answer, "{script}");
    }
}

#[test]
fn applications_have_values_as_the_stack_changes() {
    expect(
        &["--backend=none"],
        "(declare-fun f (Real) Real) (assert (forall ((x Real)) (= (f (+ x 1)) (+ (f x) 2))))
        (push) (assert (= (f 0.0) 1)) (check-sat) (get-value ((f 3.0) (derivative (f 0.0) c))) (pop)
        (declare-const c Real) (assert (= c 1))
        (check-sat-assuming ((= (f c) 0))) (get-value ((f 3.0) (derivative (* c (f c)) c)))
        (declare-fun g (Int) Int) (get-value ((g 1))) (get-model)
        > sat
        > (error \"line 2 column 83: unknown constant c\")
        > sat
        > (((f 3.0) 4.0) ((derivative (* c (f c)) c) 2.0))
        > (((g 1) 0))
        > (
        >   (define-fun c () Real 1.0)
        >   (define-fun f ((x Real)) Real (+ (- 2.0) (* 2.0 x)))
        >   (define-fun g ((x!0 Int)) Int 0)
        > )",
    );
}

#[test]
fn an_objective_is_improved_over_the_shapes() {
    let script = "(declare-fun f (Real) Real) (assert (forall ((x Real)) (=> (<= (- 1) x 1) (>= (f x) (* x x)))))
        (minimize (f 0.0)) (check-sat) (get-info :optimality) (eval (f 0.0))";
    let run = solve(&["--backend=yices"], script);
    let [answer, optimality, value] = run.stdout.lines().collect_array().unwrap();
    assert!(
        answer == "sat" && optimality.contains("best-found") && number(value) < 0.01,
        "{run:?}"
    );
}

#[test]
fn an_explanation_shows_the_witness() {
    let script = "(assert (forall ((x Real)) (exists ((u Real)) (= (+ u (* x x)) 0)))) (check-sat)";
    let explanation = solve(&["--explain", "--strategy=templates"], script).stderr;
    assert!(
        explanation.contains("(define-witness u!1!1 ((x Real)) Real (* (- 1.0) x x))"),
        "{explanation}"
    );
}

#[test]
fn a_derivative_is_taken_of_polynomials_alone() {
    expect(
        &[],
        "(declare-const a Real) (declare-const n Int) (declare-fun V (Real) Real)
        (assert (= a (derivative (abs a) a)))
        (assert (> (V a) (derivative (/ 1 a) a)))
        (assert (= 1 (derivative n n)))
        (push) (assert (forall ((x Real)) (= (derivative (/ (- (^ x 3) (* a x)) 2) x) (- (* 1.5 x x) 2))))
        (check-sat) (get-value (a)) (pop)
        (define-fun derivative ((x Real) (y Real)) Real y) (assert (= a (derivative 0 7))) (check-sat) (get-value (a))
        > (error \"line 2 column 15: derivative takes only polynomials, powers, declared Real functions, and analytic functions other than cot, sec, csc and atan2\")
        > (error \"line 3 column 19: derivative takes only polynomials, powers, declared Real functions, and analytic functions other than cot, sec, csc and atan2\")
        > (error \"line 4 column 15: argument 2 of derivative must be a Real variable\")
        > sat
        > ((a 4.0))
        > sat
        > ((a 7.0))",
    );
}

#[test]
fn the_checker_refuses_mutated_definitions() {
    let script = "(declare-const c Int) (declare-fun f (Int) Int) (assert (forall ((n Int)) (= (f n) (* 2 n)))) (check-sat)";
    let (_, certificate) = prove(script);
    let definition = "(define-fun f ((n Int)) Int (* 2 n))";
    assert!(certificate.contains(definition), "{certificate}");
    for (mutant, cause) in [
        ("(define-fun f ((n Int)) Int (* 3 n))", "has no proof"),
        ("(define-fun f ((n Int)) Real (* 2 n))", "has the wrong sorts"),
        ("(define-fun f ((n Real)) Int (* 2 (to_int n)))", "has the wrong sorts"),
        ("(define-fun f ((n Int)) Int (+ c (* 2 n)))", "has a constant"),
        ("(define-fun f ((n Int)) Int (f n))", "is wrong"),
        ("(define-fun g ((n Int)) Int (* 2 n))", "is missing"),
        ("", "cannot be checked"),
    ] {
        let run = check(&certificate.replace(definition, mutant), script);
        assert!(run.code == Some(1) && run.stdout.contains(cause), "{mutant}: {run:?}");
    }
}

#[test]
fn a_witness_cannot_see_an_inner_variable() {
    let script = "(assert (forall ((x Real)) (exists ((y Real)) (forall ((z Real)) (= y (+ x z)))))) (check-sat)";
    for witness in ["((x Real) (z Real)) Real (+ x z)", "((x Real)) Real (+ x z)"] {
        let certificate = format!(
            "(certificate (version 2) (check 1) (answer sat) (define-witness y!1!1 {witness}) (assertion 1))"
        );
        assert_eq!(check(&certificate, script).code, Some(1), "{witness}");
    }
}

#[test]
fn the_checker_refuses_instances_that_do_not_follow() {
    let script = "(declare-fun f (Int) Int) (assert (forall ((n Int)) (distinct (* 2 n) (+ 1 (* 0 (f n)))))) (check-sat)";
    for instance in [
        "(instantiate 1 1/2)",
        "(instantiate 1 0 0)",
        "(instantiate 2 0)",
        "(define-fun f ((n Int)) Int 0)",
    ] {
        let certificate =
            format!("(certificate (version 2) (check 1) (answer unsat) {instance} (evident))");
        assert_eq!(check(&certificate, script).code, Some(1), "{instance}");
    }
    let cycle =
        "(declare-fun r (Int) Int) (assert (forall ((n Int)) (< (r (- n)) (r n)))) (check-sat)";
    assert!(certify(cycle).contains("(instantiate 1 "));
}

/// The backend and the templates race for the first model, and either may win.
#[test]
fn an_objective_beside_a_witness_is_improved_whoever_finds_the_first_model() {
    let script = "(declare-const t Int) (assert (<= (- 50) t 50))
        (assert (forall ((x Real)) (exists ((y Real)) (> y (+ x t)))))
        (minimize t) (check-sat) (get-value (t))";
    for jobs in ["1", "2", "4"] {
        assert_eq!(solve(&["--jobs", jobs], script).stdout, "sat\n((t (- 50)))\n");
    }
}

/// z3 finds the function zero at once, and no better one.
#[test]
fn templates_improve_on_the_first_model_of_a_backend() {
    let script = "(declare-fun f (Real) Real) (declare-const c Real) (assert (<= c 3))
        (assert (forall ((x Real)) (<= (+ (f x) c) (f (+ x 1)))))
        (maximize c) (check-sat) (get-value (c))";
    assert_eq!(solve(&["--timeout=60"], script).stdout, "sat\n((c 3.0))\n");
}

#[test]
fn an_objective_is_no_assertion_to_instantiate() {
    let script =
        "(declare-const s String) (assert (<= (str.len s) 0)) (minimize (str.len s)) (check-sat)";
    let certificate =
        "(certificate (version 2) (check 1) (answer unsat) (instantiate 2) (trusted \"it\"))";
    let run = check(certificate, script);
    assert!(run.code == Some(1) && run.stdout.contains("an objective has no instances"), "{run:?}");
    let script = "(declare-fun P (Int) Bool) (assert (forall ((x Int)) (not (P x))))
        (maximize (forall ((x Int)) (P x))) (check-sat)";
    assert_eq!(final_answer(&["--backend=none"], script), "incomplete");
}

#[test]
fn a_definition_gives_no_names() {
    let script = "(declare-fun f (Int) Int) (assert (= #x00 #x01)) (check-sat)";
    let certificate = "(certificate (version 2) (check 1) (answer sat)
        (define-fun f ((x Int)) Int (! 0 :named |#x00| :named |#x01|)) (assertion 1))";
    assert_eq!(check(certificate, script).code, Some(1));
}

#[test]
fn derivatives_that_would_mislead_are_refused() {
    for (command, cause) in [
        ("(define-fun D ((v Real) (y Real)) Real (derivative v y))", "a parameter is a number"),
        ("(assert (= (derivative (/ x 0) x) 0))", "only polynomials"),
        ("(assert (= (derivative (/ x c) x) 0))", "only polynomials"),
    ] {
        let run = solve(&[], format!("(declare-const x Real) (declare-const c Real) {command}"));
        assert!(run.stdout.contains(cause), "{run:?}");
    }
    assert_eq!(
        solve(
            &[],
            "(declare-const x Real) (assert (= (derivative (/ x (- 2)) x) (- 0.5))) (check-sat)"
        )
        .answers(),
        ["sat"]
    );
}

#[test]
fn arguments_may_be_numerals_and_truth_values() {
    for (script, answer) in [
        (
            "(declare-fun f (Real) Real) (assert (forall ((x Real)) (> (f x) 0))) (assert (< (f 3) 0))",
            "unsat",
        ),
        ("(declare-fun f (Bool) Bool) (assert (f true)) (assert (forall ((b Bool)) (f b)))", "sat"),
    ] {
        assert_eq!(solve(&["--backend=none"], format!("{script} (check-sat)")).answers(), [answer]);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_function_so_far() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    let script = "(declare-fun f (Real) Real) (declare-const c Real)
        (assert (forall ((x Real)) (=> (<= 0 x 1) (<= (* x x) (f x) c)))) (minimize c) (check-sat)";
    let mut child = Command::new(crate::harness::SOLVER)
        .arg("-vv")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    // Every shape has a model, so there is one by the time that the fourth is tried.
    let log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    for (index, _) in log.filter(|line| line.contains("templates: degree")).enumerate() {
        if index == 3 {
            // SAFETY: the process is our child, and has not been waited for.
            unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
        }
    }
    assert_eq!(child.wait_with_output().unwrap().stdout, b"sat\n");
}
