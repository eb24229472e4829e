//! Closed intervals with rational or infinite ends.
//!
//! Each operation gives an interval that holds every result for numbers in its operands.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Poly, Rational, Var};

/// Rounding leaves no number with more binary places before or after the point than about so many.
const MAX_MAGNITUDE: i64 = 8192;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    MinusInfinity,
    At(Rational),
    Infinity,
}

/// `low` is never `Infinity`, and `high` never `MinusInfinity`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: End,
    pub high: End,
}

impl End {
    pub const ZERO: End = End::At(Rational::ZERO);

    pub fn finite(&self) -> Option<&Rational> {
        match self {
            End::At(value) => Some(value),
            _ => None,
        }
    }

    fn negated(&self) -> End {
        match self {
            End::MinusInfinity => End::Infinity,
            End::At(value) => End::At(-value),
            End::Infinity => End::MinusInfinity,
        }
    }

    /// Both are lower ends, or both are upper ends.
    fn plus(&self, other: &End) -> End {
        match (self, other) {
            (End::At(a), End::At(b)) => End::At(a + b),
            (End::At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    /// An infinite end stands for large numbers, so zero times it is zero.
    fn times(&self, other: &End) -> End {
        match (self, other) {
            (End::At(a), End::At(b)) => End::At(a * b),
            _ if *self == End::ZERO || *other == End::ZERO => End::ZERO,
            _ if (*self > End::ZERO) == (*other > End::ZERO) => End::Infinity,
            _ => End::MinusInfinity,
        }
    }

    fn pow(&self, exponent: usize) -> End {
        match self {
            End::At(value) => End::At(value.pow(exponent as u32)),
            _ if exponent.is_multiple_of(2) => End::Infinity,
            infinite => infinite.clone(),
        }
    }

    /// An end that is no greater, and has about `bits` significant bits unless it is short already.
    fn rounded_down(&self, bits: u32) -> End {
        match self {
            End::At(value) if magnitude(value).abs() > MAX_MAGNITUDE => {
                match (value.is_positive(), magnitude(value) > 0) {
                    (true, true) => End::At(Rational::power_of_two(MAX_MAGNITUDE)),
                    (true, false) => End::ZERO,
                    (false, false) => End::At(-Rational::power_of_two(-MAX_MAGNITUDE)),
                    (false, true) => End::MinusInfinity,
                }
            }
            End::At(value) if value.bits() > u64::from(bits) => {
                let step = Rational::power_of_two(magnitude(value) - i64::from(bits));
                End::At((value / &step).floor() * step)
            }
            _ => self.clone(),
        }
    }
}

/// A number `m` with `2^(m-1) < |value| < 2^(m+1)`, unless `value` is zero.
pub fn magnitude(value: &Rational) -> i64 {
    value.numerator().bits() as i64 - value.denominator().bits() as i64
}

impl Interval {
    pub const ALL: Interval = Interval { low: End::MinusInfinity, high: End::Infinity };

    pub fn new(low: Rational, high: Rational) -> Self {
        Interval { low: End::At(low), high: End::At(high) }
    }

    pub fn at_least(low: Rational) -> Self {
        Interval { low: End::At(low), high: End::Infinity }
    }

    /// From `-radius` to `radius`.
    pub fn within(radius: Rational) -> Self {
        Interval::new(-&radius, radius)
    }

    pub fn ends(&self) -> Option<(&Rational, &Rational)> {
        self.low.finite().zip(self.high.finite())
    }

    pub fn middle(&self) -> Option<Rational> {
        self.ends().map(|(low, high)| (low + high) * Rational::new(1, 2))
    }

    pub fn width(&self) -> Option<Rational> {
        self.ends().map(|(low, high)| high - low)
    }

    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let value = End::At(value.clone());
        self.low <= value && value <= self.high
    }

    pub fn is_positive(&self) -> bool {
        self.low > End::ZERO
    }

    pub fn is_negative(&self) -> bool {
        self.high < End::ZERO
    }

    pub fn meet(&self, other: &Interval) -> Interval {
        Interval {
            low: (&self.low).max(&other.low).clone(),
            high: (&self.high).min(&other.high).clone(),
        }
    }

    pub fn hull(&self, other: &Interval) -> Interval {
        Interval {
            low: (&self.low).min(&other.low).clone(),
            high: (&self.high).max(&other.high).clone(),
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Interval {
        let factor = End::At(factor.clone());
        let (a, b) = (self.low.times(&factor), self.high.times(&factor));
        if factor < End::ZERO { Interval { low: b, high: a } } else { Interval { low: a, high: b } }
    }

    pub fn pow(&self, exponent: usize) -> Interval {
        if exponent == 0 {
            return Rational::ONE.into();
        }
        let (a, b) = (self.low.pow(exponent), self.high.pow(exponent));
        let (low, high) = if a <= b { (a, b) } else { (b, a) };
        let has_zero = exponent.is_multiple_of(2) && self.contains(&Rational::ZERO);
        Interval { low: if has_zero { End::ZERO } else { low }, high }
    }

    /// The reciprocals of its numbers other than zero.
    pub fn recip(&self) -> Interval {
        if self.low >= End::ZERO && self.high > End::ZERO {
            let recip = |end: &End| match end.finite() {
                Some(value) if value.is_zero() => End::Infinity,
                value => End::At(value.map_or(Rational::ZERO, Rational::recip)),
            };
            Interval { low: recip(&self.high), high: recip(&self.low) }
        } else if self.low < End::ZERO && self.high <= End::ZERO {
            -&(-self).recip()
        } else {
            Interval::ALL
        }
    }

    /// The roots of this degree of its numbers that are not negative, to about `bits` bits.
    pub fn root(&self, degree: u32, bits: u32) -> Interval {
        // The whole root of the whole part of a number is less than 1 below the number's root.
        let around = |value: &Rational| {
            let step =
                Rational::power_of_two(magnitude(value) / i64::from(degree) - i64::from(bits));
            let below = (value / step.pow(degree)).whole_root(degree) * &step;
            let above = if below.pow(degree) == *value { below.clone() } else { &below + step };
            (End::At(below), End::At(above))
        };
        let of_end = |end: &End| match end.max(&End::ZERO) {
            End::At(value) => around(value),
            _ => (End::Infinity, End::Infinity),
        };
        Interval { low: of_end(&self.low).0, high: of_end(&self.high).1 }
    }

    /// An interval around this one whose ends have about `bits` significant bits.
    pub fn rounded(&self, bits: u32) -> Interval {
        let high = self.high.negated().rounded_down(bits).negated();
        Interval { low: self.low.rounded_down(bits), high }
    }

    /// The values of a polynomial, term by term.
    pub fn of_poly(poly: &Poly, range: &impl Fn(Var) -> Interval) -> Interval {
        let mut sum = Interval::from(Rational::ZERO);
        for (monomial, coefficient) in poly.terms() {
            let powers = monomial.powers().map(|(var, exponent)| range(var).pow(exponent));
            let product = powers.reduce(|a, b| &a * &b).unwrap_or(Rational::ONE.into());
            sum = &sum + &product.scaled(coefficient);
        }
        sum
    }
}

impl From<Rational> for Interval {
    fn from(value: Rational) -> Self {
        Interval::new(value.clone(), value)
    }
}

impl Add for &Interval {
    type Output = Interval;

    fn add(self, other: &Interval) -> Interval {
        Interval { low: self.low.plus(&other.low), high: self.high.plus(&other.high) }
    }
}

impl Neg for &Interval {
    type Output = Interval;

    fn neg(self) -> Interval {
        Interval { low: self.high.negated(), high: self.low.negated() }
    }
}

impl Sub for &Interval {
    type Output = Interval;

    fn sub(self, other: &Interval) -> Interval {
        self + &-other
    }
}

impl Mul for &Interval {
    type Output = Interval;

    fn mul(self, other: &Interval) -> Interval {
        if self.low >= End::ZERO && other.low >= End::ZERO {
            return Interval {
                low: self.low.times(&other.low),
                high: self.high.times(&other.high),
            };
        }
        let mut products = [
            self.low.times(&other.low),
            self.low.times(&other.high),
            self.high.times(&other.low),
            self.high.times(&other.high),
        ];
        products.sort_unstable();
        let [low, _, _, high] = products;
        Interval { low, high }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A number, and an interval around it that may end there or be unbounded.
    fn draw(rng: &mut fastrand::Rng) -> (Rational, Interval) {
        let value = Rational::new(rng.i64(-6..=6), rng.i64(1..4));
        let mut end = |sign: i64, infinite: End| match rng.i64(0..5) {
            4 => infinite,
            steps => End::At(&value + Rational::new(sign * steps, 2)),
        };
        let interval = Interval { low: end(-1, End::MinusInfinity), high: end(1, End::Infinity) };
        (value, interval)
    }

    #[test]
    fn each_operation_holds_its_results() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let ((a, x), (b, y), power) = (draw(&mut rng), draw(&mut rng), rng.usize(0..5));
            assert!((&x + &y).contains(&(&a + &b)) && (&x - &y).contains(&(&a - &b)));
            assert!((&x * &y).contains(&(&a * &b)), "{x:?} {y:?}");
            assert!(x.scaled(&b).contains(&(&a * &b)) && x.rounded(1).contains(&a));
            for extreme in [-20_000, 20_000].map(Rational::power_of_two) {
                assert!(x.scaled(&extreme).rounded(8).contains(&(&a * &extreme)), "{x:?}");
            }
            assert!(x.pow(power).contains(&a.pow(power as u32)), "{x:?} {power}");
            assert!(a.is_zero() || x.recip().contains(&a.recip()), "{x:?}");
            assert!(a.is_negative() || x.pow(3).root(3, 4).contains(&a), "{x:?}");
        }
    }
}
