//! Functions with any number of pieces, read off a specification that applies them to one list of arguments.
//!
//! Such a [`specification`] says that for all inputs there are outputs. Counterexample-guided instantiation
//! (Reynolds et al., CAV 2015) takes an input that no piece serves yet, finds outputs for it, and turns them
//! into terms by [`projection`]. The [`search`] then gives each piece a short condition.

mod projection;
mod proof;
mod search;
mod specification;
mod strategy;
mod text;

pub use strategy::Pieces;
