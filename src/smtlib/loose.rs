//! Terms of other theories, read loosely: each is an opaque function of its arguments.
//!
//! A term whose sort we do not know is a Real until its place shows it to be a Bool or an Int. Every
//! model of a term gives one of its loose reading, so that can refute and no more.

use super::{ForeignSort, Op, TermId, Terms};
use crate::algebra::{Rational, Sort};

impl Terms {
    /// What is known of the sort of a term, unless that is one of ours.
    pub(super) fn foreign_sort(&self, mut term: TermId) -> Option<ForeignSort> {
        /// Beyond so many `ite`s a term passes for a Real, which at worst makes the reading fail.
        const MAX_DEPTH: usize = 16;
        for _ in 0..MAX_DEPTH {
            match (self.op(term), self.arguments(term)) {
                (Op::Foreign(_, sort) | Op::ForeignVariable(sort), _) => {
                    return sort.ours().is_none().then_some(*sort);
                }
                (Op::Ite, &[_, then, _]) => term = then,
                _ => break,
            }
        }
        None
    }

    pub(super) fn coerce(&mut self, term: TermId, expected: Sort) -> TermId {
        match expected {
            _ if self.foreign_sort(term).is_none() => term,
            Sort::Real => term,
            Sort::Int => self.add(Op::Floor, Sort::Int, &[term]),
            Sort::Bool => {
                let one = self.add(Op::Number(Rational::ONE), Sort::Real, &[]);
                self.connect(Op::AtLeast, &[term, one])
            }
        }
    }

    /// Applies a function that the script has `declared` with this result, or else one of a theory.
    pub(super) fn apply_foreign(
        &mut self,
        name: &str,
        declared: Option<ForeignSort>,
        arguments: &[TermId],
    ) -> TermId {
        let array = arguments.first().and_then(|first| self.foreign_sort(*first));
        let sort = match (declared, name, array.filter(|array| array.reads > 0)) {
            (Some(sort), ..) => sort,
            (None, "select", Some(array)) => ForeignSort { reads: array.reads - 1, ..array },
            (None, "store", Some(array)) => array,
            _ => ForeignSort::default(),
        };
        self.add(Op::Foreign(name.into(), sort), sort.read_as(), arguments)
    }
}
