//! Each operator and spelling means what it should, without the help of a backend's reader.

use crate::live::Live;

/// Each goal holds for all `x` between 1 and 2 just if `t` is at least 2.
const GOALS: &[&str] = &[
    "(<= x t)",
    "(not (> x t))",
    "(or (< x t) (= x t))",
    "(=> true (> x t) false)",
    "(xor (> x t) true)",
    "(= (> x t) false)",
    "(distinct (> x t) true)",
    "(or (< x t) (not (distinct x t)))",
    "(ite (> x 1.5) (<= x t) true)",
    "(<= (ite (> x 1.5) x 0) t)",
    "(<= (abs (- x)) t)",
    "(<= 0 x t)",
    "(>= t x 1 0)",
    "(>= (- t x 1) (- 1))",
    "(<= (/ x 4) (/ t 2 2))",
    "(<= (* 2 x 0.5) (+ t))",
    "(<= (^ x 2) (* 2 t))",
    "(<= (pow x 2.0) (* 2 t))",
    "(<= (* x (to_real 1) (^ 2 3)) (* 8 t))",
    "(let ((x t) (t x)) (<= t x))",
    "(let ((.def_0 x)) (let ((.def_0 (- .def_0 t))) (<= .def_0 0)))",
    "(! (<= |x| |t|) :pattern (x) :qid q)",
    "(below x)",
    "(forall ((y Real)) (=> (<= y x) (<= y t)))",
    "(not (exists ((y Real)) (< t y x)))",
    "(and(<= x t))",
    "(<= (* 100. x) (* 1e2 t))",
    "(>= (* -1 x) (* -1.00000000000000e-15 1000000000000000 t))",
    "(<= (* (/ 1 2) x) (* 0.5 t)) ; a comment )\n",
];

#[test]
fn every_spelling_of_a_goal_has_the_same_models() {
    let mut solver = Live::solver(&[]);
    solver.send("(declare-const t Real) (define-fun below ((y Real)) Bool (<= y t))");
    for goal in GOALS {
        let replies = solver.ask(&format!(
            "(push) (assert (forall ((x Real)) (=> (<= 1 x 2) {goal})))
             (check-sat-assuming ((< t 2)))
             (check-sat-assuming ((<= t 2))) (get-value (t)) (get-info :all-statistics) (pop)"
        ));
        assert!(replies.starts_with("unsat\nsat\n((t 2.0))"), "{goal}: {replies}");
        assert!(replies.contains(":trusted-steps 0 "), "{goal}: {replies}");
    }
}

#[test]
fn a_forall_may_stand_in_any_boolean_position() {
    let all = "(forall ((x Real)) (=> (<= x 2) (<= x t)))";
    let mut solver = Live::solver(&[]);
    solver.send(&format!("(declare-const t Real) (define-fun all () Bool {all})"));
    for formula in [
        "all".to_owned(),
        format!("(let ((a {all})) (and a a))"),
        format!("(or (> t 7) {all})"),
        format!("(=> (< t 7) {all})"),
        format!("(not (not {all}))"),
        "(not (forall ((x Real)) (=> (>= x 2) (> x t))))".to_owned(),
        format!("(= {all} (< t 7))"),
        "(forall ((x Real)) (exists ((y Real)) (and (<= y t) (or (> x 2) (<= x y)))))".to_owned(),
    ] {
        let replies = solver.ask(&format!(
            "(push) (assert {formula}) (check-sat-assuming ((< t 2)))
             (check-sat-assuming ((<= t 2))) (get-value (t)) (pop)"
        ));
        assert_eq!(replies, "unsat\nsat\n((t 2.0))", "{formula}");
    }
}
