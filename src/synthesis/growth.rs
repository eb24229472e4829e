//! Growing templates. Each shape is a check of its own, with a time limit that grows from attempt to attempt.

use std::time::{Duration, Instant};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::body::Body;
use super::hints::hints;
use super::shape::Shape;
use super::workshop::Workshop;
use crate::algebra::{Rational, Valuation, Var};
use crate::backend::Failure;
use crate::engine::prove::{self, Effort};
use crate::engine::{Limits, Reason, Strategy, Task, Verdict, certify, lock};
use crate::optimize::{Prober, gains, improve};
use crate::problem::{Script, UnknownFunction};
use crate::strategy::Participants;

/// The time for the first attempt at a shape. Each further one gets three times as much.
const FIRST_SLICE: Duration = Duration::from_millis(120);
const MAX_ATTEMPTS: u32 = 6;
/// With objectives, other shapes are tried for at least this long after the first model.
const IMPROVING: Duration = Duration::from_secs(1);
/// The time for making a model shorter.
const TIDYING: Duration = Duration::from_millis(10);

pub struct Growth(pub Workshop);

/// A shape that has been neither refuted nor exhausted.
struct Trial {
    shape: Shape,
    script: Script,
    bodies: Vec<Body>,
    coefficients: Vec<Var>,
    /// It keeps what has been learned of its assertions from one attempt to the next.
    draft: Option<Task>,
    attempts: u32,
}

impl Strategy for Growth {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (start, functions) = (Instant::now(), self.0.functions()?);
        let (mut trials, mut best) = (self.trials(task, &functions), None);
        // With objectives, the best model so far must be handed in before the time is up.
        let mut end = self.0.limits.deadline.filter(|_| !self.0.objectives.is_empty());
        end = end.map(|end| start + end.saturating_duration_since(start).mul_f64(0.8));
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
            let slice =
                FIRST_SLICE * 3u32.pow(trial.attempts + u32::from(!self.0.objectives.is_empty()));
            trial.attempts += 1;
            match self.attempt(task, &functions, &mut trial, slice, left) {
                Ok(verdict) if self.0.objectives.is_empty() => return Ok(verdict),
                Ok(verdict) => {
                    let merit = |it: &Verdict| gains(&it.checked, &self.0.objectives);
                    best = best.filter(|old| merit(old) >= merit(&verdict)).or(Some(verdict));
                    *lock(&task.interim) = best.as_ref().map(|it| it.checked.clone());
                    end = end
                        .into_iter()
                        .chain([Instant::now() + IMPROVING.max(2 * start.elapsed())])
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
        let (hints, mut seen) = (hints(&self.0, task, functions), FxHashSet::default());
        let is_allowed = |body: &Body| {
            task.settings.max_template_pieces.is_none_or(|most| body.pieces() <= most)
        };
        let trial = |shape: Shape| {
            let mut script = self.0.script.clone();
            let (bodies, coefficients) = shape.bodies(functions, &hints, &mut script.supply)?;
            (bodies.iter().all(is_allowed) && seen.insert(bodies.clone())).then_some(Trial {
                shape,
                script,
                bodies,
                coefficients,
                draft: None,
                attempts: 0,
            })
        };
        Shape::all(&task.settings).into_iter().filter_map(trial).collect()
    }

    /// `slice` is the time for a first model, and `left` that for all. Fails as stopped if more time may help.
    fn attempt(
        &self,
        task: &Task,
        functions: &[UnknownFunction],
        trial: &mut Trial,
        slice: Duration,
        left: Duration,
    ) -> Result<Verdict, Failure> {
        let workshop = &self.0;
        let limits = Limits { turn: Some(slice), ..workshop.limits(task, left) };
        limits.reached().map_or(Ok(()), |_| Err(Failure::Stopped))?;
        task.report(
            format!("degree {}, {:?}", trial.shape.degree, trial.shape.form).to_lowercase(),
        );
        let draft = || {
            Some(
                Workshop::draft(
                    task,
                    &trial.script,
                    functions,
                    &trial.bodies,
                    &trial.coefficients,
                )?
                .0,
            )
        };
        let draft = trial.draft.take().or_else(draft).ok_or(Failure::Exhausted)?;
        let draft = trial.draft.insert(draft);
        let (start, mut portfolio) = (Instant::now(), lock(&workshop.portfolio));
        portfolio.engine.last_model = None;
        let participants =
            Participants { is_hasty: workshop.objectives.is_empty(), ..Participants::default() };
        let first = portfolio.check(draft.problem.as_ref().clone(), &limits, participants);
        let first = first.map_err(|it| {
            if it.reason == Reason::Timeout { Failure::Stopped } else { Failure::Exhausted }
        })?;
        // A bound would hold for this shape only.
        let mut prober = Prober::new(
            &mut portfolio,
            &[],
            &workshop.limits(task, left.saturating_sub(start.elapsed())),
        );
        prober.wants_bounds = false;
        let decided = improve(prober, &draft.problem, &workshop.objectives, first, start).decided;
        drop(portfolio);
        let model = decided
            .checked
            .model()
            .filter(|it| it.irrational.is_empty())
            .ok_or(Failure::Exhausted)?;
        let values = tidy(draft, model.values.clone(), &trial.coefficients);
        let bodies = trial.bodies.iter().map(|it| it.instantiate(&values)).collect_vec();
        // Any other unknown of the draft has another meaning, or none, once the script is read again.
        let is_lasting = |var: &Var| workshop.script.supply.has_given(*var);
        let constants = values
            .iter()
            .filter(|(var, _)| is_lasting(var))
            .map(|(var, it)| (var, it.clone()))
            .collect();
        workshop.conclude(task, functions, &bodies, &constants, Effort::Light)
    }
}

/// Makes coefficients zero or whole, where linear programs still prove the draft.
fn tidy(draft: &Task, mut values: Valuation, coefficients: &[Var]) -> Valuation {
    let start = Instant::now();
    for &var in coefficients.iter().rev() {
        let old = values.get(var);
        for new in [Rational::ZERO, old.round_to(&Rational::ONE)].into_iter().dedup() {
            if new == old || start.elapsed() > TIDYING {
                break;
            }
            values.set(var, new);
            if certify::with_evidence(draft, &values, |key| {
                prove::entailment(draft, key, &values, Effort::Light)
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
