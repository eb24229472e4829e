//! Tighter bounds on the variables, from the facts and from the ranges of the functions.

use itertools::Itertools;

use super::cell::{Cell, bound, shortened};
use crate::algebra::{Constraint, End, Interval, Monomial, Poly, Rational, Var, magnitude};
use crate::certificate::Argument;
use crate::prover::derivation::Sum;

/// A fact with more terms gives no bounds.
const MAX_TERMS: usize = 200;

impl Cell<'_> {
    /// Goes through the terms and the facts until little changes, at most so many times.
    pub fn narrow(&mut self, rounds: usize) {
        for _ in 0..rounds {
            let mut has_gained = false;
            for term in self.terms {
                has_gained |= self.enclose_range(term);
            }
            for fact in self.facts.clone().iter().filter(|it| it.poly.terms().len() <= MAX_TERMS) {
                for var in fact.poly.vars().sorted_unstable().dedup() {
                    if self.has_empty_side() {
                        return;
                    }
                    has_gained |= self.narrow_by(fact, var);
                }
            }
            if !has_gained {
                return;
            }
        }
    }

    /// Reads the fact as `a * var^k + b`, with intervals for `a` and `b`.
    fn narrow_by(&mut self, fact: &Constraint, var: Var) -> bool {
        let mut coefficients = fact.poly.coefficients(var);
        let (degree, leading) = (coefficients.len() - 1, coefficients.pop().unwrap_or_default());
        let (side, a) = (self.side(var), self.on_the_box(&leading));
        let lower =
            coefficients.iter().enumerate().map(|(k, it)| &self.on_the_box(it) * &side.pow(k));
        let b = lower.fold(Interval::from(Rational::ZERO), |sum, term| &sum + &term);
        let product =
            if fact.is_equality() { -&b } else { Interval { low: (-&b).low, high: End::Infinity } };
        if a.contains(&Rational::ZERO) && product.contains(&Rational::ZERO) {
            return false;
        }
        let mut found = roots(&(&product * &a.recip()), degree, &side, self.bits);
        // Unless `var` cancels, the negation of a bound must fail on a closed box.
        let slope = leading.as_constant().filter(|_| degree == 1);
        if slope.is_none() {
            found = self.widened(&found, &side);
        }
        let found = shortened(&found.meet(&side));
        let mut has_gained = false;
        for (is_lower, end) in gains(&side, &found) {
            let goal = bound(&var.into(), is_lower, &end);
            let own = slope.as_ref().map_or(Rational::ZERO, Rational::abs);
            let mut signs = [1, -1].into_iter().take(1 + usize::from(fact.is_equality()));
            if signs.any(|sign| {
                self.by_intervals(&goal, vec![(fact.clone(), sign.into())], own.clone())
            }) {
                self.assume(&goal);
                has_gained = true;
            }
        }
        has_gained
    }

    fn widened(&self, found: &Interval, side: &Interval) -> Interval {
        let ends = [&found.low, &found.high].into_iter().filter_map(End::finite);
        let size = ends.map(magnitude).max().unwrap_or(0) - i64::from(self.bits);
        let width = found.meet(side).width().filter(Rational::is_positive);
        let exponent = width.map_or(size, |width| size.max(magnitude(&width) - 16));
        found + &Interval::within(Rational::power_of_two(exponent))
    }

    /// Bounds from each fact that describes an ellipsoid, wherever its centre is.
    pub fn narrow_by_ellipsoids(&mut self) {
        for fact in self.facts.clone().iter().filter(|it| it.poly.degree() == 2) {
            let vars = fact.poly.vars().sorted_unstable().dedup().collect_vec();
            let signs = [1, -1].into_iter().take(1 + usize::from(fact.is_equality()));
            for (var, is_lower, sign) in itertools::iproduct!(&vars, [true, false], signs) {
                if let Some((goal, argument)) =
                    self.tangent_plane(fact, sign, *var, is_lower, &vars)
                {
                    self.assume(&goal);
                    self.trail.cut(goal, argument);
                }
            }
        }
    }

    /// Completes the square of each other variable, and then adds one that touches at the end of `var`.
    fn tangent_plane(
        &self,
        fact: &Constraint,
        sign: i64,
        var: Var,
        is_lower: bool,
        vars: &[Var],
    ) -> Option<(Constraint, Argument)> {
        let (mut rest, mut squares) = (fact.poly.scaled(&sign.into()), Vec::new());
        let curvature = |poly: &Poly, var: Var| {
            Some(-poly.coefficient(&Monomial::from_iter([var, var]))).filter(Rational::is_positive)
        };
        for &other in vars.iter().filter(|other| **other != var) {
            let weight = curvature(&rest, other)?;
            let center = rest.coefficients(other)[1].scaled(&(&weight + &weight).recip());
            let base = &Poly::from(other) - &center;
            rest = &rest + &base.pow(2).scaled(&weight);
            squares.push((weight, base));
        }
        let weight = curvature(&rest, var)?;
        let center = rest.coefficient(&var.into()) / (&weight + &weight);
        let square = rest.constant_term() / &weight + &center * &center;
        let radius =
            square.root(2).or_else(|| Interval::from(square).root(2, 12).high.finite().cloned())?;
        let end = if is_lower { &center - &radius } else { &center + &radius };
        let side = self.side(var);
        let found =
            if is_lower { Interval::at_least(end.clone()) } else { -&Interval::at_least(-&end) };
        (radius.is_positive() && !gains(&side, &found.meet(&side)).is_empty()).then_some(())?;

        let (goal, base) = (bound(&var.into(), is_lower, &end), &Poly::from(var) - &end.into());
        let slope = &weight * (&radius + &radius);
        let slack =
            (&(&goal.poly.scaled(&slope) - &rest) - &base.pow(2).scaled(&weight)).as_constant()?;
        squares.extend([(weight, base), (slack.clone(), Poly::one())]);
        let sum = match sign {
            1 => Sum::of([fact]),
            _ => Sum::default().plus_multiple(-&Poly::one(), fact),
        };
        let sum = sum.plus(slope, &goal.violations().collect_vec()).plus_squares(squares);
        (!slack.is_negative()).then(|| (goal, Argument::Lemma(sum.into_lemma())))
    }
}

