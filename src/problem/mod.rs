//! The problem as a value: a [`System`] of assertions, and their translation to quantifier-free
//! constraints and canonical entailments.

mod assertion;
mod congruence;
mod definition;
mod dialect;
mod entailment;
mod entry;
mod formula;
mod induction;
mod negation;
mod origin;
mod outside;
mod polarity;
mod quantifiers;
pub mod script;
mod stack;
mod system;
mod translation;
mod unknown_function;

pub use assertion::Assertion;
pub use definition::{Definition, Glossary};
pub use dialect::Dialect;
pub use entailment::Entailment;
pub use entry::{Assumption, Claim, Entry, Objective, Statement};
pub use formula::Formula;
pub use induction::Induction;
pub use negation::Negation;
pub use origin::Origin;
pub use outside::Outside;
pub use quantifiers::triggers;
pub use quantifiers::{choices, universals};
pub use stack::{Stack, StackMark};
pub use system::{Consequences, Instantiation, System, by_symbol};
pub use translation::{negate, translate};
pub use unknown_function::UnknownFunction;
