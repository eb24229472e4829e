//! The user's own commands as text for a backend, and the backend's replies as text for the user.
//!
//! Loose spellings become standard ones. Names that we understand get a prefix, so that none can be
//! mistaken for something that the backend has built in.

use rustc_hash::FxHashSet;

use super::{Kind, Meaning, Sexp, Signature, parse_number, print};

const PREFIX: &str = "u!";

pub fn for_backend(sexp: Sexp, signature: &Signature) -> String {
    // A constant may share its name with an operator, which must keep that name where it is applied.
    let (mut applied, mut binders) = (FxHashSet::default(), FxHashSet::default());
    sexp.print(|part| match part.kind() {
        Kind::List => {
            let bindings = match part.head() {
                Some("let" | "forall" | "exists" | "lambda") => part.items().nth(1),
                Some("define-fun" | "define-fun-rec") => part.items().nth(2),
                _ => None,
            };
            // The name in `(_ extract 3 0)` is the backend's, too.
            let indexed = part.items().nth(1).filter(|_| part.head() == Some("_"));
            applied.extend(indexed.map(Sexp::id));
            binders.extend(bindings.iter().flat_map(|list| list.items()).map(Sexp::id));
            if !binders.remove(&part.id()) {
                applied.extend(part.items().next().map(Sexp::id));
            }
            is_zeroth_power(part, signature).then(|| "1".into())
        }
        Kind::Number => {
            let (value, sort) = parse_number(part.text()).ok()?;
            Some(print::Value(&value, sort).to_string())
        }
        Kind::Symbol | Kind::Quoted => rename(part, applied.remove(&part.id()), signature),
        Kind::Keyword | Kind::String => None,
    })
}

/// We take `x^0` to be 1, where z3 leaves `0^0` open.
fn is_zeroth_power(list: Sexp, signature: &Signature) -> bool {
    let Some([operator, _, exponent]) = list.exactly() else {
        return false;
    };
    matches!(operator.text(), "^" | "pow" | "**")
        && signature.meaning(operator.text()).is_none()
        && super::read_constant(exponent).is_some_and(|exponent| exponent.is_zero())
}

/// The name by which a backend knows one of our constants, given as it was written.
pub fn constant(written: &str, signature: &Signature) -> String {
    let name = written.trim_matches('|');
    if signature.is_sort(name) { print::symbol(name) } else { alias(name) }
}

fn alias(name: &str) -> String {
    print::symbol(&format!("{PREFIX}{}", escape(name)))
}

fn rename(symbol: Sexp, is_applied: bool, signature: &Signature) -> Option<String> {
    let name = symbol.text();
    let is_ours = match signature.meaning(name) {
        Some(Meaning::Macro(_)) => true,
        Some(Meaning::Term(_)) if !is_applied => true,
        Some(Meaning::Foreign) => false,
        _ if is_applied && matches!(name, "pow" | "**") => return Some("^".into()),
        _ => false,
    };
    if (is_ours && !signature.is_sort(name)) || looks_generated(name) || name.contains('\\') {
        return Some(alias(name));
    }
    (symbol.kind() == Kind::Symbol && !name.is_ascii()).then(|| print::symbol(name))
}

/// Whether a name starts as our own do: with one letter and an exclamation mark.
pub fn looks_generated(name: &str) -> bool {
    matches!(name.as_bytes(), [b'a'..=b'z', b'!', ..])
}

/// Solvers disagree on what a backslash in a name means.
fn escape(name: &str) -> String {
    name.replace('%', "%25").replace('\\', "%5C")
}

/// Whether a name in a backend's reply stands for a symbol that we understand ourselves.
pub fn is_ours(name: &str, signature: &Signature) -> bool {
    let name = name.strip_prefix(PREFIX).map_or(name.to_owned(), unescape);
    matches!(signature.meaning(&name), Some(Meaning::Term(_) | Meaning::Macro(_)))
}

fn unescape(name: &str) -> String {
    name.replace("%5C", "\\").replace("%25", "%")
}

pub fn from_backend(reply: Sexp) -> String {
    reply.print(|part| {
        let name = part.symbol()?.strip_prefix(PREFIX)?;
        Some(print::symbol(&unescape(name)))
    })
}
