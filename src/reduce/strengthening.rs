//! A restriction: more must hold, such as a bound on an objective, or values for the constants.

use std::sync::Arc;

use super::Reduction;
use crate::algebra::Valuation;
use crate::certificate::Model;
use crate::problem::{Assertion, System};

#[derive(Clone)]
pub struct Strengthening {
    /// How many of the assertions are the original ones.
    original: usize,
    reduced: Arc<System>,
}

impl Strengthening {
    /// One that adds nothing yet.
    pub fn of(system: &Arc<System>) -> Self {
        Strengthening { original: system.assertions.len(), reduced: system.clone() }
    }

    /// The declared constants have these values.
    pub fn pinned(system: &Arc<System>, values: &Valuation) -> Self {
        Strengthening::of(system)
            .with(Assertion::of_values(system.assertions.iter().map(Arc::as_ref), values))
    }

    pub fn with(&self, assertion: Assertion) -> Self {
        Strengthening { original: self.original, reduced: self.reduced.with(assertion).into() }
    }
}

impl Reduction for Strengthening {
    fn reduced(&self) -> &Arc<System> {
        &self.reduced
    }

    fn model(&self, mut model: Model) -> Option<Model> {
        model.support.truncate(self.original);
        Some(model)
    }
}
