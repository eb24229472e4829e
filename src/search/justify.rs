//! Replacing trusted steps by proofs, once somebody asks for the evidence.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::certify;
use super::counterexamples::{Counterexamples, shrink};
use super::{Decided, Limits, Problem, Search, Strategy, Task, supervise};
use crate::backend::Failure;
use crate::certificate::{Certificate, Checked, Evidence, Model, Support};

/// The time that this may take.
const PATIENCE: Duration = Duration::from_secs(2);

impl Search {
    /// The same answer, with as few trusted steps as a short search allows.
    pub fn justify(&self, problem: Problem, decided: &Decided, limits: &Limits) -> Arc<Checked> {
        if decided.checked.trusted_steps().is_empty() {
            return decided.checked.clone();
        }
        let task = self.task(problem);
        let better = supervise(&limits.at_most(PATIENCE), &task.cancellation, || {
            match decided.checked.certificate() {
                Certificate::Sat(model) => prove_more(&task, model.clone()),
                Certificate::Unsat(_) => refute(&task, &decided.checked),
            }
        });
        better.map_or_else(|_| decided.checked.clone(), Arc::new)
    }
}

fn prove_more(task: &Task, mut model: Model) -> Result<Checked, Failure> {
    for (position, support) in model.support.iter_mut().enumerate() {
        let Support::Entailments(all) = support else {
            continue;
        };
        for (index, evidence) in Arc::make_mut(all)
            .iter_mut()
            .filter(|(_, it)| matches!(it, Evidence::Trusted))
            .collect_vec()
        {
            *evidence = certify::proved_or_trusted(task, position, *index, &model.values);
        }
    }
    task.conclude(Certificate::Sat(model))
}

/// A refutation by few instances, with an argument of our own if the embedded solver finds one.
fn refute(task: &Task, checked: &Checked) -> Result<Checked, Failure> {
    let checked = match checked.certificate() {
        Certificate::Unsat(refutation) if !refutation.instances.is_empty() => checked.clone(),
        _ => Counterexamples::new(&task.backends).run(task)?,
    };
    match checked.certificate() {
        Certificate::Unsat(_) if checked.trusted_steps().is_empty() => Ok(checked),
        Certificate::Unsat(refutation) => {
            task.conclude(Certificate::Unsat(shrink(task, refutation.clone())))
        }
        Certificate::Sat(_) => {
            log::warn!("a backend has refuted assertions that have a model");
            Err(Failure::Exhausted)
        }
    }
}
