//! A relaxation: the quantifiers around unknown functions hold at these points. The functions are
//! opaque there, so a refutation rules out every shape of them.

use std::sync::Arc;

use super::Reduction;
use crate::certificate::{self, Refutation};
use crate::problem::{Instantiation, System};

pub struct Instances {
    pub instantiations: Vec<Instantiation>,
    reduced: Arc<System>,
}

impl Instances {
    pub fn new(system: &Arc<System>, instantiations: Vec<Instantiation>) -> Option<Self> {
        let reduced = certificate::with_instantiations(system, &instantiations).ok()?;
        Some(Instances { instantiations, reduced })
    }
}

impl Reduction for Instances {
    fn reduced(&self) -> &Arc<System> {
        &self.reduced
    }

    fn refutation(&self, refutation: Refutation) -> Option<Refutation> {
        Some(Refutation { instantiations: self.instantiations.clone(), ..refutation })
    }
}
