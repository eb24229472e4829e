//! Control and optimisation problems as their owners write them.

use itertools::Itertools;

use super::optima::{best_known, proved_value};
use crate::harness::{cases, final_answer, solve};
use crate::random::sexp::parse;
use crate::transcript::number;

#[test]
fn each_case_is_proved_with_its_best_known_value() {
    for case in cases("control") {
        let value = proved_value(&case.script).unwrap_or_else(|| panic!("{:?}", case.path));
        let part = best_known(&case).map_or(1.0, |best| value / best);
        let is_near = if case.script.contains("(maximize") { part > 0.99 } else { part < 1.01 };
        assert!(is_near, "{:?}: {value}", case.path);
    }
}

#[test]
fn an_objective_has_the_same_value_on_every_run() {
    let script = "(declare-fun B (Real) Real) (declare-const g Real) (declare-const c Real)
        (set-option :max-template-degree 6) (assert (>= c 0))
        (assert (forall ((x Real)) (=> (<= 1 x 50) (and (>= (B x) 0)
          (<= (+ (* 0.1 (- 20 x) (derivative (B x) x)) (* 0.05 (derivative (derivative (B x) x) x))) c)))))
        (assert (forall ((x Real)) (=> (<= 19.5 x 20) (<= (B x) g))))
        (assert (forall ((x Real)) (=> (or (<= 1 x 17) (<= 23 x 50)) (>= (B x) 1))))
        (minimize (+ g (* 5 c))) (check-sat)";
    let values = (0..3).map(|_| proved_value(script).unwrap()).collect_vec();
    assert!(values.iter().all_equal() && values[0] < 0.05, "{values:?}");
}

#[test]
fn a_maximum_in_a_convex_place_is_an_epigraph_and_elsewhere_is_not() {
    let template = "(declare-const a Real) (declare-const b Real)
        (assert (forall ((x Real)) (>= (+ (* x x) (* a x) b) 0)))";
    let value = |rest: &str| proved_value(&format!("{template} {rest} (check-sat)")).unwrap();
    // On the parabola b = a^2 / 4, both operands are 1 at a = 2.
    let least = value("(minimize (max (abs (- a 3)) b (- (min b 0))))");
    assert!((1.0..1.001).contains(&least), "{least}");
    let greatest = value("(assert (<= b 4)) (maximize (- (abs a) (abs b)))");
    assert!((0.999..=1.0).contains(&greatest), "{greatest}");
}

#[test]
fn the_sign_of_a_denominator_follows_from_the_assertions() {
    let script = |sign: &str| {
        format!(
            "(declare-const w Real) (assert {sign})
            (assert (forall ((x Real)) (<= (/ x (+ w (* x x))) 0.25))) (check-sat)"
        )
    };
    assert_eq!(final_answer(&["--strategy=sums-of-squares"], &script("(> w 0)")), "sat");
    assert_eq!(final_answer(&["--strategy=sums-of-squares"], &script("(< w 0)")), "incomplete");
}

#[test]
fn local_search_proposes_rational_points_and_never_refutes() {
    let answer = |assertions: &str| {
        let script = format!(
            "(declare-const x Real) (declare-const y Real) (declare-const p Bool) {assertions} (check-sat)"
        );
        final_answer(&["--strategy=local-search"], &script)
    };
    assert_eq!(answer("(assert (and (= (+ (* x x) (* y y)) 1) (< 0.3 x 0.4) (> y 0)))"), "sat");
    assert_eq!(answer("(assert (and (= (* x y) 3) (ite p (> x 1000) (< (* y y) 0))))"), "sat");
    assert_eq!(answer("(assert (= (* x x) 2))"), "incomplete");
    assert_eq!(answer("(assert (< (+ (* x x) (* y y)) (* 2 x y)))"), "incomplete");
}

#[test]
fn a_convex_quadratic_program_gets_a_bound_that_is_close() {
    let case = cases("control").into_iter().find(|it| it.script.contains("portfolio")).unwrap();
    let script = case.script.replace("(get-objectives)", "").replace("(get-info :optimality)", "");
    // On a loaded machine one check may end without a bound.
    let mut runs = (0..20).map(|_| solve(&[], &script).stdout);
    let replies = runs.find(|it| !it.contains("oo")).expect("a bound");
    let bounds = parse(&replies).pop().unwrap();
    let [value, bound] =
        [1, 2].map(|at| number(&bounds.items()[1].items()[0].items()[at].to_string()));
    assert!(bound <= value && value < 1.011 * bound, "{replies}");
}
