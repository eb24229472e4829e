//! Growing templates. Each shape is a check of its own, with a time limit that grows from attempt to attempt.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::search::{Subsolver, tidy, unknown_functions, with_templates};
use super::trials::{Trial, Trials};
use super::witnesses::{fitted, with_all_parameters};
use super::{polynomials, ranking};
use crate::backend::Failure;
use crate::engine::{Limits, Reason, Strategy, Task, Verdict, lock};
use crate::plan::{Name, Purpose, times};
use crate::problem::{System, UnknownFunction};
use crate::solver::optimize::{Prober, gains, improve};
use crate::strategy::Extras;

const MAX_ATTEMPTS: u32 = 6;

pub struct Growth(pub Subsolver);

impl Strategy for Growth {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (start, objectives) = (Instant::now(), &task.problem.system.objectives);
        let system = &task.problem.system;
        let functions = with_all_parameters(system, unknown_functions(system)?);
        let deadline = self.0.limits.deadline.filter(|_| !objectives.is_empty());
        let mut end =
            deadline.map(|end| start + times::for_all_shapes(end.saturating_duration_since(start)));
        let merit = |it: &Verdict| gains(&it.checked, objectives);
        let mut best: Option<Verdict> = None;
        let mut offer = |verdict: Verdict| {
            best = best.take().filter(|old| merit(old) >= merit(&verdict)).or(Some(verdict));
            *lock(&task.interim) = best.as_ref().map(|it| it.checked.clone());
        };
        let mut has_polynomials = false;
        if !objectives.is_empty() && task.settings.selects(Name::Polynomials) {
            let subsolver = Subsolver {
                limits: Limits { deadline: end, ..self.0.limits.clone() },
                ..self.0.clone()
            };
            let _ = polynomials::optimize(&subsolver, task, &mut |verdict| {
                offer(verdict);
                has_polynomials = true;
            });
        }
        // Without objectives these linear programs race as a strategy of their own.
        if objectives.len() == 1 && !has_polynomials {
            let mut is_found = false;
            let _ = ranking::search(&self.0, task, &mut |verdict| {
                offer(verdict);
                is_found = true;
                ControlFlow::Continue(())
            });
            let soon = Instant::now() + times::for_a_first_shape(start.elapsed());
            end = end.into_iter().chain(is_found.then_some(soon)).min();
        }
        let (mut untried, mut trials) = (Trials::new(task, &functions), Vec::<Trial>::new());
        if has_polynomials {
            untried.leave_out_polynomials();
            end = end
                .into_iter()
                .chain([Instant::now() + times::for_other_shapes(Duration::ZERO)])
                .min();
        }
        // A shape's share of the time falls with its rank among those that are left.
        let price = |(rank, trial): &(usize, &Trial)| (2 + *rank as u32) * 3u32.pow(trial.attempts);
        loop {
            if trials.last().is_none_or(|last| last.attempts > 0) {
                trials.extend(untried.next());
            }
            let Some((rank, _)) = trials.iter().enumerate().min_by_key(price) else {
                break;
            };
            task.checkpoint()?;
            let left =
                end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
            if left.is_zero() {
                break;
            }
            let mut trial = trials.remove(rank);
            task.report(
                [Some(trial.shape.to_string()), untried.omissions()].iter().flatten().join("; "),
            );
            match self.attempt(task, &functions, &mut trial, self.0.limits(task).at_most(left)) {
                Ok(verdict) if objectives.is_empty() => return Ok(verdict),
                Ok(verdict) => {
                    offer(verdict);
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
        if let Some(omissions) = untried.omissions() {
            task.report(omissions);
        }
        best.ok_or(Failure::Exhausted)
    }
}

impl Growth {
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
        if trial.reduced.is_none() {
            let system = System { supply: trial.supply.clone(), ..System::clone(system) };
            let (functions, bodies) = fitted(&system, functions, &trial.bodies);
            trial.reduced = with_templates(task, &functions, &bodies, system.supply);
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
        let constants = system.constants_in(&values);
        let (functions, bodies) = fitted(system, functions, &bodies);
        self.0.conclude_from_template(task, &functions, &bodies, &constants, &decided.checked)
    }
}
