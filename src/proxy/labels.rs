//! z3's labels, `:lblpos` and `:lblneg`. They leave the meaning of a term as it is, but only z3's SMT core
//! knows that. Its other engines take the term for a free atom, and satisfy `(! false :lblpos l)`.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::expressions;
use crate::smtlib::{Kind, Sexp};

pub(super) fn has_labels(text: &str) -> bool {
    text.contains(":lbl")
}

/// Whether z3 may take its SAT solver for this logic, also after a `push`.
pub(super) fn suggests_sat_solver(logic: &str) -> bool {
    logic.contains("BV") || logic.contains("FD")
}

pub(super) fn without_labels(commands: &str) -> String {
    expressions(commands).iter().map(|command| unlabelled(command.root())).join("\n")
}

fn unlabelled(command: Sexp) -> String {
    let mut dropped = FxHashSet::default();
    for annotated in command.descendants().filter(|part| part.head() == Some("!")) {
        for (key, name) in annotated.items().tuple_windows() {
            let is_label =
                key.kind() == Kind::Keyword && matches!(key.text(), ":lblpos" | ":lblneg");
            if is_label && name.kind() != Kind::Keyword {
                dropped.extend([key.id(), name.id()]);
            }
        }
    }
    command.print(|part| dropped.contains(&part.id()).then(String::new).into())
}
