//! The order of the reductions, and the way back through them.

use std::sync::Arc;

use super::locations::Control;
use super::{Reduction, cone, inlining, locations, paths, phases::Phases, slicing};
use crate::backend::Failure;
use crate::engine::Task;
use crate::horn::Horn;
use crate::horn::invariant::Invariant;

#[derive(Clone)]
pub struct Reduced {
    pub horn: Horn,
    steps: Vec<Arc<dyn Reduction>>,
}

impl Reduced {
    /// Clauses that have been through no reduction yet.
    pub fn of(horn: Horn) -> Reduced {
        Reduced { horn, steps: Vec::new() }
    }

    /// With a clause for each path through a guard. The predicates stay.
    pub fn by_paths(self, task: &Task) -> Result<Reduced, Failure> {
        Ok(Reduced { horn: paths::split(task, &self.horn)?, ..self })
    }

    /// With locations for what serves as a program counter, and inlined down to the heads of loops.
    pub fn by_loop_heads(self, task: &Task) -> Result<Reduced, Failure> {
        let reduced = self.in_cone().by_paths(task)?;
        match reduced.by_locations(task, Control::Assigned)? {
            Some(located) => located,
            None => reduced,
        }
        .inlined(task)
    }

    /// With a location for each value of a small counter, if there is one.
    pub fn unrolled(&self, task: &Task) -> Result<Option<Reduced>, Failure> {
        Ok(self.by_locations(task, Control::Computed)?.map(Reduced::in_cone))
    }

    /// Without the arguments that do not matter. Its counterexamples are of no use.
    pub fn sliced(&self, task: &Task) -> Result<Reduced, Failure> {
        match slicing::slice(&self.horn) {
            Some(step) => self.clone().then(step).inlined(task),
            None => Ok(self.clone()),
        }
    }

    /// Only what lies on a way from a fact to a query.
    fn in_cone(self) -> Reduced {
        let step = cone::restrict(&self.horn);
        self.then(step)
    }

    /// The same, and of what is `known` of each predicate the part that is left.
    pub fn in_cone_with<T>(self, known: Vec<T>) -> (Reduced, Vec<T>) {
        let (horn, cone) = cone::restrict(&self.horn);
        let known = cone.select(known);
        (self.then((horn, cone)), known)
    }

    pub fn by_phases(self, task: &Task, phases: Phases) -> Result<Option<Reduced>, Failure> {
        Ok(phases.split(task, &self.horn)?.map(|horn| self.then((horn, phases))))
    }

    pub fn model(&self, reduced: Vec<Invariant>) -> Vec<Invariant> {
        self.steps.iter().rev().fold(reduced, |model, step| step.model(model))
    }

    fn by_locations(&self, task: &Task, control: Control) -> Result<Option<Reduced>, Failure> {
        let Some(step) = locations::expand(task, &self.horn, control)? else {
            return Ok(None);
        };
        self.clone().then(step).by_paths(task).map(Some)
    }

    fn inlined(self, task: &Task) -> Result<Reduced, Failure> {
        let reduced = self.in_cone();
        let step = inlining::inline(task, &reduced.horn)?;
        Ok(reduced.then(step).in_cone())
    }

    fn then(mut self, (horn, step): (Horn, impl Reduction + 'static)) -> Reduced {
        self.steps.push(Arc::new(step));
        Reduced { horn, ..self }
    }
}
