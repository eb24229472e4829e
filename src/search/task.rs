//! What a strategy is, and what it is given.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::problem::Item;

use super::simplify::Simplified;
use super::{Mirror, Phase, Problem, Settings, Statistics, lock};
use crate::algebra::{Role, Valuation};
use crate::backend::{Backends, Failure, Cancellation};
use crate::certificate::{self, Certificate, Checked, Evidence, Model, Refutation, Support};

/// One way to decide problems. A value lives as long as its session, so it can keep its encodings
/// and backends from one check to the next.
pub trait Strategy: Send {
    /// Runs on a thread of its own, and calls [`Task::checkpoint`] often.
    fn run(&mut self, task: &Task) -> Result<Checked, Failure>;
}

#[derive(Clone)]
pub struct Task {
    pub problem: Arc<Problem>,
    pub settings: Arc<Settings>,
    pub backends: Arc<Backends>,
    pub statistics: Arc<Statistics>,
    pub mirror: Arc<Mutex<Mirror>>,
    pub last_model: Option<Arc<Checked>>,
    pub cancellation: Arc<Cancellation>,
    /// How far the strategy has come, in a few words.
    pub stage: Arc<Mutex<String>>,
}

impl Task {
    /// The same task for another strategy.
    pub fn fork(&self) -> Task {
        Task { cancellation: Arc::default(), stage: Arc::default(), ..self.clone() }
    }

    /// Waits while it is another strategy's turn, and fails once the check is over.
    pub fn checkpoint(&self) -> Result<(), Failure> {
        self.cancellation.checkpoint()
    }

    pub fn report(&self, stage: String) {
        log::debug!("{}: {stage}", std::thread::current().name().unwrap_or_default());
        *lock(&self.stage) = stage;
    }

    pub fn simplified<'a>(&self, item: &'a Item) -> &'a Simplified {
        item.simplified.get_or_init(|| {
            self.statistics.time(Phase::Simplify, || Simplified::new(&item.assertion, &self.cancellation))
        })
    }

    /// `sat`, if the checker agrees. `evidence` is asked for the entailments that the formulas need
    /// and the simplifier has not proved, by the position of the item and their number in it.
    pub fn satisfied(
        &self,
        values: &Valuation,
        mut evidence: impl FnMut(usize, usize) -> Option<Evidence>,
    ) -> Result<Checked, Failure> {
        let mut support = Vec::with_capacity(self.problem.items.len());
        for (position, item) in self.problem.items.iter().enumerate() {
            self.checkpoint()?;
            if let Some(lasting) = self.lasting_support(position, values) {
                support.push(lasting.clone());
                continue;
            }
            let mut found = BTreeMap::new();
            let holds = item.assertion.formula.holds(values, &mut |index| {
                let known = self.simplified(item).evidence(&item.assertion, index, values);
                known
                    .or_else(|| evidence(position, index))
                    .map(|it| found.insert(index, it))
                    .is_some()
            });
            if !holds {
                self.checkpoint()?;
                return Err(Failure::Rejected);
            }
            support.push(Support::Entailments(found.into()));
        }
        let unknowns = values.iter().filter(|(var, _)| var.role() == Role::Unknown);
        let values = unknowns.map(|(var, value)| (var, value.clone())).collect();
        self.conclude(Certificate::Sat(Model { values, support, ..Model::default() }))
    }

    /// The last model's support for an item, if that is still good under `values`.
    pub fn lasting_support(&self, position: usize, values: &Valuation) -> Option<&Support> {
        self.last_model.as_ref()?.lasting_support(
            position,
            &self.problem.items[position].assertion,
            values,
        )
    }

    /// `unsat` on the word of a backend.
    pub fn unsatisfiable(&self, subject: &str) -> Result<Checked, Failure> {
        self.conclude(Certificate::Unsat(Refutation::trusted(subject)))
    }

    pub fn conclude(&self, certificate: Certificate) -> Result<Checked, Failure> {
        let check = || {
            certificate::check_since(
                self.last_model.as_deref(),
                certificate,
                &self.problem.assertions(),
            )
        };
        self.statistics.time(Phase::Check, check).map_err(|invalid| {
            log::debug!("the checker refused a proposal: {invalid}");
            Failure::Rejected
        })
    }
}
