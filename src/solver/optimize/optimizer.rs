//! The search for the best value of one objective.
//!
//! The *incumbent* is the best model so far, the *bound* is a value beyond which there is proved to be
//! none, and the search closes the *gap* between them. It speaks of the *gain*: the objective, or its
//! negation, so that more is better.
//!
//! Conic programs raise the incumbent where they can. The rest is done by probes, each a check that asks
//! for some gain. Asking for anything better than the incumbent is what proves an optimum, but alone it may
//! creep. So in between, the target gallops until a probe fails, and the gap is then bisected.

use std::time::{Duration, Instant};

use super::prober::{Effort, Prober};
use super::ray;
use crate::algebra::{Constraint, Poly, Rational, Relation, Sort, Valuation};
use crate::engine::{Decided, Limits, LocalOptimum, Problem, Progress, Verdict, supervise};
use crate::plan::{Name, times};
use crate::problem::{Assertion, Formula, Objective};
use crate::smtlib::{Direction, Place};
use crate::sos::Budget;
use crate::strategy::{Aim, ascend, best_nearby};

/// A gain that gallops beyond so many bits is not followed further.
const MAX_BITS: u64 = 128;
/// How often the search goes on because a ceiling turned out to be none.
const MAX_RESTARTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimality {
    Proved,
    BestFound,
    Unbounded,
}

/// What is known of one objective.
#[derive(Clone)]
pub struct Status {
    pub optimality: Optimality,
    /// No model has a better value.
    pub bound: Option<Rational>,
}

impl Status {
    pub const BEST_FOUND: Status = Status { optimality: Optimality::BestFound, bound: None };
}

pub struct Optimizer<'a, 'b> {
    prober: &'a mut Prober<'b>,
    problem: &'a Problem,
    objective: Objective,
    gain: Poly,
    /// Its local optimum is taken once that has had its probe.
    pub incumbent: Decided,
    /// The gain of the incumbent. If that is irrational, the last target that it met, if any.
    reached: Option<Rational>,
    bound: Option<Rational>,
    /// The least gain at which no model was found, be it only for lack of time.
    ceiling: Option<Rational>,
    is_unbounded: bool,
    stride: Rational,
    progress: Option<Progress>,
}

#[derive(PartialEq)]
enum Outcome {
    Better,
    Infeasible,
    Failed,
}

impl<'a, 'b> Optimizer<'a, 'b> {
    pub fn new(
        prober: &'a mut Prober<'b>,
        problem: &'a Problem,
        objective: Objective,
        first: Decided,
        progress: Option<Progress>,
    ) -> Self {
        let mut optimizer = Optimizer {
            prober,
            problem,
            objective,
            gain: gain(objective),
            incumbent: Decided { local_optimum: None, ..first },
            reached: None,
            bound: None,
            ceiling: None,
            is_unbounded: false,
            stride: Rational::ONE,
            progress,
        };
        optimizer.reached = optimizer.value();
        optimizer
    }

    pub fn run(&mut self) -> Status {
        if !self.settle_by_ascent() && !self.settle_by_local_search() {
            self.close_the_gap();
        }
        let optimality = match self.gap() {
            _ if self.is_unbounded => Optimality::Unbounded,
            Some(gap) if gap.is_zero() => Optimality::Proved,
            _ => Optimality::BestFound,
        };
        Status { optimality, bound: self.bound.as_ref().map(|it| it * sign(self.objective)) }
    }

    /// Says that the gain is as good as it has been made.
    pub fn achievement(&self) -> Option<Assertion> {
        Some(self.demand(self.reached.as_ref()?, Relation::Weak))
    }

    fn gap(&self) -> Option<Rational> {
        Some(self.bound.as_ref()? - self.value()?)
    }

    fn is_over(&self) -> bool {
        let limits = &self.prober.limits;
        limits.reached().is_some()
            || limits.is_over_budget()
            || self.is_unbounded
            || self.gap().is_some_and(|it| it.is_zero())
    }

