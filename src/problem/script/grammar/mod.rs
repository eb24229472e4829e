//! The grammar of a function to synthesise, and a definition in its words.

mod derive;
mod normal;
mod read;

pub use read::Grammar;
