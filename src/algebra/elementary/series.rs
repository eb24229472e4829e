//! Intervals around the values of the elementary functions at rational numbers.
//!
//! `bits` only tells how narrow an interval should be. It holds the value whatever `bits` is.

use dashu_int::IBig;

use crate::algebra::interval::magnitude;
use crate::algebra::{Interval, Rational};

/// Beyond this argument, `exp` is only known to be large.
const MAX_EXPONENT: i64 = 4096;
/// Beyond this many halvings, an angle is too large to reduce.
const MAX_HALVINGS: i64 = 256;

fn number(value: i64) -> Interval {
    Rational::from(value).into()
}

/// `t(0) + t(1) + ...`, where `t(0) = 1` and `t(k) = t(k-1) * x * p / q` for `(p, q) = ratio(k)`.
/// Each factor `x * p / q` must be at most 1/2 in size.
///
/// The terms are cut to whole units. If one is off by at most 2 units, the next is off by at most
/// 2/2 + 1. So the first that is cut to zero is at most 2 units, and all after it add up to no more.
fn sum(x: &Rational, ratio: impl Fn(i64) -> (i64, i64), bits: u32) -> Interval {
    let ((numerator, denominator), bits) = (&*x.parts(), bits + 16);
    let (mut term, mut total, mut count) = (IBig::ONE << bits as usize, IBig::ZERO, 0);
    while !term.is_zero() {
        total += &term;
        count += 1;
        let (p, q) = ratio(count);
        term = term * numerator * p / (denominator * q);
    }
    let error = if x.is_zero() { 0 } else { 2 * count + 4 };
    let unit = Rational::power_of_two(-i64::from(bits));
    Interval::new(Rational::from(&total - error) * &unit, Rational::from(total + error) * unit)
}

/// A count of halvings after which `x` is at most 1/2 in size.
fn halvings(x: &Rational) -> i64 {
    if x.is_zero() { 0 } else { (magnitude(x) + 2).max(0) }
}

/// By the power series, and `exp(2x) = exp(x)^2`.
pub fn exp(x: &Rational, bits: u32) -> Interval {
    if x.abs() > Rational::from(MAX_EXPONENT) {
        // Since e > 2.
        let large = Interval::at_least(Rational::power_of_two(MAX_EXPONENT));
        return if x.is_positive() { large } else { large.recip() };
    }
    let count = halvings(x);
    let bits = bits + count as u32;
    let small = sum(&(x * Rational::power_of_two(-count)), |k| (1, k), bits);
    (0..count).fold(small, |value, _| value.pow(2).rounded(bits))
}

/// By the power series, `sin(2x) = 2 sin(x) cos(x)` and `cos(2x) = 1 - 2 sin(x)^2`.
pub fn sin_cos(x: &Rational, bits: u32) -> [Interval; 2] {
    let (count, unit) = (halvings(x), Interval::within(Rational::ONE));
    if count > MAX_HALVINGS {
        return [unit.clone(), unit];
    }
    let (x, bits) = (x * Rational::power_of_two(-count), bits + 2 * count as u32);
    let square = -(&x * &x);
    let mut sin = sum(&square, |k| (1, 2 * k * (2 * k + 1)), bits).scaled(&x);
    let mut cos = sum(&square, |k| (1, (2 * k - 1) * 2 * k), bits);
    for _ in 0..count {
        let twice = sin.scaled(&2.into());
        (sin, cos) = ((&twice * &cos).rounded(bits), (&number(1) - &(&twice * &sin)).rounded(bits));
    }
    [sin.meet(&unit), cos.meet(&unit)]
}

/// `x` must be positive. For `y` between 1/2 and 2, `z = (y-1)/(y+1)` is at most 1/3 in size, and
/// `log(y) = 2 (z + z^3/3 + z^5/5 + ...)`. And `log(y * 2^m) = log(y) + m log(2)`.
pub fn log(x: &Rational, bits: u32) -> Interval {
    let near_one = |y: Rational| {
        let z = (&y - Rational::ONE) / (&y + Rational::ONE);
        sum(&(&z * &z), |k| (2 * k - 1, 2 * k + 1), bits).scaled(&(&z + &z))
    };
    let m = magnitude(x);
    &near_one(x * Rational::power_of_two(-m)) + &near_one(2.into()).scaled(&m.into())
}

/// Up to 1 by Euler's series `x/(1+x^2) * (1 + (2/3) y + (2*4)/(3*5) y^2 + ...)`, in which
/// `y = x^2/(1+x^2)` is at most 1/2. Beyond 1, `atan(x) = pi/2 - atan(1/x)`, and the function is odd.
pub fn atan(x: &Rational, bits: u32) -> Interval {
    if x.abs() > Rational::ONE {
        let half = Rational::new(if x.is_positive() { 1 } else { -1 }, 2);
        return &pi(bits).scaled(&half) - &atan(&x.recip(), bits);
    }
    let factor = x / (Rational::ONE + x * x);
    sum(&(x * &factor), |k| (2 * k, 2 * k + 1), bits).scaled(&factor)
}

pub fn pi(bits: u32) -> Interval {
    atan(&Rational::ONE, bits).scaled(&4.into())
}

/// `tanh(x) = 1 - 2/(exp(2x) + 1)`
pub fn tanh(x: &Rational, bits: u32) -> Interval {
    &number(1) - &(&exp(&(x + x), bits) + &number(1)).recip().scaled(&2.into())
}

/// `x` must be at most 1 in size. `asin(x) = 2 atan(x / (1 + sqrt(1 - x^2)))`, and `atan` increases.
pub fn asin(x: &Rational, bits: u32) -> Interval {
    let root = Interval::from(Rational::ONE - x * x).root(2, bits);
    let tangent = (&root + &number(1)).recip().scaled(x).rounded(bits);
    let angle = tangent.ends().map(|(low, high)| atan(low, bits).hull(&atan(high, bits)));
    angle.map_or(Interval::ALL, |half| half.scaled(&2.into()))
}
