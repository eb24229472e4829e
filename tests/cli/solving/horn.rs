//! Horn clauses as front ends write them. Each answer must come with a certificate that has no trusted step.

use itertools::Itertools;

use crate::harness::{cases, solve};

/// The answer to the last check, and its certificate, which the checker has accepted.
#[track_caller]
fn proved(flags: &[&str], script: &str) -> (String, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let run = solve(&[flags, &["--timeout=300", "--certificate", path]].concat(), script);
    let check = solve(&["--check", path], script);
    assert_eq!(check.code, Some(0), "{script}\n{run:?}\n{check:?}");
    (run.answers().last().unwrap().to_string(), std::fs::read_to_string(path).unwrap())
}

/// By our own search, with no backend.
#[track_caller]
fn answer(script: &str) -> String {
    proved(&["--strategy=horn", "--backend=none"], script).0
}

/// A loop on `x` and `y`, with a query.
fn program(start: &str, step: &str, error: &str) -> String {
    format!(
        "(set-logic HORN) (declare-fun p (Int Int) Bool)
        (assert (forall ((x Int) (y Int)) (=> {start} (p x y))))
        (assert (forall ((x Int) (y Int) (u Int) (v Int)) (=> (and (p x y) {step}) (p u v))))
        (assert (forall ((x Int) (y Int)) (=> (and (p x y) {error}) false)))
        (check-sat)"
    )
}

const ORIGIN: &str = "(and (= x 0) (= y 0))";

#[test]
fn every_case_is_proved_without_a_backend() {
    for case in cases("horn") {
        assert_eq!(answer(&case.script), case.status, "{:?}", case.path);
    }
}

#[test]
fn a_deep_bug_has_a_short_certificate() {
    let alternating = "(= u (+ x 1)) (= v (ite (= (mod x 2) 0) (+ y 3) (- y 1)))";
    let script = program(ORIGIN, alternating, "(= x 2000000000) (= y 2000000000)");
    let (answer, certificate) = proved(&["--strategy=horn"], &script);
    assert_eq!(answer, "unsat");
    assert!(certificate.contains("(induction ") && certificate.len() < 20_000, "{certificate}");
}

#[test]
fn an_overflow_is_found_through_a_remainder_in_the_head() {
    let script = "(declare-fun p (Int Int) Bool) (assert (p 0 0))
        (assert (forall ((k Int) (b Int)) (=> (p k b) (p (+ k 1) (mod (+ b 1003) 4294967296)))))
        (assert (forall ((k Int) (b Int)) (=> (and (p k b) (> k 0)) (>= b 1003))))
        (check-sat)";
    assert_eq!(answer(script), "unsat");
}

#[test]
fn a_jump_ends_where_the_loop_does() {
    let step = "(< x 100000) (= u (+ x 7)) (= v (+ y 1))";
    assert_eq!(answer(&program(ORIGIN, step, "(= x 100002)")), "unsat");
    assert_eq!(answer(&program(ORIGIN, step, "(> x 100002)")), "sat");
}

#[test]
fn runs_start_from_the_numbers_of_the_script() {
    let step = "(= u x) (= v (ite (= x 73519) (+ y 1) y))";
    assert_eq!(answer(&program("(= y 0)", step, "(= y 3)")), "unsat");
}

#[test]
fn a_loop_has_as_many_phases_as_it_needs() {
    let slopes = (1..=6).rev().fold("y".to_owned(), |later, phase| {
        format!("(ite (< x {}) (+ y {}) {later})", 1000 * phase, phase % 3)
    });
    let step = format!("(= u (+ x 1)) (= v {slopes})");
    assert_eq!(answer(&program(ORIGIN, &step, "(>= x 6000) (distinct y 6000)")), "sat");
}

#[test]
fn a_loop_with_a_choice_is_bounded_by_its_fastest_stride() {
    let step = "(< x 50000) (= u (+ x 1)) (or (= v (+ y 3)) (= v (- y 2)))";
    assert_eq!(answer(&program(ORIGIN, step, "(> y 150000)")), "sat");
    assert_eq!(answer(&program(ORIGIN, step, "(>= y 150000)")), "unsat");
}

