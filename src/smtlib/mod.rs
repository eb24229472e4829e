//! SMT-LIB text to commands and sorted terms, and back.
//!
//! Nothing here recurses on its input, so nesting is limited by memory alone.

mod command;
mod declare;
mod decode;
mod derivative;
mod elaborate;
mod error;
mod evaluate;
mod loose;
mod number;
mod operator;
pub mod print;
mod reader;
mod respell;
mod sexp;
mod signature;
mod term;
mod theories;
mod token;
pub mod verbatim;

pub use command::{Check, Command, Declaration, Direction};
pub use decode::decode_all;
pub use elaborate::{Fault, annotated_names};
pub use error::{Place, ScriptError};
pub use number::{MAX_BITS, parse_number, read_constant};
pub use operator::{is_operator, is_reserved};
pub use reader::Reader;
pub use respell::respell;
pub use sexp::{Kind, Sexp, Tree};
pub use signature::{Meaning, Reading, Signature, SignatureMark};
pub use term::{Ambiguities, Op, TermId, Terms};
pub use theories::ForeignSort;
pub use token::is_blank;
