//! One good certificate of each kind, and the ways in which one can be wrong.

use std::sync::Arc;

use itertools::Itertools;

use super::read::Stored;
use super::{Checked, Names, check, write};
use crate::problem::Stack;
use crate::smtlib::{Command, Reader};

/// What the checker makes of a certificate, and the same written again.
fn load(script: &str, certificate: &str) -> Result<(Checked, String), String> {
    let mut stack = Stack::default();
    for source in Reader::new(script.as_bytes()) {
        let source = Arc::new(source.unwrap());
        let command = Command::parse(source.root()).unwrap();
        stack.add(&source, command).unwrap();
    }
    let (system, text) =
        (stack.system(&[]).into(), Reader::new(certificate.as_bytes()).next().unwrap().unwrap());
    let read =
        Stored::new(text.root()).and_then(|stored| stored.read(&system, &mut stack.signature));
    let checked = read.and_then(|it| check(it, &system)).map_err(|invalid| invalid.0)?;
    let written =
        write(&checked, 1, &Names::of_unknowns(stack.signature.constants(), checked.assertions()));
    Ok((checked, written))
}

/// A script with a certificate, whose text starts at the answer.
#[derive(Clone, Copy)]
struct Example(&'static str, &'static str);

/// The trusted steps, or the reason for a refusal.
fn verdict(script: &str, body: &str) -> Result<Vec<String>, String> {
    let (checked, _) = load(script, &format!("(certificate (version 2) (check 1) {body})"))?;
    Ok(checked.trusted_steps().to_vec())
}

#[track_caller]
fn refuses(script: &str, body: &str, reason: &str) {
    let cause = verdict(script, body).expect_err("the certificate was accepted");
    assert!(cause.contains(reason), "{cause}");
}

#[track_caller]
fn replace(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old} is not there");
    text.replace(old, new)
}

impl Example {
    #[track_caller]
    fn refuses_edit(self, old: &str, new: &str, reason: &str) {
        refuses(self.0, &replace(self.1, old, new), reason);
    }

    #[track_caller]
    fn refuses_other_script(self, old: &str, new: &str, reason: &str) {
        refuses(&replace(self.0, old, new), self.1, reason);
    }
}

const FARKAS: Example = Example(
    "(declare-const t Real)
     (assert (<= t 3))
     (assert (forall ((x Real)) (=> (<= x 2) (<= x t))))",
    "(answer sat) (value t 3) (assertion 1)
     (assertion 2 (entailment 1 (lemma
       (hypothesis >= (+ 2 (* -1 x))) (hypothesis > (+ -3 (* 1 x)))
       (squares (1) (1 1)) (squares (2) (1 1)) (squares () (1 1)))))",
);

const HANDELMAN: Example = Example(
    "(assert (forall ((x Real) (y Real)) (=> (and (> x 0) (> y 0)) (> (* x y) 0))))",
    "(answer sat)
     (assertion 1 (entailment 1 (lemma
       (hypothesis > (* 1 x)) (hypothesis > (* 1 y)) (hypothesis >= (* -1 x y))
       (squares (1 2) (1 1)) (squares (3) (1 1)))))",
);

const PUTINAR: Example = Example(
    "(assert (forall ((x Real) (y Real)) (=> (= y x) (>= (* x y) 0))))",
    "(answer sat)
     (assertion 1 (entailment 1 (lemma
       (hypothesis = (+ (* 1 y) (* -1 x))) (hypothesis > (* -1 x y))
       (free (1) (* 1 x)) (squares (2) (1 1)) (squares () (1 (* 1 x))))))",
);

const INSTANCE: Example = Example(
    "(declare-const t Real)
     (assert (< t 2))
     (assert (forall ((x Int)) (=> (<= x 2) (<= x t))))",
    "(answer unsat) (instance 2 1 (at ((x 2))))
     (lemma (hypothesis > (+ 2 (* -1 t))) (hypothesis >= (+ -2 (* 1 t)))
       (squares (1) (1 1)) (squares (2) (1 1)))",
);

const FAR: Example = Example(
    "(declare-const t Real) (assert (forall ((x Real)) (=> (>= x 0) (<= x t))))",
    "(answer unsat) (instance 1 1 (far () ((x 1)))) (evident)",
);

const CASES: Example = Example(
    "(declare-const p Bool) (declare-const q Bool)
     (assert (or p q)) (assert (not p)) (assert (not q))",
    "(answer unsat) (cases 1 (evident) (evident))",
);