#[test]
fn remainders_are_phases() {
    let step = "(= u (+ x 1)) (= v (ite (= (mod x 3) 0) (+ y 5) (- y 1)))";
    assert_eq!(answer(&program(ORIGIN, step, "(= x 3000000) (distinct y x)")), "sat");
}

#[test]
fn a_sum_is_carried_from_loop_to_loop() {
    let forall = "forall ((i Int) (k Int) (m Int) (n Int))";
    let script = format!(
        "(set-logic HORN) (declare-fun a (Int Int Int Int) Bool)
        (declare-fun b (Int Int Int Int) Bool) (declare-fun c (Int Int Int Int) Bool)
        (assert ({forall} (a 0 0 m n)))
        (assert ({forall} (=> (and (a i k m n) (< i m)) (a (+ i 1) (+ k 1) m n))))
        (assert ({forall} (=> (and (a i k m n) (>= i m)) (b 0 k m n))))
        (assert ({forall} (=> (and (b i k m n) (< i n)) (b (+ i 1) (+ k 1) m n))))
        (assert ({forall} (=> (and (b i k m n) (>= i n)) (c 0 k m n))))
        (assert ({forall} (=> (and (c i k m n) (< i (+ m n))) (and (> k 0) (c (+ i 1) (- k 1) m n)))))
        (check-sat)"
    );
    assert_eq!(answer(&script), "sat");
}

#[test]
fn independent_parts_get_invariants_of_their_own_kinds() {
    let squares = program(ORIGIN, "(= u (+ x 1)) (= v (+ y x x 1))", "(distinct y (* x x))");
    let phases = program(
        ORIGIN,
        "(= u (+ x 1)) (= v (ite (< x 500) y (+ y 1)))",
        "(= x 900) (distinct y 400)",
    );
    let renamed =
        phases.replace("(set-logic HORN)", "").replace("(p ", "(q ").replace(" p ", " q ");
    assert_eq!(answer(&(squares.replace("(check-sat)", "") + &renamed)), "sat");
}

#[test]
fn a_chain_of_loops_has_no_limit_on_its_clauses() {
    const LOOPS: usize = 1100;
    let forall = "forall ((i Int) (s Int))";
    let declarations =
        (0..=LOOPS).map(|at| format!("(declare-fun l{at} (Int Int) Bool)")).join("\n");
    let clauses = (0..LOOPS).map(|at| {
        format!(
            "(assert ({forall} (=> (and (l{at} i s) (< i 2)) (l{at} (+ i 1) (+ s i)))))
            (assert ({forall} (=> (and (l{at} i s) (>= i 2)) (l{} 0 s))))",
            at + 1
        )
    });
    let script = format!(
        "{declarations} {} (assert (l0 0 0)) (assert ({forall} (=> (l{LOOPS} i s) (>= s 0)))) (check-sat)",
        clauses.format("\n")
    );
    assert_eq!(answer(&script), "sat");
}

#[test]
fn an_array_that_matters_is_left_to_the_backend() {
    let script = |claim: &str| {
        format!(
            "(set-logic HORN) (declare-fun p ((Array Int Int) Int) Bool)
            (assert (forall ((m (Array Int Int))) (p (store m 0 7) 0)))
            (assert (forall ((m (Array Int Int)) (i Int)) (=> (p m i) {claim})))
            (check-sat)"
        )
    };
    for (claim, status) in [("(= (select m i) 7)", "sat"), ("(= (select m i) 8)", "unsat")] {
        assert_eq!(solve(&["--strategy=horn"], script(claim)).answers(), ["unknown"]);
        assert_eq!(solve(&[], script(claim)).answers(), [status]);
    }
}

#[test]
fn a_model_has_the_arguments_that_do_not_matter() {
    let script = cases("horn").into_iter().find(|it| it.script.contains("Array")).unwrap().script;
    let model = solve(&["--strategy=horn"], script + "(get-model)").stdout;
    assert!(
        model.contains(
            "(define-fun I ((ignored!0 (Array Int Int)) (x!0 Int) (x!1 Int) (x!2 Int)) Bool"
        ),
        "{model}"
    );
}

