//! The user's own conversation, kept on a backend: whatever that would answer alone, we answer.
//!
//! A [`Transcript`] is the conversation as far as it is in force. A [`Mirror`] keeps one backend in step
//! with it, and sends only what has changed. [`PassThrough`] is the strategy that asks that backend.

mod contents;
mod cores;
mod labels;
mod mirror;
mod pass_through;
mod preamble;
mod question;
mod replies;
mod second_backend;
mod state;
mod transcript;
mod values;
mod vetting;

pub use contents::Content;
pub use mirror::{Mirror, Refusal};
pub use pass_through::{PassThrough, vouched_for};
pub use preamble::Preamble;
pub use question::Question;
pub use replies::{complaint, expressions, mark_if_rounded};
pub use second_backend::SecondBackend;
pub use state::{Proxy, SharedMirror, attend};
pub use transcript::Transcript;
pub use values::values_of;
pub use vetting::Vetting;