const BRANCH: Example = Example(
    "(declare-const n Int) (declare-const r Real) (assert (and (< 0 r 1) (= n r)))",
    "(answer unsat) (branch (* 1 n)
       (lemma (hypothesis > (* 1 r)) (hypothesis = (+ (* 1 n) (* -1 r))) (hypothesis >= (* -1 n))
         (squares (1) (1 1)) (free (2) 1) (squares (3) (1 1)))
       (lemma (hypothesis > (+ 1 (* -1 r))) (hypothesis = (+ (* 1 n) (* -1 r)))
         (hypothesis >= (+ -1 (* 1 n)))
         (squares (1) (1 1)) (free (2) -1) (squares (3) (1 1))))",
);

const RESIDUES: Example = Example(
    "(declare-const n Int) (declare-const q Int) (assert (<= 2 (- (* n n) (* 4 q)) 3))",
    "(answer unsat) (residues 4
       (hypothesis >= (+ -2 (* -4 q) (* 1 n n))) (hypothesis >= (+ 3 (* 4 q) (* -1 n n))))",
);

const CONGRUENCE: Example = Example(
    "(declare-fun f (Int) Bool) (declare-fun g (Int) Bool) (declare-const a Int) (declare-const b Int)
     (assert (f a)) (assert (not (f b))) (assert (= a b))",
    "(answer unsat) (congruence term!1!1 term!2!1) (cases 1
       (lemma (hypothesis = (+ (* 1 a) (* -1 b))) (hypothesis >= (+ -1 (* -1 a) (* 1 b)))
         (free (1) 1) (squares (2) (1 1)) (squares () (1 1)))
       (lemma (hypothesis = (+ (* 1 a) (* -1 b))) (hypothesis >= (+ -1 (* 1 a) (* -1 b)))
         (free (1) -1) (squares (2) (1 1)) (squares () (1 1)))
       (evident) (evident))",
);

const EXAMPLES: [Example; 9] =
    [FARKAS, HANDELMAN, PUTINAR, INSTANCE, FAR, CASES, BRANCH, RESIDUES, CONGRUENCE];

#[test]
fn good_certificates_are_proofs() {
    for Example(script, body) in EXAMPLES {
        assert_eq!(verdict(script, body), Ok(Vec::new()), "{script}");
    }
}

#[test]
fn what_is_written_reads_back_the_same() {
    for Example(script, body) in EXAMPLES {
        let (first, written) =
            load(script, &format!("(certificate (version 2) (check 1) {body})")).unwrap();
        let (second, _) = load(script, &written).unwrap();
        assert_eq!(format!("{:?}", first.certificate()), format!("{:?}", second.certificate()));
    }
}

#[test]
fn value_that_breaks_a_plain_assertion() {
    let reason = "assertion 1 (line 2): it is false";
    FARKAS.refuses_edit("(value t 3)", "(value t 4)", reason);
}

#[test]
fn value_that_the_proof_is_not_about() {
    let reason = "assertion 2 (line 3): the proof of entailment 1 fails: it uses a hypothesis";
    FARKAS.refuses_edit("(value t 3)", "(value t 1)", reason);
}

#[test]
fn missing_value() {
    FARKAS.refuses_edit("(value t 3)", "", "t has no value");
}

#[test]
fn two_values() {
    FARKAS.refuses_edit("(value t 3)", "(value t 3) (value t 4)", "two values");
}

#[test]
fn value_of_an_undeclared_name() {
    FARKAS.refuses_edit("(value t 3)", "(value t 3) (value x 0)", "has no x");
}

#[test]
fn value_of_the_wrong_sort() {
    FARKAS.refuses_edit("(value t 3)", "(value t true)", "a whole number or");
    let body = "(answer sat) (value p 1)";
    refuses("(declare-const p Bool)", body, "sort Bool");
}

#[test]
fn zero_denominator() {
    FARKAS.refuses_edit("(value t 3)", "(value t 3/0)", "a whole number or");
}

#[test]
fn fraction_for_an_int() {
    let script = "(declare-const n Int) (declare-const t Real) (assert (= n t))";
    let body = "(answer sat) (value n 1/2) (value t 1/2) (assertion 1)";
    refuses(script, body, "not a whole number");
}

#[test]
fn irrational_value_passed_off_as_checked() {
    FARKAS.refuses_edit("(value t 3)", "(irrational t \"9\")", "irrational");
}

#[test]
fn skipped_assertion() {
    FARKAS.refuses_edit("(assertion 1)", "", "assertion 1 is not covered");
}

