//! Declarations and named terms, as changes to the signature.

use super::calculus::{
    DERIVATIVE, EXPECTATION, INTEGRAL, is_analytic_constant, is_analytic_function,
};
use super::elaborate::{Elaborator, may_be_overloaded};
use super::power::Computed;
use super::theories::{ForeignNames, is_standard_operator};
use super::{
    Declaration, Elaborated, ForeignSort, Function, Ignored, Interpretation, Meaning, Proviso,
    Reader, Reading, ScriptError, Sexp, Signature, Term, TermId, Traits, Tree, annotated_names,
};
use crate::algebra::{Sort, Var};

/// What a declaration has given, beside names.
#[derive(Default)]
pub struct Declared {
    pub constant: Option<Var>,
    pub computed: Computed,
}

impl Signature {
    /// Introduces names. After an error the caller restores an earlier mark. With `integers`, a constant
    /// declared as Real is an Int.
    pub fn declare(
        &mut self,
        declaration: Declaration,
        integers: bool,
    ) -> Result<Declared, ScriptError> {
        let mut declared = Declared::default();
        match declaration {
            Declaration::Function { name, arguments, sort } => {
                for argument in arguments.iter().flat_map(|list| list.items()) {
                    self.sort(argument)?;
                }
                match (arguments, self.sort(sort)?) {
                    (None, Some(sort)) => {
                        let sort = if integers && sort == Sort::Real { Sort::Int } else { sort };
                        declared.constant = Some(self.declare_constant(name, sort)?);
                    }
                    _ => self.declare_function(name, arguments, sort)?,
                }
            }
            Declaration::Definition { name, parameters, sort, body } => {
                declared.computed = self.define(name, parameters, sort, body)?;
            }
            Declaration::SortAlias { name, parameters, sort } => {
                let is_plain = parameters.items().next().is_none();
                let sort = match is_plain.then(|| self.sort(sort)).transpose()? {
                    Some(Some(ours)) => ForeignSort::Ours(ours),
                    Some(None) if self.foreign_sort(sort).is_known() => {
                        ForeignSort::Named(name.text().into())
                    }
                    _ => ForeignSort::Unknown,
                };
                self.introduce_sort(name, sort)?;
            }
            Declaration::Foreign(command) => {
                let names = ForeignNames::of(command)?;
                let is_plain = command.head() == Some("declare-sort")
                    && command.items().skip(2).all(|arity| arity.text() == "0");
                for name in names.sorts {
                    let sort = is_plain.then(|| ForeignSort::Named(name.text().into()));
                    self.introduce_sort(name, sort.unwrap_or_default())?;
                }
                for (name, parameters) in names.functions {
                    self.overload(name, parameters)?;
                }
            }
        }
        Ok(declared)
    }

    fn declare_function(
        &mut self,
        name: Sexp,
        arguments: Option<Sexp>,
        sort: Sexp,
    ) -> Result<(), ScriptError> {
        let sorts = arguments.iter().flat_map(|list| list.items());
        let parameters: Vec<_> = sorts.map(|sort| self.foreign_sort(sort)).collect();
        let result = self.foreign_sort(sort);
        let ours: Option<Vec<Sort>> = parameters.iter().map(ForeignSort::ours).collect();
        self.introduce_function(name, Meaning::Foreign, arguments.is_some() && ours.is_some())?;
        let reading = match (ours, result.ours()) {
            (Some(parameters), Some(result)) => Reading::Function(
                Function { name: name.text().into(), parameters, result, ignored: Vec::new() }
                    .into(),
            ),
            _ => Reading::Declared { parameters, result },
        };
        self.readings.insert(name.text().into(), reading);
        Ok(())
    }

    /// The predicate that `command` declares, if it has parameters of other sorts, as one that ignores those.
    /// Its name must mean nothing else, in this assertion or any other.
    pub fn foreign_predicate(&self, command: Sexp) -> Option<Function> {
        let [_, name, sorts, _] =
            command.exactly().filter(|_| command.head() == Some("declare-fun"))?;
        let Some(Reading::Declared { parameters, result: ForeignSort::Ours(Sort::Bool) }) =
            self.reading(name.text())
        else {
            return None;
        };
        (!may_be_overloaded(name.text()) && !is_standard_operator(name.text())).then_some(())?;
        let foreign = sorts
            .items()
            .enumerate()
            .filter(|(at, _)| parameters.get(*at).is_some_and(|it| it.ours().is_none()));
        Some(Function {
            name: name.text().into(),
            parameters: parameters.iter().filter_map(ForeignSort::ours).collect(),
            result: Sort::Bool,
            ignored: foreign.map(|(position, sort)| (position, sort.to_string())).collect(),
        })
    }

