//! The search for the best value of one objective.
//!
//! Two kinds of probe take turns. Asking for anything better is what proves an optimum, but alone
//! it may creep. So in between, the bound gallops until a probe fails, and is then bisected.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::descent::{Descent, Sight};
use super::{Optimality, tolerance};
use crate::algebra::{Constraint, Poly, Rational, Relation, Sort};
use crate::problem::{Assertion, Entailment, Formula, Objective};
use crate::search::encoding::is_linear_over_reals;
use crate::search::portfolio::Member;
use crate::search::{Decided, Limits, Problem, Search};
use crate::smtlib::{Direction, Place};

/// The least time that a probe is given.
const SHORTEST_PROBE: Duration = Duration::from_secs(1);
/// How many times longer than the slowest success a probe may take.
const PATIENCE_FACTOR: u32 = 4;
/// A gain that gallops beyond so many bits is not followed further.
const MAX_BITS: u64 = 128;
/// How often the climb goes on because a ceiling turned out to be none.
const MAX_RESTARTS: usize = 4;

pub struct Climb<'a> {
    search: &'a mut Search,
    problem: &'a Problem,
    limits: &'a Limits,
    /// The objective, or its negation: more is better.
    gain: Poly,
    is_integer: bool,
    pub best: Decided,
    /// The gain in the best model. If that is irrational, the last bound that it met, if any.
    floor: Option<Rational>,
    /// What lies around the best model, for as long as that is worth a probe.
    sight: Option<Sight>,
    /// The least gain at which no model was found.
    ceiling: Option<Ceiling>,
    stride: Rational,
    /// The strategies that have found a model.
    winners: Vec<&'static str>,
    patience: Duration,
}

struct Ceiling {
    gain: Rational,
    /// Whether there is no such model. Otherwise the probe only gave up.
    is_proved: bool,
}

#[derive(PartialEq)]
enum Probe {
    Better,
    Impossible,
    Failed,
}

/// Which strategies take part in a probe.
#[derive(Clone, Copy, PartialEq)]
enum Field {
    /// The cheap ones and the winners. The others might not give up by themselves.
    Narrow,
    All,
}

impl<'a> Climb<'a> {
    /// Starts from a model that took `time` to find.
    pub fn new(
        search: &'a mut Search,
        problem: &'a Problem,
        objective: Objective,
        (best, time): (Decided, Duration),
        limits: &'a Limits,
    ) -> Self {
        let term = Poly::from(objective.var);
        let mut climb = Climb {
            search,
            problem,
            limits,
            gain: match objective.direction {
                Direction::Maximize => term,
                Direction::Minimize => -&term,
            },
            is_integer: objective.var.sort() == Sort::Int,
            winners: vec![best.strategy],
            best,
            floor: None,
            // The first probe asks for anything better, as it would at a vertex.
            sight: Some(Sight::Vertex),
            ceiling: None,
            stride: Rational::ONE,
            patience: SHORTEST_PROBE.max(time * PATIENCE_FACTOR),
        };
        climb.floor = climb.value();
        climb
    }

    pub fn run(&mut self) -> Optimality {
        let mut restarts = 0;
        while self.limits.reached().is_none() && self.sight != Some(Sight::Unbounded) {
            if self.follow_sight() == Probe::Impossible {
                return Optimality::Proved;
            }
            if let Some(target) = self.next_target() {
                self.reach(target, Field::Narrow);
            } else if self.sight.is_none() {
                restarts += 1;
                match self.last_resort() {
                    Probe::Impossible => return Optimality::Proved,
                    Probe::Better if restarts <= MAX_RESTARTS => {}
                    _ => break,
                }
            }
        }
        match self.sight {
            Some(Sight::Unbounded) => Optimality::Unbounded,
            _ => Optimality::BestFound,
        }
    }

    /// Says that the gain is as good as it has been made.
    pub fn achievement(&self) -> Option<Arc<Assertion>> {
        Some(self.bound(self.floor.as_ref()?, Relation::Weak))
    }

    /// Looks beyond the neighbourhood of the best model. `Impossible` means that it is optimal.
    fn follow_sight(&mut self) -> Probe {
        match self.sight.take() {
            Some(Sight::Vertex) => self.improve(Field::Narrow),
            Some(Sight::Supremum(limit)) if self.is_below_ceiling(&limit) => {
                match self.reach(limit, Field::Narrow) {
                    Probe::Better => Probe::Better,
                    _ => Probe::Failed,
                }
            }
            _ => Probe::Failed,
        }
    }

    /// The next bound of the gallop or the bisection, unless there is nowhere left to go.
    fn next_target(&mut self) -> Option<Rational> {
        if self.sight == Some(Sight::Unbounded) {
            return None;
        }
        let (from, direction) = match (&self.floor, &self.ceiling) {
            (Some(floor), Some(ceiling)) => {
                let slack = match (self.is_integer, ceiling.is_proved) {
                    (true, true) => Rational::ONE,
                    (true, false) => tolerance(floor).max(Rational::ONE),
                    (false, _) => tolerance(floor),
                };
                return (&ceiling.gain - floor > slack).then(|| between(floor, &ceiling.gain));
            }
            (Some(floor), None) => (floor, Rational::ONE),
            // Where an irrational gain lies shows by the first bound that a model meets.
            (None, Some(ceiling)) => (&ceiling.gain, -Rational::ONE),
            (None, None) => return Some(Rational::ZERO),
        };
        self.stride = (&self.stride * Rational::from(4)).max(from.abs());
        (from.floor().bits() < MAX_BITS).then(|| (from + &self.stride * direction).floor())
    }

