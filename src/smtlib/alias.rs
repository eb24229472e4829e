//! The names by which a backend knows the user's symbols, and the way back.

use super::{Sexp, is_reserved, print};

/// What aliases start with. A user's name that starts so gets an alias too, wherever it stands.
pub(super) const PREFIX: &str = "polyqent!";

/// The uninterpreted function of the base and the exponent that stands for every open power.
pub const OPEN_POWER: &str = "polyqent!%topen";

/// Whether some backend may have a meaning of its own for a name. Solvers keep adding functions, so
/// this goes by the looks of the name: `log2` and `gamma` may be built in, and `x1` or `Inv` may not.
pub(super) fn may_be_built_in(name: &str) -> bool {
    let is_plain = |byte: &u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'.' | b'-');
    match name.as_bytes() {
        [b'e'] => true,
        [b'a'..=b'z', b'a'..=b'z', rest @ ..] if rest.iter().all(is_plain) => true,
        _ => is_reserved(name),
    }
}

/// Whether a name gets an alias whatever it means. Solvers disagree on what a backslash in one is.
pub(super) fn always_has_one(name: &str) -> bool {
    name.starts_with(PREFIX) || name.contains('\\')
}

pub(super) fn of(name: &str) -> String {
    print::symbol(&format!("{PREFIX}{}", name.replace('%', "%25").replace('\\', "%5C")))
}

/// A name for a constant that we add to the script. It is the alias of no name, since `%` is escaped.
pub fn auxiliary(index: usize) -> String {
    format!("{PREFIX}%t{index}")
}

/// The same for a Bool by which an assertion is assumed.
pub fn selector(number: impl std::fmt::Display) -> String {
    format!("{PREFIX}%ts{number}")
}

/// The same for a variable of a `let`.
pub fn bound(number: usize) -> String {
    format!("{PREFIX}%tl{number}")
}

pub fn is_auxiliary(name: &str) -> bool {
    name.strip_prefix(PREFIX).is_some_and(|rest| rest.starts_with("%t"))
}

/// The user's name for a symbol in a reply.
pub fn original(name: &str) -> String {
    match name.strip_prefix(PREFIX) {
        Some(escaped) => escaped.replace("%5C", "\\").replace("%25", "%"),
        None => name.to_owned(),
    }
}

/// A reply on one line, with the user's names.
pub fn restore(reply: Sexp) -> String {
    reply.print(|part| {
        let alias = part.symbol().filter(|name| name.starts_with(PREFIX));
        alias.map(restored).into()
    })
}

/// The same for text of any form, which keeps its layout and its string literals.
pub fn restore_in_text(text: &str) -> String {
    let (mut result, mut rest) = (String::new(), text.trim_end());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '|' => rest[1..].find(first).map_or(1, |inner| inner + 2),
            _ if rest.starts_with(PREFIX) => {
                rest.find(|c: char| c.is_whitespace() || "()\"|".contains(c)).unwrap_or(rest.len())
            }
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        match token.trim_matches('|') {
            name if name.starts_with(PREFIX) => result += &restored(name),
            _ => result += token,
        }
        rest = after;
    }
    result
}

/// An open power is printed as the power that it stands for.
fn restored(alias: &str) -> String {
    if alias == OPEN_POWER { "^".into() } else { print::symbol(&original(alias)) }
}
