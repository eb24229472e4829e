//! The user's own conversation, kept on a backend.

mod pass_through;

pub use pass_through::{Mirror, PASS_THROUGH, PassThrough, Script};
