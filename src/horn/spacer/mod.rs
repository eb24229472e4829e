//! z3's Horn engine, Spacer, as a source of models and counterexamples for the checker.

mod definition;
mod process;
mod questions;
mod text;

pub use questions::{ask_spacer, spacers_counterexample, spacers_model};