#[test]
fn assertion_added_to_the_script() {
    let script = format!("{} (assert (> t 0))", FARKAS.0);
    let reason = "assertion 3 (line 3): the certificate does not cover it";
    refuses(&script, FARKAS.1, reason);
}

#[test]
fn missing_entailment() {
    let body = "(answer sat) (value t 3) (assertion 1) (assertion 2)";
    refuses(FARKAS.0, body, "entailment 1 has no proof");
}

#[test]
fn one_of_two_goals_proved() {
    FARKAS.refuses_other_script("(<= x t)", "(and (<= x t) (<= x 0))", "entailment");
}

#[test]
fn entailment_that_is_not_there() {
    FARKAS.refuses_edit("(entailment 1", "(entailment 2", "has no entailment 2");
}

#[test]
fn changed_multiplier() {
    FARKAS.refuses_edit("(squares (1) (1 1))", "(squares (1) (2 1))", "add up");
}

#[test]
fn negative_weight() {
    // The sum is zero, but x <= 2 does not give x <= 1.
    let body = replace(FARKAS.1, "(value t 3)", "(value t 1)");
    let body = replace(&body, "(+ -3", "(+ -1");
    let body = replace(&body, "(squares () (1 1))", "(squares () (-1 1))");
    refuses(FARKAS.0, &body, "negative weight");
}

#[test]
fn free_multiplier_on_an_inequality() {
    let script = replace(PUTINAR.0, "(= y x)", "(>= y x)");
    let body = replace(PUTINAR.1, "hypothesis =", "hypothesis >=");
    refuses(&script, &body, "may be negative");
}

#[test]
fn free_multiplier_on_nothing() {
    FARKAS.refuses_edit("(squares () (1 1))", "(free () 1)", "may be negative");
}

#[test]
fn inequality_passed_off_as_an_equality() {
    PUTINAR.refuses_other_script("(= y x)", "(>= y x)", "hypothesis that is not");
}

#[test]
fn weak_premise_passed_off_as_strict() {
    HANDELMAN.refuses_other_script("(> y 0)", "(>= y 0)", "hypothesis that is not");
}

#[test]
fn product_with_a_weak_factor_taken_for_strict() {
    let script = replace(HANDELMAN.0, "(> y 0)", "(>= y 0)");
    let body = replace(HANDELMAN.1, "> (* 1 y)", ">= (* 1 y)");
    refuses(&script, &body, "no summand is strictly positive");
}

#[test]
fn square_that_can_vanish_taken_for_strict() {
    let script = "(assert (forall ((x Real)) (> (* x x) 0)))";
    let body = "(answer sat) (assertion 1 (entailment 1 (lemma (hypothesis >= (* -1 x x))
        (squares (1) (1 1)) (squares () (1 (* 1 x))))))";
    refuses(script, body, "no summand is strictly positive");
}

#[test]
fn zero_taken_for_positive() {
    for summands in ["", "(squares () (0 1))", "(squares () (1 0))", "(squares ())"] {
        let body = format!("(answer unsat) (lemma {summands})");
        refuses("", &body, "no summand is strictly positive");
    }
}

#[test]
fn factor_that_is_not_listed() {
    HANDELMAN.refuses_edit("(1 2)", "(1 4)", "hypothesis that is not");
    HANDELMAN.refuses_edit("(1 2)", "(0 2)", "a number from 1 up");
}

#[test]
fn product_that_would_exhaust_memory() {
    let sum = (1..=3000).map(|n| format!("(* 1{})", " t".repeat(n % 60) + &" u".repeat(n / 60)));
    let sum = sum.format(" ");
    let body = format!("(answer unsat) (lemma (squares () (1 1) (1 (+ {sum}))))");
    let script = "(declare-const t Real) (declare-const u Real)";
    refuses(script, &body, "too large");
}

#[test]
fn assertion_of_another_theory_passed_off_as_checked() {
    let script = "(declare-fun f (Real) Real) (assert (> (f 0) (f 0)))";
    refuses(script, "(answer sat) (assertion 1)", "cannot be checked");
}

#[test]
fn trust_in_an_assertion_that_is_plainly_false() {
    let body = "(answer sat) (value t 4) (assertion 1 (trusted)) (assertion 2 (trusted))";
    refuses(FARKAS.0, body, "assertion 1 (line 2): it is false");
}

