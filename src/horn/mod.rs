//! Invariants for Horn clauses, by guessing from reachable states and keeping what is inductive.
//!
//! The [`clauses`] come from declared predicates, or from [`templates`] that are written out. Their
//! [`execution`] gives states, which suggest [`equations`] and other [`candidates`]. Those are weakened
//! until each [`obligation`] holds, in the [`fixpoint`] loop, and [`inference`] tries ever richer
//! candidates. The result is only a proposal: the caller has it checked.

mod candidates;
mod clauses;
mod equations;
mod execution;
mod fixpoint;
mod inference;
mod obligation;
mod templates;

pub use candidates::Conjunct;
pub use clauses::{Horn, parameter};
pub use inference::{Inferred, Invariant, infer};
pub use templates::{Parameters, Template, clauses_of_templates};
