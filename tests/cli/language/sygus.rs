//! SyGuS 2: its commands, its replies, grammars and certificates.

use crate::evidence::certificates::{certify, check};
use crate::harness::solve;
use crate::live::Live;
use crate::peers::ask;
use crate::transcript::expect;

const MAX: &str = "(declare-var x Int) (declare-var y Int)
    (constraint (and (>= (f x y) x) (>= (f x y) y))) (constraint (or (= (f x y) x) (= (f x y) y)))
    (check-synth)";

const COUNTER: &str = "(set-logic LIA) (synth-inv inv ((i Int) (i! Int)))
    (define-fun pre ((i Int) (n Int)) Bool (and (= i 0) (>= n 0)))
    (define-fun step ((i Int) (n Int) (j Int) (m Int)) Bool (and (< i n) (= j (+ i 1)) (= m n)))
    (define-fun post ((i Int) (n Int)) Bool (=> (>= i n) (= i n)))";

/// The definitions in the reply to a script's one `check-synth`.
#[track_caller]
fn solution(flags: &[&str], script: &str) -> String {
    let run = solve(flags, script);
    let definitions = run.stdout.strip_prefix("(\n").and_then(|it| it.strip_suffix("\n)\n"));
    definitions.unwrap_or_else(|| panic!("{script}: {run:?}")).trim().to_owned()
}

#[track_caller]
fn assert_valid(definitions: &str, claim: &str) {
    let script = format!("{definitions} (assert (not {claim})) (check-sat)");
    assert_eq!(ask("z3", &script), "unsat\n", "{script}");
}

#[track_caller]
fn assert_proved(script: &str, verdict: &str) {
    let run = check(&certify(script), script);
    assert!(run.stdout.starts_with("proved: the check-synth on line"), "{run:?}");
    assert!(run.stdout.ends_with(&format!(" is {verdict}\n")), "{run:?}");
}

#[test]
fn a_solution_has_the_parameters_that_were_declared() {
    let script =
        format!("(set-logic LIA) (synth-fun f ((first Int) (|the second| Int)) Int) {MAX}");
    let found = solution(&[], &script);
    assert!(found.starts_with("(define-fun f ((first Int) (|the second| Int)) Int "), "{found}");
    assert_valid(&found, "(forall ((a Int) (b Int)) (= (f a b) (ite (< a b) b a)))");
    assert_proved(&script, "solved");
}

#[test]
fn an_invariant_is_found_or_infeasible() {
    let script = format!("{COUNTER} (inv-constraint inv pre step post) (check-synth)");
    assert_valid(&solution(&[], &script), "(and (inv 0 3) (inv 3 3) (not (inv 4 3)))");
    assert_proved(&script, "solved");

    let script = format!("{COUNTER} (inv-constraint inv pre step pre) (check-synth)");
    expect(&[], &format!("{script}\n> infeasible"));
    assert_proved(&script, "infeasible");
}

#[test]
fn the_parts_of_an_invariant_constraint_must_fit_it() {
    let run = solve(&[], format!("{COUNTER} (inv-constraint inv pre post step)"));
    assert!(run.stdout.contains("post must have 4 parameters, not 2"), "{run:?}");
}

#[test]
fn the_model_of_a_backend_is_given_as_a_solution() {
    let script = format!("{COUNTER} (inv-constraint inv pre step post) (check-synth)");
    let found = solution(&["--strategy=pass-through"], &script);
    assert!(found.starts_with("(define-fun inv ((i Int) (i! Int)) Bool "), "{found}");
    assert_valid(&found, "(and (inv 0 3) (inv 3 3) (not (inv 4 3)))");
}

#[test]
fn an_assumption_is_a_premise_of_every_constraint() {
    let script = "(set-logic LRA) (synth-fun mid ((a Real) (b Real)) Real)
        (declare-var a Real) (declare-var b Real) (define-fun m () Real (mid a b))
        (constraint (< a m b))";
    expect(&[], &format!("{script} (check-synth)\n> infeasible"));
    let found = solution(&[], &format!("{script} (assume (< a b)) (check-synth)"));
    assert_valid(&found, "(forall ((a Real) (b Real)) (=> (< a b) (< a (mid a b) b)))");
}

#[test]
fn constants_horn_clauses_and_products_are_solved() {
    let script = "(set-logic NIA) (synth-fun c () Int) (synth-fun sq ((n Int)) Int)
        (declare-var n Int) (constraint (< 4 c 6)) (constraint (= (sq 0) 0))
        (chc-constraint ((k Int)) true (= (sq (+ k 1)) (+ (sq k) k k 1))) (check-synth)";
    assert_valid(&solution(&[], script), "(= (sq c) 25)");
    assert_proved(script, "solved");
}

#[test]
fn a_linear_logic_gets_no_product() {
    let script = "(set-logic LIA) (synth-fun f ((x Int)) Int) (declare-var x Int)
        (constraint (= (f x) (* x x))) (check-synth)";
    assert_eq!(solve(&["--timeout=1"], script).stdout, "fail\n");
}

#[test]
fn commands_are_answered_as_they_arrive_and_popped() {
    let mut solver = Live::solver(&[]);
    solver.send("(set-logic LIA) (synth-fun f ((x Int)) Int) (declare-var x Int)");
    solver.send("(constraint (> (f x) x)) (push 1) (constraint (< (f x) 0))");
    assert_eq!(solver.ask("(check-synth)"), "infeasible");
    assert!(solver.ask("(pop 1) (check-synth)").contains("(define-fun f ((x Int)) Int "));
}

