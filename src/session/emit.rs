//! The quantifier-free system as a script that any solver reads.

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::backend::{Block, logic};
use crate::smtlib::{Signature, is_reserved, print, verbatim};

/// Constants keep their names, but for those that a solver, or the encoding, has a meaning for.
pub fn script(blocks: &[Arc<Block>], signature: &Signature) -> String {
    let (mut names, mut text) = (FxHashMap::default(), String::new());
    for (var, written) in signature.constants() {
        let name = written.trim_matches('|');
        let is_generated = verbatim::looks_generated(name);
        let is_word = matches!(
            name,
            "!" | "_" | "as" | "exists" | "forall" | "let" | "match" | "par"
        );
        let is_printable = name.chars().all(|c| (' '..='~').contains(&c) && c != '\\');
        if is_printable
            && !is_generated
            && !is_word
            && !is_reserved(name)
            && !signature.is_sort(name)
        {
            names.insert(var.to_string(), print::symbol(name));
        } else {
            let _ = writeln!(text, "; {var} stands for {name:?}");
        }
    }
    let vars = blocks
        .iter()
        .flat_map(|block| &block.chunk().vars[..])
        .copied();
    let vars = signature
        .constants()
        .map(|(var, _)| var)
        .chain(vars)
        .unique()
        .collect_vec();
    let logic = logic(
        blocks.iter().all(|block| block.is_linear()),
        vars.iter().copied(),
    );
    let _ = writeln!(
        text,
        "(set-option :produce-models true)\n(set-logic {logic})"
    );
    let declarations = vars
        .iter()
        .map(|var| format!("(declare-const {var} {})\n", var.sort()))
        .join("");
    for part in [declarations.as_str()]
        .into_iter()
        .chain(blocks.iter().map(|block| &*block.chunk().text))
    {
        for piece in part.split_inclusive([' ', ')', '\n']) {
            let (word, end) = piece.split_at(piece.len() - 1);
            text.extend([names.get(word).map_or(word, String::as_str), end]);
        }
    }
    text + "(check-sat)\n"
}