    /// Ascends by conic programs, and then looks for ever closer bounds. Tells whether that is all there is to do.
    fn settle_by_ascent(&mut self) -> bool {
        if !self.suits_an_ascent() {
            return false;
        }
        // A linear encoding may know the exact optimum, or a ray.
        self.improve(Effort::BeforeAscent);
        if self.is_over() {
            return true;
        }
        // The higher levels of a dense problem cost more than a bound that shows them to be needless.
        if self.prober.wants_bounds
            && self.problem.features().is_dense()
            && !self.problem.has_large_matrices()
            && let Some((value, effort)) = self.ascend(Aim::FirstLevel)
        {
            self.probe_above(value.clone(), effort);
            if self.is_over()
                || self
                    .gap()
                    .is_some_and(|gap| gap <= LocalOptimum::tolerance(&value) * Rational::from(4))
            {
                return true;
            }
            self.ceiling.clone_from(&self.bound);
        }
        let aim = if self.prober.wants_bounds { Aim::Optimum } else { Aim::Shape };
        for _ in 0..MAX_RESTARTS {
            let Some((value, effort)) = self.ascend(aim) else {
                return false;
            };
            // An ascent leaves the Ints as they are.
            if self.problem.unknowns().iter().any(|var| var.sort() == Sort::Int) {
                return false;
            }
            if self.probe_above(value, effort) {
                return true;
            }
        }
        false
    }

    /// The same by local search, for a problem without quantifiers.
    fn settle_by_local_search(&mut self) -> bool {
        let engine = &self.prober.portfolio.engine;
        let suits = self.problem.is_native()
            && !self.problem.is_quantified()
            && self.problem.has_nonlinear_atom()
            && engine.settings.selects(Name::LocalSearch)
            && engine.settings.is_unconfined();
        let (task, limits) =
            (engine.task(self.problem.clone()), self.limits_at_most(Duration::MAX));
        let search = || supervise(&limits, &task.cancellation, || best_nearby(&task, &self.gain));
        let Some(found) = suits.then(search).flatten().map(|it| it.by(Name::LocalSearch)) else {
            return false;
        };
        let Some(value) = self.value_of(&found).filter(|it| Some(it) >= self.reached.as_ref())
        else {
            return false;
        };
        self.adopt(found, &value);
        self.probe_above(value, Effort::Full)
    }

    /// Looks for ever closer bounds on a local optimum. Tells whether the search may end, which it may
    /// unless a probe has found a much better model.
    fn probe_above(&mut self, value: Rational, effort: Effort) -> bool {
        if !self.prober.wants_bounds {
            return true;
        }
        let tolerance = LocalOptimum::tolerance(&value);
        let mut probe = self.reach(above(&value, &tolerance * Rational::from(100)), effort);
        let peak = (self.incumbent.clone(), self.reached.clone());
        if probe == Outcome::Infeasible {
            probe = self.reach(above(&value, tolerance), effort);
            // A model that is proved is worth more than the last per cent on a backend's word.
            if probe == Outcome::Better && !self.incumbent.is_proved() && peak.0.is_proved() {
                (self.incumbent, self.reached) = peak;
                return true;
            }
        }
        // So small a gain is left to chance, and is taken only if it leads to the exact optimum.
        if probe == Outcome::Infeasible && self.value() == Some(value) {
            let last =
                (0..MAX_RESTARTS).map(|_| self.improve(effort)).find(|it| *it != Outcome::Better);
            if last != Some(Outcome::Infeasible) && !self.is_over() {
                (self.incumbent, self.reached) = peak;
            }
        }
        probe != Outcome::Better || self.is_over()
    }

    fn limits_at_most(&self, time: Duration) -> Limits {
        let mut limits = self.prober.limits.at_most(time);
        limits.deadline = limits.deadline.into_iter().chain(limits.budget).min();
        limits
    }

    fn suits_an_ascent(&self) -> bool {
        let settings = &self.prober.portfolio.engine.settings;
        self.problem.is_native()
            && self.problem.degree() > 1
            && self.objective.var.sort() == Sort::Real
            && settings.selects(Name::SumsOfSquares)
            && !settings.core_refinement
    }

