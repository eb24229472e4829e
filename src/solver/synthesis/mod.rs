//! Definitions for unknown functions, and for the witnesses of an `exists` inside a `forall`.
//!
//! These strategies take part in a check beside the backend. [`horn`] infers invariants for predicates.
//! [`pieces`] reads functions off a specification that applies them to one list of arguments.
//! [`growth`] tries templates of rising [`shape`], each as a check of its own. [`instances`] refutes, with
//! the functions left opaque. A template that fails proves nothing, so only instances give `unsat`.

mod body;
mod clause_count;
mod growth;
mod hints;
mod horn;
mod instances;
mod pieces;
mod search;
mod shape;

pub use growth::Growth;
pub use horn::{HornClauses, Spacer, SpacersEvidence};
pub use instances::Grids;
pub use pieces::Pieces;
pub use search::Subsolver;
