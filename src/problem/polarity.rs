//! How each part of a term is used, which decides what its quantifiers mean.

use std::ops::{Index, IndexMut};

use super::Outside;
use crate::algebra::Sort;
use crate::smtlib::{Op, Term, TermId};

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

/// The usage of each part of one term.
pub struct Usages(Vec<Usage>);

impl Index<TermId> for Usages {
    type Output = Usage;

    fn index(&self, term: TermId) -> &Usage {
        &self.0[term.index()]
    }
}

impl IndexMut<TermId> for Usages {
    fn index_mut(&mut self, term: TermId) -> &mut Usage {
        &mut self.0[term.index()]
    }
}

pub fn analyse(terms: &Term) -> Result<Usages, Outside> {
    let mut usages = Usages(vec![Usage::default(); terms.ids().len()]);
    usages[terms.root()] = Usage { count: 1, positive: true, is_exposed: true, ..Usage::default() };
    for term in terms.ids().rev() {
        let (op, outer, arguments) = (terms.op(term), usages[term], terms.arguments(term));
        let is_universal = *op == Op::Forall && outer.positive && arguments.len() > 1;
        if *op == Op::Forall && outer.negative && outer.positive {
            return Err(Outside::Fragment("a quantifier that is both asserted and negated".into()));
        }
        usages[term].alternates =
            *op == Op::Forall && outer.negative && outer.under_universal && arguments.len() > 1;
        for (position, argument) in arguments.iter().enumerate() {
            let (positive, negative) = match op {
                Op::Not => (outer.negative, outer.positive),
                Op::And | Op::Or | Op::Forall | Op::Repeat | Op::Named(_) => {
                    (outer.positive, outer.negative)
                }
                Op::Ite if position > 0 && terms.sort(term) == Sort::Bool => {
                    (outer.positive, outer.negative)
                }
                _ => (true, true),
            };
            let inner = &mut usages[*argument];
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