#[test]
fn trusted_steps_are_listed() {
    let body = "(answer sat) (value t 3)
        (assertion 1 (trusted)) (assertion 2 (entailment 1 (trusted)))";
    let steps = ["assertion 1 (line 2)", "assertion 2 (line 3), entailment 1"];
    assert_eq!(verdict(FARKAS.0, body).unwrap(), steps);
    let body = "(answer unsat) (cases 1 (evident) (trusted \"q\"))";
    let steps = ["the unsatisfiability of q"];
    assert_eq!(verdict(CASES.0, body).unwrap(), steps);
}

#[test]
fn missing_instance() {
    INSTANCE.refuses_edit("(instance 2 1 (at ((x 2))))", "", "hypothesis that is not");
}

#[test]
fn instance_outside_the_premises() {
    let body = replace(INSTANCE.1, "(x 2)", "(x 3)");
    let body = replace(&body, "(+ -2 (* 1 t)))", "(+ -3 (* 1 t))) (squares () (1 1))");
    refuses(INSTANCE.0, &body, "hypothesis that is not");
}

#[test]
fn instance_with_a_fraction_for_an_int() {
    INSTANCE.refuses_edit("(x 2)", "(x 3/2)", "not whole");
}

#[test]
fn instance_of_an_assertion_that_is_not_there() {
    INSTANCE.refuses_edit("(instance 2", "(instance 3", "has no assertion 3");
}

#[test]
fn instance_of_an_entailment_that_need_not_hold() {
    let entailment = "(forall ((x Int)) (=> (<= x 2) (<= x t)))";
    let optional = format!("(or (< t 0) {entailment})");
    INSTANCE.refuses_other_script(entailment, &optional, "hypothesis that is not");
}

#[test]
fn near_instance_is_a_limit_from_within() {
    const NEAR: Example = Example(
        "(assert (forall ((x Real)) (=> (> x 0) (< x 0))))",
        "(answer unsat) (instance 1 1 (near () ((x 1)))) (evident)",
    );
    assert!(verdict(NEAR.0, NEAR.1).is_ok());
    NEAR.refuses_edit("(x 1)", "(x -1)", "no contradiction is evident");
    NEAR.refuses_other_script("(> x 0)", "(> x 1)", "no contradiction is evident");
    NEAR.refuses_other_script("(x Real)", "(x Int)", "moves an Int");
}

#[test]
fn far_instance_that_leaves_the_premises() {
    FAR.refuses_edit("(x 1)", "(x -1)", "no contradiction is evident");
    FAR.refuses_other_script("(>= x 0)", "(<= 0 x 99)", "no contradiction is evident");
}

#[test]
fn missing_case() {
    CASES.refuses_edit("(evident) (evident)", "(evident)", "known disjunction");
    CASES.refuses_edit("(evident) (evident)", "", "known disjunction");
}

#[test]
fn cases_of_a_disjunction_that_is_not_there() {
    CASES.refuses_edit("(cases 1", "(cases 2", "known disjunction");
}

#[test]
fn fact_of_one_case_used_in_another() {
    let script = "(declare-const p Bool) (declare-const q Bool) (assert (or p q)) (assert (not p))";
    refuses(script, CASES.1, "no contradiction is evident");
}

#[test]
fn cases_that_would_exhaust_the_stack() {
    let body = "(cases 1 (evident) ".repeat(100_000) + "(evident)" + &")".repeat(100_000);
    refuses(CASES.0, &format!("(answer unsat) {body}"), "too deep");
}

#[test]
fn refutation_without_an_argument() {
    refuses(CASES.0, "(answer unsat)", "unsat with an argument");
}

#[test]
fn residues_of_a_real() {
    RESIDUES.refuses_other_script("n Int", "n Real", "not those of whole terms");
    RESIDUES.refuses_other_script("q Int", "q Real", "not those of whole terms");
}

#[test]
fn residues_modulo_another_number() {
    for modulus in ["2", "3", "5", "6"] {
        RESIDUES.refuses_edit(
            "residues 4",
            &format!("residues {modulus}"),
            "some residues satisfy",
        );
    }
    RESIDUES.refuses_edit("residues 4", "residues 0", "not those of whole terms");
    RESIDUES.refuses_edit("residues 4", "residues -4", "a small modulus");
    RESIDUES.refuses_edit("residues 4", "residues 4000000000", "too many");
}

#[test]
fn residues_with_one_bound_or_a_wider_range() {
    RESIDUES.refuses_edit("(hypothesis >= (+ 3 (* 4 q) (* -1 n n)))", "", "some residues satisfy");
    RESIDUES.refuses_other_script(") 3))", ") 4))", "hypothesis that is not there");
    refuses(
        &replace(RESIDUES.0, ") 3))", ") 4))"),
        &replace(RESIDUES.1, "(+ 3", "(+ 4"),
        "some residues satisfy",
    );
}

