//! What we rewrite for a backend keeps its sort and its meaning, also where we read only part of a command.

use super::one_meaning::replies;
use crate::evidence::certificates::check;
use crate::transcript::expect;

const PAIR: &str = "(declare-datatype P ((mk (fst Int)))) (declare-const a P)";
const LAMBDA: &str = "(= (select (lambda ((i Int)) i) 0) 0)";

/// Each script follows `start`, and has these replies.
#[track_caller]
fn expect_all(flags: &[&str], start: &str, cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        let script = format!("{start} {}", script.replace("LAMBDA", LAMBDA));
        assert_eq!(replies(flags, &script), *expected, "{script}");
    }
}

#[test]
fn a_power_of_ints_is_rounded_where_we_do_not_know_the_sorts() {
    expect_all(
        &[],
        PAIR,
        &[
            ("(assert (= (fst a) (- 1))) (assert (= (^ 2 (fst a)) 0)) (check-sat)", "sat"),
            ("(assert (= (fst a) (- 2))) (assert (= (^ 2 (+ (fst a) 1)) 0)) (check-sat)", "sat"),
            ("(assert (= (fst a) 2)) (assert (= (^ (fst a) (- 1 2)) 0)) (check-sat)", "sat"),
            ("(assert (= (fst a) 2)) (assert (= (^ (fst a) (- 1)) 0.5)) (check-sat)", "sat"),
            ("(assert (= (^ 2 (- (str.len \"a\"))) 0)) (check-sat)", "sat"),
            (
                "(assert (<= (- 1) (fst a) 0)) (minimize (^ 2 (fst a))) (check-sat) (get-value ((^ 2 (fst a))))",
                "sat (((^ 2 (fst a)) 0))",
            ),
            ("(simplify (** 2 (- 0 1)))", "0"),
        ],
    );
}

#[test]
fn a_part_that_we_cannot_read_does_not_change_the_others() {
    expect_all(
        &[],
        "(declare-const n Int) (assert (= n (- 1))) (define-fun digits () Int 3)",
        &[
            ("(assert (and LAMBDA (= (** 2 n) 0))) (check-sat)", "sat"),
            ("(assert (and LAMBDA (= (^ 2 n) 0))) (check-sat)", "sat"),
            ("(assert (and LAMBDA (= (^ 10 (- digits)) 0.001))) (check-sat)", "sat"),
            (
                "(assert (= (select (lambda ((i Int)) (^ i (- digits))) 10) 0.001)) (check-sat)",
                "sat",
            ),
        ],
    );
    expect_all(
        &["--backend=z3"],
        "(declare-const x Real)",
        &[
            ("(assert (and LAMBDA (= (to_real x) 0.5))) (check-sat)", "sat"),
            (
                "(define-fun-rec r ((y Real)) Real (to_real y)) (assert (= (r x) 0.5)) (check-sat)",
                "sat",
            ),
        ],
    );
}

#[test]
fn a_power_keeps_its_sort() {
    expect_all(
        &[],
        PAIR,
        &[
            (
                "(define-fun-rec p ((n Int)) Int (ite (<= n 0) 0 (+ (^ 2 n) (p (- n 1))))) (assert (= (p 1) 9)) (check-sat)",
                "unsat",
            ),
            (
                "(define-fun sz ((a P)) Int (^ 2 (fst a))) (assert (= (sz (mk 3)) 9)) (check-sat)",
                "unsat",
            ),
            (
                "(declare-const b (Array Int Int)) (assert (= b (lambda ((i Int)) (^ 2 i)))) (assert (= (select b 3) 9)) (check-sat)",
                "unsat",
            ),
            ("(declare-const k Int) (assert (= k (^ 2 (- (- (- 1)))))) (check-sat)", "sat"),
            ("(declare-const k Int) (assert (= k (^ 3 (^ 2 (- 1 2))) 1)) (check-sat)", "sat"),
        ],
    );
}

