//! Applications of declared functions, and of the symbols of other theories.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::state::{Elaborator, Fault};
use crate::algebra::Sort;
use crate::smtlib::calculus::{is_analytic_constant, is_unary_analytic_function};
use crate::smtlib::operator::is_operator;
use crate::smtlib::theories::{is_foreign_function, is_indexed_operator, is_standard_operator};
use crate::smtlib::{ForeignSort, Function, Kind, Meaning, Op, Reading, Sexp, TermId, print};

impl<'a> Elaborator<'_, 'a> {
    /// Whether a symbol is known to denote a function: it is declared, or a standard operator. Anything
    /// else might bind a variable in its arguments, or look inside them.
    fn denotes_function(&self, symbol: Sexp) -> bool {
        let name = symbol.items().nth(1).unwrap_or(symbol).text();
        match (symbol.head(), symbol.kind()) {
            (Some("_"), _) => is_indexed_operator(name),
            (_, Kind::String) => true,
            _ => self.signature.meaning(name).is_some() || is_standard_operator(name),
        }
    }

    pub(super) fn foreign_constant(&mut self, sexp: Sexp<'a>, symbol: &str) -> Result<(), Fault> {
        self.meet_foreign(symbol)?;
        self.apply_foreign(sexp, self.results.len());
        Ok(())
    }

    pub(super) fn apply_foreign(&mut self, function: Sexp<'a>, first: usize) {
        match self.foreign_term(function, first) {
            Some(term) => self.replace_results(first, term),
            None => self.pass_over(first),
        }
    }

    /// Puts a term of an unknown sort for a part that only a backend can read.
    pub(super) fn pass_over(&mut self, first: usize) {
        self.is_unreadable = true;
        let term = self.opaque("", ForeignSort::Unknown, false, first);
        self.replace_results(first, term);
    }

    /// The polynomial is in a variable of its own, so only the same text is known to be the same number.
    pub(super) fn root(&mut self, sexp: Sexp, first: usize) {
        let term = self.opaque(&sexp.to_string(), ForeignSort::Unknown, false, first);
        self.replace_results(first, term);
    }

    /// `None` where the result might not be a function of the arguments alone.
    fn foreign_term(&mut self, function: Sexp<'a>, first: usize) -> Option<TermId> {
        if function.descendants().any(|part| self.is_local(part))
            || !self.denotes_function(function)
        {
            return None;
        }
        let function = self.real_function_in(function).unwrap_or(function);
        let (name, count) = (function.text(), self.results.len() - first);
        let reading = function.symbol().and_then(|name| self.signature.reading(name)).cloned();
        let (terms, arguments) = (&self.signature.terms, &self.results[first..]);
        let text = || function.symbol().map_or_else(|| function.to_string(), print::symbol);
        Some(match (reading, count) {
            (Some(Reading::Function(function)), _)
                if terms.are_arithmetic_arguments(arguments, &function.parameters) =>
            {
                self.application(name, function, first)
            }
            _ if may_be_overloaded(name)
                && matches!(self.signature.meaning(name), Some(Meaning::Foreign)) =>
            {
                return None;
            }
            (Some(Reading::Label(term, traits)), 0) => {
                self.traits.inherit(&traits);
                let terms = &mut self.signature.terms;
                terms.add(Op::Named(text().into()), terms.sort(term), &[term])
            }
            (Some(Reading::Defined(Meaning::Term(term), traits)), 0) => {
                self.traits.inherit(&traits);
                term
            }
            (Some(Reading::Defined(Meaning::Macro(definition), traits)), 1..) => {
                self.traits.inherit(&traits);
                self.expand(name, &definition, first).ok()?
            }
            (Some(Reading::Function(function)), _) if function.parameters.len() == count => {
                self.signature.terms.promote(&mut self.results[first..], &function.parameters);
                self.opaque(&text(), ForeignSort::Ours(function.result), false, first)
            }
            (Some(Reading::Declared { parameters, result }), _) if parameters.len() == count => {
                let fits = self.signature.terms.certainly_fit(&self.results[first..], &parameters);
                let is_certain = fits && result.is_known();
                self.opaque(&text(), result, is_certain, first)
            }
            // So certificates before version 3 read them.
            (None, 0 | 1)
                if (if count == 0 {
                    is_analytic_constant(name)
                } else {
                    is_unary_analytic_function(name)
                }) && terms.are_arithmetic_arguments(arguments, &[Sort::Real][..count]) =>
            {
                self.opaque(&text(), ForeignSort::Ours(Sort::Real), true, first)
            }
            (None, _) => {
                let (result, fits) =
                    self.signature.terms.sort_of_operator(name, &self.results[first..]);
                self.opaque(&text(), result, fits, first)
            }
            _ => return None,
        })
    }

    /// The name in `(as name Real)`, if that is a declared function to Real.
    fn real_function_in(&self, qualified: Sexp<'a>) -> Option<Sexp<'a>> {
        let [_, name, sort] = qualified.exactly().filter(|_| qualified.head() == Some("as"))?;
        let result = self.signature.function(name.symbol()?)?.result;
        (result == Sort::Real && sort.text() == "Real").then_some(name)
    }

    fn application(&mut self, name: &'a str, function: Arc<Function>, first: usize) -> TermId {
        let (terms, arguments) = (&mut self.signature.terms, &self.results[first..]);
        let result = function.result;
        match self.expansions.entry((name, arguments.to_vec())) {
            Entry::Occupied(earlier) => terms.add(Op::Repeat, result, &[*earlier.get()]),
            Entry::Vacant(place) => {
                *place.insert(terms.add(Op::Apply(function), result, arguments))
            }
        }
    }

    /// A function of another theory. `is_certain` tells whether the arguments are known to fit it.
    fn opaque(
        &mut self,
        name: &str,
        result: ForeignSort,
        is_certain: bool,
        first: usize,
    ) -> TermId {
        self.traits.has_other_theory = true;
        self.note_sorts(is_certain);
        self.signature.terms.add_foreign(name, result, &self.results[first..])
    }

    /// The name in `(as name sort)`, if it stands for a term of ours.
    pub(super) fn own_qualified_name(&self, sexp: Sexp<'a>) -> Option<Sexp<'a>> {
        let [_, name, _] = sexp.exactly().filter(|_| sexp.head() == Some("as"))?;
        matches!(self.signature.meaning(name.symbol()?), Some(Meaning::Term(_)))
            .then_some(name)
            .filter(|_| !self.is_local(name))
    }

    pub(super) fn qualify(&mut self, sexp: Sexp) -> Result<(), Fault> {
        let (term, sort) = (self.last_result(), sexp.items().last().unwrap_or(sexp));
        let found = self.signature.terms.sort(term);
        if self.signature.sort(sort)? != Some(found) {
            return Err(sexp.error(format!("the sort of this name is {found}")).into());
        }
        if self.has_derivative() {
            return Ok(());
        }
        let named = self.signature.terms.add(Op::Named(sexp.to_string().into()), found, &[term]);
        self.replace_results(self.results.len() - 1, named);
        Ok(())
    }
}

/// Whether a name that the script has declared may still mean a built-in function, on other sorts.
pub fn may_be_overloaded(name: &str) -> bool {
    is_operator(name) || is_foreign_function(name)
}
