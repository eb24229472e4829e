//! What a strategy is, and what it is given.

use std::sync::{Arc, Mutex};

use super::simplify::Simplified;
use super::{Item, Phase, Problem, Statistics, Verdict, lock};
use crate::algebra::Valuation;
use crate::backend::{Backends, Cancellation, Failure};
use crate::certificate::{self, Certificate, Checked, Support};
use crate::plan::Settings;
use crate::problem::System;
use crate::reduce::Reduction;
use crate::smtlib::Proviso;

/// One way to decide problems. A value lives as long as its session, so it can keep its encodings
/// and backends from one check to the next.
pub trait Strategy: Send {
    /// Runs on a thread of its own, and calls [`Task::checkpoint`] often.
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure>;
}

pub type Shared = Arc<Mutex<dyn Strategy>>;

pub fn shared(strategy: impl Strategy + 'static) -> Shared {
    Arc::new(Mutex::new(strategy))
}

#[derive(Clone)]
pub struct Task {
    pub problem: Arc<Problem>,
    pub settings: Arc<Settings>,
    pub backends: Arc<Backends>,
    pub statistics: Arc<Statistics>,
    pub last_model: Option<Arc<Checked>>,
    pub cancellation: Arc<Cancellation>,
    /// How far the strategy has come, in a few words.
    pub stage: Arc<Mutex<String>>,
    /// An answer that the strategy is still improving. It counts if the race ends without another.
    pub interim: Arc<Mutex<Option<Arc<Checked>>>>,
}

impl Task {
    /// The same task for another strategy.
    pub fn fork(&self) -> Task {
        Task {
            cancellation: Arc::default(),
            stage: Arc::default(),
            interim: Arc::default(),
            ..self.clone()
        }
    }

    /// The same task about another system.
    pub fn about(&self, system: &Arc<System>) -> Task {
        Task { problem: self.problem.about(system).into(), last_model: None, ..self.clone() }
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
            self.statistics.time(Phase::Simplify, || {
                Simplified::new(&item.assertion, item.level, &self.cancellation)
            })
        })
    }

    /// The last model's support for an item, if that is still good under `values`.
    pub fn lasting_support(&self, position: usize, values: &Valuation) -> Option<&Support> {
        self.last_model.as_ref()?.lasting_support(
            position,
            &self.problem.items[position].assertion,
            values,
        )
    }

    /// The answer that a certificate proves, if the checker accepts it. A refutation may not take a
    /// function for differentiable.
    pub fn conclude(&self, certificate: Certificate) -> Result<Verdict, Failure> {
        let check = || {
            certificate::check_since(self.last_model.as_deref(), certificate, &self.problem.system)
        };
        match self.statistics.time(Phase::Check, check) {
            Ok(checked) if !checked.relying_on(Proviso::Differentiable).is_empty() => {
                Err(Failure::Rejected)
            }
            Ok(checked) => Ok(checked.into()),
            Err(invalid) => {
                log::debug!("the checker refused a proposal: {invalid}");
                Err(Failure::Rejected)
            }
        }
    }

    /// The same for the `answer` to a reduction of this task's system.
    pub fn conclude_from(
        &self,
        reduction: &impl Reduction,
        answer: &Checked,
    ) -> Result<Verdict, Failure> {
        self.conclude(reduction.carry_back(answer.certificate().clone()).ok_or(Failure::Exhausted)?)
    }
}
