//! Exact rationals that stay in machine words for as long as they fit.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// An exact rational number. Division by zero panics, as it does for integers.
#[derive(Clone, PartialEq, Eq)]
pub struct Rational(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever both parts are within
/// `±i64::MAX`. So equal numbers have equal representations, and negation cannot overflow.
#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Small(i64, i64),
    Big(Box<BigRational>),
}

use Repr::{Big, Small};

impl Rational {
    pub const ZERO: Rational = Rational(Small(0, 1));
    pub const ONE: Rational = Rational(Small(1, 1));

    pub fn new(numerator: i64, denominator: i64) -> Self {
        Rational::from(numerator) / Rational::from(denominator)
    }

    /// `denominator` must be positive. It is a power of two for all that was rounded from floating point.
    fn reduced(numerator: i128, denominator: i128) -> Self {
        match (narrow(numerator), narrow(denominator)) {
            (Some(n), Some(1)) => Rational(Small(n, 1)),
            (Some(n), Some(d)) if d.count_ones() == 1 => {
                let twos = (n | d).trailing_zeros();
                Rational(Small(n >> twos, d >> twos))
            }
            (Some(n), Some(d)) => {
                let gcd = n.gcd(&d);
                Rational(Small(n / gcd, d / gcd))
            }
            _ => {
                let (n, d) = if denominator.count_ones() == 1 {
                    let twos = (numerator | denominator).trailing_zeros();
                    (numerator >> twos, denominator >> twos)
                } else {
                    let gcd = numerator.gcd(&denominator);
                    (numerator / gcd, denominator / gcd)
                };
                match (narrow(n), narrow(d)) {
                    (Some(n), Some(d)) => Rational(Small(n, d)),
                    _ => Rational(Big(Box::new(BigRational::new_raw(n.into(), d.into())))),
                }
            }
        }
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Big(big) => (**big).clone(),
        }
    }

    fn parts(&self) -> (BigInt, BigInt) {
        self.to_big().into_raw()
    }

    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / *d as f64,
            Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// A finite float, rounded to so many binary digits, of which there are at most 52.
    pub fn near(value: f64, digits: u32) -> Option<Rational> {
        let step = (value.abs().log2().floor() + 1.0 - f64::from(digits)).exp2();
        let rounded = if step > 0.0 { (value / step).round() * step } else { 0.0 };
        BigRational::from_float(rounded).filter(|_| value.is_finite()).map(Rational::from)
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
            Big(big) => Rational::from(big.numer().clone()),
        }
    }

    pub fn denominator(&self) -> Rational {
        match &self.0 {
            Small(_, d) => Rational::from(*d),
            Big(big) => Rational::from(big.denom().clone()),
        }
    }

    /// The length of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => u64::from(64 - (n.abs() | d).leading_zeros()),
            Big(big) => big.numer().bits().max(big.denom().bits()),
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
            Big(big) => big.is_negative(),
        }
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.denom().is_one(),
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn recip(&self) -> Rational {
        match &self.0 {
            Small(0, _) => panic!("division by zero"),
            Small(n, d) => Rational(Small(d * n.signum(), n.abs())),
            Big(big) => big.recip().into(),
        }
    }

    pub fn floor(&self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational::from(n.div_euclid(*d)),
            Big(big) => big.floor().into(),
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
        let big = self.to_big();
        let root = Rational::from(big.numer().nth_root(degree))
            / Rational::from(big.denom().nth_root(degree));
        (root.pow(degree) == *self).then_some(root)
    }

    pub fn pow(&self, exponent: u32) -> Rational {
        num_traits::pow::Pow::pow(self.to_big(), exponent).into()
    }

    /// The largest number of which both are whole multiples.
    pub fn gcd(&self, other: &Rational) -> Rational {
        if let (Small(a, 1), Small(b, 1)) = (&self.0, &other.0) {
            return a.gcd(b).into();
        }
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        BigRational::new_raw(gcd(&a, &c), &b / gcd(&b, &d) * d).into()
    }
}

fn narrow(wide: i128) -> Option<i64> {
    i64::try_from(wide).ok().filter(|n| *n != i64::MIN)
}

fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// The binary method of `num-bigint` is slow unless both numbers are of a size.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (large, small) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
    if small.is_zero() {
        return large.abs();
    }
    let rest = large % small;
    match (small.magnitude().to_u64(), rest.magnitude().to_u64()) {
        (Some(small), Some(rest)) => small.gcd(&rest).into(),
        (None, Some(_)) => gcd(small, &rest),
        _ => small.gcd(&rest),
    }
}

fn sum(x: &Rational, y: &Rational) -> Rational {
    match (&x.0, &y.0) {
        (Small(a, b), Small(c, d)) => Rational::reduced(wide(*a, *d) + wide(*c, *b), wide(*b, *d)),
        (Small(0, _), _) => y.clone(),
        (_, Small(0, _)) => x.clone(),
        _ if x.is_integer() && y.is_integer() => (x.parts().0 + y.parts().0).into(),
        // Only a factor that the denominators share can cancel (Knuth, TAOCP 4.5.1).
        _ => {
            let ((a, b), (c, d)) = (x.parts(), y.parts());
            let shared = gcd(&b, &d);
            let b = b / &shared;
            let numerator = a * (&d / &shared) + c * &b;
            let cancelled = gcd(&numerator, &shared);
            BigRational::new_raw(numerator / &cancelled, b * (d / cancelled)).into()
        }
    }
}

fn product(x: &Rational, y: &Rational) -> Rational {
    match (&x.0, &y.0) {
        (Small(a, b), Small(c, d)) => Rational::reduced(wide(*a, *c), wide(*b, *d)),
        (Small(1, 1), _) => y.clone(),
        (_, Small(1, 1)) => x.clone(),
        _ if x.is_integer() && y.is_integer() => (x.parts().0 * y.parts().0).into(),
        _ => {
            let ((a, b), (c, d)) = (x.parts(), y.parts());
            let (first, second) = (gcd(&a, &d), gcd(&c, &b));
            BigRational::new_raw(a / &first * (c / &second), b / second * (d / first)).into()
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
            Big(big) => Rational(Big(Box::new(-&**big))),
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

/// `BigRational` hashes and compares by a recursion that is as deep as the numbers are long.
impl Hash for Rational {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Small(n, d) => (n, d).hash(state),
            Big(big) => (big.numer(), big.denom()).hash(state),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => wide(*a, *d).cmp(&wide(*c, *b)),
            _ => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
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
        Rational::reduced(n.into(), 1)
    }
}

impl From<bool> for Rational {
    fn from(truth: bool) -> Self {
        Rational(Small(truth.into(), 1))
    }
}

impl From<BigInt> for Rational {
    fn from(n: BigInt) -> Self {
        BigRational::from_integer(n).into()
    }
}

impl From<BigRational> for Rational {
    fn from(big: BigRational) -> Self {
        let small = |part: &BigInt| part.to_i128().and_then(narrow);
        match (small(big.numer()), small(big.denom())) {
            (Some(n), Some(d)) => Rational(Small(n, d)),
            _ => Rational(Big(Box::new(big))),
        }
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, 1) => n.fmt(f),
            Small(n, d) => write!(f, "{n}/{d}"),
            Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_rationals_around_the_word_boundary() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut part = || match rng.u8(..7) {
            0 => i64::MAX - rng.i64(0..3),
            1 => i64::MIN + rng.i64(0..3),
            2 => rng.i64(..) | 1,
            3 => 1 << rng.u32(..63),
            _ => rng.i64(1..20),
        };
        for _ in 0..5000 {
            let x = Rational::new(part(), part()) * Rational::from(part());
            let y = Rational::new(part(), part());
            let (a, b) = (x.to_big(), y.to_big());
            assert_eq!(&x + &y, (&a + &b).into());
            assert_eq!(&x - &y, (&a - &b).into());
            assert_eq!(&x * &y, (&a * &b).into());
            assert_eq!(&x / &y, (&a / &b).into());
            assert_eq!((&x + &y) - &x, y);
            assert_eq!((&x * &y) / &x, y);
            assert!((&x - &x).is_zero() && (&x * Rational::ZERO).denominator().is_one());
            assert!((&x / x.gcd(&y)).gcd(&(&y / x.gcd(&y))).is_one());
            assert_eq!(x.cmp(&y), a.cmp(&b));
            assert_eq!(x.floor(), a.floor().into());
            assert_eq!(x.ceil(), a.ceil().into());
        }
    }
}
