//! A polynomial bound on an analytic function, by Taylor's theorem.
//!
//! For `x` and the centre `c` in an interval, and `t = x - c`, the function's value is
//! `a(0) + a(1) t + ... + a(n) t^n`. Here `a(k)` is the `k`-th derivative over `k!`, taken at `c` if
//! `k < n`, and at some point between `c` and `x` if `k = n`. So intervals around those coefficients
//! give one around the distance between the function and any polynomial in `t`.

use super::Application;
use super::laws::Implication;
use crate::algebra::{Constraint, Elementary, End, Interval, Poly, Rational, Var};
use crate::certificate::proof::multiply;

const MAX_ORDER: usize = 40;
const MAX_BITS: u32 = 4096;

#[derive(Clone, Debug)]
pub struct Taylor {
    pub term: Var,
    /// Whether the polynomial is below the function, or above it.
    pub is_lower: bool,
    /// Where the argument lies.
    pub interval: Interval,
    pub center: Rational,
    pub order: usize,
    /// The precision with which the derivatives are enclosed.
    pub bits: u32,
    /// Those of the polynomial, by rising power of the argument's distance from the centre.
    pub coefficients: Vec<Rational>,
}

impl Taylor {
    /// The bound and its conditions, if the theorem shows it.
    pub fn implication(&self, application: &Application) -> Result<Implication, &'static str> {
        let distance = self.distance(application.function).ok_or("a Taylor bound is malformed")?;
        let holds =
            if self.is_lower { distance.low >= End::ZERO } else { distance.high <= End::ZERO };
        holds.then_some(()).ok_or("Taylor's theorem does not show a bound")?;
        self.statement(application).ok_or("a Taylor bound is too large to expand")
    }

    /// Holds the function minus the polynomial, at all numbers of the interval that are in the domain.
    pub fn distance(&self, function: Elementary) -> Option<Interval> {
        let Taylor { interval, center, order, bits, coefficients, .. } = self;
        let is_smooth = function
            .domain(&center.clone().into())
            .iter()
            .all(|it| it.poly.constant_term().is_positive());
        let is_moderate =
            *order <= MAX_ORDER && coefficients.len() <= MAX_ORDER + 1 && *bits <= MAX_BITS;
        (is_moderate && (*order == 0 || (is_smooth && interval.contains(center)))).then_some(())?;

        let mut differences = match order.checked_sub(1) {
            Some(below) => function.coefficients(&center.clone().into(), below, *bits),
            None => Vec::new(),
        };
        differences.extend(function.coefficients(interval, *order, *bits).pop());
        let zero = Interval::from(Rational::ZERO);
        differences.resize(differences.len().max(coefficients.len()), zero.clone());
        for (difference, coefficient) in differences.iter_mut().zip(coefficients) {
            *difference = &*difference - &coefficient.clone().into();
        }
        // The lowest power is a factor of all, which keeps the sign of a bound that is exact at the centre.
        let lowest = differences.iter().take_while(|it| **it == zero).count();
        let t = &interval.meet(&function.closure()) - &center.clone().into();
        let terms = differences[lowest..].iter().enumerate().map(|(k, it)| it * &t.pow(k));
        Some(&terms.fold(zero.clone(), |sum, term| &sum + &term) * &t.pow(lowest))
    }

    /// What is claimed: where the argument is in the interval and in the domain, the bound holds.
    pub fn statement(&self, application: &Application) -> Option<Implication> {
        let Application { function, argument, value } = application;
        let from = |number: &Rational| argument - &number.clone().into();
        let mut conditions = function.domain(argument);
        conditions.extend(self.interval.low.finite().map(|low| Constraint::weak(from(low))));
        conditions.extend(self.interval.high.finite().map(|high| Constraint::weak(-&from(high))));

        let (t, mut bound) = (from(&self.center), Poly::zero());
        for coefficient in self.coefficients.iter().rev() {
            bound = &multiply(&bound, &t).ok()? + &coefficient.clone().into();
        }
        let above = &Poly::from(*value) - &bound;
        Some((conditions, Constraint::weak(if self.is_lower { above } else { -&above })))
    }
}
