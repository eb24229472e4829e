//! What is known in one part of the domain: a box, other facts, and the steps that gave them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Trail;
use crate::algebra::{Constraint, End, Interval, Monomial, Poly, Rational, Var, magnitude};
use crate::certificate::{Application, Argument, Enclosure, Rule, as_bound, centered};
use crate::prover::derivation::Sum;

/// An end with no more bits than this is not rounded.
const SHORT_BITS: u64 = 24;
/// Other ends are rounded to this many bits of the width.
const WIDTH_BITS: i64 = 10;
/// No end is beyond 2 to this power, or a fraction of its reciprocal.
const MAX_MAGNITUDE: i64 = 1200;

pub struct Cell<'a> {
    pub terms: &'a [Application],
    /// All but the bounds on single variables.
    pub facts: Vec<Constraint>,
    pub sides: FxHashMap<Var, Side>,
    /// For each term, the interval of its argument when its range was last enclosed.
    pub arguments: FxHashMap<Var, Interval>,
    /// The precision of the functions' values.
    pub bits: u32,
    /// The steps since this cell was split off.
    pub trail: Trail,
}

#[derive(Clone)]
pub struct Side {
    pub interval: Interval,
    /// The facts that give its lower and its upper end.
    pub reasons: [Option<Constraint>; 2],
}

impl<'a> Cell<'a> {
    pub fn new<'c>(
        terms: &'a [Application],
        facts: impl IntoIterator<Item = &'c Constraint>,
        bits: u32,
    ) -> Self {
        let (sides, arguments, trail) = Default::default();
        let mut cell = Cell { terms, facts: Vec::new(), sides, arguments, bits, trail };
        facts.into_iter().for_each(|fact| cell.assume(fact));
        cell
    }

    /// The part of this cell in which `fact` holds.
    pub fn part(&self, fact: &Constraint) -> Cell<'a> {
        let mut part = Cell {
            facts: self.facts.clone(),
            sides: self.sides.clone(),
            arguments: self.arguments.clone(),
            trail: Trail::default(),
            ..*self
        };
        part.assume(fact);
        part
    }

    /// Takes a fact that the checker knows.
    pub fn assume(&mut self, fact: &Constraint) {
        let Some((var, bound)) = as_bound(fact) else {
            if fact.truth() != Some(true) && !self.facts.contains(fact) {
                self.facts.push(fact.clone());
            }
            return;
        };
        let side = self
            .sides
            .entry(var)
            .or_insert(Side { interval: Interval::ALL, reasons: [None, None] });
        let met = side.interval.meet(&bound);
        let ends = [
            (&bound.low, &met.low, &side.interval.low),
            (&bound.high, &met.high, &side.interval.high),
        ];
        for (reason, (own, new, old)) in side.reasons.iter_mut().zip(ends) {
            if own.finite().is_some() && own == new && (new != old || fact.is_strict()) {
                *reason = Some(fact.clone());
            }
        }
        side.interval = met;
    }

    pub fn side(&self, var: Var) -> Interval {
        self.sides.get(&var).map_or(Interval::ALL, |side| side.interval.clone())
    }

    pub fn has_empty_side(&self) -> bool {
        self.sides.values().any(|side| side.interval.is_empty())
    }

    /// The bounds on these variables.
    pub fn reasons(&self, vars: impl Iterator<Item = Var>) -> Vec<Constraint> {
        let sides = vars.sorted_unstable().dedup().filter_map(|var| self.sides.get(&var));
        sides.flat_map(|side| side.reasons.iter().flatten().dedup().cloned()).collect()
    }

    /// All facts, the bounds among them.
    pub fn constraints(&self) -> Vec<Constraint> {
        [self.reasons(self.sides.keys().copied()), self.facts.clone()].concat()
    }

    /// The values of a polynomial on the box, term by term.
    pub fn on_the_box(&self, poly: &Poly) -> Interval {
        Interval::of_poly(poly, &|var| self.side(var))
    }

    /// The distance of a variable from the middle of its side.
    pub fn offset(&self, var: Var) -> Interval {
        let side = self.side(var);
        &side - &side.middle().unwrap_or_default().into()
    }

    /// An interval that holds a polynomial, and whose ends can be [established](Cell::establish).
    pub fn range(&self, poly: &Poly) -> Interval {
        let mut range = self.on_the_box(poly);
        if poly.degree() > 1
            && let Some(centered) = centered(poly, &|var| self.side(var))
        {
            range = range.meet(&Interval::of_poly(&centered, &|var| self.offset(var)));
        }
        if poly.degree() > 1 || poly.variable_terms().len() > 1 {
            for (fact, weight) in self.sharing_the_lead(poly) {
                let rest = self.on_the_box(&(poly - &fact.poly.scaled(&weight)));
                let own = if fact.is_equality() {
                    Rational::ZERO.into()
                } else {
                    Interval::at_least(Rational::ZERO)
                };
                range = range.meet(&(&rest + &own.scaled(&weight)));
            }
        }
        range
    }

    /// The facts that have the leading monomial of `poly`, each with the weight that matches it.
    fn sharing_the_lead(&self, poly: &Poly) -> Vec<(Constraint, Rational)> {
        let matched = |(lead, factor): &(Monomial, Rational), fact: &Constraint| {
            let own = fact.poly.coefficient(lead);
            (!own.is_zero()).then(|| (fact.clone(), factor / own))
        };
        let lead = poly.variable_terms().last();
        self.facts.iter().filter_map(|fact| matched(lead?, fact)).collect()
    }

    /// Makes an inequality known to the checker, if it follows from the box and at most one other fact.
    pub fn establish(&mut self, goal: &Constraint) -> bool {
        let is_reason = |(var, _)| self.reasons([var].into_iter()).contains(goal);
        if let Some(truth) = goal.truth() {
            return truth;
        }
        if self.facts.contains(goal) || as_bound(goal).is_some_and(is_reason) {
            return true;
        }
        let mut others = self.sharing_the_lead(&goal.poly);
        if let Some((var, _)) = as_bound(goal) {
            let slope = goal.poly.coefficient(&var.into());
            let weighted = |it: Constraint| (&slope / it.poly.coefficient(&var.into()), it);
            others.extend(
                self.reasons([var].into_iter()).into_iter().map(weighted).map(|(a, b)| (b, a)),
            );
        }
        self.by_intervals(goal, Vec::new(), Rational::ONE)
            || others.into_iter().any(|other| self.by_intervals(goal, vec![other], Rational::ONE))
    }

    /// Makes `goal` known to the checker, if these facts and its negation, with their weights, have a sum
    /// that is negative on the box.
    pub fn by_intervals(
        &mut self,
        goal: &Constraint,
        weighted: Vec<(Constraint, Rational)>,
        own: Rational,
    ) -> bool {
        let summands = weighted.iter().map(|(fact, weight)| fact.poly.scaled(weight));
        let sum: Poly = summands.chain([goal.poly.scaled(&-&own)]).sum();
        let (mut hypotheses, mut weights): (Vec<_>, Vec<_>) = weighted.into_iter().unzip();
        for bound in self.reasons(sum.vars()) {
            if !hypotheses.contains(&bound) {
                hypotheses.push(bound);
                weights.push(Rational::ZERO);
            }
        }
        weights.push(own);
        let enclosure =
            Enclosure { hypotheses, conclusion: goal.clone(), rule: Rule::Intervals(weights) };
        let is_valid = enclosure.check(&[]).is_ok();
        if is_valid {
            self.trail.enclose(enclosure);
        }
        is_valid
    }

    /// Records an implication whose conditions have been established.
    pub fn record(&mut self, mut conditions: Vec<Constraint>, conclusion: &Constraint, rule: Rule) {
        conditions.retain(|it| it.truth().is_none());
        let hypotheses = conditions.into_iter().unique().collect();
        self.trail.enclose(Enclosure { hypotheses, conclusion: conclusion.clone(), rule });
    }
}