    /// The gain at the local optimum, if there is one, and what probes beyond it deserve.
    fn ascend(&mut self, aim: Aim) -> Option<(Rational, Effort)> {
        let (start, task) =
            (Instant::now(), self.prober.portfolio.engine.task(self.problem.clone()));
        let values =
            self.incumbent.checked.model().filter(|it| it.irrational.is_empty())?.values.clone();
        // Turns end by their work, so that they reach the same value on every run.
        let (time, work) = match self.problem.is_convex() {
            true => (times::for_an_ascent(self.prober.slowest), u64::MAX),
            false => (Duration::MAX, times::WORK_ON_TURNS),
        };
        let limits = self.limits_at_most(time);
        let gain = self.gain.clone();
        let mut offer = |verdict: Verdict| {
            let value = verdict.checked.model().map(|it| gain.evaluate(&it.values));
            if let Some(value) = value.filter(|it| Some(it) > self.reached.as_ref()) {
                self.adopt(verdict.by(Name::SumsOfSquares), &value);
            }
        };
        let stop = || task.checkpoint().is_err();
        let maximum = supervise(&limits, &task.cancellation, || {
            ascend(&task, &gain, &values, &Budget::new(work, &stop), aim, &mut offer)
        })?;
        let brief = Effort::AfterAscent(start.elapsed());
        Some((
            self.value().max(maximum.peak)?,
            if maximum.seems_optimal { brief } else { Effort::Full },
        ))
    }

    fn close_the_gap(&mut self) {
        let mut restarts = 0;
        // The first probe asks for anything better, as it would at a local optimum.
        self.incumbent.local_optimum.get_or_insert(LocalOptimum::Attained);
        while !self.is_over() {
            self.leave_local_optimum();
            if self.is_over() {
                break;
            } else if let Some(target) = self.next_target() {
                self.reach(target, Effort::Usual);
            } else if self.incumbent.local_optimum.is_none() {
                restarts += 1;
                if !self.last_resort() || restarts > MAX_RESTARTS {
                    break;
                }
            }
        }
    }

    /// Looks beyond the neighbourhood of the incumbent.
    fn leave_local_optimum(&mut self) {
        match self.incumbent.local_optimum.take() {
            Some(LocalOptimum::Attained) => _ = self.improve(Effort::Usual),
            Some(LocalOptimum::Supremum(limit)) if self.is_below_ceiling(&limit) => {
                _ = self.reach(limit, Effort::Usual)
            }
            // We cannot prove that of other theories, but can ask for a model beyond any gallop.
            Some(LocalOptimum::Unbounded) => {
                let far = self.reached.clone().unwrap_or_default().abs() + Rational::ONE;
                let far = far * Rational::from(2).pow(MAX_BITS as u32);
                self.is_unbounded = self.reach(far, Effort::Usual) == Outcome::Better;
            }
            _ => {}
        }
    }

    /// The next target of the gallop or the bisection, unless there is nowhere left to go.
    fn next_target(&mut self) -> Option<Rational> {
        let (from, direction) = match (&self.reached, &self.ceiling) {
            (Some(reached), Some(ceiling)) => {
                let tolerance = match self.objective.var.sort() {
                    Sort::Int if self.is_ceiling_proved() => Rational::ONE,
                    Sort::Int => LocalOptimum::tolerance(reached).max(Rational::ONE),
                    _ => LocalOptimum::tolerance(reached),
                };
                return (ceiling - reached > tolerance).then(|| between(reached, ceiling));
            }
            (Some(reached), None) => (reached, Rational::ONE),
            // Where an irrational gain lies shows by the first target that a model meets.
            (None, Some(ceiling)) => (ceiling, -Rational::ONE),
            (None, None) => return Some(Rational::ZERO),
        };
        self.stride = (&self.stride * Rational::from(4)).max(from.abs());
        (from.floor().bits() < MAX_BITS).then(|| (from + &self.stride * direction).floor())
    }

    /// Asks all strategies what the few could not do. Tells whether there is more to gain than a step too
    /// small to matter.
    fn last_resort(&mut self) -> bool {
        if let Some(doubted) = self.ceiling.clone().filter(|_| !self.is_ceiling_proved())
            && self.reach(doubted, Effort::Full) == Outcome::Better
        {
            return true;
        }
        self.improve(Effort::Full) == Outcome::Better
            && match &self.incumbent.local_optimum {
                Some(LocalOptimum::Supremum(limit)) => self.is_below_ceiling(limit),
                Some(_) => true,
                None => self.ceiling.is_none(),
            }
    }

