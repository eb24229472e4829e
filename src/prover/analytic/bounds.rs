//! Bounds on one term by Taylor's theorem.

use super::cell::{Cell, shortened};
use crate::algebra::{Constraint, End, Interval, Rational, magnitude};
use crate::certificate::{Application, Rule, Taylor};

/// Which Taylor polynomial to bound a function by.
pub struct Expansion<'a> {
    pub interval: &'a Interval,
    pub center: &'a Rational,
    pub degree: usize,
    /// It is the degree, or one more. Then the remainder goes into the constant term.
    pub order: usize,
}

impl Cell<'_> {
    /// An interval with short ends that holds the argument, if that is known to be in the domain.
    pub fn argument(&mut self, term: &Application) -> Option<Interval> {
        let domain = term.function.domain(&term.argument);
        domain.iter().all(|condition| self.establish(condition)).then_some(())?;
        Some(shortened(&self.range(&term.argument))).filter(|interval| !interval.is_empty())
    }

    /// Bounds the term by numbers, and tells whether that has gained much.
    pub fn enclose_range(&mut self, term: &Application) -> bool {
        let Some(interval) =
            self.argument(term).filter(|it| self.arguments.get(&term.value) != Some(it))
        else {
            return false;
        };
        self.arguments.insert(term.value, interval.clone());
        let (old, mut has_gained) = (self.side(term.value), false);
        let new = shortened(&term.function.range(&interval, self.bits));
        for (is_lower, end, is_tighter) in
            [(true, &new.low, new.low > old.low), (false, &new.high, new.high < old.high)]
        {
            if let Some(fact) = end
                .finite()
                .filter(|_| is_tighter)
                .and_then(|end| self.by_number(term, &interval, is_lower, end))
            {
                self.assume(&fact);
                has_gained = true;
            }
        }
        has_gained
    }

    /// `end` must be an end of the function's range on `interval`, or beyond it.
    fn by_number(
        &mut self,
        term: &Application,
        interval: &Interval,
        is_lower: bool,
        end: &Rational,
    ) -> Option<Constraint> {
        let taylor = |interval: Interval| Taylor {
            term: term.value,
            is_lower,
            interval,
            center: Rational::ZERO,
            order: 0,
            bits: self.bits,
            coefficients: vec![end.clone()],
        };
        // A bound that holds everywhere rests on no case of the search.
        let is_global = (end.is_zero() || end.abs().is_one())
            && taylor(Interval::ALL).implication(term).is_ok();
        let taylor = taylor(if is_global { Interval::ALL } else { interval.clone() });
        let (conditions, conclusion) = taylor.statement(term)?;
        self.conclude(conditions, conclusion, taylor)
    }

    /// Makes a bound known to the checker, if the theorem shows it and its conditions hold.
    pub fn by_taylor(&mut self, term: &Application, taylor: Taylor) -> Option<Constraint> {
        let (conditions, conclusion) = taylor.implication(term).ok()?;
        self.conclude(conditions, conclusion, taylor)
    }

    fn conclude(
        &mut self,
        conditions: Vec<Constraint>,
        conclusion: Constraint,
        taylor: Taylor,
    ) -> Option<Constraint> {
        conditions.iter().all(|condition| self.establish(condition)).then_some(())?;
        self.record(conditions, &conclusion, Rule::Taylor(taylor));
        Some(conclusion)
    }

    /// The lower and the upper bound from an expansion, as far as there are any.
    pub fn expand(&mut self, term: &Application, expansion: &Expansion) -> [Option<Constraint>; 2] {
        self.proposals(term, expansion).map(|taylor| self.by_taylor(term, taylor?))
    }

    pub fn proposals(&self, term: &Application, expansion: &Expansion) -> [Option<Taylor>; 2] {
        let &Expansion { interval, center, degree, order } = expansion;
        let (function, t) = (term.function, interval - &center.clone().into());
        let mut enclosed = function.coefficients(&center.clone().into(), order - 1, self.bits);
        if degree == order {
            enclosed.extend(function.coefficients(interval, order, self.bits).pop());
        }
        // A coefficient needs no more bits than the remainder leaves it.
        let scale = t.width().map_or(0, |width| magnitude(&width).min(0));
        let spread =
            |k: usize| Interval::within(Rational::power_of_two(scale * (order - k) as i64 - 12));
        [true, false].map(|is_lower| {
            let pick = |(k, coefficient): (usize, &Interval)| {
                let is_exact = coefficient.low == coefficient.high || k == order;
                let short = shortened(&if is_exact {
                    coefficient.clone()
                } else {
                    coefficient + &spread(k)
                });
                let is_flipped = k % 2 == 1 && t.high <= End::ZERO;
                if is_lower != is_flipped { short.low } else { short.high }.finite().cloned()
            };
            let mut taylor = Taylor {
                term: term.value,
                is_lower,
                interval: interval.clone(),
                center: center.clone(),
                order,
                bits: self.bits,
                coefficients: enclosed.iter().enumerate().map(pick).collect::<Option<_>>()?,
            };
            let distance = shortened(&taylor.distance(function)?);
            taylor.coefficients[0] += &match is_lower {
                true => distance.low.finite()?.clone().min(Rational::ZERO),
                false => distance.high.finite()?.clone().max(Rational::ZERO),
            };
            Some(taylor)
        })
    }
}

/// A short number in the middle half of a bounded interval.
pub fn middle(interval: &Interval) -> Option<Rational> {
    let width = interval.width().filter(Rational::is_positive)?;
    Some(interval.middle()?.round_to(&Rational::power_of_two(3 - magnitude(&width))))
}
