//! The best value of an objective: a series of checks, each with a tighter bound.
//!
//! Where the linear encoding finds a model, the simplex method moves it to the best point nearby, so
//! linear problems end at their exact optimum. Elsewhere the bound gallops and is then bisected.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Decided, GaveUp, Limits, Problem, Search, lock};
use crate::algebra::{
    Constraint, Feasibility, Optimum, Poly, Rational, Relation, Simplex, Sort, Valuation,
};
use crate::backend::{Block, Solution};
use crate::problem::{Assertion, Formula, Objective};
use crate::smtlib::{Direction, Place};

const MAX_WORK: usize = 30_000_000;
/// The least time that a check with a tighter bound is given.
const SHORTEST_PROBE: Duration = Duration::from_secs(1);
/// An objective that has gone beyond so many bits is not followed further.
const MAX_BITS: u64 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimality {
    Proved,
    BestFound,
    Unbounded,
}

pub struct Optimized {
    pub decided: Decided,
    /// One for each objective; none after `unsat`.
    pub optimality: Vec<Optimality>,
}

/// What the simplex method saw around a model.
#[derive(Clone, PartialEq)]
enum Sight {
    /// The model is the best of its neighbourhood.
    Vertex,
    /// The gain comes ever closer to this value, and never reaches it.
    Supremum(Rational),
    Unbounded,
}

/// The wish to make `gain` large, for the strategies that can follow it.
pub struct Descent {
    gain: Poly,
    sight: Mutex<Option<Sight>>,
}

/// The gap at which bisection ends: a tenth of the 0.1% that is promised.
fn tolerance(value: &Rational) -> Rational {
    (value.abs() * Rational::new(1, 10_000)).max(Rational::new(1, 10_000_000))
}

impl Descent {
    /// The best solution that makes the same choices and satisfies the same disjuncts.
    pub fn improve<'a>(
        &self,
        blocks: impl Iterator<Item = &'a Arc<Block>>,
        mut solution: Solution,
    ) -> Solution {
        let mut simplex = Simplex::new(MAX_WORK);
        for block in blocks {
            assert_satisfied(&mut simplex, &block.formula, &solution.values);
            for choice in &block.choices {
                assert_satisfied(&mut simplex, &choice.to_formula(), &solution.values);
            }
        }
        if !matches!(simplex.solve(), Feasibility::Feasible) {
            return solution;
        }
        let sight = match simplex.maximize(&self.gain) {
            Optimum::Finite { attained: true, .. } => Sight::Vertex,
            Optimum::Finite { value, .. } => {
                simplex.assert(&Constraint::weak(
                    &self.gain - &(&value - tolerance(&value)).into(),
                ));
                simplex.solve();
                Sight::Supremum(value)
            }
            // A rational direction can be stretched to a whole one, so this holds for Ints too.
            Optimum::Unbounded(_) => Sight::Unbounded,
            Optimum::Undecided => return solution,
        };
        let point = simplex.point();
        if sight != Sight::Unbounded {
            if point.fractional_integer().is_some() {
                return solution;
            }
            let truths = solution
                .values
                .iter()
                .filter(|(var, _)| var.sort() == Sort::Bool);
            solution.values = truths
                .chain(point.iter())
                .map(|(var, value)| (var, value.clone()))
                .collect();
        }
        *lock(&self.sight) = Some(sight);
        solution
    }
}

/// Asserts atoms that `values` satisfy, enough of them to imply `formula`.
fn assert_satisfied(simplex: &mut Simplex, formula: &Formula, values: &Valuation) {
    match formula {
        Formula::Atom(atom) => simplex.assert(atom),
        Formula::And(parts) => parts
            .iter()
            .for_each(|part| assert_satisfied(simplex, part, values)),
        Formula::Or(parts) => match parts.iter().find(|part| part.holds_outright(values)) {
            Some(part) => assert_satisfied(simplex, part, values),
            None => simplex.assert(&Constraint::strict(Poly::zero())),
        },
        Formula::Literal(var, truth) if values.is_true(*var) == *truth => {}
        _ => simplex.assert(&Constraint::strict(Poly::zero())),
    }
}

/// The state of the search for one objective.
struct Climb<'a> {
    problem: &'a Problem,
    gain: Poly,
    best: Decided,
    sight: Option<Sight>,
    /// How long a probe may take: a multiple of the slowest that succeeded.
    patience: Duration,
}

enum Probe {
    Better,
    Impossible,
    Failed,
}

impl Search {
    /// Improves the objectives in their order. At a limit, the best model so far is the answer.
    pub fn optimize(
        &mut self,
        problem: Problem,
        objectives: &[Objective],
        limits: &Limits,
    ) -> Result<Optimized, GaveUp> {
        let start = Instant::now();
        let mut best = self.check(problem.clone(), limits)?;
        let (mut bounded, mut optimality) = (problem.clone(), Vec::new());
        for objective in objectives
            .iter()
            .take_while(|_| best.checked.model().is_some())
            .collect::<Vec<_>>()
        {
            let sign = if objective.direction == Direction::Maximize {
                1
            } else {
                -1
            };
            let gain = Poly::from(objective.var).scaled(&sign.into());
            let patience = SHORTEST_PROBE.max(start.elapsed() * 4);
            let mut climb = Climb {
                problem: &bounded,
                gain,
                best,
                sight: None,
                patience,
            };
            let mut verdict = self.climb(&mut climb, objective.var.sort(), limits);
            // A later objective is optimal only given the earlier ones.
            if verdict == Optimality::Proved
                && optimality.iter().any(|it| *it != Optimality::Proved)
            {
                verdict = Optimality::BestFound;
            }
            optimality.push(verdict);
            let keep = climb.bound(&climb.value().unwrap_or_default(), Relation::Weak);
            best = climb.best;
            bounded = bounded.with(self.items.create(keep));
        }
        Ok(Optimized {
            decided: self.restrict(best, problem)?,
            optimality,
        })
    }

