//! Growing templates. Each shape is a check of its own, with a time limit that grows from attempt to attempt.

use std::time::{Duration, Instant};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::body::Body;
use super::hints::hints;
use super::search::{Subsolver, unknown_functions, with_templates};
use super::shape::Shape;
use crate::algebra::{Rational, Valuation, Var, VarSupply};
use crate::backend::Failure;
use crate::engine::prove::{self, Effort};
use crate::engine::{Limits, Reason, Strategy, Task, Verdict, certify, lock};
use crate::plan::{Purpose, times};
use crate::problem::UnknownFunction;
use crate::solver::optimize::{Prober, gains, improve};
use crate::strategy::Extras;

const MAX_ATTEMPTS: u32 = 6;
/// So many terms in all are proved again, to make a model shorter.
const MAX_TIDYING: usize = 4000;

pub struct Growth(pub Subsolver);

/// A shape that has been neither refuted nor exhausted.
struct Trial {
    shape: Shape,
    bodies: Vec<Body>,
    coefficients: Vec<Var>,
    /// It has given the coefficients.
    supply: VarSupply,
    /// The task with the templates put in. It keeps what has been learned from one attempt to the next.
    reduced: Option<Task>,
    attempts: u32,
}

impl Strategy for Growth {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (start, objectives) = (Instant::now(), &task.problem.system.objectives);
        let functions = unknown_functions(&task.problem.system)?;
        let (mut trials, mut best) = (self.trials(task, &functions), None);
        let deadline = self.0.limits.deadline.filter(|_| !objectives.is_empty());
        let mut end =
            deadline.map(|end| start + times::for_all_shapes(end.saturating_duration_since(start)));
        // A shape's share of the time falls with its rank among those that are left.
        let price = |(rank, trial): &(usize, &Trial)| (2 + *rank as u32) * 3u32.pow(trial.attempts);
        while let Some((rank, _)) = trials.iter().enumerate().min_by_key(price) {
            task.checkpoint()?;
            let left =
                end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
            if left.is_zero() {
                break;
            }
            let mut trial = trials.remove(rank);
            match self.attempt(task, &functions, &mut trial, self.0.limits(task).at_most(left)) {
                Ok(verdict) if objectives.is_empty() => return Ok(verdict),
                Ok(verdict) => {
                    let merit = |it: &Verdict| gains(&it.checked, objectives);
                    best = best.filter(|old| merit(old) >= merit(&verdict)).or(Some(verdict));
                    *lock(&task.interim) = best.as_ref().map(|it| it.checked.clone());
                    end = end
                        .into_iter()
                        .chain([Instant::now() + times::for_other_shapes(start.elapsed())])
                        .min();
                }
                Err(Failure::Stopped) if trial.attempts < MAX_ATTEMPTS => {
                    trials.insert(rank, trial)
                }
                Err(_) => {}
            }
        }
        best.ok_or(Failure::Exhausted)
    }
}

impl Growth {
    /// One for each shape that gives bodies of its own.
    fn trials(&self, task: &Task, functions: &[UnknownFunction]) -> Vec<Trial> {
        let (hints, mut seen) = (hints(task, functions), FxHashSet::default());
        let is_allowed = |body: &Body| {
            task.settings.max_template_pieces.is_none_or(|most| body.pieces() <= most)
        };
        let trial = |shape: Shape| {
            let mut supply = task.problem.system.supply.clone();
            let (bodies, coefficients) = shape.bodies(functions, &hints, &mut supply)?;
            (bodies.iter().all(is_allowed) && seen.insert(bodies.clone())).then_some(Trial {
                shape,
                supply,
                bodies,
                coefficients,
                reduced: None,
                attempts: 0,
            })
        };
        Shape::all(&task.settings).into_iter().filter_map(trial).collect()
    }

    /// Fails as stopped if more time may help.
    fn attempt(
        &self,
        task: &Task,
        functions: &[UnknownFunction],
        trial: &mut Trial,
        limits: Limits,
    ) -> Result<Verdict, Failure> {
        let system = &task.problem.system;
        let turn = Some(times::for_a_shape(trial.attempts, !system.objectives.is_empty()));
        trial.attempts += 1;
        if limits.reached().is_some() {
            return Err(Failure::Stopped);
        }
        task.report(
            format!("degree {}, {:?}", trial.shape.degree, trial.shape.form).to_lowercase(),
        );
        if trial.reduced.is_none() {
            trial.reduced = with_templates(task, functions, &trial.bodies, trial.supply.clone());
        }
        let reduced = trial.reduced.as_ref().ok_or(Failure::Exhausted)?;

        let (start, extras, mut portfolio) =
            (Instant::now(), Extras::default(), lock(&self.0.portfolio));
        portfolio.engine.last_model = None;
        let first = portfolio.race(
            reduced.problem.as_ref().clone(),
            Purpose::Answer,
            &extras,
            &Limits { turn, ..limits.clone() },
        );
        let first = first.map_err(|it| {
            if it.reason == Reason::Timeout { Failure::Stopped } else { Failure::Exhausted }
        })?;
        let mut prober = Prober::new(&mut portfolio, &extras, &limits);
        // A bound would hold for this shape only.
        prober.wants_bounds = false;
        let decided = improve(prober, &reduced.problem, first, start).decided;
        drop(portfolio);

        let model = decided
            .checked
            .model()
            .filter(|it| it.irrational.is_empty())
            .ok_or(Failure::Exhausted)?;
        let values = tidy(reduced, model.values.clone(), &trial.coefficients);
        let bodies = trial.bodies.iter().map(|it| it.instantiate(&values)).collect_vec();
        // Any newer unknown has another meaning, or none, once the definitions take the place of the templates.
        let constants = values.iter().filter(|(var, _)| system.supply.has_given(*var));
        let constants = constants.map(|(var, value)| (var, value.clone())).collect();
        self.0.conclude(task, functions, &bodies, &constants, Effort::Light)
    }
}

/// Makes coefficients zero or whole, where linear programs still prove the templates.
fn tidy(task: &Task, mut values: Valuation, coefficients: &[Var]) -> Valuation {
    let entailments = task.problem.assertions().iter().flat_map(|assertion| &assertion.entailments);
    let size: usize =
        entailments.flat_map(|it| &it.hypotheses).map(|it| it.poly.terms().len()).sum();
    // The linear programs for products grow quickly with the degree.
    let mut tries = 0..MAX_TIDYING / (1 + size * task.problem.degree().pow(2));
    for &var in coefficients.iter().rev() {
        let old = values.get(var);
        for new in [Rational::ZERO, old.round_to(&Rational::ONE)].into_iter().dedup() {
            if new == old || tries.next().is_none() {
                break;
            }
            values.set(var, new);
            if certify::with_evidence(task, &values, |key| {
                prove::entailment(task, key, &values, Effort::Light)
            })
            .is_ok()
            {
                break;
            }
            values.set(var, old.clone());
        }
    }
    values
}
