//! A relaxation: the quantifiers around unknown functions hold at these points. The functions are
//! opaque there, so a refutation rules out every shape of them.

use std::sync::Arc;

use super::Reduction;
use crate::certificate::{self, Refutation};
use crate::problem::{Consequences, System};

pub struct Instances {
    pub consequences: Consequences,
    reduced: Arc<System>,
}

impl Instances {
    pub fn new(system: &Arc<System>, consequences: Consequences) -> Option<Self> {
        let reduced = certificate::with_consequences(system, &consequences).ok()?;
        Some(Instances { consequences, reduced })
    }
}

impl Reduction for Instances {
    fn reduced(&self) -> &Arc<System> {
        &self.reduced
    }

    fn refutation(&self, refutation: Refutation) -> Option<Refutation> {
        Some(Refutation { consequences: self.consequences.clone(), ..refutation })
    }
}
