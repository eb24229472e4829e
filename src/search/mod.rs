//! Strategies behind one small trait, and the scheduler that runs them.
//!
//! [`portfolio`] lists the strategies. Each gets a [`Task`], and can answer only with a certificate
//! that has been through the checker, in which each step on a backend's word is marked as trusted.

mod certify;
mod confirm;
mod counterexamples;
mod encoding;

mod justify;
mod linear;
pub mod memory;
mod minimize;
mod nonlinear;
mod optimize;
mod pass_through;
mod points;
mod portfolio;
mod problem;
mod quantified;
mod reuse;
mod scheduler;
mod settings;
mod simplex;
mod simplify;
mod sos;
mod statistics;
mod task;
mod widening;

use std::sync::{Arc, Mutex};

use crate::backend::{Backends, Block, Failure, Need};
use crate::certificate::{Argument, Certificate, Checked, Refutation};
use crate::problem::Formula;
use portfolio::{Member, PORTFOLIO};
use problem::Items;
use scheduler::Contender;
use task::{Strategy, Task};

pub use minimize::minimize;
pub use optimize::Optimality;
pub use pass_through::{Mirror, Script};
pub use portfolio::strategy_names;
pub use problem::{Claim, Problem};
pub use scheduler::{Attempt, GaveUp, Limits, Reason, lock, supervise};
pub use settings::{CoreVariables, Settings};
pub use statistics::{Phase, Statistics};

/// An answer, and the strategy that found it.
#[derive(Clone)]
pub struct Decided {
    pub checked: Arc<Checked>,
    pub strategy: &'static str,
}

impl Decided {
    /// Whether no other strategy could give a better answer: it is not a model with irrational values.
    fn is_final(&self) -> bool {
        self.checked.model().is_none_or(|model| model.irrational.is_empty())
    }
}

/// All that outlives one check: the strategies with their backends, and what they have learned.
pub struct Search {
    settings: Arc<Settings>,
    backends: Arc<Backends>,
    statistics: Arc<Statistics>,
    /// One for each member of the portfolio.
    strategies: Vec<Arc<Mutex<Box<dyn Strategy>>>>,
    items: Items,
    pub mirror: Arc<Mutex<Mirror>>,
    last_model: Option<Arc<Checked>>,
}

impl Search {
    pub fn new(settings: Settings, statistics: Arc<Statistics>) -> Self {
        let backends =
            Arc::new(Backends::new(&settings.backends, settings.seed, statistics.backends.clone()));
        Search {
            strategies: PORTFOLIO
                .iter()
                .map(|member| Arc::new(Mutex::new((member.make)(&backends))))
                .collect(),
            mirror: Arc::new(Mutex::new(Mirror::new(&backends))),
            settings: Arc::new(settings),
            backends,
            statistics,
            items: Items::default(),
            last_model: None,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn has_backend(&self) -> bool {
        self.backends.count(Need::Linear) > 0
    }

    /// The problem of satisfying all `claims`, with all that is already known of them.
    pub fn problem(&mut self, claims: Vec<Claim>, script: Option<Script>) -> Problem {
        Problem::new(self.items.refresh(claims), script)
    }

    pub fn check(&mut self, problem: Problem, limits: &Limits) -> Result<Decided, GaveUp> {
        self.race(problem, limits, |_| true)
    }

    /// The paper's quantifier-free system.
    pub fn encode(&self, problem: Problem, limits: &Limits) -> Result<Vec<Arc<Block>>, Failure> {
        let task = self.task(problem);
        supervise(limits, &task.cancellation, || nonlinear::encode(&task))
    }

    /// Runs those members of the portfolio that apply and that `admits` lets in.
    fn race(
        &mut self,
        problem: Problem,
        limits: &Limits,
        admits: impl Fn(&Member) -> bool,
    ) -> Result<Decided, GaveUp> {
        let task = self.task(problem);
        if task.problem.items.iter().any(|item| item.assertion.formula == Formula::FALSE) {
            let refutation = Refutation { instances: Vec::new(), argument: Argument::Evident };
            if let Ok(checked) = task.conclude(Certificate::Unsat(refutation)) {
                return Ok(Decided { checked: checked.into(), strategy: "evaluation" });
            }
        }
        let members = PORTFOLIO.iter().zip(&self.strategies);
        let members = members.filter(|(member, _)| admits(member) && member.takes_part(&task));
        let contenders =
            members.map(|(member, strategy)| Contender { member, strategy: strategy.clone() });
        let decided = scheduler::race(contenders.collect(), &task, limits)?;
        if decided.checked.model().is_some() {
            self.last_model = Some(decided.checked.clone());
        }
        Ok(decided)
    }

    fn task(&self, problem: Problem) -> Task {
        Task {
            problem: Arc::new(problem),
            settings: self.settings.clone(),
            backends: self.backends.clone(),
            statistics: self.statistics.clone(),
            mirror: self.mirror.clone(),
            last_model: self.last_model.clone(),
            cancellation: Arc::default(),
            stage: Arc::default(),
        }
    }
}

/// Gives strategies that were just stopped a moment to let go, so that their backends are reaped.
impl Drop for Search {
    fn drop(&mut self) {
        scheduler::await_idle(&self.strategies);
    }
}
