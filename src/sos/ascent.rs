//! Improving an objective by conic programs.
//!
//! A convex problem takes one program for each level. Any other is improved by turns, from a model: one
//! turn pins the unknowns of the premises and finds multipliers for them, and the next pins those and
//! moves the unknowns. For a region of attraction that is the V-s iteration (Tan and Packard).

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::alternation::{is_open, radial, sides};
use super::branches::Conjunction;
use super::budget::Budget;
use super::conic::{Aim, Peak, recognise};
use super::level::Level;
use super::program::{Guess, SosProgram, Witness, anchor};
use crate::algebra::{Poly, Rational, Sort, Valuation, Var};
use crate::certificate::Summand;
use crate::sos::sdp::Estimate;

/// A gain below this part of the value is no progress.
const TOLERANCE: f64 = 5e-5;
const LEAST_SIZE: f64 = 1e-3;
/// A level ends after so many turns without progress.
const IDLE_TURNS: usize = 4;
const MAX_TURNS: usize = 150;
/// A gain beyond this seems unbounded.
const MAX_GAIN: f64 = 1e12;
const MAX_JUMPS: usize = 3;
/// A turn keeps this part of what it could gain in hand, as room for the next.
const RESERVE: f64 = 0.3;

/// An optimum takes a solve for an interior point, and a longer one for the best.
const SOLVES: u64 = 3;

/// The two kinds of turn.
const FOR_MULTIPLIERS: usize = 0;
const FOR_UNKNOWNS: usize = 1;

pub struct Ascent<'a> {
    conjunction: &'a Conjunction<'a>,
    /// An unknown, or its negation.
    gain: &'a Poly,
    /// What each kind of turn pins. Both have the Ints.
    sides: [BTreeSet<Var>; 2],
    /// The best values so far.
    values: Valuation,
    peak: f64,
    budget: &'a Budget<'a>,
}

/// How an ascent ended.
pub struct Maximum {
    pub values: Valuation,
    /// The gain that floating point promises, if that is more than they have.
    pub peak: Option<Rational>,
    /// Whether the problem is convex, and higher levels have added nothing.
    pub seems_optimal: bool,
    /// For each entailment, points at which it stands in the way of a greater gain.
    pub obstacles: Vec<Vec<Valuation>>,
}

impl<'a> Ascent<'a> {
    pub fn new(
        conjunction: &'a Conjunction<'a>,
        gain: &'a Poly,
        start: Valuation,
        budget: &'a Budget<'a>,
    ) -> Self {
        let hypotheses = conjunction.entailments.iter().flat_map(|it| it.premises());
        let mut sides = sides(conjunction, hypotheses.flat_map(|it| it.poly.vars()));
        let integers =
            conjunction.unknowns().into_iter().filter(|var| var.sort() == Sort::Int).collect_vec();
        sides.iter_mut().for_each(|side| side.extend(&integers));
        Ascent { conjunction, gain, sides, values: start, peak: f64::NEG_INFINITY, budget }
    }

    /// Shows `offer` ever better witnesses. `None` if no level has any, or they seem to have no end.
    /// It ends after `patience` levels without progress.
    pub fn run(
        mut self,
        levels: &[Level],
        patience: usize,
        offer: &mut dyn FnMut(Witness),
    ) -> Option<Maximum> {
        let is_convex = self.sides[FOR_MULTIPLIERS].iter().all(|var| var.sort() == Sort::Int);
        let (mut sizes, mut maximum, mut idle) = (FxHashSet::default(), None, 0);
        for levels in (1..=levels.len()).map(|count| &levels[..count]) {
            let guess = Guess { is_step: !is_convex, ..self.pinned(FOR_MULTIPLIERS, &self.values) };
            let program = SosProgram::new(self.conjunction, &guess, levels, &|| self.budget.stop());
            let Some(program) = program.filter(|it| sizes.insert(it.size())) else {
                continue;
            };
            let before = self.value();
            let obstacles = if is_convex {
                self.solve_once(&program, offer)
            } else {
                self.take_turns(levels, offer)
            };
            let has_risen = self.value() - before > 4.0 * tolerance(before);
            // Numbers as multipliers seldom reach far.
            if has_risen || (maximum.is_none() && (levels.len() > 1 || levels[0].has_squares())) {
                (maximum, idle) = (obstacles.or(maximum), 0);
            } else if maximum.is_some() {
                idle += 1;
            }
            if self.value() >= MAX_GAIN && !is_convex {
                return None;
            }
            let has_squares = levels.last().is_some_and(Level::has_squares);
            if (idle == patience && maximum.is_some() && has_squares) || self.budget.stop() {
                break;
            }
        }
        Some(Maximum {
            obstacles: maximum?,
            seems_optimal: self.sides[FOR_MULTIPLIERS].is_empty() && !self.budget.stop(),
            peak: (self.peak > self.value())
                .then(|| recognise(Estimate { value: self.peak, unit: tolerance(self.peak) }, 0.1))
                .flatten(),
            values: self.values,
        })
    }

