//! Matrix inequalities: one semidefinite block for each, and refutations from their dual.

use itertools::{Itertools, iproduct};

use crate::evidence::certificates::check;
use crate::harness::{cases, solve};

const ALONE: [&str; 3] = ["--strategy=sums-of-squares", "--backend=none", "--timeout=300"];

/// The conic programs alone give this answer, and `--check` accepts their certificate. Returns the log.
#[track_caller]
fn assert_proved(script: &str, answer: &str) -> String {
    let run = solve(&[&ALONE[..], &["-vvv"]].concat(), format!("{script} (get-proof)"));
    let certificate = run.stdout.strip_prefix(&format!("{answer}\n")).expect(&run.stdout);
    assert_eq!(check(certificate, script).code, Some(0), "{script}");
    run.stderr
}

fn sum(terms: impl Iterator<Item = String>) -> String {
    format!("(+ 0 {})", terms.format(" "))
}

/// A quadratic Lyapunov function for a dense system, whose diagonal is `shift`. The other entries are at most 1
/// in size, so it is stable if the shift is below minus the number of states, and unstable if that is positive.
/// `claim` gets the function, minus its derivative, and the squared norm.
fn lyapunov(states: usize, shift: i32, claim: impl Fn([&str; 3]) -> String) -> String {
    let mut rng = fastrand::Rng::with_seed(states as u64);
    let mut rate = |i| {
        sum((0..states)
            .map(|j| format!("(* {} x{j})", if i == j { shift } else { rng.i32(-1..=1) })))
    };
    let rates = (0..states).map(&mut rate).collect_vec();
    let pairs = || iproduct!(0..states, 0..states).filter(|(i, j)| i <= j);
    let function = sum(pairs().map(|(i, j)| format!("(* p{i}_{j} x{i} x{j})")));
    let fall = sum(pairs()
        .map(|(i, j)| format!("(* (- p{i}_{j}) (+ (* x{i} {}) (* x{j} {})))", rates[j], rates[i])));
    let norm = sum((0..states).map(|i| format!("(* x{i} x{i})")));
    let unknowns = pairs().map(|(i, j)| format!("(declare-const p{i}_{j} Real)")).join("");
    let variables = (0..states).map(|i| format!("(x{i} Real)")).join("");
    format!(
        "{unknowns} (assert (forall ({variables}) {})) (check-sat)",
        claim([&function, &fall, &norm])
    )
}

fn with_margin([function, fall, norm]: [&str; 3]) -> String {
    format!("(and (>= {function} {norm}) (>= {fall} {norm}))")
}

fn strictly([function, fall, norm]: [&str; 3]) -> String {
    format!("(=> (> {norm} 0) (and (> {function} 0) (> {fall} 0)))")
}

#[test]
fn each_large_matrix_is_one_block_of_one_program() {
    let log = assert_proved(&lyapunov(12, -13, with_margin), "sat");
    let programs = log.lines().filter(|line| line.contains("cone solver")).collect_vec();
    // Two triangles of 78 entries, 78 unknowns and the number one.
    assert!(matches!(programs[..], [only] if only.contains(" 235 variables")), "{log}");
    assert_proved(&lyapunov(12, -13, strictly), "sat");
}

#[test]
fn a_large_matrix_is_solved_beside_a_polynomial_of_higher_degree() {
    let quartic = "(>= (+ (* p0_0 x0 x0 x0 x0) 1) (* 4 x0 x0))";
    assert_proved(&lyapunov(10, -11, |it| format!("(and {} {quartic})", with_margin(it))), "sat");
}

#[test]
fn an_unstable_system_has_no_lyapunov_matrix() {
    for states in [3, 6, 12] {
        assert_proved(&lyapunov(states, 4, with_margin), "unsat");
        assert_proved(&lyapunov(states, 4, strictly), "unsat");
    }
}

#[test]
fn a_system_with_stable_and_unstable_modes_has_no_bounded_lyapunov_matrix() {
    let bounded = |parts: [&str; 3]| {
        format!("(and {} (<= {} (* 1000 {})))", with_margin(parts), parts[0], parts[2])
    };
    assert_proved(&lyapunov(6, 0, bounded), "unsat");
}

#[test]
fn constraints_on_the_unknowns_take_part_in_a_refutation() {
    let bounded = |bound: &str| {
        lyapunov(6, -7, |parts| {
            format!("(and {} (= p0_0 p1_1) (< p1_1 {bound}))", with_margin(parts))
        })
    };
    assert_proved(&bounded("1"), "unsat");
    assert_proved(&bounded("1.01"), "sat");
}

#[test]
fn a_matrix_with_parameters_is_refuted_only_where_its_premises_hold() {
    let script = |most: &str| {
        format!(
            "(declare-const t Real) (assert (<= t {most}))
            (assert (forall ((s Real) (u Real) (v Real))
              (=> (<= 1 s 3) (>= (+ (* t u u) (* 2 s u v) (* v v)) 0)))) (check-sat)"
        )
    };
    assert_proved(&script("8"), "unsat");
    assert_proved(&script("9.5"), "sat");
}

#[test]
fn a_contraction_metric_that_fails_only_far_out_is_refuted() {
    let cases = cases("matrices");
    assert!(!cases.is_empty());
    for case in cases {
        assert_proved(&case.script, "unsat");
    }
}
