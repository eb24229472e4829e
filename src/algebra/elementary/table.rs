//! The domain, the range and the Taylor coefficients of each function.

use super::series;
use crate::algebra::{Constraint, End, Interval, Poly, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Elementary {
    /// The constant function.
    Pi,
    Exp,
    Log,
    Sin,
    Cos,
    Tanh,
    Asin,
    Acos,
    Atan,
}

use Elementary::*;

impl Elementary {
    pub fn name(self) -> &'static str {
        match self {
            Pi => "real.pi",
            Exp => "exp",
            Log => "log",
            Sin => "sin",
            Cos => "cos",
            Tanh => "tanh",
            Asin => "arcsin",
            Acos => "arccos",
            Atan => "arctan",
        }
    }

    /// Where the function has a value at `argument`. It is smooth where these hold strictly.
    pub fn domain(self, argument: &Poly) -> Vec<Constraint> {
        match self {
            Log => vec![Constraint::strict(argument.clone())],
            Asin | Acos => {
                [&Poly::one() + argument, &Poly::one() - argument].map(Constraint::weak).into()
            }
            _ => Vec::new(),
        }
    }

    /// The least closed interval around the domain.
    pub fn closure(self) -> Interval {
        match self {
            Log => Interval::at_least(Rational::ZERO),
            Asin | Acos => Interval::within(Rational::ONE),
            _ => Interval::ALL,
        }
    }

    /// A rational argument at which the value is rational, and that value.
    pub fn rational_point(self) -> Option<(Rational, Rational)> {
        let (argument, value) = match self {
            Pi => return None,
            Exp | Cos => (0, 1),
            Log | Acos => (1, 0),
            Sin | Tanh | Asin | Atan => (0, 0),
        };
        Some((argument.into(), value.into()))
    }

    /// The value of `sin` or `cos` at `multiple * pi`, where that is rational.
    pub fn at_multiple_of_pi(self, multiple: &Rational) -> Option<Rational> {
        // In steps of 30 degrees. `cos` is three steps ahead of `sin`.
        let steps = (multiple * Rational::from(6)).to_i64()?.rem_euclid(12);
        let halves = match (self, steps) {
            (Sin, 0 | 6) | (Cos, 3 | 9) => 0,
            (Sin, 1 | 5) | (Cos, 2 | 10) => 1,
            (Sin, 3) | (Cos, 0) => 2,
            (Sin, 7 | 11) | (Cos, 4 | 8) => -1,
            (Sin, 9) | (Cos, 6) => -2,
            _ => return None,
        };
        Some(Rational::new(halves, 2))
    }

    /// Holds the values at all numbers of `x` that are in the domain.
    pub fn range(self, x: &Interval, bits: u32) -> Interval {
        let x = x.meet(&self.closure());
        if x.is_empty() {
            return Interval::ALL;
        }
        let half_pi = || series::pi(bits).scaled(&Rational::new(1, 2));
        // A function that increases is least at the lower end, and greatest at the upper one.
        let increasing = |at: &dyn Fn(&Rational) -> Interval, limits: &dyn Fn() -> Interval| {
            let low = x.low.finite().map_or_else(limits, at);
            let high =
                if x.low == x.high { low.clone() } else { x.high.finite().map_or_else(limits, at) };
            Interval { low: low.low, high: high.high }
        };
        let range = match self {
            Pi => series::pi(bits),
            Exp => increasing(&|x| series::exp(x, bits), &|| Interval::at_least(Rational::ZERO)),
            Log => increasing(
                &|x| if x.is_zero() { Interval::ALL } else { series::log(x, bits) },
                &|| Interval::ALL,
            ),
            Tanh => increasing(&|x| series::tanh(x, bits), &|| Interval::within(Rational::ONE)),
            Atan => increasing(&|x| series::atan(x, bits), &|| half_pi().hull(&-&half_pi())),
            Asin => increasing(&|x| series::asin(x, bits), &|| Interval::ALL),
            Acos if x.low == End::At(Rational::ONE) => Rational::ZERO.into(),
            Acos => (&half_pi() - &Asin.range(&x, bits)).meet(&Interval::at_least(Rational::ZERO)),
            Sin | Cos => {
                let [sin, cos] = sin_cos(&x, bits);
                if self == Sin { sin } else { cos }
            }
        };
        range.rounded(bits)
    }

    /// For `k` from 0 to `order`, an interval that holds the `k`-th derivative over `k!`, at all numbers
    /// of `x` at which the function is smooth. Each rule compares the coefficients of an equation.
    pub fn coefficients(self, x: &Interval, order: usize, bits: u32) -> Vec<Interval> {
        let (x, one) = (x.meet(&self.closure()), Interval::from(Rational::ONE));
        let times = |factor: i64, interval: &Interval| interval.scaled(&factor.into());
        let mut a = vec![self.range(&x, bits)];
        for k in 1..=order {
            let n = k as i64;
            // `k` times the coefficient.
            let multiple = match (self, k) {
                (Pi, _) => Rational::ZERO.into(),
                // y' = y
                (Exp, _) => a[k - 1].clone(),
                // y' = 1/x
                (Log, _) => -&(-&x.recip()).pow(k),
                // y'' = -y
                (Sin, 1) => Cos.range(&x, bits),
                (Cos, 1) => -&Sin.range(&x, bits),
                (Sin | Cos, _) => a[k - 2].scaled(&Rational::new(-1, n - 1)),
                // y' = 1 - y^2
                (Tanh, 1) => &one - &a[0].pow(2),
                (Tanh, _) => {
                    (0..k).fold(Rational::ZERO.into(), |sum, j| &sum - &(&a[j] * &a[k - 1 - j]))
                }
                // (1 + x^2) y' = 1
                (Atan, 1) => (&one + &x.pow(2)).recip(),
                (Atan, _) => {
                    let sum = &times(2 * (n - 1), &(&x * &a[k - 1])) + &times(n - 2, &a[k - 2]);
                    -&(&sum * &a[1])
                }
                // y' = ±1/sqrt(1 - x^2), and so (1 - x^2) y'' = x y'
                (Asin | Acos, 1) => {
                    let slope = (&one - &x.pow(2)).root(2, bits).recip();
                    if self == Asin { slope } else { -&slope }
                }
                (Asin | Acos, _) => {
                    let older = a[k - 2].scaled(&Rational::new((n - 2) * (n - 2), n - 1));
                    &(&times(2 * n - 3, &(&x * &a[k - 1])) + &older) * &a[1].pow(2)
                }
            };
            a.push(multiple.scaled(&Rational::new(1, n)).rounded(bits));
        }
        a
    }
}

/// The second derivative of either is at most 1 in size, so it stays within `width^2 / 8` of its chord.
/// And where one has a single sign, the other is monotone, and lies between its values at the ends.
fn sin_cos(x: &Interval, bits: u32) -> [Interval; 2] {
    let unit = Interval::within(Rational::ONE);
    let Some((low, high)) = x.ends() else {
        return [unit.clone(), unit];
    };
    let at_low = series::sin_cos(low, bits);
    if low == high {
        return at_low;
    }
    let at_high = series::sin_cos(high, bits);
    let chords = [0, 1].map(|which| at_low[which].hull(&at_high[which]));
    let bend = Interval::within((high - low).pow(2) * Rational::new(1, 8));
    let wide = [0, 1].map(|which| (&chords[which] + &bend).meet(&unit));
    [0, 1].map(|which| {
        let slope = &wide[1 - which];
        let is_monotone = slope.is_positive() || slope.is_negative();
        if is_monotone { chords[which].clone() } else { wide[which].clone() }
    })
}
