//! PolyQEnt's reader needs no blank after an operator, and allows one after a sign. So it takes
//! `(-x)`, `(>=x 0)`, `(-1)` and a bare `- 1`, none of which means anything in SMT-LIB.

use super::text::looks_numeric;
use super::{Kind, Place, Sexp, Signature, Tree};

/// Of two that start alike, the longer comes first.
const OPERATORS: [&str; 10] = ["=>", ">=", "<=", ">", "<", "=", "+", "-", "*", "/"];

/// The command in standard spelling, if that differs. It is for one that has failed as it stands.
pub fn respell(command: Sexp, signature: &Signature) -> Option<Tree> {
    let (mut tree, mut has_changed) = (Tree::default(), false);
    // For each open list: its node, the items to come, and whether the next is its first.
    let mut open = vec![(tree.open(command.place()), command.items().peekable(), true)];
    while let Some((list, items, is_first)) = open.last_mut() {
        let Some(item) = items.next() else {
            tree.close(*list);
            open.pop();
            continue;
        };
        let (is_head, text, place) = (std::mem::take(is_first), item.text(), item.place());
        let is_free_word =
            matches!(item.kind(), Kind::Symbol | Kind::Number) && signature.meaning(text).is_none();
        if item.is_list() {
            open.push((tree.open(place), item.items().peekable(), true));
        } else if let Some((operator, operand)) = split(text).filter(|_| is_head && is_free_word) {
            tree.push_atom(Kind::Symbol, operator, place);
            let kind = if looks_numeric(operand) { Kind::Number } else { Kind::Symbol };
            let column = place.column.saturating_add(operator.len() as u32);
            tree.push_atom(kind, operand, Place { column, ..place });
            has_changed = true;
        } else if matches!(text, "+" | "-")
            && !is_head
            && is_free_word
            && let Some(size) = items.next_if(|next| next.kind() == Kind::Number)
        {
            tree.push_atom(Kind::Number, &format!("{text}{}", size.text()), place);
            has_changed = true;
        } else {
            tree.push_atom(item.kind(), text, place);
        }
    }
    has_changed.then_some(tree)
}

/// An operator, and the operand that follows it without a blank.
fn split(word: &str) -> Option<(&str, &str)> {
    let operator = OPERATORS.into_iter().find(|operator| word.starts_with(operator))?;
    let operand = &word[operator.len()..];
    let is_operand =
        looks_numeric(operand) || operand.starts_with(|c: char| c.is_alphabetic() || c == '_');
    is_operand.then_some((operator, operand))
}