    fn value(&self) -> f64 {
        self.gain.evaluate(&self.values).to_f64()
    }

    fn adopt(&mut self, witness: &Witness, offer: &mut dyn FnMut(Witness)) {
        if self.gain.evaluate(&witness.values) > self.gain.evaluate(&self.values) {
            self.values = witness.values.clone();
            offer(witness.clone());
        }
    }

    fn solve_once(
        &mut self,
        program: &SosProgram,
        offer: &mut dyn FnMut(Witness),
    ) -> Option<Vec<Vec<Valuation>>> {
        self.budget.spend(SOLVES * program.work())?;
        let aim = |peak: &Peak| {
            let attained = short(peak.value, peak.uncertainty.max(0.02 * tolerance(peak.value)));
            Aim {
                attained: attained.filter(|it| *it > self.gain.evaluate(&self.values)),
                shortfall: tolerance(peak.value),
            }
        };
        let (witness, peak) = program.maximize(self.gain, &aim, &|| self.budget.stop())?;
        log::debug!("the optimum is {} ± {:.0e}", peak.value, peak.uncertainty);
        self.peak = self.peak.max(peak.value - peak.uncertainty);
        self.adopt(&witness, offer);
        Some(program.obstacles(&peak.multipliers))
    }

    fn take_turns(
        &mut self,
        levels: &[Level],
        offer: &mut dyn FnMut(Witness),
    ) -> Option<Vec<Vec<Valuation>>> {
        let radial = [1, 8].map(|weight| Guess {
            summands: radial(self.conjunction, &Rational::new(1, weight), &|it| it.goal()),
            ..self.pinned(FOR_UNKNOWNS, &self.values)
        });
        let starts = radial
            .into_iter()
            .chain([self.pinned(FOR_MULTIPLIERS, &self.values)])
            .filter_map(|it| self.turn(it, levels));
        let (start, _) = starts.max_by_key(|(it, _)| self.gain.evaluate(&it.values))?;
        self.adopt(&start, offer);
        if self.lever().is_some_and(|(lever, _)| self.sides[FOR_UNKNOWNS].contains(&lever)) {
            self.bisect(levels, offer);
        }
        let start = self.jump(levels).unwrap_or(start);
        let mut obstacles = self.alternate(start, levels, offer);
        for _ in 0..MAX_JUMPS {
            let Some(landing) = self.jump(levels) else {
                break;
            };
            obstacles = self.alternate(landing, levels, offer);
        }
        let shortened = |(var, value): (Var, &Rational)| {
            (
                var,
                short(value.to_f64(), 20.0 * tolerance(value.to_f64()))
                    .unwrap_or_else(|| value.clone()),
            )
        };
        if let Some((witness, _)) = self.turn(
            self.pinned(FOR_MULTIPLIERS, &self.values.iter().map(shortened).collect()),
            levels,
        ) {
            self.adopt(&witness, offer);
        }
        Some(obstacles)
    }

    fn alternate(
        &mut self,
        mut current: Witness,
        levels: &[Level],
        offer: &mut dyn FnMut(Witness),
    ) -> Vec<Vec<Valuation>> {
        let (mut history, mut stride, mut obstacles) = (Vec::new(), 1.0, Vec::new());
        while history.len() < MAX_TURNS && self.value() < MAX_GAIN && !self.budget.stop() {
            self.adopt(&current, offer);
            let now = self.value();
            log::debug!(
                "turn {}: {now}, stride {stride}, work left {}",
                history.len(),
                self.budget.left()
            );
            history.push(now);
            if history
                .iter()
                .nth_back(IDLE_TURNS)
                .is_some_and(|then| now - then < 10.0 * tolerance(now))
            {
                break;
            }
            let Some((moved, in_the_way)) = self.turn(self.with_multipliers(&current), levels)
            else {
                break;
            };
            self.adopt(&moved, offer);
            obstacles = in_the_way;
            // Turns creep along a ridge, so the next one starts further on, if it can.
            let further = self.turn(
                self.pinned(FOR_MULTIPLIERS, &beyond(&current.values, &moved.values, stride)),
                levels,
            );
            let further = further
                .filter(|it| self.gain.evaluate(&it.0.values) >= self.gain.evaluate(&moved.values));
            stride = if further.is_some() { 2.0 * stride } else { f64::max(stride / 4.0, 0.5) };
            match further.or_else(|| self.turn(self.pinned(FOR_MULTIPLIERS, &moved.values), levels))
            {
                Some((next, _)) => current = next,
                None => break,
            }
        }
        obstacles
    }

