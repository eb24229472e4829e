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
        Climb {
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
            // The first probe asks for anything better, as it would at a vertex.
            sight: Some(Sight::Vertex),
            ceiling: None,
            stride: Rational::ONE,
            patience: SHORTEST_PROBE.max(time * PATIENCE_FACTOR),
        }
    }

    pub fn run(&mut self) -> Optimality {
        self.verdict().unwrap_or(Optimality::BestFound)
    }

    /// Says that the gain is no worse than in the best model, unless it is irrational there.
    pub fn achievement(&self) -> Option<Arc<Assertion>> {
        Some(self.bound(&self.value()?, Relation::Weak))
    }

    /// `None` if nothing is proved.
    fn verdict(&mut self) -> Option<Optimality> {
        let mut restarts = 0;
        while self.limits.reached().is_none() {
            match self.sight.take() {
                Some(Sight::Vertex) if self.improve(Field::Narrow)? == Probe::Impossible => {
                    return Some(Optimality::Proved);
                }
                Some(Sight::Supremum(limit)) if self.is_below_ceiling(&limit) => {
                    self.reach(limit, Field::Narrow);
                }
                Some(Sight::Unbounded) => return Some(Optimality::Unbounded),
                _ => {}
            }
            if self.sight == Some(Sight::Unbounded) {
                continue;
            }
            if let Some(target) = self.next_target()? {
                self.reach(target, Field::Narrow);
            } else if self.sight.is_none() {
                // The gap is closed. What the narrow field could not do, another strategy may.
                let doubted = self.ceiling.as_ref().filter(|ceiling| !ceiling.is_proved);
                let doubted = doubted.map(|ceiling| ceiling.gain.clone());
                if doubted.is_none_or(|gain| self.reach(gain, Field::All) != Probe::Better) {
                    match self.improve(Field::All)? {
                        Probe::Impossible => return Some(Optimality::Proved),
                        Probe::Better if self.has_a_lead() => {}
                        _ => return None,
                    }
                }
                restarts += 1;
                (restarts <= MAX_RESTARTS).then_some(())?;
            }
        }
        (self.sight == Some(Sight::Unbounded)).then_some(Optimality::Unbounded)
    }

    /// Whether there is more to try than a step that is too small to matter.
    fn has_a_lead(&self) -> bool {
        match &self.sight {
            Some(Sight::Supremum(limit)) => self.is_below_ceiling(limit),
            Some(Sight::Vertex | Sight::Unbounded) => true,
            None => self.ceiling.is_none(),
        }
    }

    /// The next bound of the gallop or the bisection: `Some(None)` once the gap is closed, and
    /// `None` if the climb cannot go on.
    fn next_target(&mut self) -> Option<Option<Rational>> {
        let value = self.value()?;
        let Some(ceiling) = &self.ceiling else {
            self.stride = (&self.stride * Rational::from(4)).max(value.abs());
            let is_moderate = value.floor().bits() < MAX_BITS;
            return match self.sight {
                Some(_) if !is_moderate => Some(None),
                _ => is_moderate.then(|| Some((&value + &self.stride).floor())),
            };
        };
        let slack = match (self.is_integer, ceiling.is_proved) {
            (true, true) => Rational::ONE,
            (true, false) => tolerance(&value).max(Rational::ONE),
            (false, _) => tolerance(&value),
        };
        Some((&ceiling.gain - &value > slack).then(|| between(&value, &ceiling.gain)))
    }

    fn is_below_ceiling(&self, gain: &Rational) -> bool {
        (self.ceiling.as_ref()).is_none_or(|ceiling| *gain < ceiling.gain)
    }

    /// Looks for a model that is better at all.
    fn improve(&mut self, field: Field) -> Option<Probe> {
        let bound = self.bound(&self.value()?, Relation::Strict);
        Some(self.probe(bound, field))
    }

    /// Looks for a model with at least this gain, which becomes the ceiling if none is found.
    fn reach(&mut self, gain: Rational, field: Field) -> Probe {
        let probe = self.probe(self.bound(&gain, Relation::Weak), field);
        if probe != Probe::Better {
            let is_proved = probe == Probe::Impossible;
            self.ceiling = Some(Ceiling { gain, is_proved });
        }
        probe
    }

    fn probe(&mut self, bound: Arc<Assertion>, field: Field) -> Probe {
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
        let value = self.value();
        self.sight = value.as_ref().and_then(|value| descent.sight(value));
        if value.is_some_and(|value| !self.is_below_ceiling(&value)) {
            (self.ceiling, self.stride) = (None, Rational::ONE);
        }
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