    /// Asks all strategies what the narrow field could not do. `Impossible` means that the best
    /// model is optimal, and `Better` that there is more to gain than a step too small to matter.
    fn last_resort(&mut self) -> Probe {
        let doubted = self.ceiling.as_ref().filter(|ceiling| !ceiling.is_proved);
        let doubted = doubted.map(|ceiling| ceiling.gain.clone());
        if doubted.is_some_and(|gain| self.reach(gain, Field::All) == Probe::Better) {
            return Probe::Better;
        }
        match (self.improve(Field::All), &self.sight) {
            (Probe::Better, Some(Sight::Supremum(limit))) if !self.is_below_ceiling(limit) => {
                Probe::Failed
            }
            (Probe::Better, None) if self.ceiling.is_some() => Probe::Failed,
            (probe, _) => probe,
        }
    }

    fn is_below_ceiling(&self, gain: &Rational) -> bool {
        (self.ceiling.as_ref()).is_none_or(|ceiling| *gain < ceiling.gain)
    }

    /// Looks for a model that is better at all. There is no such bound on an irrational gain.
    fn improve(&mut self, field: Field) -> Probe {
        match self.value() {
            Some(value) => self.probe(&value, Relation::Strict, field),
            None => Probe::Failed,
        }
    }

    /// Looks for a model with at least this gain, which becomes the ceiling if none is found.
    fn reach(&mut self, gain: Rational, field: Field) -> Probe {
        let probe = self.probe(&gain, Relation::Weak, field);
        if probe != Probe::Better {
            let is_proved = probe == Probe::Impossible;
            self.ceiling = Some(Ceiling { gain, is_proved });
        }
        probe
    }

    fn probe(&mut self, target: &Rational, relation: Relation, field: Field) -> Probe {
        let bound = self.bound(target, relation);
        let descent = Arc::new(Descent::new(self.gain.clone()));
        let mut problem = self.problem.with(self.search.items.create(bound));
        problem.descent = Some(descent.clone());
        let (start, winners) = (Instant::now(), &self.winners);
        let admits = |member: &Member| {
            field == Field::All || member.is_cheap || winners.contains(&member.name)
        };
        // The cheap strategies decide a linear problem, so its optimum does not depend on the clock.
        let exact = is_linear(&problem)
            .then(|| (self.search).race(problem.clone(), self.limits, |member| member.is_cheap));
        let outcome = exact.and_then(Result::ok).or_else(|| {
            let limits = self.limits.at_most(self.patience);
            self.search.race(problem, &limits, admits).ok()
        });
        let Some(decided) = outcome else {
            return Probe::Failed;
        };
        if decided.checked.model().is_none() {
            return Probe::Impossible;
        }
        self.patience = self.patience.max(start.elapsed() * PATIENCE_FACTOR);
        self.winners.push(decided.strategy);
        self.best = decided;
        self.sight = self.value().and_then(|value| descent.sight(&value));
        let floor = self.value().unwrap_or_else(|| target.clone());
        if !self.is_below_ceiling(&floor) {
            (self.ceiling, self.stride) = (None, Rational::ONE);
        }
        self.floor = Some(floor);
        Probe::Better
    }

    /// The gain in the best model, unless it is irrational.
    fn value(&self) -> Option<Rational> {
        let model = self.best.checked.model()?;
        let is_rational = (self.gain.vars()).all(|var| !model.irrational.contains_key(&var));
        is_rational.then(|| self.gain.evaluate(&model.values))
    }

    fn bound(&self, target: &Rational, relation: Relation) -> Arc<Assertion> {
        let bound = Constraint::new(&self.gain - &target.clone().into(), relation);
        let formula = Formula::atom(bound.tightened());
        Arc::new(Assertion::of(formula, Place::default()))
    }
}

/// Whether Farkas' lemma turns the problem into linear constraints, and loses nothing.
fn is_linear(problem: &Problem) -> bool {
    let is_linear_in_unknowns = |it: &Constraint| {
        let mut monomials = it.poly.terms().iter().map(|(monomial, _)| monomial.vars());
        monomials.all(|vars| vars.iter().filter(|var| !var.is_bound()).count() <= 1)
    };
    let fits = |entailment: &Entailment| {
        is_linear_over_reals(entailment)
            && entailment.premises().iter().all(|it| it.poly.is_concrete())
            && entailment.hypotheses.iter().all(is_linear_in_unknowns)
    };
    problem.is_native()
        && problem.items.iter().all(|item| {
            item.assertion.formula.atoms().all(is_linear_in_unknowns)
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
