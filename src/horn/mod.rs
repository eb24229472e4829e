//! Horn clauses: invariants that rule out their queries, or the steps that lead to one.
//!
//! Each [`clause`] is [`read`] from the assertions, or from [`templates`] that are written out. We
//! [`reduce`] them until few predicates are left, mostly the heads of loops. Their [`runs`] give
//! counterexamples, and states, which suggest [`equations`] and other [`candidates`]. Those are weakened
//! until each [`obligation`] holds, in the [`fixpoint`] loop, and [`inference`] keeps what the queries
//! need. The [`search`] tries ever richer candidates, and [`spacer`] hands the reduced clauses to z3.
//! Every result is only a proposal: the caller has it checked.

mod candidates;
mod clause;
mod conditions;
mod equations;
mod fixpoint;
mod images;
mod inference;
mod invariant;
mod obligation;
mod read;
mod reduce;
mod runs;
mod search;
mod simplify;
mod spacer;
mod templates;

pub use candidates::Conjunct;
pub use clause::{Horn, parameter};
pub use read::{Program, Symbol, has_products, is_about_predicates};
pub use search::{Solution, conjunctions, reachable, solve};
pub use spacer::{ask_spacer, spacers_counterexample, spacers_model};
pub use templates::{Parameters, Template, clauses_of_templates};
