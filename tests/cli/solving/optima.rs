//! Objectives that need conic programs, their bounds, and refutations from the worst points.

use itertools::Itertools;

use crate::evidence::certificates::check;
use crate::harness::{Case, cases, solve};
use crate::live::Live;
use crate::random::sexp::parse;
use crate::transcript::{expect, number};

/// The value that the solver proves for the objective of a script, if it proves one.
pub fn proved_value(script: &str) -> Option<f64> {
    let script = script.split("(check-sat)").next().unwrap().to_owned() + "(check-sat)";
    let file = tempfile::NamedTempFile::new().unwrap();
    let flags = ["--timeout=600", "--certificate", file.path().to_str().unwrap()];
    let run = solve(&flags, format!("{script}(get-objectives)"));
    let certificate = std::fs::read_to_string(file.path()).unwrap();
    (run.answers() == ["sat"] && check(&certificate, &script).code == Some(0)).then_some(())?;
    let objectives = parse(&run.stdout).pop().unwrap();
    Some(objectives.items().get(1).map_or(0.0, |it| number(&format!("(value {})", it.items()[1]))))
}

pub fn best_known(case: &Case) -> Option<f64> {
    let (_, rest) = case.script.split_once(":best-known \"")?;
    rest.split('"').next()?.parse().ok()
}

#[test]
fn each_case_has_a_proved_value_near_its_best_known_one() {
    for case in cases("optimum") {
        let part = proved_value(&case.script).map(|value| value / best_known(&case).unwrap());
        assert!(part.is_some_and(|it| 0.99 < it && it < 1.01), "{:?}: {part:?}", case.path);
    }
}

#[test]
fn bounds_are_reported_only_where_they_are_proved() {
    expect(
        &[],
        r#"
        (declare-const a Real) (declare-const n Int)
        (get-info :objective-bounds)
        > (error "line 2 column 1: there is no model, because there has been no check-sat since the assertions last changed")
        (push) (assert (<= 1 a 3)) (assert (< 0 n a)) (maximize a) (minimize n) (check-sat) (get-info :objective-bounds) (pop)
        > sat
        > (:objective-bounds ((a 3.0 3.0) (n 1 1)))
        (push) (assert (= n 0)) (assert (<= a 0)) (maximize n) (minimize a) (check-sat) (get-info :optimality) (pop)
        > sat
        > (:optimality (optimal unbounded))
        (check-sat) (get-info :objective-bounds)
        > sat
        > (:objective-bounds ())
        "#,
    );
}

#[test]
fn an_irrational_optimum_lies_between_the_value_and_the_bound() {
    let mut solver = Live::solver(&[]);
    solver.send(
        "(set-option :pp.decimal true) (declare-const t Real)
        (assert (forall ((x Real) (y Real)) (=> (<= (+ (* x x) (* y y)) 1) (<= (+ x y) t))))
        (minimize t)",
    );
    // On a loaded machine one check may end without a bound. The next has its instances.
    let mut checks = (0..100).map(|_| solver.ask("(check-sat) (get-info :objective-bounds)"));
    let replies = checks.find(|replies| !replies.contains("oo")).expect("a bound").replace('?', "");
    let numbers = replies.split([' ', ')']).filter_map(|word| word.parse::<f64>().ok());
    let [value, bound] = numbers.collect_array().expect(&replies);
    let root = 2f64.sqrt();
    assert!(replies.starts_with("sat\n"), "{replies}");
    assert!(bound < root && root < value && value < root + 1e-3, "{replies}");
}

#[test]
fn a_claim_that_fails_only_in_the_limit_is_refuted_there() {
    let script = include_str!("../../cases/reports/density-beyond-limit.smt2");
    // In a race a backend may answer first, and leave only a moment to find the proof.
    let replies = solve(&["--strategy=counterexamples"], format!("{script} (get-proof)")).stdout;
    let certificate = replies.strip_prefix("unsat\n").expect(&replies);
    assert!(certificate.contains("(near "), "{certificate}");
    assert_eq!(check(certificate, script).code, Some(0));
}

#[test]
fn an_infeasible_matrix_inequality_is_refuted_from_its_dual() {
    // A slowly growing spiral has no quadratic Lyapunov function.
    let script = "(declare-const a Real) (declare-const b Real) (declare-const c Real)
        (assert (forall ((x Real) (y Real)) (>= (+ (* a x x) (* b x y) (* c y y)) (+ (* x x) (* y y)))))
        (assert (forall ((x Real) (y Real))
          (<= (+ (* (+ (* 2 a x) (* b y)) (+ (* 0.01 x) (* 3 y))) (* (+ (* b x) (* 2 c y)) (- (* 0.01 y) x))) 0)))
        (check-sat)";
    let run = solve(&["--strategy=sums-of-squares", "--backend=none", "--stats"], script);
    assert_eq!(run.answers(), ["unsat"]);
    assert!(run.stderr.contains(":trusted-steps 0"), "{run:?}");
}

/// `t` is at most a sum of terms in `count` variables.
fn lower_bound(count: usize, terms: impl Iterator<Item = String>, t: &str) -> String {
    let (variables, terms) =
        ((0..count).map(|i| format!("(x{i} Real)")).join(" "), terms.collect_vec().join(" "));
    format!(
        "(declare-const t Real) (assert (>= t {t})) (assert (forall ({variables}) (>= (+ {terms}) t))) (check-sat)"
    )
}

#[test]
fn sparse_polynomials_in_many_variables_are_bounded() {
    let link =
        |i: usize| format!("(* x{i} x{i} x{i} x{i}) (* x{} x{} x{i})", i.max(1) - 1, i.max(1) - 1);
    // Every pair of variables meets, so only the terms are sparse.
    let pair = |(i, j): (usize, usize)| {
        format!("(* x{i} x{i} x{j} x{j}) (* x{i} x{i} x{i} x{i}) (* x{j} x{j} x{j} x{j}) x{i} x{j}")
    };
    for script in [
        lower_bound(300, (0..300).map(link), "(- 300)"),
        lower_bound(20, (0..20).tuple_combinations().map(pair), "(- 1000)"),
    ] {
        assert_eq!(solve(&["--strategy=sums-of-squares"], script).answers(), ["sat"]);
    }
}

#[test]
fn a_long_line_of_an_explanation_is_cut_and_says_so() {
    let run = solve(
        &["--explain"],
        lower_bound(200, (0..200).map(|i| format!("(* x{i} x{i}) x{i}")), "(- 60)"),
    );
    assert_eq!(run.answers(), ["sat"]);
    assert!(run.stderr.lines().all(|line| line.len() < 1100), "{run:?}");
    assert!(run.stderr.contains("more characters; --certificate writes it all"), "{run:?}");
}
