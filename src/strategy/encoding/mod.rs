//! Assertions to quantifier-free queries, and solutions back to proofs.
//!
//! Most encodings are *restrictions*: they have fewer models than their assertion, so they prove
//! nothing by being unsatisfiable. A [`Query`] refutes only with parts of the type [`Implied`].

mod confine;
mod encoded;
mod grid;
mod implied;
mod linear;
mod optimum;
mod paper;
mod project;
mod query;

pub use grid::{Grid, Products};
pub use implied::Implied;
pub use linear::{LinearEncoding, Summands};
pub use optimum::inner_point;
pub use optimum::local_optimum;
pub use paper::PaperEncoding;
pub use query::{Outcome, Part, Query};
