//! Lemmas about integers, as they stand and behind a verifier's functions.

use crate::evidence::certificates::check;
use crate::harness::{cases, final_answer, solve};
use crate::transcript::expect;

const NAMES: &str = "(declare-const x Int) (declare-const y Int) (declare-const m Int)";
const PRELUDE: &str = "(declare-sort T 0) (declare-fun heap (T) T) (declare-fun Lit (Int) Int)
    (declare-fun Mul (Int Int) Int) (declare-fun Mod (Int Int) Int) (declare-fun size (Int) Int)
    (assert (forall ((t T)) (! (= (heap (heap t)) t) :pattern ((heap t)))))
    (assert (forall ((a Int)) (! (= (Lit a) a) :pattern ((Lit a)))))
    (assert (forall ((a Int) (b Int)) (! (= (Mul a b) (* a b)) :pattern ((Mul a b)))))
    (assert (forall ((b Int) (a Int)) (=> (distinct b 0) (= (mod a b) (Mod a b)))))";

#[track_caller]
pub fn assert_proved(strategy: &str, script: &str) {
    let replies =
        solve(&["--timeout=300", "--strategy", strategy], format!("{script} (get-proof)")).stdout;
    let certificate =
        replies.strip_prefix("unsat\n").unwrap_or_else(|| panic!("{script}: {replies}"));
    assert_eq!(check(certificate, script).code, Some(0), "{script}");
}

fn negation(prelude: &str, lemma: &str) -> String {
    format!("{prelude} {NAMES} (assert (not {lemma})) (check-sat)")
}

#[test]
fn each_case_is_proved() {
    cases("lemmas").iter().for_each(|case| assert_proved("inequalities", &case.script));
}

#[test]
fn these_hold_of_integers_alone() {
    for lemma in [
        "(= (mod (* x (+ x 1) (+ (* 2 x) 1)) 6) 0)",
        "(= (mod (- (^ x 7) x) 42) 0)",
        "(=> (= (mod x 2) 1) (= (mod (* x x) (- 8)) 1))",
        "(=> (= (+ (* x x) (* y y)) (* m m)) (= (mod (* x y) 3) 0))",
        "(distinct (+ (* x x) (* y y)) (+ (* 4 m) 3))",
        "(=> (distinct m 0) (= (mod (* (mod x m) y) m) (mod (* x y) m)))",
        "(=> (< m 0) (= (div (+ x (* y m)) m) (+ (div x m) y)))",
        "(=> (and (> y 0) (> m 0)) (= (div (div x y) m) (div x (* y m))))",
        "(=> (and (> m 0) (= (mod x m) (mod y m))) (= (mod (* x x x) m) (mod (* y y y) m)))",
        "(=> (distinct y 0) (>= (* x x y y) (* x x)))",
        "(>= (* x x) x)",
    ] {
        assert_proved("inequalities", &negation("", lemma));
    }
}

#[test]
fn a_divisor_that_may_be_zero_proves_nothing() {
    for lemma in
        ["(= (mod (* x m) m) 0)", "(=> (>= m 0) (= (mod (+ x m m 1) m) (mod (+ (mod x m) 1) m)))"]
    {
        assert_ne!(
            final_answer(&["--strategy=inequalities"], &negation("", lemma)),
            "unsat",
            "{lemma}"
        );
    }
}

#[test]
fn definitions_are_unfolded_and_other_functions_respect_equality() {
    for lemma in [
        "(= (Mod (Mul x (+ x (Lit 1))) (Lit 2)) 0)",
        "(=> (> m 0) (= (Mod (Mul (Mod x m) (size y)) m) (Mod (Mul x (size y)) m)))",
        "(=> (= x y) (>= (Mul (size x) (size y)) 0))",
    ] {
        assert_proved("unfolding", &negation(PRELUDE, lemma));
    }
    for lemma in ["(= (Mod (Mul x m) m) 0)", "(>= (Mul (size x) (size y)) 0)"] {
        assert_eq!(
            final_answer(&["--strategy=unfolding"], &negation(PRELUDE, lemma)),
            "incomplete",
            "{lemma}"
        );
    }
}

#[test]
fn an_axiom_is_unfolded_only_while_it_is_in_force() {
    expect(
        &["--strategy=unfolding"],
        "
        (declare-fun Mul (Int Int) Int) (declare-const x Int) (assert (< (Mul x x) x))
        (push) (assert (forall ((a Int) (b Int)) (= (Mul a b) (* a b)))) (check-sat) (pop)
        > unsat
        (check-sat)
        > unknown
        ",
    );
}

#[test]
fn axioms_unfold_in_any_shape_and_order() {
    let declared = "(declare-fun f (Int Int) Int) (declare-fun g (Int Int) Int)";
    let all = |claim: &str| format!("(assert (forall ((a Int) (b Int)) {claim}))");
    let remainder = "(=> (and (>= x 0) (>= y 0) (> m 0)) (= (f (+ (* m y) x) m) (f x m)))";
    for (axioms, lemma) in [
        (all("(=> (>= a 0) (=> (> b 0) (= (f a b) (mod a b))))"), remainder),
        (all("(= (f a b) (f b a))") + &all("(= (f a b) (* a b))"), "(>= (f x x) x)"),
        (
            all("(=> (distinct b 0) (= a (+ (* b (g a b)) (f a b))))")
                + &all("(=> (and (>= a 0) (> b 0)) (and (<= 0 (f a b)) (< (f a b) b)))"),
            remainder,
        ),
    ] {
        assert_proved("unfolding", &negation(&format!("{declared} {axioms}"), lemma));
    }
}
