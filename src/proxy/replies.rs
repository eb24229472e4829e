//! Making sense of what a backend has printed.

use crate::backend::without_place;
use crate::smtlib::{Kind, Reader, Sexp, Tree, alias};

/// As far as the text can be read.
pub fn expressions(text: &str) -> Vec<Tree> {
    match text.trim() {
        "" => Vec::new(),
        _ => Reader::new(text.as_bytes()).map_while(Result::ok).collect(),
    }
}

/// The cause of the first error in the text, or `unsupported`.
pub fn complaint(text: &str) -> Option<String> {
    if !text.contains("error") && !text.contains("unsupported") {
        return None;
    }
    let cause = |reply: &Tree| match (reply.root().head(), reply.root().items().nth(1)) {
        (Some("error"), Some(message)) => {
            Some(alias::restore_in_text(without_place(&message.content())))
        }
        _ => (reply.root().text() == "unsupported").then(|| "unsupported".into()),
    };
    // Not every solver escapes the quotes in its messages.
    let unreadable = || Some(text.split_once("(error ")?.1.trim().to_owned());
    expressions(text)
        .iter()
        .find_map(cause)
        .or_else(|| text.trim_start().starts_with("(error ").then(unreadable)?)
}

/// For a backend that prints exact numbers as fractions: a decimal, marked as z3 marks a rounded one.
pub fn mark_if_rounded(value: Sexp) -> Option<String> {
    let text =
        Some(value.text()).filter(|text| value.kind() == Kind::Number && text.contains('.'))?;
    Some(match text.strip_prefix('-') {
        Some(size) => format!("(- {size}?)"),
        None => format!("{text}?"),
    })
}
