//! Integers that a constraint asks for as the digits of a number: `q` and `r` in `t = 60*q + r`.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{Constraint, Poly, Rational, Var};

/// The sum of the digits times their weights is to be the total, or just below it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Radix {
    pub total: Poly,
    /// The heaviest comes first.
    pub digits: Vec<Digit>,
}

/// The variable is `sign * (least + digit)`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Digit {
    pub var: Var,
    /// It is taken to be positive.
    pub weight: Poly,
    pub sign: Rational,
    pub least: Rational,
}

impl Radix {
    /// Each reading of one of the `wanted` constraints that needs a division, the likeliest first. The others
    /// may tell where the range of a digit begins.
    pub fn all(wanted: &[Constraint], is_digit: impl Fn(Var) -> bool) -> Vec<Radix> {
        let opposites = wanted.iter().filter(|it| it.is_equality()).map(|it| -&it.poly);
        let sides = wanted.iter().map(|it| it.poly.clone()).chain(opposites);
        let all = sides.filter_map(|poly| Radix::of(poly, wanted, &is_digit)).unique();
        let negated = |it: &Radix| it.digits.iter().filter(|it| it.sign.is_negative()).count();
        all.sorted_by_key(|it| (Reverse(it.digits.len()), negated(it))).collect()
    }

    /// For `poly >= 0`.
    fn of(poly: Poly, wanted: &[Constraint], is_digit: impl Fn(Var) -> bool) -> Option<Radix> {
        let vars = poly.vars().filter(|var| is_digit(*var)).unique().collect_vec();
        let (mut total, mut digits) = (poly, Vec::new());
        for var in vars {
            let [rest, factor] = total.coefficients(var).try_into().ok()?;
            (factor.is_integral() && !factor.vars().any(&is_digit)).then_some(())?;
            let sign = Rational::from(if factor.terms().last()?.1.is_negative() { 1 } else { -1 });
            digits.push(Digit { var, weight: factor.scaled(&-&sign), sign, least: Rational::ZERO });
            total = rest;
        }
        digits.sort_by_key(|it| Reverse((it.weight.degree(), it.weight.constant_term())));
        for digit in digits.iter_mut().skip(1) {
            let signed = Poly::from(digit.var).scaled(&digit.sign);
            let bounds = wanted.iter().filter_map(|it| (&signed - &it.poly).as_constant());
            digit.least = bounds.max().unwrap_or_default().ceil();
            total = &total - &digit.weight.scaled(&digit.least);
        }
        let divides = match total.is_integral() {
            true => digits.first()?.weight != Poly::one(),
            false => digits.len() == 1 && digits[0].weight.degree() == 0,
        };
        (divides && total.degree() > 0).then_some(Radix { total, digits })
    }
}
