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

fn rename(symbol: Sexp, is_applied: bool, signature: &Signature) -> Option<String> {
    let name = symbol.text();
    let is_ours = match signature.meaning(name) {
        Some(Meaning::Macro(_)) => true,
        Some(Meaning::Term(_)) if !is_applied => true,
        Some(Meaning::Foreign) => false,
        _ if is_applied && matches!(name, "pow" | "**") => return Some("^".into()),
        _ => false,
    };
    if (is_ours && !signature.is_sort(name)) || name.starts_with(PREFIX) || name.contains('\\') {
        return Some(print::symbol(&format!("{PREFIX}{}", escape(name))));
    }
    (symbol.kind() == Kind::Symbol && !name.is_ascii()).then(|| print::symbol(name))
}

/// Solvers disagree on what a backslash in a name means.
fn escape(name: &str) -> String {
    name.replace('%', "%25").replace('\\', "%5C")
}

pub fn from_backend(reply: Sexp) -> String {
    reply.print(|part| {
        let name = part.symbol()?.strip_prefix(PREFIX)?;
        Some(print::symbol(
            &name.replace("%5C", "\\").replace("%25", "%"),
        ))
    })
}
