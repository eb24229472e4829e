//! Disjunctions of quantified formulas, in which some clauses simplify to true or false and others
//! multiply unknowns. An encoding may drop any of these, and must still know what it has lost.

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::draw::{Variables, numeral, one_in, pick};
use super::formulas::Scope;
use super::planted::valid_entailment;

/// No grid of the solver has these, nor their neighbours.
const OFF_GRID: [i64; 7] = [7, 13, -8, -23, 57, 1237, -40_961];

/// Every model is near hidden values that are far off every grid.
pub fn off_grid(rng: &mut Rng) -> Problem {
    let count = rng.usize(1..=2);
    let unknowns = Variables::draw(rng, "t", count);
    let (mut text, mut zeros) = (unknowns.declarations(), Vec::new());
    for (name, sort) in unknowns.names.iter().zip(&unknowns.sorts) {
        let whole = numeral(pick(rng, &OFF_GRID));
        let is_fraction = *sort == "Real" && one_in(rng, 3);
        let hidden = if is_fraction { format!("(+ {whole} (/ 3 7))") } else { whole };
        let near = match rng.u8(..4) {
            0 => format!("(= {name} {hidden})"),
            1 => format!("(< (- 1) (- {name} {hidden}) 1)"),
            2 => format!("(forall ((x0 Real)) (=> (>= x0 {name}) (>= x0 {hidden})))"),
            _ => format!(
                "(forall ((x0 Real)) (=> (<= 0 x0 1) (<= {hidden} (+ {name} x0) (+ {hidden} 2))))"
            ),
        };
        text += &format!("(assert {near})\n");
        zeros.push(format!("(- {name} {hidden})"));
    }
    for _ in 0..rng.usize(1..=2) {
        let holds = match rng.bool() {
            true => format!("(> {} (- 5))", pick(rng, &zeros)),
            false => valid_entailment(rng, &zeros),
        };
        text += &disjunction(rng, &unknowns.names, holds);
    }
    Problem { text, status: Some("sat") }
}

/// Nothing is planted.
pub fn problem(rng: &mut Rng) -> Problem {
    let count = rng.usize(1..=3);
    let unknowns = Variables::draw(rng, "t", count);
    let mut text = unknowns.declarations() + Scope::PREAMBLE;
    for _ in 0..rng.usize(1..=3) {
        let any = Scope::new(rng, unknowns.names.clone()).assertion();
        text += &disjunction(rng, &unknowns.names, any);
    }
    Problem { text, status: None }
}

fn disjunction(rng: &mut Rng, unknowns: &[String], first: String) -> String {
    let mut disjuncts = (0..rng.usize(1..=2)).map(|_| quantified(rng, unknowns)).collect_vec();
    disjuncts.push(first);
    rng.shuffle(&mut disjuncts);
    format!("(assert (or {}))\n", disjuncts.join(" "))
}

fn quantified(rng: &mut Rng, unknowns: &[String]) -> String {
    let clauses = (0..rng.usize(1..=3)).map(|_| clause(rng, unknowns)).join(" ");
    Variables::draw(rng, "x", 1).bind("forall", &format!("(and true {clauses})"))
}

fn clause(rng: &mut Rng, unknowns: &[String]) -> String {
    let (a, b, limit) = (pick(rng, unknowns), pick(rng, unknowns), numeral(rng.i64(-3..=3)));
    match rng.u8(..10) {
        // These are false, whatever the unknowns are.
        0 | 1 => format!("(>= x0 {limit})"),
        2 => format!("(=> (> x0 {limit}) (< x0 {a}))"),
        // These are true.
        3 => format!("(=> (> x0 {limit}) (>= x0 {limit}))"),
        4 => format!("(=> (< (* {a} {b}) x0 (* {b} {a})) (> x0 {limit}))"),
        // These depend on a product.
        5 | 6 => format!("(>= (* {a} {b} x0 x0) 0)"),
        7 => format!("(=> (<= 0 x0 1) (>= (* {a} {b} x0) {limit}))"),
        8 => format!("(=> (>= x0 (* {a} {b})) (> x0 {limit}))"),
        _ => format!("(> (* {a} {b}) {limit})"),
    }
}
