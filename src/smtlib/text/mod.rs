//! Bytes to S-expressions and commands, and values back to text. No name has a meaning yet.

mod command;
mod decode;
mod error;
mod extension;
mod free;
mod number;
pub mod print;
mod ranges;
mod reader;
mod sexp;
mod token;

pub use command::{Check, Command, Declaration, Direction};
pub use decode::decode_all;
pub use error::{Place, ScriptError};
pub use extension::{Clause, Extension, Sought, Symbol};
pub use free::free_symbols;
pub use number::{MAX_BITS, looks_numeric, parse_number, read_constant};
pub use ranges::{has_range, without_ranges};
pub use reader::Reader;
pub use sexp::{Edit, Kind, Sexp, Tree, annotated_names};
pub use token::is_blank;
