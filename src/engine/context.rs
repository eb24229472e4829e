//! What checks have in common.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Claim, Item, Problem, Settings, Statistics, Task};
use crate::backend::Backends;
use crate::certificate::Checked;

pub struct Engine {
    pub settings: Arc<Settings>,
    pub backends: Arc<Backends>,
    pub last_model: Option<Arc<Checked>>,
    pub statistics: Arc<Statistics>,
    /// The items of the last problem, by the address of their assertions.
    items: FxHashMap<usize, Arc<Item>>,
}

impl Engine {
    pub fn new(settings: Settings, statistics: Arc<Statistics>) -> Self {
        let usage = statistics.backends.clone();
        Engine {
            backends: Arc::new(Backends::new(&settings.backends, settings.seed, usage)),
            settings: Arc::new(settings),
            last_model: None,
            statistics,
            items: FxHashMap::default(),
        }
    }

    /// The problem of satisfying all `claims`, with all that is already known of them.
    pub fn problem(&mut self, claims: Vec<Claim>) -> Problem {
        let mut known = std::mem::take(&mut self.items);
        let (mut items, mut scopes) = (Vec::new(), Vec::new());
        for Claim { assertion, scope } in claims {
            let address = Arc::as_ptr(&assertion) as usize;
            let item = known.remove(&address).unwrap_or_else(|| Item::new(assertion));
            self.items.insert(address, item.clone());
            items.push(item);
            scopes.push(scope);
        }
        Problem::new(items, scopes)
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
