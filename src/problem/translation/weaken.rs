//! What a loose reading can do without.

use rustc_hash::FxHashSet;

use crate::problem::polarity;
use crate::smtlib::{Op, Term};

/// A consequence of `term`: its loose reading, in which each universal quantifier is `true` that ranges
/// over another sort, or into the arguments of a foreign function. The axioms of a verifier's prelude
/// go that way.
pub fn loose_reading(term: &Term) -> Option<Term> {
    let loose = term.loose();
    if !loose.has(|op| *op == Op::Forall) {
        return Some(loose);
    }
    let (usages, root) = (polarity::analyse(&loose).ok()?, loose.root());
    // The terms with a universal variable in them, and those in which one is put to a foreign use.
    let (mut varying, mut foreign) = (FxHashSet::default(), FxHashSet::default());
    let weakened = loose.rewritten(|terms, term, _| {
        let (op, arguments) = (terms.op(term), terms.arguments(term));
        if usages[term].alternates {
            return Err(());
        }
        if usages[term].is_universal || arguments.iter().any(|it| varying.contains(it)) {
            varying.insert(term);
        }
        let is_foreign = (matches!(op, Op::Foreign(..) | Op::ForeignVariable(_))
            && varying.contains(&term))
            || arguments.iter().any(|it| foreign.contains(it));
        if is_foreign && *op == Op::Forall && usages[arguments[0]].is_universal {
            return Ok(Some(terms.connect(Op::And, &[])));
        }
        foreign.extend(is_foreign.then_some(term));
        Ok(None)
    });
    weakened.ok().filter(|_| !foreign.contains(&root))
}
