//! The commands, terms and symbols of a script, and how it is saved.

mod backend_text;
mod commands;
mod one_meaning;
mod saved_files;
mod symbols;
mod terms;
