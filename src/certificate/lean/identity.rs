//! Polynomials and the identities of lemmas, as data that Lean's kernel expands.

use itertools::Itertools;

use super::derivation::Name;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation};
use crate::certificate::proof::{Multiplier, Proof, Summand};

/// Proves that two terms are one polynomial.
pub const DECIDE: &str = "(by decide +kernel)";
/// The rules that identities use most, with their instances found once.
pub const SHORTHANDS: &str = "have plus {a b s t} := @Has.add R _ _ _ _ _ _ ρ a b s t
  have times {a b s t} := @Has.mul R _ _ _ _ _ _ ρ a b s t
  have weight := Has.weight ρ";
/// A monomial is written as one number, with four digits for each factor.
pub const MAX_VARIABLES: usize = 9999;
/// Lists are nested terms, so long ones are cut into pieces of this length.
const PIECE: usize = 24;

pub fn claim(constraint: &Constraint) -> String {
    let sign = match constraint.relation {
        Relation::Weak => "nonneg",
        Relation::Strict => "pos",
        Relation::Equal => "zero",
    };
    format!("Has ρ .{sign} {}", term(&constraint.poly))
}

/// The index of each variable is its place in `ρ`.
pub fn term(poly: &Poly) -> String {
    let unit = poly.terms().iter().fold(Rational::ONE, |gcd, (_, factor)| gcd.gcd(factor));
    let denominator = unit.denominator();
    let piece = |terms: &[(Monomial, Rational)]| {
        let summands = terms.iter().map(|(monomial, factor)| {
            let sign = if factor.is_negative() { 'm' } else { 'p' };
            let digits =
                monomial.vars().iter().map(|var| format!("{:04}", var.index() + 1)).join("");
            let code = if digits.is_empty() { "0" } else { digits.trim_start_matches('0') };
            format!("(Sum.{sign} #{} #{code} ", factor.abs() * &denominator)
        });
        format!("(poly #{denominator} {}.nil{})", summands.format(""), ")".repeat(terms.len()))
    };
    sum("Term.add", &poly.terms().chunks(PIECE).map(piece).collect_vec(), "(number 0 1)")
}

/// A balanced tree.
fn sum(add: &str, parts: &[String], empty: &str) -> String {
    match parts {
        [] => empty.into(),
        [only] => only.clone(),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            format!("({add} {} {})", sum(add, left, empty), sum(add, right, empty))
        }
    }
}

/// Proves the sign of the sum of the summands.
pub fn combination(proof: &Proof, hypotheses: &[Name]) -> String {
    let summands = proof.summands.iter().map(|summand| {
        (summand.factors.iter().map(|position| hypotheses[*position]).sorted().collect(), summand)
    });
    horner(&summands.sorted_by(|a: &(Vec<_>, _), b| a.0.cmp(&b.0)).collect_vec(), 0)
}

/// Summands whose factors start alike are added before they are multiplied. All have `depth` in common.
fn horner(summands: &[(Vec<Name>, &Summand)], depth: usize) -> String {
    let mut parts = Vec::new();
    for group in summands.chunk_by(|a, b| a.0.get(depth) == b.0.get(depth)) {
        match group[0].0.get(depth) {
            Some(factor) => parts.push(format!("(times {factor} {})", horner(group, depth + 1))),
            None => parts.extend(group.iter().map(|(_, summand)| multiplier(&summand.multiplier))),
        }
    }
    sum("plus", &parts, "(Has.nothing ρ)")
}

fn multiplier(multiplier: &Multiplier) -> String {
    let squares = match multiplier {
        Multiplier::Free(poly) => return format!("(Has.free ρ {})", term(poly)),
        Multiplier::Squares(squares) => squares,
    };
    let (mut constant, mut proper) = (Rational::ZERO, Vec::new());
    for (weight, base) in squares.iter().filter(|(weight, _)| !weight.is_zero()) {
        match base.as_constant() {
            Some(base) => constant += &(weight * &base.pow(2)),
            None => proper.push((weight, base)),
        }
    }
    let piece = |squares: &[(&Rational, &Poly)]| {
        let each = squares.iter().map(|(weight, base)| {
            format!("(Squares.s #{} #{} {} ", weight.numerator(), weight.denominator(), term(base))
        });
        format!("(Has.squares ρ {}.nil{})", each.format(""), ")".repeat(squares.len()))
    };
    let mut parts = proper.chunks(PIECE).map(piece).collect_vec();
    if constant.is_positive() {
        let (numerator, denominator) = (constant.numerator(), constant.denominator());
        parts.push(format!("(weight #{numerator} #{denominator} rfl)"));
    }
    sum("plus", &parts, "(Has.nothing ρ)")
}
