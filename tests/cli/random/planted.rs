//! Entailments that are built around a hidden model, or around a hidden counterexample.

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::draw::{Variables, combination, numeral, one_in, pick, small_numbers, sum};

/// Each goal is a combination of its premises when the unknowns have their hidden values.
pub fn satisfiable(rng: &mut Rng) -> Problem {
    let count = rng.usize(1..=3);
    let (unknowns, hidden) = (Variables::draw(rng, "t", count), small_numbers(rng, count, 3));
    let mut text = unknowns.declarations();
    let differences = unknowns.names.iter().zip(&hidden);
    let zeros =
        differences.map(|(name, value)| format!("(- {name} {})", numeral(*value))).collect_vec();
    for zero in &zeros {
        text += match rng.u8(..4) {
            0 => format!("(assert (>= {zero} 0))\n"),
            1 => format!("(assert (<= {zero} 0))\n"),
            2 => format!("(assert (< (- 1) {zero} 1))\n"),
            _ => continue,
        }
        .as_str();
    }
    for _ in 0..rng.usize(1..=3) {
        text += &format!("(assert {})\n", valid_entailment(rng, &zeros));
    }
    Problem { text, status: Some("sat") }
}

/// It holds where each of `zeros` is zero.
pub fn valid_entailment(rng: &mut Rng, zeros: &[String]) -> String {
    let count = rng.usize(1..=3);
    let bound = Variables::draw(rng, "x", count);
    let terms = [&bound.names[..], &["1".into()]].concat();
    let affine = |rng: &mut Rng| combination(&small_numbers(rng, terms.len(), 3), &terms);
    let vanishing = |rng: &mut Rng| format!("(* {} {})", pick(rng, zeros), pick(rng, &terms));
    let margin = pick(rng, &[0, 0, 1]);
    let (mut goal, mut is_strict) = (vec![vanishing(rng), margin.to_string()], margin > 0);
    let (mut premises, mut sides) = (Vec::new(), Vec::new());
    for _ in 0..rng.usize(1..=3) {
        let (side, relation) = (affine(rng), pick(rng, &[">=", ">=", ">", "="]));
        let weight = rng.i64(if relation == "=" { -2 } else { 0 }..=3);
        is_strict |= relation == ">" && weight > 0;
        goal.push(format!("(* {} {side})", numeral(weight)));
        premises.push(match one_in(rng, 3) {
            true => format!("({relation} {side} {})", vanishing(rng)),
            false => format!("({relation} {side} 0)"),
        });
        sides.push(side);
    }
    match rng.u8(..8) {
        0 => goal.push(format!("(* {} {})", pick(rng, &sides), pick(rng, &sides))),
        1 => goal.push(format!("(* {0} {0})", affine(rng))),
        _ => {}
    }
    let relation = if is_strict { ">" } else { ">=" };
    let body = format!("(=> (and {}) ({relation} {} 0))", premises.join(" "), sum(goal));
    bound.bind("forall", &body)
}

/// One more entailment fails at a hidden point, whatever the unknowns are, and often only there.
pub fn unsatisfiable(rng: &mut Rng) -> Problem {
    let count = rng.usize(1..=2);
    let (bound, point) = (Variables::draw(rng, "x", count), small_numbers(rng, count, 4));
    let differences = bound.names.iter().zip(&point);
    let zeros =
        differences.map(|(name, value)| format!("(- {name} {})", numeral(*value))).collect_vec();
    let vanishing = |rng: &mut Rng| {
        let factor = match rng.u8(..6) {
            0 => pick(rng, &zeros),
            1..4 => "t0".into(),
            _ => "0".into(),
        };
        let linear = combination(&small_numbers(rng, count, 3), &zeros);
        format!("(+ {linear} (* {factor} {}))", pick(rng, &zeros))
    };
    let premise = |rng: &mut Rng| {
        let (relation, limit) = pick(rng, &[(">=", 0), (">=", 0), ("=", 0), (">", -1)]);
        format!("({relation} {} {})", vanishing(rng), numeral(limit))
    };
    let premises = (0..rng.usize(1..=3)).map(|_| premise(rng)).collect_vec();
    let (relation, limit) = pick(rng, &[(">", 0), (">=", 1), ("distinct", 0)]);
    let goal = format!("({relation} {} {limit})", vanishing(rng));
    Problem {
        text: satisfiable(rng).text + &bound.entailment(&premises, &goal),
        status: Some("unsat"),
    }
}
