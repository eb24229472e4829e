//! The search for the best value of one objective.
//!
//! Two kinds of probe take turns. Asking for anything better than the incumbent is what proves an
//! optimum, but alone it may creep. So in between, the target gallops until a probe fails, and the gap
//! between the incumbent and that bound is then bisected.

use std::time::{Duration, Instant};

use super::ray;
use crate::algebra::{Constraint, Poly, Rational, Relation, Sort, Valuation};
use crate::engine::{Contender, Decided, Limits, LocalOptimum, Problem, supervise};
use crate::problem::{Assertion, Entailment, Formula, Objective};
use crate::smtlib::{Direction, Place};
use crate::strategy::{Participants, Portfolio};

/// The least time that a probe is given.
const SHORTEST_PROBE: Duration = Duration::from_secs(1);
/// How many times longer than the slowest success a probe may take.
const PATIENCE_FACTOR: u32 = 4;
/// A gain that gallops beyond so many bits is not followed further.
const MAX_BITS: u64 = 128;
/// How often the search goes on because a bound turned out to be none.
const MAX_RESTARTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimality {
    Proved,
    BestFound,
    Unbounded,
}

/// What it takes to pose a check.
pub struct Prober<'a> {
    pub portfolio: &'a mut Portfolio,
    pub guests: &'a [Contender],
    pub problem: &'a Problem,
    pub limits: &'a Limits,
}

pub struct Optimizer<'a> {
    prober: Prober<'a>,
    /// The objective, or its negation: more is better.
    gain: Poly,
    is_integer: bool,
    /// The best model so far. Its local optimum is taken once that has had its probe.
    pub incumbent: Decided,
    /// The gain of the incumbent. If that is irrational, the last target that it met, if any.
    lower: Option<Rational>,
    /// The least gain at which no model was found.
    upper: Option<Bound>,
    is_unbounded: bool,
    stride: Rational,
    /// The strategies that have found a model.
    winners: Vec<&'static str>,
    patience: Duration,
}

struct Bound {
    gain: Rational,
    /// Whether there is no such model. Otherwise the probe only gave up.
    is_proved: bool,
}

#[derive(PartialEq)]
enum Probe {
    Better,
    Infeasible,
    Failed,
}

/// Which strategies take part in a probe.
#[derive(Clone, Copy, PartialEq)]
enum Strategies {
    CheapAndWinners,
    All,
}

impl<'a> Optimizer<'a> {
    /// Starts from a model that took `time` to find.
    pub fn new(prober: Prober<'a>, objective: Objective, first: Decided, time: Duration) -> Self {
        let term = Poly::from(objective.var);
        let mut optimizer = Optimizer {
            prober,
            gain: match objective.direction {
                Direction::Maximize => term,
                Direction::Minimize => -&term,
            },
            is_integer: objective.var.sort() == Sort::Int,
            winners: vec![first.strategy],
            // The first probe asks for anything better, as it would at a local optimum.
            incumbent: Decided { local_optimum: Some(LocalOptimum::Attained), ..first },
            lower: None,
            upper: None,
            is_unbounded: false,
            stride: Rational::ONE,
            patience: SHORTEST_PROBE.max(time * PATIENCE_FACTOR),
        };
        optimizer.lower = optimizer.value();
        optimizer
    }

    pub fn run(&mut self) -> Optimality {
        let mut restarts = 0;
        let limits = self.prober.limits;
        while limits.reached().is_none() && !limits.is_over_budget() && !self.is_unbounded {
            if self.leave_local_optimum() == Probe::Infeasible {
                return Optimality::Proved;
            }
            if let Some(target) = self.next_target() {
                self.reach(target, Strategies::CheapAndWinners);
            } else if self.incumbent.local_optimum.is_none() && !self.is_unbounded {
                restarts += 1;
                match self.last_resort() {
                    Probe::Infeasible => return Optimality::Proved,
                    Probe::Better if restarts <= MAX_RESTARTS => {}
                    _ => break,
                }
            }
        }
        if self.is_unbounded { Optimality::Unbounded } else { Optimality::BestFound }
    }

