//! The quantifier-free system as a script that any solver reads.

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Session;
use crate::backend::{Block, logic};
use crate::engine::Limits;
use crate::smtlib::{Signature, is_reserved, print};
use crate::solver::Request;

impl Session {
    /// Writes the file of `--emit`, if one is asked for.
    pub(super) fn emit(&mut self, request: &Request, limits: &Limits) {
        let Some(path) = self.options.emit.clone() else {
            return;
        };
        let query = request.on(&self.script.stack);
        let blocks = match query.system().outside().next() {
            Some(reason) => Err(format!("an assertion has no encoding, because {reason}")),
            None => (self.solver.encode(query, limits))
                .map_err(|failure| format!("the problem is not encoded: {failure}")),
        };
        let text = blocks.map(|blocks| script(&blocks, &self.script.stack.signature));
        self.write(&path, text);
    }
}

/// Whether no solver, and no part of the encoding, has a meaning for the name.
fn is_portable(name: &str, signature: &Signature) -> bool {
    // As the variables of an encoding are named.
    let looks_generated = name.split_once('!').is_some_and(|(start, _)| start.len() == 1);
    let is_taken = looks_generated || is_reserved(name) || signature.is_sort(name);
    let is_printable = name.chars().all(|c| (' '..='~').contains(&c) && c != '\\');
    is_printable && !is_taken && !name.is_empty()
}

/// Constants keep their names where they can. A comment names each of the others.
fn script(blocks: &[Arc<Block>], signature: &Signature) -> String {
    let (mut names, mut text) = (FxHashMap::default(), String::new());
    for (var, written) in signature.constants() {
        let name = written.trim_matches('|');
        if is_portable(name, signature) {
            names.insert(var.to_string(), print::symbol(name));
        } else {
            let _ = writeln!(text, "; {var} stands for {name:?}");
        }
    }
    let vars = blocks.iter().flat_map(|block| &block.chunk().vars[..]).copied();
    let vars = signature.constants().map(|(var, _)| var).chain(vars).unique().collect_vec();
    let logic = logic(blocks.iter().all(|block| block.is_linear()), vars.iter().copied());
    let _ = writeln!(text, "(set-option :produce-models true)\n(set-logic {logic})");
    let declarations =
        vars.iter().map(|var| format!("(declare-const {var} {})\n", var.sort())).join("");
    for part in
        [declarations.as_str()].into_iter().chain(blocks.iter().map(|block| &*block.chunk().text))
    {
        for piece in part.split_inclusive([' ', ')', '\n']) {
            let (word, end) = piece.split_at(piece.len() - 1);
            text.extend([names.get(word).map_or(word, String::as_str), end]);
        }
    }
    text + "(check-sat)\n"
}