    fn define(
        &mut self,
        name: Sexp,
        parameters: Option<Sexp>,
        sort: Sexp,
        body: Sexp,
    ) -> Result<Computed, ScriptError> {
        let mark = self.mark();
        let Elaborated { value, traits, computed } =
            Elaborator::new(self).definition(parameters, sort, body)?;
        match (value, &traits.foreign) {
            (Some(meaning), None) => self.introduce_function(name, meaning, true)?,
            (meaning, _) => {
                if meaning.is_none() && !self.has_names_since(mark) {
                    self.restore(mark);
                }
                if meaning.is_none() || traits.provisos.contains(&Proviso::WellSorted) {
                    self.doubt_labels_since(mark);
                }
                self.introduce_function(name, Meaning::Foreign, self.takes_numbers(parameters))?;
                let reading = meaning.map(|meaning| Reading::Defined(meaning, traits));
                self.readings.extend(reading.map(|reading| (name.text().into(), reading)));
            }
        }
        Ok(computed)
    }

    /// Whether there are parameters `((name sort) ...)`, and all are of our sorts.
    fn takes_numbers(&self, parameters: Option<Sexp>) -> bool {
        let is_ours = |pair: Sexp| {
            pair.items().last().is_some_and(|sort| matches!(self.sort(sort), Ok(Some(_))))
        };
        parameters.is_some_and(|list| list.items().next().is_some() && list.items().all(is_ours))
    }

    /// Introduces the names of a declaration that we cannot read, and leaves their meaning to a backend.
    pub fn declare_unread(&mut self, declaration: Declaration) -> Result<(), ScriptError> {
        match declaration {
            Declaration::Function { name, .. } => self.overload(name, None),
            Declaration::Definition { name, parameters, .. } => self.overload(name, parameters),
            Declaration::SortAlias { name, .. } => self.introduce_sort(name, ForeignSort::Unknown),
            Declaration::Foreign(_) => self.declare(declaration, false).map(drop),
        }
    }

    /// Functions of other theories may share a name.
    fn overload(&mut self, name: Sexp, parameters: Option<Sexp>) -> Result<(), ScriptError> {
        match self.meaning(name.text()) {
            Some(Meaning::Foreign) => {
                self.readings.insert(name.text().into(), Reading::Overloaded);
                Ok(())
            }
            _ => self.introduce_function(name, Meaning::Foreign, self.takes_numbers(parameters)),
        }
    }

    /// Introduces the names that a term of another theory gives with `:named`.
    pub fn label_unread(&mut self, term: Sexp) -> Result<(), ScriptError> {
        let mut names = term.descendants().flat_map(annotated_names);
        names.try_for_each(|name| self.label(name, Meaning::Foreign))
    }

    /// Names a part of a term that has declared functions, and no other theory.
    pub(super) fn label_with_functions(
        &mut self,
        name: Sexp,
        term: TermId,
        traits: &Traits,
    ) -> Result<(), ScriptError> {
        self.label(name, Meaning::Foreign)?;
        let traits = Traits { has_standard_power: false, ..traits.clone() };
        self.readings.insert(name.text().into(), Reading::Label(term, traits));
        Ok(())
    }

    /// Elaborates a term, and introduces the names that it gives with `:named`. One whose sort we do
    /// not know is taken for the `expected` one. After an error the caller restores an earlier mark.
    pub fn term(&mut self, sexp: Sexp, expected: Sort) -> Result<Elaborated<Term>, ScriptError> {
        let mark = self.mark();
        let (elaborated, labels) = Elaborator::new(self).term(sexp, expected)?;
        let elaborated = elaborated.map(|root| Some(self.terms.extract(&[], root)));
        let traits = &elaborated.traits;
        if traits.foreign.is_some() {
            self.forget_names(mark);
            self.label_unread(sexp)?;
        }
        if traits.has_other_theory || labels.is_empty() {
            self.forget_terms(mark);
        } else if traits.foreign.is_some() {
            let traits = Traits { has_standard_power: false, ..traits.clone() };
            for (name, term) in labels {
                self.readings.insert(name.text().into(), Reading::Label(term, traits.clone()));
            }
        }
        Ok(elaborated)
    }

