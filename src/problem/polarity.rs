//! How each part of a term is used, which decides what its quantifiers mean.

use rustc_hash::FxHashMap;

use super::Outside;
use crate::algebra::Sort;
use crate::smtlib::{Op, TermId, Terms};

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// How many terms have this one as an argument.
    pub count: u32,
    pub is_summand: bool,
    /// For a variable: whether its quantifier is in effect universal.
    pub is_universal: bool,
    /// Whether it is used outside every universal quantifier.
    pub is_exposed: bool,
    /// For a quantifier: whether it is an `exists` inside a `forall`.
    pub alternates: bool,
    positive: bool,
    negative: bool,
    under_universal: bool,
}

/// The usage of each of `parts`, which list arguments first and the root last.
pub fn analyse(terms: &Terms, parts: &[TermId]) -> Result<FxHashMap<TermId, Usage>, Outside> {
    let mut usages = FxHashMap::with_capacity_and_hasher(parts.len(), Default::default());
    let root = Usage { count: 1, positive: true, is_exposed: true, ..Usage::default() };
    usages.extend(parts.last().map(|term| (*term, root)));
    for term in parts.iter().rev() {
        let (op, outer, arguments) = (terms.op(*term), usages[term], terms.arguments(*term));
        let is_universal = *op == Op::Forall && outer.positive && arguments.len() > 1;
        if *op == Op::Forall && outer.negative && outer.positive {
            return Err(Outside::Fragment("a quantifier that is both asserted and negated".into()));
        }
        usages.entry(*term).or_default().alternates =
            *op == Op::Forall && outer.negative && outer.under_universal && arguments.len() > 1;
        for (position, argument) in arguments.iter().enumerate() {
            let (positive, negative) = match op {
                Op::Not => (outer.negative, outer.positive),
                Op::And | Op::Or | Op::Forall => (outer.positive, outer.negative),
                Op::Ite if position > 0 && terms.sort(*term) == Sort::Bool => {
                    (outer.positive, outer.negative)
                }
                _ => (true, true),
            };
            let inner = usages.entry(*argument).or_default();
            inner.count += 1;
            inner.is_summand |= *op == Op::Add;
            inner.is_universal |= is_universal && position + 1 < arguments.len();
            inner.is_exposed |= outer.is_exposed && !is_universal;
            inner.positive |= positive;
            inner.negative |= negative;
            inner.under_universal |= is_universal || outer.under_universal;
        }
    }
    Ok(usages)
}
