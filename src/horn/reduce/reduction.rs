//! What all reductions of clauses have in common.

use crate::horn::invariant::Invariant;

pub trait Reduction: Send + Sync {
    /// A model of the clauses before it, from one of those after it.
    fn model(&self, reduced: Vec<Invariant>) -> Vec<Invariant>;
}