    /// Turns never lead from an empty premise to one that is not. So an unknown of the objective is set
    /// further on by force, by ever less.
    fn jump(&self, levels: &[Level]) -> Option<Witness> {
        let steps =
            std::iter::successors(Some(self.value().abs().max(1.0)), |step| Some(step / 8.0));
        steps
            .take_while(|step| *step > 100.0 * tolerance(self.value()))
            .find_map(|step| self.leap(step, levels))
    }

    /// No turn moves an unknown that multiplies itself. That is set by galloping, and then by bisection.
    fn bisect(&mut self, levels: &[Level], offer: &mut dyn FnMut(Witness)) {
        let (mut step, mut growth) = (self.value().abs().max(1.0), 4.0);
        while step > 4.0 * tolerance(self.value()) && self.value() < MAX_GAIN && !self.budget.stop()
        {
            match self.leap(step, levels) {
                Some(witness) => self.adopt(&witness, offer),
                None => growth = 0.5,
            }
            step *= growth;
        }
    }

    /// A turn with the lever set so that the gain is about `step` more.
    fn leap(&self, step: f64, levels: &[Level]) -> Option<Witness> {
        let ((lever, rate), mut values) = (self.lever()?, self.values.clone());
        values.set(
            lever,
            values.get(lever) + recognise(Estimate { value: step, unit: step }, 0.1)? * rate,
        );
        Some(self.turn(self.pinned(FOR_MULTIPLIERS, &values), levels)?.0)
    }

    /// An unknown of the objective that is pinned for multipliers, and how far it moves for a gain of 1.
    fn lever(&self) -> Option<(Var, Rational)> {
        let (objective, sign) = self.gain.terms().first()?;
        let definitions = self
            .conjunction
            .constraints
            .iter()
            .filter(|it| it.is_equality() && it.poly.degree() == 1);
        let definition =
            definitions.map(|it| &it.poly).find(|it| !it.coefficient(objective).is_zero())?;
        let lever = definition
            .vars()
            .find(|var| self.sides[FOR_MULTIPLIERS].contains(var) && var.sort() == Sort::Real)?;
        Some((
            lever,
            -definition.coefficient(objective) / definition.coefficient(&lever.into()) * sign,
        ))
    }

    /// Gains most of what the guess allows.
    fn turn(&self, guess: Guess, levels: &[Level]) -> Option<(Witness, Vec<Vec<Valuation>>)> {
        let program =
            SosProgram::new(self.conjunction, &Guess { is_step: true, ..guess }, levels, &|| {
                self.budget.stop()
            })?;
        self.budget.spend(SOLVES * program.work())?;
        let aim = |peak: &Peak| Aim {
            attained: None,
            shortfall: (RESERVE * (peak.value - self.value())).max(0.1 * tolerance(peak.value)),
        };
        match program.maximize(self.gain, &aim, &|| self.budget.stop()) {
            Some((witness, peak)) => Some((witness, program.obstacles(&peak.multipliers))),
            None => Some((program.solve(&|| self.budget.stop())?, Vec::new())),
        }
    }

    fn pinned(&self, side: usize, values: &Valuation) -> Guess {
        let values: BTreeMap<_, _> =
            self.sides[side].iter().map(|var| (*var, values.get(*var))).collect();
        Guess { values, ..Guess::default() }
    }

    /// The multipliers that the premises with unknowns have in a witness.
    fn with_multipliers(&self, witness: &Witness) -> Guess {
        let mut guess = self.pinned(FOR_UNKNOWNS, &witness.values);
        for (entailment, proof) in self.conjunction.entailments.iter().zip(&witness.proofs) {
            let anchor = entailment.goal().or(anchor(entailment));
            let is_kept = |summand: &&Summand| {
                summand
                    .factors
                    .iter()
                    .any(|&i| Some(i) != anchor && is_open(entailment, i, &guess.values))
            };
            guess.summands.push(proof.summands.iter().filter(is_kept).cloned().collect());
        }
        guess
    }
}

fn tolerance(value: f64) -> f64 {
    TOLERANCE * value.abs().max(LEAST_SIZE)
}

/// A fraction within `distance` of the value that is so short that this is hardly chance.
fn short(value: f64, distance: f64) -> Option<Rational> {
    let fraction = recognise(Estimate { value, unit: distance }, 1.0)?;
    (fraction.is_integer() || fraction.denominator().to_f64().powi(2) * distance < 0.05)
        .then_some(fraction)
}

/// The point `stride` times as far beyond `to` as that is from `from`.
fn beyond(from: &Valuation, to: &Valuation, stride: f64) -> Valuation {
    let stride = Rational::new((4.0 * stride.min(1e9)) as i64, 4);
    to.iter().map(|(var, value)| (var, value + (value - from.get(var)) * &stride)).collect()
}
