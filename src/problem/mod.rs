//! Terms to quantifier-free constraints and canonical entailments.
//!
//! A term first becomes a Boolean [`circuit`] over polynomial constraints. That is then read off as
//! a [`Formula`], in which each `forall` is a conjunction of [`Entailment`]s, one for each clause of
//! its body. The checker relies on this translation, so it simplifies next to nothing.

mod arithmetic;
mod assertion;
mod circuit;
mod clauses;
mod definition;
mod entailment;
mod entry;
mod formula;
mod lower;
mod outside;
mod polarity;
mod quantifiers;
mod script;
mod stack;
mod translate;
mod weaken;

pub use assertion::Assertion;
pub use definition::{Definition, Glossary};
pub use entailment::Entailment;
pub use entry::{Entry, Objective, Statement};
pub use formula::Formula;
pub use outside::Outside;
pub use script::{Reread, Script, Supplement, UnknownFunction};
pub use stack::{Dialect, Stack, StackMark};
pub use translate::translate;
