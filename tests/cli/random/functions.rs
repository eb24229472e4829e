//! Problems with a planted function, invariant or witness, and some with a planted contradiction.

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::draw::{Variables, combination, numeral, one_in, pick, small_numbers};

pub const FAMILIES: &[fn(&mut Rng) -> Problem] = &[function, witness, horn];

/// A polynomial with small coefficients.
fn polynomial(rng: &mut Rng, names: &[String]) -> String {
    let mut terms = [names, &["1".to_owned()]].concat();
    if one_in(rng, 3) {
        terms.push(format!("(* {} {})", pick(rng, names), pick(rng, names)));
    }
    combination(&small_numbers(rng, terms.len(), 2), &terms)
}

fn variables(rng: &mut Rng) -> (Variables, &'static str) {
    let (count, sort) = (rng.usize(1..=2), pick(rng, &["Real", "Int"]));
    (
        Variables {
            names: (0..count).map(|n| format!("x{n}")).collect(),
            sorts: vec![sort; count],
        },
        sort,
    )
}

/// `f` stays near `g`, at its arguments and one step on. If the gap is negative, nothing does.
fn function(rng: &mut Rng) -> Problem {
    let (variables, sort) = variables(rng);
    let (names, gap) = (&variables.names, rng.i64(-1..=2));
    let zero = if sort == "Real" { "0.0" } else { "0" };
    let parameters = names.iter().map(|it| format!("({it} {sort})")).join(" ");
    let mut text = format!("(declare-fun f ({}) {sort})\n", variables.sorts.join(" "));
    text +=
        &format!("(define-fun g ({parameters}) {sort} (+ {zero} {}))\n", polynomial(rng, names));
    let (here, next) = (
        names.join(" "),
        names.iter().map(|it| format!("(+ {it} {})", numeral(rng.i64(-1..=1)))).join(" "),
    );
    let premises =
        Vec::from_iter(rng.bool().then(|| format!("(>= x0 {})", numeral(rng.i64(-2..=2)))));
    text += &variables.entailment(&premises, &format!("(>= (f {here}) (g {here}))"));
    text += &variables
        .entailment(&premises, &format!("(<= (f {next}) (+ (g {next}) {}))", numeral(gap)));
    Problem { text, status: Some(if gap < 0 { "unsat" } else { "sat" }) }
}

/// A value near a polynomial, whatever a later variable does within its bounds.
fn witness(rng: &mut Rng) -> Problem {
    let (variables, sort) = variables(rng);
    let (centre, noise, room) = (polynomial(rng, &variables.names), rng.i64(0..=2), rng.i64(0..=3));
    let goal = format!("(=> (<= 0 z {noise}) (<= 0 (- (+ u z) {centre}) {room}))");
    let text =
        variables.entailment(&[], &format!("(exists ((u {sort})) (forall ((z {sort})) {goal}))"));
    Problem { text, status: Some(if noise > room { "unsat" } else { "sat" }) }
}

/// A loop with a closed form, whose query is right or off by one.
fn horn(rng: &mut Rng) -> Problem {
    let (start, stride, growth, end) =
        (rng.i64(-3..=3), rng.i64(-3..=3), rng.i64(0..=1), rng.i64(1..=40));
    let error = i64::from(one_in(rng, 3));
    let last = numeral(start + stride * end + growth * end * (end - 1) / 2 + error);
    let (start, stride) = (numeral(start), numeral(stride));
    let text = format!(
        "(declare-fun p (Int Int) Bool) (assert (p 0 {start}))
        (assert (forall ((i Int) (s Int) (t Int)) (=> (and (p i s) (< i {end}) (= t (+ s {stride} (* {growth} i)))) (p (+ i 1) t))))
        (assert (forall ((i Int) (s Int)) (=> (and (p i s) (>= i {end})) (= s {last}))))"
    );
    Problem { text, status: Some(if error == 0 { "sat" } else { "unsat" }) }
}
