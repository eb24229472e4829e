//! Counterexample-guided inductive synthesis (CEGIS): propose values, find points where an entailment
//! fails under them, assert those instances, and repeat. It proves `unsat`, and finds models that no
//! fixed degree certifies.

mod abstraction;
mod dual;
mod pool;
mod refinement;
mod refutation;
mod steps;
mod verifier;
mod vertices;

pub use dual::refute_matrices;
pub use refinement::{Cegis, InProcess};
pub use refutation::{blamed_assertions, prove_unsat};
