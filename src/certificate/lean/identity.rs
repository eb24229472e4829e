//! Polynomials and the identities of lemmas, as data that Lean's kernel expands.

use itertools::Itertools;

use super::derivation::Name;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation};
use crate::certificate::proof::{Multiplier, Proof};

/// Proves that two terms are one polynomial.
pub const DECIDE: &str = "(by decide +kernel)";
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
            let vars = monomial.vars().iter().map(|var| var.index()).format(", ");
            format!("(.{sign} {} [{vars}] ", factor.abs() * &denominator)
        });
        format!("(poly {denominator} {}.nil{})", summands.format(""), ")".repeat(terms.len()))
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
        let factors = summand.factors.iter().map(|position| hypotheses[*position].to_string());
        let product = factors.reduce(|a, b| format!("(Has.mul {a} {b})"));
        let multiplier = multiplier(&summand.multiplier);
        product.map_or(multiplier.clone(), |product| format!("(Has.mul {product} {multiplier})"))
    });
    sum("Has.add", &summands.collect_vec(), "(Has.nothing ρ)")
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
            format!("(.s {} {} {} ", weight.numerator(), weight.denominator(), term(base))
        });
        format!("(Has.squares ρ {}.nil{})", each.format(""), ")".repeat(squares.len()))
    };
    let mut parts = proper.chunks(PIECE).map(piece).collect_vec();
    if constant.is_positive() {
        let (numerator, denominator) = (constant.numerator(), constant.denominator());
        parts.push(format!("(Has.weight ρ {numerator} {denominator} rfl)"));
    }
    sum("Has.add", &parts, "(Has.nothing ρ)")
}
