//! Exact rationals that stay in machine words for as long as they fit.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivEuclid, Gcd};
use num_bigint::BigInt;
use num_rational::BigRational;

/// An exact rational number. Division by zero panics, as it does for integers.
#[derive(Clone, PartialEq, Eq)]
pub struct Rational(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever both parts are within
/// `±i64::MAX`. So equal numbers have equal representations, and negation cannot overflow.
#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Small(i64, i64),
    Big(Box<(IBig, IBig)>),
}

use Repr::{Big, Small};

impl Rational {
    pub const ZERO: Rational = Rational(Small(0, 1));
    pub const ONE: Rational = Rational(Small(1, 1));

    pub fn new(numerator: i64, denominator: i64) -> Self {
        Rational::from(numerator) / Rational::from(denominator)
    }

    /// `denominator` must be positive. It is a power of two for all that was rounded from floating point.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Self {
        match narrow(numerator) {
            Some(whole) if denominator == 1 => Rational(Small(whole, 1)),
            _ => Rational::cancelled(numerator, denominator),
        }
    }

    fn cancelled(numerator: i128, denominator: i128) -> Self {
        match (narrow(numerator), narrow(denominator)) {
            (Some(n), Some(d)) if d.count_ones() == 1 => {
                let twos = (n | d).trailing_zeros();
                Rational(Small(n >> twos, d >> twos))
            }
            (Some(n), Some(d)) => {
                let gcd = n.unsigned_abs().gcd(d.unsigned_abs()) as i64;
                Rational(Small(n / gcd, d / gcd))
            }
            _ => {
                let (n, d) = if denominator.count_ones() == 1 {
                    let twos = (numerator | denominator).trailing_zeros();
                    (numerator >> twos, denominator >> twos)
                } else {
                    let gcd = numerator.unsigned_abs().gcd(denominator.unsigned_abs()) as i128;
                    (numerator / gcd, denominator / gcd)
                };
                match (narrow(n), narrow(d)) {
                    (Some(n), Some(d)) => Rational(Small(n, d)),
                    _ => Rational(Big(Box::new((n.into(), d.into())))),
                }
            }
        }
    }

    /// The parts must have no common factor, and the denominator must be positive.
    fn from_parts(numerator: IBig, denominator: IBig) -> Self {
        let small = |part: &IBig| i128::try_from(part).ok().and_then(narrow);
        match (small(&numerator), small(&denominator)) {
            (Some(n), Some(d)) => Rational(Small(n, d)),
            _ => Rational(Big(Box::new((numerator, denominator)))),
        }
    }

    /// The numerator, and the denominator, which is positive.
    pub fn parts(&self) -> Cow<'_, (IBig, IBig)> {
        match &self.0 {
            Small(n, d) => Cow::Owned(((*n).into(), (*d).into())),
            Big(big) => Cow::Borrowed(big),
        }
    }

    /// The same number in the type that the public interface has.
    pub fn to_big(&self) -> BigRational {
        let (numerator, denominator) = &*self.parts();
        let convert = |part: &IBig| BigInt::from_signed_bytes_le(&part.to_le_bytes());
        BigRational::new_raw(convert(numerator), convert(denominator))
    }

    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / *d as f64,
            Big(big) => {
                // Either part alone may be beyond the range of floats.
                let leading = |part: &IBig| {
                    let dropped = length(part).saturating_sub(100);
                    ((part >> dropped as usize).to_f64().value(), dropped as f64)
                };
                let ((n, up), (d, down)) = (leading(&big.0), leading(&big.1));
                let half = ((up - down) / 2.0).floor();
                n / d * half.exp2() * (up - down - half).exp2()
            }
        }
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Rational> {
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
        if mantissa == 0 {
            return Some(Rational::ZERO);
        }
        let twos = mantissa.trailing_zeros();
        let odd = Rational::from((mantissa >> twos) as i64 * i64::from(sign));
        value
            .is_finite()
            .then(|| odd * Rational::power_of_two(i64::from(exponent) + i64::from(twos)))
    }

    pub fn power_of_two(exponent: i64) -> Rational {
        let power = Rational::from(IBig::ONE << exponent.unsigned_abs() as usize);
        if exponent < 0 { power.recip() } else { power }
    }

    /// A whole number in decimal digits, or a fraction of two, as `Display` writes them.
    pub fn parse(text: &str) -> Option<Rational> {
        let whole = |digits: &str| match digits.parse::<i64>() {
            Ok(small) => Some(Rational::from(small)),
            Err(_) if digits.contains('_') => None,
            Err(_) => IBig::from_str_radix(digits, 10).ok().map(Rational::from),
        };
        match text.split_once('/') {
            None => whole(text),
            Some((n, d)) => Some(whole(n)? / whole(d).filter(|d| !d.is_zero())?),
        }
    }

    /// A finite float, rounded to so many binary digits, of which there are at most 52.
    pub fn near(value: f64, digits: u32) -> Option<Rational> {
        let step = (value.abs().log2().floor() + 1.0 - f64::from(digits)).exp2();
        let rounded = if step > 0.0 { (value / step).round() * step } else { 0.0 };
        Rational::from_f64(rounded).filter(|_| value.is_finite())
    }

    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(n, 1) => Some(n),
            _ => None,
        }
    }

    pub fn numerator(&self) -> Rational {
        match &self.0 {
            Small(n, _) => Rational::from(*n),
            Big(big) => Rational::from(big.0.clone()),
        }
    }

    pub fn denominator(&self) -> Rational {
        match &self.0 {
            Small(_, d) => Rational::from(*d),
            Big(big) => Rational::from(big.1.clone()),
        }
    }

    /// The length of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => u64::from(64 - (n.abs() | d).leading_zeros()),
            Big(big) => length(&big.0).max(length(&big.1)),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, 1))
    }

    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(big) => big.0 < IBig::ZERO,
        }
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.1.is_one(),
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn recip(&self) -> Rational {
        match &self.0 {
            Small(0, _) => panic!("division by zero"),
            Small(n, d) => Rational(Small(d * n.signum(), n.abs())),
            Big(big) => Rational(Big(Box::new((&big.1 * big.0.signum(), (&big.0).abs())))),
        }
    }

    pub fn floor(&self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational::from(n.div_euclid(*d)),
            Big(big) => (&big.0).div_euclid(&big.1).into(),
        }
    }

    pub fn ceil(&self) -> Rational {
        -(-self).floor()
    }

    /// The nearest multiple of `1 / denominator`.
    pub fn round_to(&self, denominator: &Rational) -> Rational {
        (self * denominator + Rational::new(1, 2)).floor() / denominator
    }

    /// The real root of this degree, if it is rational. Of two, it is the positive one.
    pub fn root(&self, degree: u32) -> Option<Rational> {
        if degree == 1 || self.is_zero() || self.is_one() {
            return Some(self.clone());
        }
        if (self.is_negative() && degree.is_multiple_of(2)) || u64::from(degree) > 64 + self.bits()
        {
            return None;
        }
        let root = self.numerator().whole_root(degree) / self.denominator().whole_root(degree);
        (root.pow(degree) == *self).then_some(root)
    }

    /// The root of its floor, rounded towards zero. An even degree needs a number that is not negative.
    pub fn whole_root(&self, degree: u32) -> Rational {
        self.floor().parts().0.nth_root(degree as usize).into()
    }

    pub fn pow(&self, exponent: u32) -> Rational {
        let (numerator, denominator) = &*self.parts();
        Rational::from_parts(numerator.pow(exponent as usize), denominator.pow(exponent as usize))
    }

    /// A positive unit of which all the numbers are whole multiples, and those multiples.
    pub fn in_one_unit<'a>(
        numbers: impl Iterator<Item = &'a Rational> + Clone,
    ) -> (Rational, impl Iterator<Item = IBig>) {
        let common = numbers.clone().filter(|it| !it.is_integer()).fold(IBig::ONE, |common, it| {
            let denominator = &it.parts().1;
            denominator / gcd(&common, denominator) * common
        });
        let unit = Rational::from(common.clone()).recip();
        let multiple = move |number: &Rational| {
            let (numerator, denominator) = &*number.parts();
            &common / denominator * numerator
        };
        (unit, numbers.map(multiple))
    }

    /// The largest number of which both are whole multiples.
    pub fn gcd(&self, other: &Rational) -> Rational {
        let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
        Rational::from_parts(gcd(a, c), b / gcd(b, d) * d)
    }
}

