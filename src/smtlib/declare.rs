//! Declarations and named terms, as changes to the signature.

use super::derivative::DERIVATIVE;
use super::elaborate::{Elaborator, Fault, annotated_names};
use super::theories::ForeignNames;
use super::{Declaration, Meaning, Reading, ScriptError, Sexp, Signature, TermId};
use crate::algebra::{Sort, Var};

impl Signature {
    /// Introduces names, and gives the variable of a new constant. After an error the caller restores an earlier mark.
    /// With `integers`, a constant declared as Real is an Int.
    pub fn declare(
        &mut self,
        declaration: Declaration,
        integers: bool,
    ) -> Result<Option<Var>, ScriptError> {
        let introduced = match declaration {
            Declaration::Function { name, arguments, sort } => {
                for argument in arguments.iter().flat_map(|list| list.items()) {
                    self.sort(argument)?;
                }
                match (arguments, self.sort(sort)?) {
                    (None, Some(Sort::Real)) if integers => {
                        return self.declare_constant(name, Sort::Int).map(Some);
                    }
                    (None, Some(sort)) => return self.declare_constant(name, sort).map(Some),
                    _ => {
                        let parameters = arguments.iter().flat_map(|list| list.items());
                        let parameters = parameters.map(|it| self.foreign_sort(it)).collect();
                        let result = self.foreign_sort(sort);
                        self.introduce_foreign(name, Some(Reading::Declared { parameters, result }))
                    }
                }
            }
            Declaration::Definition { name, parameters, sort, body } => {
                let mark = self.mark();
                match Elaborator::new(self).definition(parameters, sort, body) {
                    Ok(meaning) => self.introduce_function(name, meaning),
                    Err(Fault::Foreign(_)) => {
                        self.terms.ambiguities.has_integer_power = true;
                        let loose = Elaborator::loose(self).definition(parameters, sort, body);
                        let loose = self.if_readable(loose, body)?;
                        if loose.is_none() && !self.has_names_since(mark) {
                            self.restore(mark);
                        }
                        self.introduce_foreign(name, loose.map(Reading::Defined))
                    }
                    Err(Fault::Invalid(error)) => return Err(error),
                }
            }
            Declaration::SortAlias { name, parameters, sort } => {
                let is_plain = parameters.items().next().is_none();
                self.introduce_sort(name, if is_plain { self.sort(sort)? } else { None })
            }
            Declaration::Foreign(command) => {
                let names = ForeignNames::of(command)?;
                names.sorts.iter().try_for_each(|name| self.introduce_sort(*name, None))?;
                names.functions.into_iter().try_for_each(|name| self.overload(name))
            }
        };
        introduced.map(|()| None)
    }

    /// Introduces the names of a declaration that we cannot read, and leaves their meaning to a backend.
    pub fn declare_unread(&mut self, declaration: Declaration) -> Result<(), ScriptError> {
        match declaration {
            Declaration::Function { name, .. } | Declaration::Definition { name, .. } => {
                self.overload(name)
            }
            Declaration::SortAlias { name, .. } => self.introduce_sort(name, None),
            Declaration::Foreign(_) => self.declare(declaration, false).map(drop),
        }
    }

    fn introduce_foreign(
        &mut self,
        name: Sexp,
        reading: Option<Reading>,
    ) -> Result<(), ScriptError> {
        self.introduce_function(name, Meaning::Foreign)?;
        self.readings.extend(reading.map(|reading| (name.text().into(), reading)));
        Ok(())
    }

    /// Functions of other theories may share a name.
    fn overload(&mut self, name: Sexp) -> Result<(), ScriptError> {
        match self.meaning(name.text()) {
            Some(Meaning::Foreign) => {
                self.readings.insert(name.text().into(), Reading::Overloaded);
                Ok(())
            }
            _ => self.introduce_function(name, Meaning::Foreign),
        }
    }

    /// Introduces the names that a term of another theory gives with `:named`.
    pub fn label_unread(&mut self, term: Sexp) -> Result<(), ScriptError> {
        let mut names = term.descendants().flat_map(annotated_names);
        names.try_for_each(|name| self.label(name, Meaning::Foreign))
    }

    /// Resolves a term, and introduces the names that it gives with `:named`.
    pub fn term(&mut self, sexp: Sexp) -> Result<TermId, Fault> {
        let mark = self.mark();
        let outcome = Elaborator::new(self).term(sexp);
        if let Err(Fault::Foreign(_)) = outcome {
            // We cannot tell the sorts, so the backend gets it as it stands.
            self.terms.ambiguities.has_integer_power = true;
            self.restore(mark);
            self.label_unread(sexp)?;
        }
        outcome
    }

    /// The loose reading of a Bool term of another theory, if it has one.
    pub fn loose_claim(&mut self, sexp: Sexp) -> Result<Option<TermId>, ScriptError> {
        let term = Elaborator::loose(self).term(sexp);
        let claim = self.if_readable(term, sexp)?.map(|term| self.terms.coerce(term, Sort::Bool));
        Ok(claim.filter(|it| self.terms.sort(*it) == Sort::Bool))
    }

    /// What is wrong with a term of another theory is for a backend to say, unless none can read it.
    fn if_readable<T>(
        &self,
        loose: Result<T, Fault>,
        source: Sexp,
    ) -> Result<Option<T>, ScriptError> {
        match loose {
            Err(Fault::Invalid(error)) if self.has_derivative(source) => Err(error),
            outcome => Ok(outcome.ok()),
        }
    }

    pub fn has_derivative(&self, sexp: Sexp) -> bool {
        sexp.descendants().any(|it| it.head() == Some(DERIVATIVE))
            && self.meaning(DERIVATIVE).is_none()
            && !self.is_version_1
    }

    /// Reads `(define-fun name parameters sort body)` without introducing the name.
    pub fn function(&mut self, definition: Sexp) -> Result<Meaning, ScriptError> {
        let Some([_, _, parameters, sort, body]) = definition.exactly() else {
            return Err(
                definition.error("expected a name, a list of parameters, a sort and a term")
            );
        };
        Elaborator::new(self).definition(Some(parameters), sort, body).map_err(
            |fault| match fault {
                Fault::Invalid(error) => error,
                Fault::Foreign(symbol) => body.error(format!("a definition may not use {symbol}")),
            },
        )
    }
}
