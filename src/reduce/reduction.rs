//! What all reductions have in common.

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
