//! Changes of the whole problem, each with its way back.
//!
//! No reduction is trusted. What comes back is a certificate for the original system, which the checker
//! has yet to accept.

mod definitions;
mod instances;
mod strengthening;

pub use definitions::Definitions;
pub use instances::Instances;
pub use strengthening::Strengthening;

use std::sync::Arc;

use crate::certificate::{Certificate, Model, Refutation};
use crate::problem::System;

/// An easier problem, and the way back. A *restriction* has fewer models, and carries no refutation
/// back. A *relaxation* has more, and carries no model back.
pub trait Reduction {
    fn reduced(&self) -> &Arc<System>;

    fn model(&self, _model: Model) -> Option<Model> {
        None
    }

    fn refutation(&self, _refutation: Refutation) -> Option<Refutation> {
        None
    }

    fn carry_back(&self, certificate: Certificate) -> Option<Certificate> {
        match certificate {
            Certificate::Sat(model) => self.model(model).map(Certificate::Sat),
            Certificate::Unsat(refutation) => self.refutation(refutation).map(Certificate::Unsat),
        }
    }
}
