//! A restriction: each unknown function is this one.

use std::sync::Arc;

use super::Reduction;
use crate::certificate::{self, Model};
use crate::problem::System;
use crate::smtlib::Interpretation;

pub struct Definitions {
    definitions: Vec<Arc<Interpretation>>,
    reduced: Arc<System>,
}

impl Definitions {
    /// `None` unless they fit, and bring the whole system into our fragment.
    pub fn new(system: &Arc<System>, definitions: Vec<Arc<Interpretation>>) -> Option<Self> {
        let reduced = certificate::with_definitions(system, &definitions).ok()?;
        reduced.is_native().then_some(Definitions { definitions, reduced })
    }
}

impl Reduction for Definitions {
    fn reduced(&self) -> &Arc<System> {
        &self.reduced
    }

    fn model(&self, model: Model) -> Option<Model> {
        Some(Model { definitions: self.definitions.clone(), ..model })
    }
}
