//! Definitions for unknown functions, and for the witnesses of an `exists` inside a `forall`.
//!
//! These strategies take part in a check beside the backend. [`horn`] infers invariants for predicates.
//! [`ranking`] finds numeric functions beside such [`invariants`] by linear programs.
//! [`pieces`] reads functions off a specification that applies them to one list of arguments.
//! [`growth`] tries templates of rising [`shape`], each as a check of its own. [`instances`] refutes, with
//! the functions left opaque, and [`induction`] and [`quotients`] choose instances for it. A template that
//! fails proves nothing, so only instances give `unsat`.

mod body;
mod clause_count;
mod growth;
mod hints;
mod horn;
mod induction;
mod instances;
mod invariants;
mod paths;
mod pieces;
mod polynomials;
mod preconditions;
mod quotients;
mod ranking;
mod search;
mod shape;
mod trials;
mod unfolding;
mod witnesses;

pub use growth::Growth;
pub use horn::{HornClauses, Spacer, SpacersEvidence};
pub use induction::Recurrences;
pub use instances::Grids;
pub use pieces::Pieces;
pub use polynomials::{Polynomials, suits as suits_polynomials};
pub use quotients::Quotients;
pub use ranking::Rankings;
pub use search::Subsolver;
pub use unfolding::Unfolding;
