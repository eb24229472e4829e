//! SMT-LIB text to commands and sorted terms, and back.
//!
//! Nothing here recurses on its input, so nesting is limited by memory alone.

pub mod alias;
mod build;
mod calculus;
mod declare;
mod elaborate;
mod evaluate;
mod foreign_sorts;
mod interpretation;
mod loose;
mod operator;
mod power;
mod respell;
mod signature;
mod spelling;
mod term;
mod text;
mod theories;
mod traits;

pub use alias::OPEN_POWER;
pub use interpretation::Interpretation;
pub use operator::is_reserved;
pub use power::{Computed, MAX_ROOT};
pub use respell::respell;
pub use signature::{Meaning, Reading, Signature, SignatureMark};
pub use spelling::{Spelled, Spelling};
pub use term::{Analytic, Function, Ignored, Measure, Op, Term, TermId, Terms};
pub use text::{
    Check, Clause, Command, Declaration, Direction, Extension, Kind, MAX_BITS, Place, Reader,
    ScriptError, Sexp, Sought, Symbol, Tree, annotated_names, decode_all, free_symbols, has_range,
    is_blank, parse_number, print, read_constant, without_ranges,
};
pub use theories::ForeignSort;
pub use traits::{Elaborated, Proviso, Traits};
