//! The user's own conversation, kept on a backend: whatever that would answer alone, we answer.
//!
//! A [`Transcript`] is the conversation as far as it is in force. A [`Mirror`] keeps one backend in step
//! with it, and sends only what has changed. [`PassThrough`] is the strategy that asks that backend.

mod labels;
mod mirror;
mod mirrors;
mod open_powers;
mod pass_through;
mod preamble;
mod question;
mod replies;
mod rival;
mod transcript;

pub use mirror::{Mirror, Refusal};
pub use mirrors::{Mirrors, Shared};
pub use pass_through::{PASS_THROUGH, PassThrough};
pub use preamble::Preamble;
pub use question::Question;
pub use replies::{complaint, expressions, mark_if_rounded};
pub use rival::{RIVAL, Rival};
pub use transcript::Transcript;
