//! The loose reading of a term, in which all that is not arithmetic is an opaque function of its arguments.
//!
//! A term whose sort we do not know is a Real until its place shows it to be a Bool or an Int. Every
//! model of a term gives one of its loose reading, so that can refute and no more.

use std::convert::Infallible;

use super::{ForeignSort, Op, Term, TermId, Terms, print};
use crate::algebra::{Rational, Sort};

/// The `ite`s through which the sort of a term is followed.
const MAX_DEPTH: usize = 16;

impl Terms {
    /// What is known of the sort of a term, unless that is one of ours. One that passes for a Real by
    /// mistake at worst makes the reading fail.
    pub(super) fn foreign_sort(&self, term: TermId) -> Option<&ForeignSort> {
        match self.op(self.first_branch(term)) {
            Op::Foreign(_, sort) | Op::ForeignVariable(sort) if sort.ours().is_none() => Some(sort),
            _ => None,
        }
    }

    /// The sort of a term, as far as it is certain.
    pub(super) fn certain_sort(&self, term: TermId) -> ForeignSort {
        match self.foreign_sort(term) {
            Some(sort) => sort.clone(),
            None if *self.op(self.first_branch(term)) == Op::Ite => ForeignSort::Unknown,
            None => ForeignSort::Ours(self.sort(term)),
        }
    }

    fn first_branch(&self, mut term: TermId) -> TermId {
        for _ in 1..MAX_DEPTH {
            match (self.op(term), self.arguments(term)) {
                (Op::Ite, &[_, then, _]) => term = then,
                _ => break,
            }
        }
        term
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

    /// Makes each Int a Real that stands for a Real parameter, since `(f 3)` is `(f 3.0)`.
    pub(super) fn promote(&mut self, arguments: &mut [TermId], parameters: &[Sort]) {
        for (argument, sort) in arguments.iter_mut().zip(parameters) {
            if (*sort, self.sort(*argument)) == (Sort::Real, Sort::Int) {
                *argument = self.add(Op::Add, *sort, &[*argument]);
            }
        }
    }
}

impl Term {
    /// The term with [`Op::Foreign`] for each application, derivative of one, and [`Op::Named`].
    pub fn loose(&self) -> Term {
        let Ok(term) = self.map::<Infallible>(|terms, term, arguments| {
            let mut arguments = arguments.to_vec();
            let (name, sort) = match (self.op(term), arguments.first()) {
                (Op::Apply(function), _) => {
                    terms.promote(&mut arguments, &function.parameters);
                    (print::symbol(&function.name), ForeignSort::Ours(function.result))
                }
                (op @ (Op::Repeat | Op::Partial(_)), Some(&inner)) => {
                    let Op::Foreign(name, sort) = terms.op(inner) else {
                        return Ok(None);
                    };
                    arguments = terms.arguments(inner).to_vec();
                    match op {
                        Op::Partial(position) => (format!("{name}'{}", position + 1), sort.clone()),
                        _ => (name.to_string(), sort.clone()),
                    }
                }
                (Op::Named(name), _) => {
                    arguments.clear();
                    (name.to_string(), ForeignSort::Unknown)
                }
                _ => return Ok(self.with_coerced_names(terms, term, arguments)),
            };
            Ok(Some(terms.add_foreign(&name, sort, &arguments)))
        });
        term.coerced()
    }

    /// A name has lost its sort, and gets that of its place. `None` if `term` has no name for an argument.
    fn with_coerced_names(
        &self,
        terms: &mut Terms,
        term: TermId,
        mut arguments: Vec<TermId>,
    ) -> Option<TermId> {
        let (op, originals) = (self.op(term), self.arguments(term));
        let is_name = |argument: &TermId| matches!(self.op(*argument), Op::Named(_));
        let keeps_reals =
            matches!(op, Op::Foreign(..)) || (*op == Op::Equal && originals.iter().all(is_name));
        if keeps_reals || !originals.iter().any(is_name) {
            return None;
        }
        for (argument, original) in arguments.iter_mut().zip(originals) {
            let expects_int = matches!(op, Op::IntegerDivide | Op::Modulo);
            if is_name(original) && (expects_int || self.sort(*original) == Sort::Bool) {
                *argument = terms.coerce(*argument, self.sort(*original));
            }
        }
        Some(terms.add(op.clone(), self.sort(term), &arguments))
    }

    fn coerced(self) -> Term {
        match self.foreign_sort(self.root()) {
            Some(_) => self.edit(|terms, root| terms.coerce(root, Sort::Bool)),
            None => self,
        }
    }
}