    /// Whether it has our `derivative`, `integral` or `expectation`, which no backend knows.
    pub fn has_derivative(&self, sexp: Sexp) -> bool {
        sexp.descendants().any(|part| match part.head() {
            Some(DERIVATIVE) => self.meaning(DERIVATIVE).is_none() && !self.is_version_1,
            Some(name @ (INTEGRAL | EXPECTATION)) => {
                self.meaning(name).is_none() && self.leaves(name)
            }
            _ => false,
        })
    }

    /// Whether `name` is defined by arithmetic, declared functions and the analytic functions in `body`.
    /// Backends differ on the names of those, and we have checked all of it.
    pub fn is_analytic_definition(&self, name: &str, body: Sexp) -> bool {
        let is_analytic = |word| is_analytic_function(word) || is_analytic_constant(word);
        matches!(self.reading(name), Some(Reading::Defined(_, traits)) if !traits.has_other_theory)
            && body.descendants().any(|part| is_analytic(part.text()))
    }

    /// Reads a term with `parameters` and of this `sort`, which may have declared constants and functions,
    /// and introduces no name.
    pub fn claim(&mut self, parameters: Sexp, sort: Sexp, body: Sexp) -> Result<Term, ScriptError> {
        let mark = self.mark();
        let elaborated = Elaborator::new(self).definition(Some(parameters), sort, body);
        let term = elaborated.and_then(|Elaborated { value, .. }| match value {
            Some(Meaning::Macro(it)) => {
                Ok(self.terms.extract(&Vec::from_iter(it.variables()), it.body))
            }
            _ => Err(body.error("expected a term with a parameter")),
        });
        self.restore(mark);
        term
    }

    /// Reads `(define-fun name parameters sort body)`, or the same with `define-witness`, and
    /// introduces no name.
    pub fn interpretation(&mut self, command: Sexp) -> Result<Interpretation, ScriptError> {
        let Some([head, name, parameters, sort, body]) = command.exactly() else {
            return Err(command.error("expected a name, a list of parameters, a sort and a term"));
        };
        let (own, ignored) = self.without_other_sorts(parameters, body)?;
        let parameters = own.as_ref().map_or(parameters, Tree::root);
        let mark = self.mark();
        let elaborated = Elaborator::new(self).definition(Some(parameters), sort, body);
        let term =
            elaborated.and_then(|Elaborated { value, traits, .. }| match (value, traits.foreign) {
                (Some(Meaning::Term(root)), None) => Ok(self.terms.extract(&[], root)),
                (Some(Meaning::Macro(it)), None) => {
                    Ok(self.terms.extract(&Vec::from_iter(it.variables()), it.body))
                }
                (_, symbol) => {
                    Err(body
                        .error(format!("a definition may not use {}", symbol.unwrap_or_default())))
                }
            });
        self.restore(mark);
        let is_witness = head.text() == "define-witness";
        Ok(Interpretation { name: name.expect_symbol()?.into(), is_witness, body: term?, ignored })
    }

    /// If some `parameters` are of other sorts: the list of the rest, and those. `body` may not use them.
    fn without_other_sorts(
        &self,
        parameters: Sexp,
        body: Sexp,
    ) -> Result<(Option<Tree>, Ignored), ScriptError> {
        let (mut own, mut ignored) = (String::new(), Vec::new());
        for (position, pair) in parameters.items().enumerate() {
            match pair.exactly() {
                Some([name, sort]) if !matches!(self.sort(sort), Ok(Some(_))) => {
                    if body.descendants().any(|part| part.symbol() == Some(name.text())) {
                        return Err(
                            name.error("a definition may not use a parameter of another sort")
                        );
                    }
                    ignored.push((position, sort.to_string()));
                }
                _ => own += &pair.to_string(),
            }
        }
        let own = (!ignored.is_empty()).then(|| Reader::new(format!("({own})").as_bytes()).next());
        Ok((own.flatten().transpose()?, ignored))
    }
}