/// `-1 >= 0`
pub fn absurdity() -> Constraint {
    Constraint::weak(-&Poly::one())
}

/// The argument against the [`absurdity`].
pub fn by_absurdity() -> Argument {
    Argument::Lemma(Sum::of([&absurdity()]).plus(Rational::ONE, []).into_lemma())
}

/// That `poly` is at least, or else at most, this number.
pub fn bound(poly: &Poly, is_lower: bool, end: &Rational) -> Constraint {
    let above = poly - &end.clone().into();
    Constraint::weak(if is_lower { above } else { -&above })
}

/// An interval around this one, with short ends.
pub fn shortened(interval: &Interval) -> Interval {
    let width = interval.width().filter(Rational::is_positive);
    let down = |interval: &Interval| match &interval.low {
        End::At(end) if end.bits() > SHORT_BITS => {
            let size = magnitude(end);
            if size > MAX_MAGNITUDE {
                return if end.is_positive() {
                    End::At(Rational::power_of_two(MAX_MAGNITUDE))
                } else {
                    End::MinusInfinity
                };
            }
            let exponent = match &width {
                None if interval.high.finite().is_some() => return interval.low.clone(),
                None => size - 2 * WIDTH_BITS,
                Some(width) => magnitude(width).min(size) - WIDTH_BITS,
            };
            let step = Rational::power_of_two(exponent.max(-MAX_MAGNITUDE));
            End::At((end / &step).floor() * step)
        }
        end => end.clone(),
    };
    let high = -&Interval { low: down(&-interval), high: End::Infinity };
    Interval { low: down(interval), high: high.high }
}
