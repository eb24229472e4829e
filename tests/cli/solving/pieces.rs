//! Functions that are read off their specification.

use itertools::Itertools;

use crate::evidence::certificates::check;
use crate::harness::{final_answer, solve};
use crate::peers::ask;

const PIECES: &str = "--strategy=pieces";

/// The exit code of the checker for the answer of `pieces`, whose model z3 must confirm.
#[track_caller]
fn checked(declarations: &str, claim: &str) -> Option<i32> {
    let script = format!("{declarations} (assert {claim}) (check-sat)");
    let run = solve(&[PIECES], format!("{script} (get-model) (get-proof)"));
    let (model, certificate) =
        run.stdout.split_once("\n)\n").unwrap_or_else(|| panic!("{claim}: {run:?}"));
    let definitions = model.strip_prefix("sat\n(").unwrap();
    if !declarations.is_empty() {
        let negation = format!("{definitions} (assert (not {claim})) (check-sat)");
        assert_eq!(ask("z3", &negation), "unsat\n", "{negation}");
    }
    check(certificate, &script).code
}

#[test]
fn each_kind_of_specification_is_solved_with_a_proof() {
    let ints = "(declare-fun f (Int Int) Int) (declare-fun g (Int Int) Int)";
    for claim in [
        "(and (<= 0 (- x (* 3 (f x y))) 2) (= (g x y) (+ (f x y) (abs y))))",
        "(and (= (mod (f x y) 4) 1) (<= x (f x y) (+ x 3)))",
        "(and (distinct (f x y) x) (distinct (f x y) y) (= (abs (g x y)) (abs x)) (<= (g x y) 0))",
        "(and (= (f 0 y) 1) (= (f 1 1) 5) (=> (> x 1) (>= (f x y) (* x y))))",
        "(and (> (f x y) (div x 2)) (< (g y x) y))",
    ] {
        assert_eq!(
            checked(ints, &format!("(forall ((x Int) (y Int)) {claim})")),
            Some(0),
            "{claim}"
        );
    }
    let mixed = "(declare-fun f (Real Bool) Real) (declare-fun p (Real Bool) Bool) (declare-fun n (Real Bool) Int)";
    let claim = "(forall ((x Real) (b Bool)) (and (= (p x b) (xor b (> x 1)))
        (=> (p x b) (< x (f x b) (+ x 1))) (< x (n x b)) (<= (n x b) (+ x 1))))";
    assert_eq!(checked(mixed, claim), Some(0));
    let choice = "(forall ((a Int) (b Int) (c Int)) (exists ((m Int))
        (and (<= m a) (<= m b) (<= m c) (or (= m a) (= m b) (= m c)))))";
    assert_eq!(checked("", choice), Some(0));
}

#[test]
fn a_table_may_have_many_rows() {
    let row = |at: i32| format!("(=> (<= {} x {}) (= (f x) (* {at} x)))", 3 * at, 3 * at + 2);
    let claim = format!("(forall ((x Int)) (and {}))", (0..30).map(row).join(" "));
    assert_eq!(checked("(declare-fun f (Int) Int)", &claim), Some(0));
}

#[test]
fn the_greatest_of_many_terms_may_rest_on_a_backend() {
    let each = |text: &dyn Fn(String) -> String| (0..10).map(|at| text(format!("x{at}"))).join(" ");
    let value = format!("(f {})", each(&|x| x));
    let claim = format!(
        "(forall ({}) (and {} (or {})))",
        each(&|x| format!("({x} Int)")),
        each(&|x| format!("(>= {value} {x})")),
        each(&|x| format!("(= {value} {x})"))
    );
    let code = checked(&format!("(declare-fun f ({}) Int)", each(&|_| "Int".into())), &claim);
    assert!(matches!(code, Some(0 | 3)), "{code:?}");
}

#[test]
fn an_input_without_outputs_refutes() {
    let script = "(declare-fun f (Int Int) Int)
        (assert (forall ((x Int) (y Int)) (=> (> x 1000) (< y (f x y)))))
        (assert (forall ((b Int) (a Int)) (=> (> b 777) (< (f a b) a)))) (check-sat)";
    assert_eq!(final_answer(&[PIECES], script), "unsat");
}

#[test]
fn a_function_at_two_lists_of_arguments_is_left_to_others() {
    let script =
        "(declare-fun f (Int) Int) (assert (forall ((x Int)) (< (f x) (f (+ x 1))))) (check-sat)";
    assert_eq!(final_answer(&[PIECES], script), "incomplete");
}
