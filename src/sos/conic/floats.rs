//! Floating-point numbers as rationals.

use num_rational::BigRational;

use crate::algebra::Rational;

/// The exact value of a finite float.
pub fn exact(x: f64) -> Option<Rational> {
    const WORD: f64 = (1_u64 << 62) as f64;
    if x.abs() < 1.0 && (x * WORD).fract() == 0.0 {
        Some(Rational::new((x * WORD) as i64, WORD as i64))
    } else if x.abs() < WORD && x.fract() == 0.0 {
        Some(Rational::from(x as i64))
    } else {
        BigRational::from_float(x).map(Rational::from)
    }
}

/// The greatest power of two that is at most `x`.
pub fn power_of_two(x: f64) -> f64 {
    x.log2().floor().exp2()
}
