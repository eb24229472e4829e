//! Growing templates. Each shape is a check of its own, with a time limit that grows from round to round.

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
use crate::engine::{Reason, Strategy, Task, Verdict, certify, lock};
use crate::optimize::optimize;
use crate::problem::{Script, UnknownFunction};
use crate::smtlib::Direction;

/// For the first shapes in each round. The later ones get less.
const SLICES: [Duration; 4] = [
    Duration::from_millis(120),
    Duration::from_millis(1000),
    Duration::from_secs(6),
    Duration::from_secs(30),
];
/// The time for making a model shorter.
const TIDYING: Duration = Duration::from_millis(10);

pub struct Growth(pub Workshop);

/// A shape that has been neither refuted nor exhausted.
struct Trial {
    shape: Shape,
    script: Script,
    bodies: Vec<Body>,
    coefficients: Vec<Var>,
    /// It keeps what has been learned of its assertions from one round to the next.
    draft: Option<Task>,
}

impl Strategy for Growth {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (start, functions) = (Instant::now(), self.0.functions()?);
        let (mut trials, mut best) =
            (self.trials(task, &functions), None::<(Vec<Rational>, Verdict)>);
        // With objectives, the best model so far must be handed in before the time is up.
        let end = self
            .0
            .limits
            .deadline
            .map(|end| start + end.saturating_duration_since(start).mul_f64(0.8));
        for slice in SLICES {
            for (rank, mut trial) in std::mem::take(&mut trials).into_iter().enumerate() {
                task.checkpoint()?;
                let mut slice = slice * 4 / (4 + rank as u32);
                if !self.0.objectives.is_empty() {
                    slice = end.map_or(3 * slice, |end| {
                        end.saturating_duration_since(Instant::now()).min(3 * slice)
                    });
                }
                match self.attempt(task, &functions, &mut trial, slice) {
                    Ok(verdict) if self.0.objectives.is_empty() => return Ok(verdict),
                    Ok(verdict) => {
                        let merit = self.merit(&verdict);
                        best = best.filter(|(old, _)| *old >= merit).or(Some((merit, verdict)));
                    }
                    Err(Failure::Stopped) => trials.push(trial),
                    Err(_) => {}
                }
            }
            if let Some((_, verdict)) = best {
                return Ok(verdict);
            }
        }
        Err(Failure::Exhausted)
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
        slice: Duration,
    ) -> Result<Verdict, Failure> {
        let (workshop, limits) = (&self.0, self.0.limits(task, slice));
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
        let outcome = {
            let mut portfolio = lock(&workshop.portfolio);
            portfolio.engine.last_model = None;
            optimize(
                &mut portfolio,
                &[],
                &draft.problem,
                &workshop.objectives,
                &workshop.limits(task, slice),
            )
        };
        let decided = outcome
            .map_err(|it| {
                if it.reason == Reason::Timeout { Failure::Stopped } else { Failure::Exhausted }
            })?
            .decided;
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

    /// The greater the better.
    fn merit(&self, verdict: &Verdict) -> Vec<Rational> {
        let value = |var| verdict.checked.model().map(|it| it.values.get(var)).unwrap_or_default();
        self.0
            .objectives
            .iter()
            .map(
                |it| {
                    if it.direction == Direction::Maximize { value(it.var) } else { -value(it.var) }
                },
            )
            .collect()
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