#[test]
fn congruence_of_two_functions_or_of_constants() {
    CONGRUENCE.refuses_other_script("(f b)", "(g b)", "not about one declared function");
    CONGRUENCE.refuses_edit("term!1!1 term!2!1", "a b", "not about one declared function");
}

#[test]
fn branch_on_a_real() {
    BRANCH.refuses_other_script("n Int", "n Real", "need not be whole");
}

#[test]
fn branch_on_a_fraction_of_an_int() {
    BRANCH.refuses_edit("(branch (* 1 n)", "(branch (* 1/2 n)", "need not be whole");
    BRANCH.refuses_edit("(branch (* 1 n)", "(branch (+ 1/2 (* 1 n))", "need not be whole");
}

#[test]
fn branch_at_another_place_than_its_lemmas() {
    BRANCH.refuses_edit("(branch (* 1 n)", "(branch (+ 1 (* 1 n))", "hypothesis that is not there");
}

const EVEN: Example = Example(
    "(declare-fun p (Int Bool) Bool)
     (assert (forall ((x Int) (b Bool)) (=> (and (p x b) b) (p (+ x 2) b))))",
    "(answer sat)
     (define-fun p ((x Int) (b Bool)) Bool (and b (>= x 0)))
     (assertion 1 (negation (propagate (lemma
       (hypothesis >= (* 1 x)) (hypothesis >= (+ -3 (* -1 x)))
       (squares (1) (1 1)) (squares (2) (1 1)) (squares () (3 1))))))",
);

#[test]
fn a_negation_is_refuted_with_the_definitions_put_in() {
    assert_eq!(verdict(EVEN.0, EVEN.1), Ok(Vec::new()));
    EVEN.refuses_other_script("(+ x 2)", "(- x 2)", "its negation fails");
    EVEN.refuses_edit("(and b (>= x 0))", "(and b (>= x 0) (<= x 9))", "its negation fails");
}

#[test]
fn a_negation_has_the_values_of_the_constants() {
    let script = "(declare-const c Int) (declare-fun p (Int) Bool) (assert (and (p 0) (> c 0)))";
    let body = |value: i64| {
        format!(
            "(answer sat) (define-fun p ((x Int)) Bool true) (value c {value})
             (assertion 1 (negation (evident)))"
        )
    };
    assert_eq!(verdict(script, &body(1)), Ok(Vec::new()));
    refuses(script, &body(0), "no contradiction is evident");
}

#[test]
fn a_decision_needs_both_values_of_a_bool() {
    let script = "(declare-const a Bool) (declare-const b Bool) (declare-const n Int)
        (assert (or a b)) (assert (or a (not b))) (assert (or (not a) b)) (assert (or (not a) (not b)))";
    let example =
        Example(script, "(answer unsat) (decide a (propagate (evident)) (propagate (evident)))");
    assert_eq!(verdict(example.0, example.1), Ok(Vec::new()));
    example.refuses_other_script("(assert (or a b))", "", "no contradiction is evident");
    example.refuses_other_script("(assert (or (not a) b))", "", "no contradiction is evident");
    example.refuses_edit("decide a", "decide n", "no Bool");
    refuses(script, "(answer unsat) (propagate (evident))", "no contradiction is evident");
}

const COUNTER: Example = Example(
    "(declare-fun p (Int) Bool) (declare-const r Real)
     (assert (p 0))
     (assert (forall ((x Int)) (=> (p x) (p (+ x 1)))))
     (assert (not (p 1000)))",
    "(answer unsat)
     (induction ((k Int)) Bool (p k) 1000)
     (instantiate 2 (* 1 counter!1))
     (propagate (evident))",
);

#[test]
fn an_induction_needs_its_start_its_step_and_its_end() {
    assert_eq!(verdict(COUNTER.0, COUNTER.1), Ok(Vec::new()));
    let unproved = "no contradiction is evident";
    COUNTER.refuses_other_script("(assert (p 0))", "(assert (p 2000))", unproved);
    COUNTER.refuses_other_script("(+ x 1)", "(+ x 3)", unproved);
    COUNTER.refuses_edit("(* 1 counter!1)", "0", unproved);
    refuses(&replace(COUNTER.0, "1000", "(- 1)"), &replace(COUNTER.1, "1000", "-1"), unproved);
}