#[test]
fn a_predicate_with_an_argument_of_another_sort_has_values() {
    let script = "(declare-fun p ((_ BitVec 2) Int) Bool)
        (assert (forall ((b (_ BitVec 2))) (p b 0)))
        (assert (forall ((b (_ BitVec 2)) (x Int)) (=> (p b x) (= x 0))))
        (check-sat) (get-value ((p #b00 0) (p #b01 1)))";
    let run = solve(&["--strategy=horn"], script);
    assert_eq!(
        run.stdout.split_whitespace().join(" "),
        "sat (((p #b00 0) true) ((p #b01 1) false))"
    );
}

/// McCarthy's function, whose summary is a disjunction.
fn ninety_one(claim: &str) -> String {
    format!(
        "(set-logic HORN) (declare-fun m (Int Int) Bool) (declare-fun twice (Int Int) Bool)
        (assert (forall ((x Int)) (=> (> x 100) (m x (- x 10)))))
        (assert (forall ((x Int) (y Int) (z Int)) (=> (and (m x y) (m y z)) (twice x z))))
        (assert (forall ((x Int) (z Int)) (=> (and (<= x 100) (twice (+ x 11) z)) (m x z))))
        (assert (forall ((x Int) (z Int)) (=> (and (m x z) (<= x 101)) {claim})))
        (check-sat)"
    )
}

#[test]
fn spacers_answers_become_proofs() {
    for (claim, status) in [("(= z 91)", "sat"), ("(> x 96)", "unsat")] {
        assert_eq!(proved(&["--strategy=spacer"], &ninety_one(claim)).0, status);
    }
}

/// z3 5.5 inlines this predicate into itself, and gives a model that holds at the error.
#[test]
fn a_wrong_model_of_z3s_is_not_reported() {
    let steps = [
        "(= pc 0) (< i 6) (= to 1) (= j i) (= t s)",
        "(= pc 2) (= to 0) (= j (+ i 1)) (= t s)",
        "(= pc 0) (>= i 6) (= to 3) (= j 0) (= t s)",
        "(= pc 1) (= to 2) (= j i) (= t (- s 1))",
    ];
    let forall = "forall ((pc Int) (i Int) (s Int) (n Int) (to Int) (j Int) (t Int))";
    let steps = steps
        .map(|step| format!("(assert ({forall} (=> (and (inv pc i s n) {step}) (inv to j t n))))"));
    let script = format!(
        "(set-logic HORN) (declare-fun inv (Int Int Int Int) Bool)
        (assert ({forall} (=> (and (= pc 0) (= i 0) (= s n)) (inv pc i s n)))) {}
        (assert ({forall} (=> (and (inv pc i s n) (= pc 3) (> (- s n) (- 6))) false)))
        (check-sat) (get-model)",
        steps.join("\n")
    );
    let model = solve(&["--strategy=pass-through"], &script).stdout;
    assert!(model.starts_with("sat\n(error ") && model.contains("violates a clause"), "{model}");
}

#[test]
fn clauses_come_and_go_in_a_conversation() {
    let mut script = program(ORIGIN, "(= u (+ x 1)) (= v (+ y 2))", "(< y x)");
    for error in ["(= y 400000)", "(= y 400001)"] {
        script += &format!(
            "(push) (assert (forall ((x Int) (y Int)) (not (and (p x y) {error})))) (check-sat) (pop)"
        );
    }
    assert_eq!(solve(&["--timeout=300"], script).answers(), ["sat", "unsat", "sat"]);
}

#[test]
fn the_explanation_says_why_clauses_are_not_horn() {
    let script = "(declare-fun p (Int) Bool)\n(assert (forall ((x Int)) (or (p x) (p (+ x 1))))) (check-sat)";
    let run = solve(&["--strategy=horn", "--explain"], script);
    let output = run.stdout + &run.stderr;
    assert!(output.contains("line 2 is no Horn clause: it concludes one of several"), "{output}");
}