#[test]
fn a_parameter_is_no_numeral() {
    expect_all(
        &[],
        "(declare-const k Int)",
        &[
            (
                "(define-fun p ((n Int)) Int (^ 2 n)) (assert (= k 3)) (assert (= (p k) 8)) (check-sat)",
                "sat",
            ),
            (
                "(define-fun p ((n Int)) Bool (= (^ 2 n) 0)) (assert (= k (- 1))) (assert (p k)) (check-sat)",
                "sat",
            ),
            (
                "(define-fun p ((n Int)) Int (^ 2 n)) (assert (= k (- 1))) (assert (= (p k) (p (- 1)) 0)) (check-sat)",
                "sat",
            ),
        ],
    );
}

#[test]
fn only_an_even_root_of_a_negative_number_is_open() {
    expect_all(
        &[],
        "(declare-const y Real) (assert (= (^ (- 1.0) y) 7))",
        &[
            ("(assert (= y (/ 1 13))) (check-sat)", "unsat"),
            ("(assert (= y (/ 1 26))) (check-sat)", "sat"),
            ("(assert (= y 0.5)) (check-sat)", "sat"),
        ],
    );
}

#[test]
fn an_included_file_sees_the_names_of_the_script() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), "(assert (> len 3))").unwrap();
    let include = format!("(include \"{}\")", file.path().display());
    expect_all(
        &[],
        "(declare-const len Int)",
        &[
            (&format!("{include} (assert (< len 2)) (check-sat)"), "unsat"),
            (
                &format!(
                    "(declare-fun cost (Int) Int) (assert (< (cost len) len 5)) (check-sat) (push) {include} (check-sat) (get-value (len)) (pop) (assert (= len 0)) (check-sat)"
                ),
                "sat sat ((len 4)) sat",
            ),
        ],
    );
}

#[test]
fn a_datatype_may_share_a_name_with_a_function() {
    let list = "(declare-fun list (Int) Int) (declare-datatypes ((list 1)) ((par (T) ((nl) (cns (hd T) (tl (list T)))))))";
    expect_all(
        &[],
        list,
        &[(
            "(declare-const p (list Int)) (assert (= (hd p) 1)) (assert (= (hd p) 2)) (check-sat)",
            "unsat",
        )],
    );
    let both = "(declare-fun mk (Real) Int) (assert (= (mk 0.5) 1)) (check-sat) (declare-datatype P ((mk (val Int)) (no))) (declare-const p P)";
    expect_all(
        &[],
        both,
        &[
            ("(assert (is-mk p)) (assert (= p no)) (check-sat)", "sat unsat"),
            ("(assert (match p (((mk v) (< v v)) (no false)))) (check-sat)", "sat unsat"),
            ("(assert (= (mk 0.5) 2)) (check-sat)", "sat unsat"),
        ],
    );
}

#[test]
fn a_bound_array_hides_an_operator_and_a_bound_number_does_not() {
    expect_all(
        &[],
        "(declare-fun f (Int) Int)",
        &[
            (
                "(define-fun g ((max (Array Int Int))) Int (max 1)) (assert (= 5 (g ((as const (Array Int Int)) 5)))) (check-sat)",
                "sat",
            ),
            ("(assert (let ((max (f 0))) (< (max max 1) 1))) (check-sat)", "unsat"),
            (
                "(define-fun-rec g ((max Int)) Int (max max 1)) (assert (= (g 0) 1)) (check-sat)",
                "sat",
            ),
        ],
    );
}

#[test]
fn rules_and_replies_have_no_function_for_open_powers() {
    let rules =
        "(declare-rel inv (Real)) (declare-rel err ()) (declare-var x Real) (rule (inv 2.0))
        (rule (=> (and (inv x) (= x 2.0) (= (^ x (- 1)) 0.5)) err)) (query err)";
    assert_eq!(replies(&[], rules), "sat");
    for command in ["(simplify (^ x (- 1)))", "(assert (> (^ x (- 1)) 1)) (apply simplify)"] {
        let found = replies(&[], &format!("(declare-const x Real) {command}"));
        assert!(!found.contains("open") && !found.contains("error"), "{found}");
    }
}

