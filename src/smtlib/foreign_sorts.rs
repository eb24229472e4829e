//! The sorts of terms of other theories, as far as we know them.

use super::{ForeignSort, Op, TermId, Terms};
use crate::algebra::Sort;

impl Terms {
    pub(super) fn add_foreign(
        &mut self,
        name: &str,
        sort: ForeignSort,
        arguments: &[TermId],
    ) -> TermId {
        let read_as = sort.read_as();
        self.add(Op::Foreign(name.into(), sort), read_as, arguments)
    }

    /// Int or Real, if it is certain. A term of another theory passes for a Real though it may be an
    /// Int, and so does a sum or a product with it, unless another operand is a Real.
    pub(super) fn numeric_sort(&self, term: TermId) -> Option<Sort> {
        /// Bounds the time and the recursion.
        const MAX_PARTS: usize = 200;
        self.numeric_sort_within(term, &mut MAX_PARTS.clone())
    }

    fn numeric_sort_within(&self, term: TermId, parts_left: &mut usize) -> Option<Sort> {
        let operands = match (self.op(term), self.arguments(term)) {
            (Op::Foreign(_, sort) | Op::ForeignVariable(sort), _) => return sort.ours(),
            _ if self.sort(term) != Sort::Real => return Some(self.sort(term)),
            (Op::Ite, [_, branches @ ..]) => branches,
            (Op::Add | Op::Multiply | Op::Negate | Op::Power, operands) => operands,
            _ => return Some(Sort::Real),
        };
        let mut are_certain = true;
        for operand in operands {
            *parts_left = parts_left.checked_sub(1)?;
            match self.numeric_sort_within(*operand, parts_left) {
                Some(Sort::Real) => return Some(Sort::Real),
                sort => are_certain &= sort.is_some(),
            }
        }
        are_certain.then_some(Sort::Real)
    }

    /// The result of an operator of another theory, and whether the arguments certainly fit it. We
    /// know only those of arrays.
    pub(super) fn sort_of_operator(&self, name: &str, arguments: &[TermId]) -> (ForeignSort, bool) {
        let Some((array, rest)) = arguments.split_first() else {
            return (ForeignSort::Unknown, false);
        };
        match (name, self.foreign_sort(*array)) {
            ("select", Some(ForeignSort::Array(parts))) => {
                let (indices, element) = parts.split_at(parts.len() - 1);
                (element[0].clone(), self.certainly_fit(rest, indices))
            }
            ("store", Some(sort @ ForeignSort::Array(parts))) => {
                (sort.clone(), self.certainly_fit(rest, parts))
            }
            _ => (ForeignSort::Unknown, false),
        }
    }

    pub(super) fn certainly_fit(&self, arguments: &[TermId], parameters: &[ForeignSort]) -> bool {
        let fits =
            |(argument, sort): (&TermId, &ForeignSort)| self.certain_sort(*argument).fits(sort);
        arguments.len() == parameters.len() && arguments.iter().zip(parameters).all(fits)
    }

    /// Whether the operands of one of our operators are certain to have the sorts that we take them for.
    pub(super) fn are_certain_operands(&self, name: &str, operands: &[TermId]) -> bool {
        let alike = match name {
            "=" | "distinct" => 0,
            "ite" => 1,
            _ => operands.len(),
        };
        let (plain, alike) = operands.split_at(alike.min(operands.len()));
        let is_ours = |operand: &TermId| self.certain_sort(*operand).ours().is_some();
        let are_alike =
            |pair: &[TermId]| self.certain_sort(pair[0]).fits(&self.certain_sort(pair[1]));
        plain.iter().all(is_ours) && (alike.iter().all(is_ours) || alike.windows(2).all(are_alike))
    }

    /// Whether arguments of our own sorts are given for these parameters.
    pub(super) fn are_arithmetic_arguments(
        &self,
        arguments: &[TermId],
        parameters: &[Sort],
    ) -> bool {
        let fits = |(argument, sort): (&TermId, &Sort)| {
            self.foreign_sort(*argument).is_none() && self.fits(*argument, *sort)
        };
        arguments.len() == parameters.len() && arguments.iter().zip(parameters).all(fits)
    }
}