#[test]
fn an_induction_is_over_whole_numbers_and_its_counter_is_new() {
    COUNTER.refuses_edit("(p k) 1000", "(p k) 1/2", "must be whole");
    COUNTER.refuses_edit("(p k) 1000", "(p k) (* 1 r)", "must be whole");
    COUNTER.refuses_edit("(p k) 1000", "(p k) (* 1 counter!1)", "in the declared constants");
    COUNTER.refuses_edit("((k Int)) Bool (p k)", "((k Real)) Bool (> k 0)", "one Int");
    COUNTER.refuses_edit("(p k)", "(forall ((j Int)) (p (+ j k)))", "only arithmetic");
    COUNTER.refuses_edit("(* 1 counter!1)", "(* 1/2 counter!1)", "does not fit");
    COUNTER.refuses_edit("(* 1 counter!1)", "(* 1 r)", "does not fit");
}

const PASSENGER: Example = Example(
    "(declare-fun p ((Array Int Int) Int) Bool)
     (assert (forall ((m (Array Int Int))) (p m 0)))",
    "(answer sat)
     (define-fun p ((m (Array Int Int)) (x Int)) Bool (= x 0))
     (assertion 1 (negation (evident)))",
);

#[test]
fn a_definition_may_only_ignore_a_parameter_of_another_sort() {
    assert_eq!(verdict(PASSENGER.0, PASSENGER.1), Ok(Vec::new()));
    PASSENGER.refuses_other_script("(p m 0)", "(p m (select m 0))", "no contradiction");
    PASSENGER.refuses_edit("(= x 0)", "(= x (select m 0))", "another sort");
    PASSENGER.refuses_edit(
        "(m (Array Int Int)) (x Int)",
        "(x Int) (m (Array Int Int))",
        "no contradiction",
    );
    PASSENGER.refuses_edit(" (negation (evident))", "", "definitions do not help");
}

#[test]
fn a_number_is_no_witness_for_another_sort() {
    let script = "(assert (forall ((a (_ BitVec 1))) (exists ((b (_ BitVec 1))) (and (distinct a b) (= a b)))))";
    let body = "(answer sat) (define-witness !1!1 ((a Real)) Real (+ a 1.0)) (assertion 1 (negation (evident)))";
    refuses(script, body, "definitions do not help");
}

#[test]
fn a_real_argument_is_rounded_for_an_int_parameter() {
    PASSENGER.refuses_other_script("(p m 0)", "(not (p m 0.5))", "no contradiction");
    assert_eq!(verdict(&replace(PASSENGER.0, "(p m 0)", "(p m 0.5)"), PASSENGER.1), Ok(Vec::new()));
}

const SUBDIVISION: Example = Example(
    "(declare-const x Real) (assert (< (+ (* x x) 1) (* 2 x)))",
    "(answer unsat) (subdivide ((free (* 1 x)) (hypothesis > 1))
       ((hypothesis > (+ -1 (* 2 x) (* -1 x x)))) (sign 1 (cut 1 2 1 1 1) 1))",
);

#[test]
fn a_subdivision_with_an_open_cell_or_a_wrong_axis() {
    assert_eq!(verdict(SUBDIVISION.0, SUBDIVISION.1), Ok(Vec::new()));
    for cut in
        ["1", "(cut 1 2 2 1 1)", "(cut 1 1 1 1 1)", "(cut 1 2 -1 1 1)", "(cut 1 3 1 1 1)", "2"]
    {
        SUBDIVISION.refuses_edit("(cut 1 2 1 1 1)", cut, "not closed");
    }
    for cells in ["(cut 1 2 1 1 1)", "(positive 1 (cut 1 2 1 1 1) 1)"] {
        SUBDIVISION.refuses_edit("(sign 1 (cut 1 2 1 1 1) 1)", cells, "not closed");
    }
    SUBDIVISION.refuses_edit("(free (* 1 x))", "(hypothesis >= (* 1 x))", "not there");
    SUBDIVISION.refuses_edit("(hypothesis > 1)", "(hypothesis > -1)", "not there");
    SUBDIVISION.refuses_edit("(hypothesis > 1)", "", "cannot be written");
    SUBDIVISION.refuses_edit("(free (* 1 x))", "(free (* 1 x x))", "cannot be written");
    refuses(
        &replace(SUBDIVISION.0, "(<", "(<="),
        &replace(SUBDIVISION.1, "> (+ -1", ">= (+ -1"),
        "not closed",
    );
}
