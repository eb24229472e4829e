//! What a script says: the commands that shape the problem, carried out on the assertion stack.
//!
//! The session and the checker both go through [`Script`], so they agree on what each check is about.
//! Whether a command of another theory is an error, only a backend can tell. So that is left to an
//! [`Examiner`]: the session has a backend for one, and the checker tries both possible answers.

mod add;
mod assume;
mod clauses;
mod effect;
mod examiner;
mod grammar;
mod horn_form;
mod pose;
mod state;

pub use effect::Effect;
pub use examiner::{Examiner, Response};
pub use grammar::Grammar;
pub use pose::Posed;
pub use state::Script;
