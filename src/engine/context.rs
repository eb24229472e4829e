//! What checks have in common.

use std::sync::Arc;

use super::{Item, Problem, Statistics, Task};
use crate::backend::Backends;
use crate::certificate::Checked;
use crate::plan::Settings;
use crate::problem::System;

pub struct Engine {
    pub settings: Arc<Settings>,
    pub backends: Arc<Backends>,
    pub last_model: Option<Arc<Checked>>,
    pub statistics: Arc<Statistics>,
    /// The items of the last problem.
    items: Vec<Arc<Item>>,
}

impl Engine {
    pub fn new(settings: Settings, statistics: Arc<Statistics>) -> Self {
        let usage = statistics.backends.clone();
        Engine {
            backends: Arc::new(Backends::new(&settings.backends, settings.seed, usage)),
            settings: Arc::new(settings),
            last_model: None,
            statistics,
            items: Vec::new(),
        }
    }

    /// The problem of a check, with all that earlier ones have learned of its assertions.
    pub fn problem(&mut self, system: Arc<System>) -> Problem {
        let problem = Problem::new(system, &self.items);
        self.items = problem.items.clone();
        problem
    }

    /// The problem of a system that shares assertions with the last check.
    pub fn related_problem(&self, system: &Arc<System>) -> Problem {
        Problem::new(system.clone(), &self.items)
    }

    pub fn task(&self, problem: Problem) -> Task {
        Task {
            problem: Arc::new(problem),
            settings: self.settings.clone(),
            backends: self.backends.clone(),
            statistics: self.statistics.clone(),
            last_model: self.last_model.clone(),
            cancellation: Arc::default(),
            stage: Arc::default(),
            interim: Arc::default(),
        }
    }
}