fn narrow(wide: i128) -> Option<i64> {
    i64::try_from(wide).ok().filter(|n| *n != i64::MIN)
}

fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

fn length(number: &IBig) -> u64 {
    let (_, words) = number.as_sign_words();
    words.split_last().map_or(0, |(top, lower)| 8 * size_of_val(lower) + top.bit_len()) as u64
}

fn gcd(a: &IBig, b: &IBig) -> IBig {
    let (Some(m), Some(n)) = (a.trailing_zeros(), b.trailing_zeros()) else {
        return (a + b).abs();
    };
    // Whatever was rounded from floating point has a power of two for its denominator.
    if length(a) == m as u64 + 1 || length(b) == n as u64 + 1 {
        return IBig::ONE << m.min(n);
    }
    a.gcd(b).into()
}

#[inline]
fn sum(x: &Rational, y: &Rational) -> Rational {
    match (&x.0, &y.0) {
        (Small(a, b), Small(c, d)) if b == d => {
            Rational::reduced(i128::from(*a) + i128::from(*c), (*b).into())
        }
        (Small(a, b), Small(c, d)) => Rational::reduced(wide(*a, *d) + wide(*c, *b), wide(*b, *d)),
        _ => big_sum(x, y),
    }
}

fn big_sum(x: &Rational, y: &Rational) -> Rational {
    match (&x.0, &y.0) {
        (Small(0, _), _) => y.clone(),
        (_, Small(0, _)) => x.clone(),
        _ if x.is_integer() && y.is_integer() => (&x.parts().0 + &y.parts().0).into(),
        // Only a factor that the denominators share can cancel (Knuth, TAOCP 4.5.1).
        _ => {
            let ((a, b), (c, d)) = (&*x.parts(), &*y.parts());
            let shared = gcd(b, d);
            let b = b / &shared;
            let numerator = a * (d / &shared) + c * &b;
            let cancelled = gcd(&numerator, &shared);
            Rational::from_parts(numerator / &cancelled, b * (d / cancelled))
        }
    }
}