/// The numbers of `side` whose power of this degree may be in `powers`.
fn roots(powers: &Interval, degree: usize, side: &Interval, bits: u32) -> Interval {
    if degree == 1 {
        return powers.clone();
    }
    let root =
        |powers: &Interval| (powers.high >= End::ZERO).then(|| powers.root(degree as u32, bits));
    let negative = if degree.is_multiple_of(2) { root(powers) } else { root(&-powers) };
    let branches = [root(powers), negative.map(|it| -&it)].into_iter().flatten();
    let possible = branches.filter(|branch| !branch.meet(side).is_empty());
    possible.reduce(|a, b| a.hull(&b)).unwrap_or(Interval::ALL)
}

/// The ends of `new` that cut a good part off `old`, each with whether it is the lower one.
pub fn gains(old: &Interval, new: &Interval) -> Vec<(bool, Rational)> {
    let is_gain = |old_end: &End, end: &Rational| match old_end.finite() {
        None => true,
        Some(old_end) => {
            let scale = old.width().unwrap_or_else(|| old_end.abs().max(end.abs()));
            (end - old_end).abs() * Rational::from(16) > scale
                || (end.is_zero() && !old_end.is_zero())
        }
    };
    let ends = [
        (true, &old.low, &new.low, new.low > old.low),
        (false, &old.high, &new.high, new.high < old.high),
    ];
    let gain = |(is_lower, old_end, end, is_tighter): (bool, &End, &End, bool)| {
        let end =
            end.finite().filter(|end| is_tighter && (new.is_empty() || is_gain(old_end, end)))?;
        Some((is_lower, end.clone()))
    };
    ends.into_iter().filter_map(gain).collect()
}