    /// Says that the gain is as good as it has been made.
    pub fn achievement(&self) -> Option<Assertion> {
        Some(self.demand(self.lower.as_ref()?, Relation::Weak))
    }

    /// Looks beyond the neighbourhood of the incumbent. `Infeasible` means that it is optimal.
    fn leave_local_optimum(&mut self) -> Probe {
        match self.incumbent.local_optimum.take() {
            Some(LocalOptimum::Attained) => self.improve(Strategies::CheapAndWinners),
            Some(LocalOptimum::Supremum(limit)) if self.is_below_upper(&limit) => {
                match self.reach(limit, Strategies::CheapAndWinners) {
                    Probe::Better => Probe::Better,
                    _ => Probe::Failed,
                }
            }
            // We cannot prove that of other theories, but can ask for a model beyond any gallop.
            Some(LocalOptimum::Unbounded) => {
                let far = self.lower.clone().unwrap_or_default().abs() + Rational::ONE;
                let far = far * Rational::from(2).pow(MAX_BITS as u32);
                self.is_unbounded = self.reach(far, Strategies::CheapAndWinners) == Probe::Better;
                Probe::Failed
            }
            _ => Probe::Failed,
        }
    }

    /// The next target of the gallop or the bisection, unless there is nowhere left to go.
    fn next_target(&mut self) -> Option<Rational> {
        let (from, direction) = match (&self.lower, &self.upper) {
            _ if self.is_unbounded => return None,
            (Some(lower), Some(upper)) => {
                let tolerance = match (self.is_integer, upper.is_proved) {
                    (true, true) => Rational::ONE,
                    (true, false) => LocalOptimum::tolerance(lower).max(Rational::ONE),
                    (false, _) => LocalOptimum::tolerance(lower),
                };
                let gap = &upper.gain - lower;
                return (gap > tolerance).then(|| between(lower, &upper.gain));
            }
            (Some(lower), None) => (lower, Rational::ONE),
            // Where an irrational gain lies shows by the first target that a model meets.
            (None, Some(upper)) => (&upper.gain, -Rational::ONE),
            (None, None) => return Some(Rational::ZERO),
        };
        self.stride = (&self.stride * Rational::from(4)).max(from.abs());
        (from.floor().bits() < MAX_BITS).then(|| (from + &self.stride * direction).floor())
    }

    /// Asks all strategies what the few could not do. `Infeasible` means that the incumbent is
    /// optimal, and `Better` that there is more to gain than a step too small to matter.
    fn last_resort(&mut self) -> Probe {
        let doubted = self.upper.as_ref().filter(|upper| !upper.is_proved);
        if let Some(gain) = doubted.map(|upper| upper.gain.clone())
            && self.reach(gain, Strategies::All) == Probe::Better
        {
            return Probe::Better;
        }
        match (self.improve(Strategies::All), &self.incumbent.local_optimum) {
            (Probe::Better, Some(LocalOptimum::Supremum(limit))) if !self.is_below_upper(limit) => {
                Probe::Failed
            }
            (Probe::Better, None) if self.upper.is_some() => Probe::Failed,
            (probe, _) => probe,
        }
    }

    fn is_below_upper(&self, gain: &Rational) -> bool {
        self.upper.as_ref().is_none_or(|upper| *gain < upper.gain)
    }

    /// Looks for a model that is better at all. That cannot be asked of an irrational gain.
    fn improve(&mut self, strategies: Strategies) -> Probe {
        match self.value() {
            Some(value) => self.probe(&value, Relation::Strict, strategies),
            None => Probe::Failed,
        }
    }

    /// Looks for a model with at least this gain, which becomes the upper bound if none is found.
    fn reach(&mut self, gain: Rational, strategies: Strategies) -> Probe {
        let probe = self.probe(&gain, Relation::Weak, strategies);
        if probe != Probe::Better {
            self.upper = Some(Bound { gain, is_proved: probe == Probe::Infeasible });
        }
        probe
    }