#[inline]
fn product(x: &Rational, y: &Rational) -> Rational {
    match (&x.0, &y.0) {
        (Small(a, b), Small(c, d)) => Rational::reduced(wide(*a, *c), wide(*b, *d)),
        _ => big_product(x, y),
    }
}

fn big_product(x: &Rational, y: &Rational) -> Rational {
    match (&x.0, &y.0) {
        (Small(1, 1), _) => y.clone(),
        (_, Small(1, 1)) => x.clone(),
        _ if x.is_integer() && y.is_integer() => (&x.parts().0 * &y.parts().0).into(),
        _ => {
            let ((a, b), (c, d)) = (&*x.parts(), &*y.parts());
            let (first, second) = (gcd(a, d), gcd(c, b));
            Rational::from_parts(a / &first * (c / &second), b / second * (d / first))
        }
    }
}

/// Implements an operator for owned and borrowed operands alike.
macro_rules! operator {
    ($trait:ident, $method:ident, $body:expr) => {
        operator!(@one $trait, $method, $body, Rational, Rational);
        operator!(@one $trait, $method, $body, Rational, &Rational);
        operator!(@one $trait, $method, $body, &Rational, Rational);
        operator!(@one $trait, $method, $body, &Rational, &Rational);
    };
    (@one $trait:ident, $method:ident, $body:expr, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Rational;
            fn $method(self, other: $right) -> Rational {
                let body: fn(&Rational, &Rational) -> Rational = $body;
                body(&self, &other)
            }
        }
    };
}

operator!(Add, add, sum);
operator!(Sub, sub, |x, y| sum(x, &y.neg()));
operator!(Mul, mul, product);
operator!(Div, div, |x, y| product(x, &y.recip()));

impl AddAssign<&Rational> for Rational {
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl SubAssign<&Rational> for Rational {
    fn sub_assign(&mut self, other: &Rational) {
        *self = &*self - other;
    }
}

impl MulAssign<&Rational> for Rational {
    fn mul_assign(&mut self, other: &Rational) {
        *self = &*self * other;
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(big) => Rational(Big(Box::new((-&big.0, big.1.clone())))),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        -&self
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Rational>>(terms: I) -> Rational {
        terms.fold(Rational::ZERO, Add::add)
    }
}

impl Product for Rational {
    fn product<I: Iterator<Item = Rational>>(factors: I) -> Rational {
        factors.fold(Rational::ONE, Mul::mul)
    }
}

impl Hash for Rational {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Small(n, d) => (n, d).hash(state),
            Big(big) => big.hash(state),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => wide(*a, *d).cmp(&wide(*c, *b)),
            _ => {
                let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
                (a * d).cmp(&(c * b))
            }
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Rational::ZERO
    }
}

impl From<i64> for Rational {
    fn from(n: i64) -> Self {
        if n == i64::MIN { IBig::from(n).into() } else { Rational(Small(n, 1)) }
    }
}

impl From<bool> for Rational {
    fn from(truth: bool) -> Self {
        Rational(Small(truth.into(), 1))
    }
}

impl From<IBig> for Rational {
    fn from(n: IBig) -> Self {
        Rational::from_parts(n, IBig::ONE)
    }
}

impl From<&BigInt> for Rational {
    fn from(n: &BigInt) -> Self {
        IBig::from_le_bytes(&n.to_signed_bytes_le()).into()
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, 1) => n.fmt(f),
            Small(n, d) => write!(f, "{n}/{d}"),
            Big(big) if big.1.is_one() => big.0.fmt(f),
            Big(big) => write!(f, "{}/{}", big.0, big.1),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests;