    fn is_below_ceiling(&self, gain: &Rational) -> bool {
        self.ceiling.as_ref().is_none_or(|ceiling| gain < ceiling)
    }

    fn is_ceiling_proved(&self) -> bool {
        self.bound.is_some() && self.bound == self.ceiling
    }

    /// Looks for a model that is better at all. That cannot be asked of an irrational gain.
    fn improve(&mut self, effort: Effort) -> Outcome {
        self.value().map_or(Outcome::Failed, |value| self.probe(&value, Relation::Strict, effort))
    }

    /// Looks for a model with at least this gain, which becomes the ceiling if none is found.
    fn reach(&mut self, gain: Rational, effort: Effort) -> Outcome {
        let probe = self.probe(&gain, Relation::Weak, effort);
        if probe != Outcome::Better {
            self.ceiling = Some(gain);
        }
        probe
    }

    fn probe(&mut self, target: &Rational, relation: Relation, effort: Effort) -> Outcome {
        self.show_progress();
        let mut problem =
            self.problem.about(&self.problem.system.with(self.demand(target, relation)).into());
        problem.objective = Some(self.gain.clone());
        match self.prober.check(problem, effort) {
            None => Outcome::Failed,
            Some(decided) if decided.is_sat() => {
                self.adopt(decided, target);
                Outcome::Better
            }
            Some(_) => {
                self.bound = self.bound.take().into_iter().chain([target.clone()]).min();
                Outcome::Infeasible
            }
        }
    }

    /// Makes a model that meets `target` the incumbent.
    fn adopt(&mut self, decided: Decided, target: &Rational) {
        self.incumbent = decided;
        let reached = self.value().unwrap_or_else(|| target.clone());
        if self.ceiling.take_if(|ceiling| *ceiling <= reached).is_some() {
            self.stride = Rational::ONE;
        }
        if self.bound.take_if(|bound| *bound <= reached).is_some() {
            let conflict = "a model has a value of the objective that was refuted";
            self.prober.portfolio.engine.statistics.report_conflict(conflict);
        }
        self.reached = Some(reached);
        if let Some(LocalOptimum::Ray(direction)) = &self.incumbent.local_optimum {
            self.is_unbounded = self.is_ray_of_models(direction);
        }
        self.show_progress();
    }

    fn show_progress(&mut self) {
        let text = |gain: &Option<Rational>| {
            gain.as_ref()
                .map_or("none".into(), |it| format!("{:.6}", (it * sign(self.objective)).to_f64()))
        };
        if let Some(progress) = &mut self.progress {
            progress.show(&format!("value {}, bound {}", text(&self.reached), text(&self.bound)));
        }
    }

    fn is_ray_of_models(&self, direction: &Valuation) -> bool {
        let task = self.prober.portfolio.engine.task(self.problem.clone());
        let limits = self.prober.limits.at_most(times::for_a_probe(self.prober.slowest));
        self.incumbent.checked.model().is_some_and(|model| {
            let prove = || ray::proves_unbounded(&task, &self.gain, &model.values, direction);
            supervise(&limits, &task.cancellation, prove)
        })
    }

    /// The gain of the incumbent, unless it is irrational.
    fn value(&self) -> Option<Rational> {
        self.value_of(&self.incumbent)
    }

    fn value_of(&self, decided: &Decided) -> Option<Rational> {
        let model = decided.checked.model()?;
        (!model.irrational.contains_key(&self.objective.var))
            .then(|| self.gain.evaluate(&model.values))
    }

    fn demand(&self, target: &Rational, relation: Relation) -> Assertion {
        let demand = Constraint::new(&self.gain - &target.clone().into(), relation);
        Assertion::of(Formula::atom(demand.tightened()), Place::default())
    }
}

/// The objective or its negation, so that more is better.
pub fn gain(objective: Objective) -> Poly {
    Poly::from(objective.var).scaled(&sign(objective))
}

pub(super) fn sign(objective: Objective) -> Rational {
    match objective.direction {
        Direction::Maximize => Rational::ONE,
        Direction::Minimize => -Rational::ONE,
    }
}

/// A short number a little less than `step` above `value`.
fn above(value: &Rational, step: Rational) -> Rational {
    between(&(value + &step * Rational::new(1, 2)), &(value + step))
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
