//! Ranking functions and cost bounds by linear programs, once the predicates have their invariants.
//!
//! With the invariants put in, each path is a polyhedron, and each comparison in its goal is a linear
//! condition on the coefficients of the [`templates`]. A goal with disjunctions, such as a lexicographic
//! decrease, has several [`alternatives`], of which one must hold on the whole path. The [`program`] picks
//! those and finds the coefficients. At last the invariants are cut down to their [`support`].
//! Where that fails, the predicates are split into [`phases`] on their [`guards`].

mod alternatives;
mod guards;
mod obligations;
mod phases;
mod program;
mod region;
mod support;
mod templates;

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use itertools::Itertools;

use super::body::Body;
use super::invariants::invariants;
use super::paths::{Path, paths};
use super::search::{Subsolver, with_parameter_names};
use crate::algebra::{Sort, Valuation};
use crate::backend::Failure;
use crate::engine::prove::Effort;
use crate::engine::{Strategy, Task, Verdict, lock};
use crate::problem::{System, UnknownFunction};
use guards::{Thresholds, guards};
use obligations::Obligations;
use phases::Phases;
use templates::Kind;

/// From cheap to dear: on the guards of how many terms each predicate is split, and the kind of the other
/// functions. With `None` each predicate is `true`, which will do where the guards say all that is needed.
const STAGES: [(Option<usize>, Kind); 9] = [
    (None, Kind::Linear),
    (Some(0), Kind::Linear),
    (Some(0), Kind::PositiveParts),
    (Some(1), Kind::Linear),
    (Some(1), Kind::Piecewise(1)),
    (Some(2), Kind::Linear),
    (Some(2), Kind::Piecewise(2)),
    (Some(0), Kind::Quadratic),
    (Some(3), Kind::Piecewise(3)),
];

pub struct Rankings(pub Subsolver);

impl Strategy for Rankings {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        if !task.problem.system.objectives.is_empty() {
            return Err(Failure::Exhausted);
        }
        let mut first = None;
        search(&self.0, task, &mut |verdict| {
            first = Some(verdict);
            ControlFlow::Break(())
        })?;
        first.ok_or(Failure::Exhausted)
    }
}

/// Hands over the model of each stage that has one. Each is the best that it finds for the first objective.
pub(super) fn search(
    subsolver: &Subsolver,
    task: &Task,
    found: &mut dyn FnMut(Verdict) -> ControlFlow<()>,
) -> Result<(), Failure> {
    let system = &task.problem.system;
    if system.functions.iter().all(|it| it.result == Sort::Bool) {
        return Err(Failure::Exhausted);
    }
    let (mut stages, mut limit) = (Stages::new(task)?, None);
    for (splits, kind) in stages.all() {
        match stages.run(splits, kind) {
            Ok((bodies, constants)) => {
                let named = with_parameter_names(system, declared(system));
                let verdict = subsolver.conclude(task, &named, &bodies, &constants, Effort::Utmost);
                if verdict.is_ok_and(|verdict| found(verdict).is_break()) {
                    return Ok(());
                }
            }
            Err(Failure::TooLarge) => limit = limit.or(Some(lock(&task.stage).clone())),
            Err(_) => task.checkpoint()?,
        }
    }
    let Some(limit) = limit else {
        return Err(Failure::Exhausted);
    };
    task.report(limit);
    Err(Failure::TooLarge)
}

struct Stages<'a> {
    task: &'a Task,
    paths: Vec<Path>,
    /// For each function the guards that may split it into phases: none unless it is a predicate.
    guards: Vec<Vec<Thresholds>>,
    /// By the number of splits.
    prepared: BTreeMap<Option<usize>, Result<(Phases, Obligations), Failure>>,
}

impl<'a> Stages<'a> {
    fn new(task: &'a Task) -> Result<Self, Failure> {
        let system = &task.problem.system;
        let (functions, paths) = (declared(system), paths(task, system)?);
        let mut guards = guards(&functions, &paths);
        for (guards, _) in guards.iter_mut().zip(&functions).filter(|(_, it)| !it.is_predicate()) {
            guards.clear();
        }
        Ok(Stages { task, paths, guards, prepared: BTreeMap::new() })
    }

    /// Those that differ for this problem, and that the settings allow.
    fn all(&self) -> Vec<(Option<usize>, Kind)> {
        let system = &self.task.problem.system;
        let most = match system.functions.iter().any(|it| it.result == Sort::Bool) {
            false => None,
            // With an objective every stage is run, so the dear ones are left out.
            true if !system.objectives.is_empty() => Some(0),
            true => self.guards.iter().map(Vec::len).max(),
        };
        let allowed = STAGES.into_iter().filter(|(_, kind)| kind.is_allowed(&self.task.settings));
        allowed.map(|(splits, kind)| (splits.min(most), kind)).unique().collect()
    }

    /// A body for each function, and values for the constants.
    fn run(
        &mut self,
        splits: Option<usize>,
        kind: Kind,
    ) -> Result<(Vec<Body>, Valuation), Failure> {
        let task = self.task;
        if !self.prepared.contains_key(&splits) {
            self.prepared.insert(splits, self.prepare(splits));
        }
        let (phases, obligations) = self.prepared[&splits].as_ref().map_err(Failure::clone)?;
        task.report(kind.to_string());
        let found = obligations.meet(task, kind, &task.problem.system.supply)?;
        let (bodies, constants) = found.ok_or(Failure::Exhausted)?;
        let bodies = phases.join(bodies);
        let most = task.settings.max_template_pieces.unwrap_or(usize::MAX);
        let is_allowed = bodies.iter().all(|body| body.pieces() <= most);
        is_allowed.then_some((bodies, constants)).ok_or(Failure::Exhausted)
    }

    /// Splits each predicate on the first few of its guards, and infers the invariants.
    fn prepare(&self, splits: Option<usize>) -> Result<(Phases, Obligations), Failure> {
        let (task, count) = (self.task, splits.unwrap_or(0));
        let chosen = self.guards.iter().map(|all| all.iter().take(count).cloned().collect());
        let phases =
            Phases::new(&task.problem.system, chosen.collect()).ok_or(Failure::Exhausted)?;
        let system = &phases.system;
        let paths = if count == 0 { self.paths.clone() } else { paths(task, system)? };
        let invariants = match splits {
            Some(_) => invariants(task, system, None)?,
            None => vec![Vec::new(); system.functions.len()],
        };
        let obligations = Obligations::new(task, declared(system), paths, invariants)?;
        Ok((phases, obligations))
    }
}

fn declared(system: &System) -> Vec<UnknownFunction> {
    system.functions.iter().map(|it| UnknownFunction::declared(it)).collect()
}
