//! Invariants for Horn clauses, by guessing from reachable states and keeping what is inductive.
//!
//! The [`rules`] are read off entailments in which a template stands for each predicate. Their [`execution`]
//! gives states, which suggest [`equations`] and other [`candidates`]. Those are weakened until each
//! [`obligation`] holds, in the [`fixpoint`] loop, and [`inference`] tries ever richer candidates. The
//! result is only a proposal: the caller has it checked.

mod candidates;
mod equations;
mod execution;
mod fixpoint;
mod inference;
mod obligation;
mod rules;

pub use candidates::Conjunct;
pub use inference::{Inferred, Invariant, infer};
pub use rules::{Horn, Template, parameter};