    fn probe(&mut self, target: &Rational, relation: Relation, strategies: Strategies) -> Probe {
        let mut problem = self.prober.problem.with(self.demand(target, relation));
        problem.objective = Some(self.gain.clone());
        let cheap_and = (strategies == Strategies::CheapAndWinners).then_some(&self.winners[..]);
        let start = Instant::now();
        match self.prober.check(problem, cheap_and, self.patience) {
            None => Probe::Failed,
            Some(decided) if !decided.is_sat() => Probe::Infeasible,
            Some(decided) => {
                self.patience = self.patience.max(start.elapsed() * PATIENCE_FACTOR);
                self.adopt(decided, target);
                Probe::Better
            }
        }
    }

    /// Makes a model that meets `target` the incumbent.
    fn adopt(&mut self, decided: Decided, target: &Rational) {
        self.winners.push(decided.strategy);
        self.incumbent = decided;
        let lower = self.value().unwrap_or_else(|| target.clone());
        if let Some(upper) = self.upper.take_if(|upper| upper.gain <= lower) {
            self.stride = Rational::ONE;
            if upper.is_proved {
                let conflict = "a model has a value of the objective that was refuted";
                self.prober.portfolio.engine.statistics.report_conflict(conflict);
            }
        }
        self.lower = Some(lower);
        if let Some(LocalOptimum::Ray(direction)) = &self.incumbent.local_optimum {
            self.is_unbounded = self.is_ray_of_models(direction);
        }
    }

    fn is_ray_of_models(&self, direction: &Valuation) -> bool {
        let task = self.prober.portfolio.engine.task(self.prober.problem.clone());
        let limits = self.prober.limits.at_most(self.patience);
        self.incumbent.checked.model().is_some_and(|model| {
            let prove = || ray::proves_unbounded(&task, &self.gain, &model.values, direction);
            supervise(&limits, &task.cancellation, prove)
        })
    }

    /// The gain of the incumbent, unless it is irrational.
    fn value(&self) -> Option<Rational> {
        let model = self.incumbent.checked.model()?;
        let is_rational = (self.gain.vars()).all(|var| !model.irrational.contains_key(&var));
        is_rational.then(|| self.gain.evaluate(&model.values))
    }

    fn demand(&self, target: &Rational, relation: Relation) -> Assertion {
        let demand = Constraint::new(&self.gain - &target.clone().into(), relation);
        Assertion::of(Formula::atom(demand.tightened()), Place::default())
    }
}

impl Prober<'_> {
    fn check(
        &mut self,
        problem: Problem,
        cheap_and: Option<&[&'static str]>,
        patience: Duration,
    ) -> Option<Decided> {
        // The cheap strategies decide a linear problem, so its optimum does not depend on the clock.
        let cheap = Participants { cheap_and: Some(&[]), guests: &[], is_hasty: false };
        if is_linear(&problem)
            && let Ok(decided) = self.portfolio.check(problem.clone(), self.limits, cheap)
        {
            return Some(decided);
        }
        let participants = Participants { cheap_and, guests: self.guests, is_hasty: false };
        self.portfolio.check(problem, &self.limits.at_most(patience), participants).ok()
    }
}

/// Whether Farkas' lemma turns the problem into linear constraints.
fn is_linear(problem: &Problem) -> bool {
    let fits = |entailment: &Entailment| {
        entailment.is_linear_over_reals()
            && entailment.premises().iter().all(|it| it.poly.is_concrete())
            && entailment.hypotheses.iter().all(Constraint::is_linear_in_unknowns)
    };
    problem.is_native()
        && problem.items.iter().all(|item| {
            item.assertion.formula.atoms().all(Constraint::is_linear_in_unknowns)
                && item.assertion.entailments.iter().all(fits)
        })
}

/// A short number near the middle.
fn between(low: &Rational, high: &Rational) -> Rational {
    let middle = (low + high) * Rational::new(1, 2);
    let quarter = (high - low) * Rational::new(1, 4);
    let mut denominator = Rational::ONE;
    loop {
        let short = middle.round_to(&denominator);
        if (&short - &middle).abs() <= quarter {
            return short;
        }
        denominator *= &Rational::from(10);
    }
}
