//! A checked certificate as a Lean 4 file that stands alone.
//!
//! The checker does not rely on this folder, and Lean checks each proof that it writes. The `claim` is
//! read from the script's terms. Its proof eliminates the `quantifiers`, splits the script's own
//! `cases`, and `replay`s the certificate's argument in each, by the rules in `text/rules.lean`.

mod atoms;
mod bounds;
mod cases;
mod claim;
mod connectives;
mod derivation;
mod export;
mod expression;
mod identity;
mod notation;
mod operations;
mod quantifiers;
mod reading;
mod refusal;
mod replay;
mod theorem;
mod variables;

pub use export::export;
pub use refusal::Refusal;