    fn climb(&mut self, climb: &mut Climb, sort: Sort, limits: &Limits) -> Optimality {
        // The least gain at which no model was found.
        let (mut ceiling, mut stride) = (None::<Rational>, Rational::ONE);
        let mut is_proved = true;
        for round in 0.. {
            let Some(value) = climb
                .value()
                .filter(|value| value.floor().bits() < MAX_BITS)
            else {
                break;
            };
            if climb.sight == Some(Sight::Unbounded) {
                return Optimality::Unbounded;
            }
            if limits.reached().is_some() {
                break;
            }
            ceiling = ceiling.filter(|ceiling| *ceiling > value);
            let slack = if sort == Sort::Int && is_proved {
                Rational::ONE
            } else {
                tolerance(&value)
            };
            let slack = if sort == Sort::Int {
                slack.max(Rational::ONE)
            } else {
                slack
            };
            let is_close = ceiling
                .as_ref()
                .is_some_and(|ceiling| ceiling - &value <= slack);
            // Asking for anything better is what proves an optimum, but alone it may creep.
            if round == 0 || is_close || (climb.sight == Some(Sight::Vertex) && round % 2 == 1) {
                match self.probe(climb, &value, Relation::Strict, is_close, limits) {
                    Probe::Impossible => return Optimality::Proved,
                    Probe::Better if !is_close || climb.sight == Some(Sight::Vertex) => continue,
                    Probe::Better if ceiling.as_ref() < climb.value().as_ref() => continue,
                    _ if is_close => break,
                    _ => {}
                }
            }
            let target = match (climb.sight.take(), &ceiling) {
                (Some(Sight::Supremum(limit)), _)
                    if ceiling.as_ref().is_none_or(|it| limit < *it) =>
                {
                    limit
                }
                (_, Some(ceiling)) => between(&value, ceiling),
                (_, None) => {
                    stride = (&stride * Rational::from(4)).max(value.abs());
                    (&value + &stride).floor()
                }
            };
            match self.probe(climb, &target, Relation::Weak, false, limits) {
                Probe::Better => {}
                Probe::Impossible => ceiling = Some(target),
                Probe::Failed => (ceiling, is_proved) = (Some(target), false),
            }
        }
        Optimality::BestFound
    }

    /// Looks for a model whose gain is at least, or above, `target`. Unless the probe is `thorough`,
    /// strategies that have not been of use and might not give up by themselves stay out.
    fn probe(
        &mut self,
        climb: &mut Climb,
        target: &Rational,
        relation: Relation,
        thorough: bool,
        limits: &Limits,
    ) -> Probe {
        let descent = Arc::new(Descent {
            gain: climb.gain.clone(),
            sight: Mutex::new(None),
        });
        let mut problem = climb
            .problem
            .with(self.items.create(climb.bound(target, relation)));
        problem.descent = Some(descent.clone());
        let (start, winner) = (Instant::now(), climb.best.strategy);
        let everyone = thorough || winner == "last-model";
        let admits = |member: &super::Member| everyone || member.is_cheap || member.name == winner;
        match self.race(problem, &limits.at_most(climb.patience), admits) {
            Ok(decided) if decided.checked.model().is_some() => {
                climb.patience = climb.patience.max(start.elapsed() * 4);
                climb.sight = lock(&descent.sight)
                    .take()
                    .filter(|_| decided.strategy == "linear");
                climb.best = decided;
                Probe::Better
            }
            Ok(_) => Probe::Impossible,
            Err(_) => Probe::Failed,
        }
    }

    /// The same model, as an answer to the problem without the bounds.
    fn restrict(&self, decided: Decided, problem: Problem) -> Result<Decided, GaveUp> {
        let Some(model) = decided
            .checked
            .model()
            .filter(|model| model.support.len() > problem.items.len())
        else {
            return Ok(decided);
        };
        let mut model = model.clone();
        model.support.truncate(problem.items.len());
        let checked = self
            .task(problem)
            .conclude(crate::certificate::Certificate::Sat(model));
        let checked = checked.map_err(|_| GaveUp {
            reason: super::Reason::Exhausted,
            attempts: Vec::new(),
        })?;
        Ok(Decided {
            checked: Arc::new(checked),
            ..decided
        })
    }
}

impl Climb<'_> {
    /// The gain in the best model, unless it is irrational.
    fn value(&self) -> Option<Rational> {
        let model = self.best.checked.model()?;
        self.gain
            .vars()
            .all(|var| !model.irrational.contains_key(&var))
            .then(|| self.gain.evaluate(&model.values))
    }

    fn bound(&self, target: &Rational, relation: Relation) -> Arc<Assertion> {
        let bound = Constraint::new(&self.gain - &target.clone().into(), relation);
        Arc::new(Assertion::of(
            Formula::atom(bound.tightened()),
            Place::default(),
        ))
    }
}

/// A short number near the middle.
fn between(low: &Rational, high: &Rational) -> Rational {
    let (middle, quarter) = (
        (low + high) * Rational::new(1, 2),
        (high - low) * Rational::new(1, 4),
    );
    let denominators =
        std::iter::successors(Some(Rational::ONE), |it| Some(it * Rational::from(10)));
    let mut rounded = denominators.map(|denominator| middle.round_to(&denominator));
    rounded
        .find(|short| (short - &middle).abs() <= quarter)
        .unwrap_or(middle.clone())
}
