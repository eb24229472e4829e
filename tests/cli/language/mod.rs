//! The commands, terms and symbols of a script, and how it is saved.

mod backend_text;
mod calculus;
mod commands;
mod one_meaning;
mod rules;
mod saved_files;
mod sygus;
mod symbols;
mod terms;