#[test]
fn a_name_that_is_not_approximated_leaves_sat_alone() {
    expect_all(
        &[],
        "",
        &[
            (
                "(declare-rel inv (Int)) (rule (inv 0) init) (declare-const x Int) (assert (> x 0)) (check-sat)",
                "sat",
            ),
            (
                "(declare-datatype L ((nl) (cns (hd Int) (tl L)))) (declare-const l L) (assert (match l (case nl false) (case (cns hh tt) (> hh 0)))) (check-sat)",
                "sat",
            ),
            ("(declare-const x Float32) (assert (= (to_ieee_bv x) #x00000000)) (check-sat)", "sat"),
            ("(declare-const b (_ BitVec 1)) (assert (= b bit1 (mkbv true))) (check-sat)", "sat"),
            ("(declare-fun rem (Int Int) Int) (assert (= (rem 4 2) 7)) (check-sat)", "sat"),
        ],
    );
}

#[test]
fn a_string_in_a_reply_is_left_alone() {
    let script = "(declare-const str String) (declare-const len Int) (simplify (str.++ str \"polyqent!a b\" (str.from_int len)))";
    assert_eq!(replies(&[], script), "(str.++ str \"polyqent!a b\" (str.from_int len))");
}

const EVIDENT: &str = "(certificate (version 2) (check 1) (answer unsat) (evident))";

#[test]
fn a_proof_from_a_command_that_may_be_ill_formed_is_trusted() {
    for script in [
        "(declare-datatype D ((mk (f Nosuch)))) (declare-const a D) (assert (distinct a a))",
        "(define-sort D () (Array Int Nosuch)) (declare-const a D) (assert (distinct a a))",
        "(declare-sort D 1) (declare-const a D) (assert (distinct a a))",
        "(define-fun k () Bool (and (! false :named l) (bvadd 1 2))) (assert l)",
    ] {
        assert_eq!(check(EVIDENT, &format!("{script} (check-sat)")).code, Some(3), "{script}");
    }
}

/// An earlier release wrote this certificate. Only a backend can tell whether the root exists.
#[test]
fn the_same_root_obj_is_the_same_number() {
    let certificate = "(certificate (version 2) (check 1) (answer unsat) (lemma
        (hypothesis > (+ -1 (* 1 term!1!1))) (hypothesis > (+ 1 (* -1 term!1!1)))
        (squares (2) (1 1)) (squares (1) (1 1))))";
    for (index, code) in [(2, 3), (1, 1)] {
        let script = format!(
            "(declare-const x Real) (assert (> (root-obj (+ (^ x 2) (- 2)) 2) 1))
            (assert (< (root-obj (+ (^ x 2) (- 2)) {index}) 1)) (check-sat)"
        );
        assert_eq!(check(certificate, &script).code, Some(code), "{script}");
    }
}

#[test]
fn a_let_with_several_bindings_hides_no_name_after_its_end() {
    for claim in [
        "(assert (let ((b a) (n 1)) (= b n))) (assert (= b 2))",
        "(assert (let ((k 1)) (and (let ((k 2) (n a)) (> k n)) (= k a))))",
        "(assert (let ((k a) (n 1)) (= k n))) (declare-const k Int) (assert (= k 5))",
    ] {
        let script =
            format!("(declare-const a Int) (declare-const b Int) (assert (= a 1)) {claim}");
        for flags in
            [&["--backend=yices", "--strategy=pass-through"][..], &["--strategy=second-backend"]]
        {
            expect(flags, &format!("{script} (check-sat)\n> sat"));
        }
        expect(&[], &format!("(push) {script} (check-sat) (eval a)\n> sat\n> 1"));
    }
    expect(
        &[],
        "(declare-const m (Array Int Int)) (declare-fun f (Int) Int) (push)
        (assert (let ((k m) (f 3) (n 1)) (= (select k n) f))) (assert (distinct (m 1) 3)) (check-sat)
        > unsat",
    );
}
