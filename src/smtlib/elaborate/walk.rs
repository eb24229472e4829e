//! The walk over a term, with its binders and names.

use itertools::Itertools;

use super::arithmetic::unknown;
use super::state::{Elaborator, Fault, Labels, Step};
use crate::algebra::Sort;
use crate::smtlib::calculus::{EXPECTATION, INTEGRAL, is_analytic_constant};
use crate::smtlib::operator::MAX_DISTINCT;
use crate::smtlib::term::Macro;
use crate::smtlib::theories::is_foreign_function;
use crate::smtlib::{
    Elaborated, ForeignSort, Kind, Meaning, Op, ScriptError, Sexp, TermId, Terms, annotated_names,
    parse_number,
};

impl<'a> Elaborator<'_, 'a> {
    /// A term, and its `:named` parts. One whose sort we do not know is taken for the `expected` one.
    pub fn term(
        mut self,
        sexp: Sexp<'a>,
        expected: Sort,
    ) -> Result<(Elaborated<TermId>, Labels<'a>), ScriptError> {
        let outcome = self.run(sexp).map(|term| self.coerce(term, &ForeignSort::Ours(expected)));
        let labels = std::mem::take(&mut self.labels);
        Ok((self.finish(outcome)?, labels))
    }

    pub fn definition(
        mut self,
        parameters: Option<Sexp<'a>>,
        sort: Sexp<'a>,
        body: Sexp<'a>,
    ) -> Result<Elaborated<Meaning>, ScriptError> {
        let outcome = self.meaning(parameters, sort, body);
        self.finish(outcome)
    }

    /// What is wrong with a term that is not arithmetic is for a backend to say, unless none can read it.
    fn finish<T>(mut self, outcome: Result<T, Fault>) -> Result<Elaborated<T>, ScriptError> {
        let value = match outcome {
            _ if self.is_unreadable => None,
            Err(Fault::Invalid(error))
                if self.traits.foreign.is_none() || self.has_derivative() =>
            {
                return Err(error);
            }
            Ok(value) if !self.traits.has_other_theory || self.traits.has_loose_reading() => {
                Some(value)
            }
            _ => None,
        };
        self.traits.has_other_theory |= value.is_none();
        Ok(Elaborated { value, traits: self.traits, computed: self.computed })
    }

    fn run(&mut self, sexp: Sexp<'a>) -> Result<TermId, Fault> {
        self.source = Some(sexp);
        self.steps.push(Step::Visit(sexp));
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Visit(sexp) if sexp.is_list() => self.visit_list(sexp)?,
                Step::Visit(sexp) => self.visit_atom(sexp)?,
                Step::Apply(list, first) => self.apply(list, first)?,
                Step::ApplyForeign(function, first) => self.apply_foreign(function, first),
                Step::Root(sexp, first) => self.root(sexp, first),
                Step::Abstract(first) => {
                    let count = self.results.len() - 1 - first;
                    self.variables.truncate(self.variables.len() - count);
                    self.pass_over(first);
                }
                Step::Qualify(sexp) => self.qualify(sexp)?,
                Step::Bind(bindings) => self.bind(bindings),
                Step::Unbind(bindings) => self.unbind(bindings),
                Step::Quantify(sexp, first) => self.quantify(sexp, first)?,
                Step::BindDummy(name) => self.bind_dummy(name),
                Step::Integrate(sexp, name, distribution, first) => {
                    self.integrate(sexp, name, distribution, first)?
                }
                Step::Label(name) => self.label(name)?,
            }
            if self.signature.terms.is_overfull() {
                let limit = Terms::MAX_NODES;
                return Err(sexp.error(format!("the terms grow beyond {limit} nodes")).into());
            }
        }
        Ok(self.last_result())
    }

    fn meaning(
        &mut self,
        parameters: Option<Sexp<'a>>,
        sort: Sexp<'a>,
        body: Sexp<'a>,
    ) -> Result<Meaning, Fault> {
        let first = self.signature.terms.next_id();
        parameters.map(|parameters| self.bind_variables(parameters)).transpose()?;
        self.parameters = self.variables.len();
        let result = self.sort(sort)?;
        let (term, expected) = (self.run(body)?, result.read_as());
        let mut term = self.coerce(term, &result);
        let terms = &mut self.signature.terms;
        let found = terms.sort(term);
        if !terms.fits(term, expected) {
            return Err(body.error(format!("the body must be {expected}, not {found}")).into());
        }
        // The body may be a bare parameter, for which an Int can stand.
        if result.ours() == Some(Sort::Real)
            && (found != expected || self.variables.contains(&term))
        {
            term = terms.add(Op::Add, expected, &[term]);
        }
        let parameters = self.variables.iter().map(|term| terms.sort(*term)).collect_vec();
        Ok(match parameters.is_empty() {
            true => Meaning::Term(term),
            false => Meaning::Macro(Macro { first, end: terms.next_id(), parameters, body: term }),
        })
    }

    fn visit_atom(&mut self, sexp: Sexp<'a>) -> Result<(), Fault> {
        let name = sexp.text();
        let local = self.locals.get(name).and_then(|shadows| shadows.last());
        let term = match (sexp.kind(), local) {
            (Kind::Number, _) => {
                let (value, sort) = parse_number(name).map_err(|cause| sexp.error(cause))?;
                self.signature.terms.add(Op::Number(value), sort, &[])
            }
            (Kind::String, _) => return self.foreign_constant(sexp, "a string"),
            (Kind::Keyword, _) => {
                return Err(sexp.error(format!("expected a term, found {name}")).into());
            }
            (_, Some(local)) => *local,
            (_, None) => match (self.signature.meaning(name), name) {
                (Some(Meaning::Term(term)), _) => *term,
                (None, "true") => self.signature.terms.connect(Op::And, &[]),
                (None, "false") => self.signature.terms.connect(Op::Or, &[]),
                (Some(Meaning::Macro(_)), _) => {
                    return Err(sexp.error(format!("{name} needs arguments")).into());
                }
                (None, _) if is_analytic_constant(name) && self.signature.leaves(name) => {
                    self.signature.terms.analytic_constant(name)
                }
                (None, _) if !is_foreign_function(name) => {
                    return Err(sexp.error(unknown("constant", name)).into());
                }
                _ => return self.foreign_constant(sexp, name),
            },
        };
        self.results.push(term);
        Ok(())
    }

    fn visit_list(&mut self, sexp: Sexp<'a>) -> Result<(), Fault> {
        let malformed = |shape: &str| Fault::from(sexp.error(format!("expected {shape}")));
        let function =
            sexp.items().next().ok_or_else(|| malformed("a term, found an empty list"))?;
        let is_built_in = matches!(function.text(), "lambda" | "match" | "root-obj")
            && self.signature.meaning(function.text()).is_none();
        match sexp.head() {
            Some("let") => {
                let parts = sexp.exactly().ok_or_else(|| malformed("(let ((name term) ...) term)"));
                let [_, bindings, body] = parts?;
                let values = pairs(bindings, "term")?.into_iter().rev().map(|(_, value)| value);
                self.steps.extend([
                    Step::Unbind(bindings),
                    Step::Visit(body),
                    Step::Bind(bindings),
                ]);
                self.steps.extend(values.map(Step::Visit));
            }
            Some(quantifier @ ("forall" | "exists")) => {
                let shape = || malformed(&format!("({quantifier} ((name sort) ...) term)"));
                let [_, variables, body] = sexp.exactly().ok_or_else(shape)?;
                let close = Step::Quantify(sexp, self.results.len());
                self.steps.extend([close, Step::Unbind(variables), Step::Visit(body)]);
                self.bind_variables(variables)?;
            }
            Some("lambda") if is_built_in => {
                self.meet_foreign("lambda")?;
                let [_, variables, body] = sexp.exactly().ok_or(Fault::Unreadable)?;
                let close = Step::Abstract(self.results.len());
                self.steps.extend([close, Step::Unbind(variables), Step::Visit(body)]);
                self.bind_variables(variables)?;
            }
            Some("match") if is_built_in => {
                self.meet_foreign("match")?;
                self.pass_over(self.results.len());
            }
            Some(name @ (INTEGRAL | EXPECTATION))
                if self.signature.meaning(name).is_none()
                    && self.signature.leaves(name)
                    && !self.may_be_local_array(name) =>
            {
                self.visit_integral(sexp)?
            }
            Some("!") => {
                let body =
                    sexp.items().nth(1).ok_or_else(|| malformed("(! term attribute ...)"))?;
                self.steps.extend(annotated_names(sexp).map(Step::Label));
                self.steps.push(Step::Visit(body));
            }
            Some("distinct") if sexp.items().nth(MAX_DISTINCT + 1).is_some() => {
                let cause = format!("distinct takes at most {MAX_DISTINCT} arguments");
                return Err(function.error(cause).doubtful().into());
            }
            Some(head @ ("_" | "as")) => match self.own_qualified_name(sexp) {
                Some(name) => {
                    // No backend reads a command with a derivative, so that must not need one.
                    if !self.has_derivative() {
                        self.meet_foreign(head)?;
                    }
                    self.steps.extend([Step::Qualify(sexp), Step::Visit(name)]);
                }
                None => self.foreign_constant(sexp, head)?,
            },
            _ => {
                let first = self.results.len();
                let step = match self.is_arithmetic(function, sexp.items().nth(1).is_some())? {
                    true => Step::Apply(sexp, first),
                    false if is_built_in && sexp.head() == Some("root-obj") => {
                        Step::Root(sexp, first)
                    }
                    false => Step::ApplyForeign(function, first),
                };
                if self.is_local(function) && !self.may_be_local_array(function.text()) {
                    self.computed.past_binders.insert(sexp.id());
                }
                self.steps.push(step);
                let first = self.steps.len();
                self.steps.extend(sexp.items().skip(1).map(Step::Visit));
                self.steps[first..].reverse();
            }
        }
        Ok(())
    }

    fn sort(&mut self, sort: Sexp) -> Result<ForeignSort, Fault> {
        if let Some(ours) = self.signature.sort(sort)? {
            return Ok(ForeignSort::Ours(ours));
        }
        self.meet_foreign(&format!("the sort {sort}"))?;
        let foreign = self.signature.foreign_sort(sort);
        self.traits.has_other_theory = true;
        self.note_sorts(foreign.is_known());
        Ok(foreign)
    }

    /// Makes a variable for each of a list, as a result and as the meaning of its name.
    fn bind_variables(&mut self, variables: Sexp<'a>) -> Result<(), Fault> {
        for (name, sort) in pairs(variables, "sort")? {
            let (op, sort) = match self.sort(sort)? {
                ForeignSort::Ours(sort) => (Op::Variable(name.into()), sort),
                foreign => (Op::ForeignVariable(foreign), Sort::Real),
            };
            let variable = self.signature.terms.add(op, sort, &[]);
            self.locals.entry(name).or_default().push(variable);
            self.results.push(variable);
            self.variables.push(variable);
        }
        Ok(())
    }

    fn bind(&mut self, bindings: Sexp<'a>) {
        let first = self.results.len() - bindings.items().count();
        for (name, value) in bound_names(bindings).zip(self.results.drain(first..)) {
            self.locals.entry(name).or_default().push(value);
        }
    }

    fn unbind(&mut self, bindings: Sexp<'a>) {
        for name in bound_names(bindings) {
            self.locals.entry(name).or_default().pop();
        }
    }

    fn quantify(&mut self, sexp: Sexp, first: usize) -> Result<(), ScriptError> {
        let last = self.results.len() - 1;
        let body = self.coerce(self.results[last], &ForeignSort::Ours(Sort::Bool));
        let terms = &mut self.signature.terms;
        self.results[last] = body;
        if terms.sort(body) != Sort::Bool {
            let found = terms.sort(body);
            return Err(sexp.error(format!("the body of a quantifier must be Bool, not {found}")));
        }
        let is_existential = sexp.head() == Some("exists");
        if is_existential {
            self.results[last] = terms.not(body);
        }
        let forall = terms.connect(Op::Forall, &self.results[first..]);
        self.variables.truncate(self.variables.len() - (last - first));
        self.results.truncate(first);
        self.results.push(if is_existential { terms.not(forall) } else { forall });
        Ok(())
    }

    fn label(&mut self, name: Sexp<'a>) -> Result<(), ScriptError> {
        let term = self.last_result();
        if !self.variables.is_empty() {
            let parts = self.signature.terms.parts(term, |_| true);
            if self.variables.iter().any(|variable| parts.binary_search(variable).is_ok()) {
                let error = name.error("a named term may not hold a variable bound outside it");
                return if self.traits.foreign.is_none() { Err(error) } else { Ok(()) };
            }
        }
        self.labels.push((name, term));
        match self.traits.foreign {
            None => self.signature.label(name, Meaning::Term(term)),
            Some(_) if self.traits.has_other_theory => self.signature.label(name, Meaning::Foreign),
            Some(_) => self.signature.label_with_functions(name, term, &self.traits),
        }
    }
}

/// The entries of a list `((name what) ...)`.
fn pairs<'a>(list: Sexp<'a>, what: &str) -> Result<Vec<(&'a str, Sexp<'a>)>, ScriptError> {
    let pair = |entry: Sexp<'a>| match entry.exactly() {
        Some([name, second]) => Ok((name.expect_symbol()?, second)),
        None => Err(entry.error(format!("expected (name {what})"))),
    };
    list.expect_list("bindings")?.items().map(pair).collect()
}

fn bound_names(bindings: Sexp<'_>) -> impl Iterator<Item = &str> {
    bindings.items().filter_map(|binding| Some(binding.items().next()?.text()))
}