/// The words of the body of the one definition in a solution.
fn words(definition: &str) -> Vec<&str> {
    let (_, body) = definition.split_once(")) ").unwrap();
    body.split([' ', '(', ')']).filter(|word| !word.is_empty()).skip(1).collect()
}

#[test]
fn a_solution_is_given_in_the_words_of_its_grammar() {
    let claim = "(= (f x y) (ite (and (< x 3) (distinct y 2)) (- (* 3 x) y 2) y))";
    for (numbers, conditions, allowed) in [
        ("x y 0 1 (+ I I) (- I I) (ite B I I)", "(<= I I)", "x y 0 1 + - ite <="),
        (
            "x y 1 (- I) (+ I I) (ite B I I) 0",
            "(> I I) (not B) (or B B)",
            "x y 0 1 + - ite > not or",
        ),
    ] {
        let script = format!(
            "(set-logic LIA) (synth-fun f ((x Int) (y Int)) Int ((I Int) (B Bool))
               ((I Int ({numbers})) (B Bool ({conditions}))))
             (declare-var x Int) (declare-var y Int) (constraint {claim}) (check-synth)"
        );
        let found = solution(&[], &script);
        assert!(
            words(&found).iter().all(|word| allowed.split(' ').any(|it| it == *word)),
            "{found}"
        );
        assert_valid(&found, &format!("(forall ((x Int) (y Int)) {claim})"));
        assert_proved(&script, "solved");
    }
}

#[test]
fn a_grammar_may_be_a_template_or_rule_out_a_table() {
    expect(
        &[],
        "(set-logic LIA)
        (synth-fun f ((x Int) (y Int)) Int ((S Int) (C Int))
          ((S Int ((+ (* C x) (* C y) C))) (C Int ((Constant Int)))))
        (constraint (and (= (f 0 0) 7) (= (f 1 0) 7) (= (f 0 1) 5) (= (f 5 5) (- 3))))
        (check-synth)
        > (
        >   (define-fun f ((x Int) (y Int)) Int (+ (* 0 x) (* (- 2) y) 7))
        > )",
    );
}

#[test]
fn a_grammar_that_is_not_obeyed_is_refused_by_name() {
    let free = format!("(set-logic LIA) (synth-fun f ((x Int) (y Int)) Int) {MAX}");
    let script = free.replace("Int)) Int)", "Int)) Int ((S Int)) ((S Int (x y (+ S S)))))");
    let run = solve(&["--timeout=60", "--strategy=pieces"], &script);
    assert_eq!(run.stdout, "fail\n");
    assert!(run.stderr.contains("the grammar of f is refused"), "{run:?}");

    let run = check(&certify(&free), &script);
    assert!(run.stdout.contains("trusted: that the grammar of f has a term"), "{run:?}");
    assert_eq!(run.code, Some(3));
}

#[test]
fn a_certificate_is_for_its_own_constraints() {
    let script = format!("(synth-fun f ((x Int) (y Int)) Int) {MAX}");
    let other = script.replace("(>= (f x y) y)", "(> (f x y) y)");
    assert_eq!(check(&certify(&script), &other).code, Some(1));
}

#[test]
fn a_bad_command_gets_an_error_and_changes_nothing() {
    expect(
        &[],
        r#"
        (synth-fun f ((x Int) (x Int)) Int)
        > (error "line 1 column 24: the parameter x is already declared")
        (synth-fun f ((x Int)) Int ((S Int)) ((S Int (z (+ S S)))))
        > (error "line 3 column 47: unknown symbol z in the grammar")
        (synth-fun f ((x Int)) Int ((B Bool)) ((B Bool (true))))
        > (error "line 5 column 39: the first non-terminal must be of sort Int")
        (synth-fun f ((x String)) Int)
        > (error "line 7 column 18: a function to synthesise has Int, Real and Bool, not String")
        (synth-fun f ((x Int)) Int) (declare-var x Int)
        (constraint (+ x 1))
        > (error "line 10 column 13: expected a Bool term, found Int")
        (constraint (> y (f x)))
        > (error "line 12 column 16: unknown constant y")
        (inv-constraint f pre step post)
        > (error "line 14 column 19: unknown function pre")
        (optimize-synth (x))
        > (error "line 16 column 1: optimize-synth is refused: weights and objectives are not supported")
        (push 1) (declare-const c Int) (constraint (= (f x) c)) (check-synth) (pop 1)
        > (error "line 18 column 53: c is neither a variable nor an unknown of this problem")
        (push 1) (assert false) (check-synth) (pop 1)
        > (error "line 20 column 10: assert does not go with check-synth")
        (constraint (= (f x) x)) (check-synth)
        > (
        >   (define-fun f ((x Int)) Int x)
        > )"#,
    );
}

#[test]
fn a_solution_may_not_choose_the_value_of_a_division_by_zero() {
    let start = "(synth-fun f ((x Real)) Real) (declare-var x Real) (constraint (= (f x) 1.0))";
    let reply = |constraint: &str| {
        solve(&[], format!("{start} (constraint {constraint}) (check-synth)")).stdout
    };
    assert_eq!(reply("(= (f x) (/ x x))"), "fail\n");
    assert!(reply("(=> (> x 0.0) (= (f x) (/ x x)))").contains("(define-fun f "));
}

#[test]
fn a_later_definition_takes_no_name_from_a_constraint() {
    let script = "(synth-fun f () Int) (constraint (= f (abs (- 3)))) (define-fun abs ((y Int)) Int 7) (check-synth)";
    assert!(solve(&[], script).stdout.contains("abs has had another meaning"));
}
