//! The value of a term in the model: `get-value`.

use super::one_model::Offered;
use super::{Session, Value};
use crate::algebra::{Rational, Sort, Var};
use crate::certificate::Model;
use crate::problem::{Assertion, Glossary, System, translate};
use crate::proxy::{expressions, mark_if_rounded};
use crate::smtlib::{
    Computed, Elaborated, Function, Op, Place, ScriptError, Sexp, Term, alias, print, read_constant,
};

const DECIMAL_PLACES: u32 = 10;

impl Session {
    /// The value of one term, for the `command` that asks for it.
    pub fn get_value(&mut self, command: Sexp, term: Sexp) -> Result<Value, ScriptError> {
        let offered = self.offered().map_err(|cause| command.error(cause))?;
        let mark = self.script.stack.mark();
        let value = self.value_of_term(term, &offered);
        self.script.stack.restore(mark);
        value
    }

    pub(super) fn get_values(
        &mut self,
        command: Sexp,
        terms: Sexp,
    ) -> Result<Vec<(String, Value)>, ScriptError> {
        if terms.items().next().is_none() {
            return Err(terms.error("expected at least one term"));
        }
        let pair = |term: Sexp| Ok((term.to_string(), self.get_value(command, term)?));
        terms.items().map(pair).collect()
    }

    pub(super) fn value_of_term(
        &mut self,
        sexp: Sexp,
        offered: &Offered,
    ) -> Result<Value, ScriptError> {
        let (model, mut doubt) = (&*offered.model, None);
        let Elaborated { value: term, traits, computed } =
            match self.script.stack.term(sexp).map_err(|it| self.script.doubt(it)) {
                Err(error) if error.is_doubtful && self.definitions().is_empty() => {
                    doubt = Some(error);
                    Elaborated {
                        value: None,
                        traits: Default::default(),
                        computed: Computed::default(),
                    }
                }
                outcome => outcome?,
            };
        if !self.definitions().is_empty() {
            let missing = || {
                sexp.error(format!("{} has no value", traits.foreign.clone().unwrap_or_default()))
            };
            let term = term.filter(|_| !traits.has_other_theory).ok_or_else(missing)?;
            return self.value_by_definitions(&term, model).map_err(|cause| sexp.error(cause));
        }
        let term = term.filter(|_| traits.foreign.is_none());
        if let Some(term) = &term {
            if let Op::Constant(var) = *term.op(term.root()) {
                return Ok(self.value_of(var, model));
            }
            if offered.is_whole
                && let Some(value) = self.evaluate(term, model)
            {
                return Ok(value);
            }
        }
        let text = self.transcript().spell_term(&self.script.stack, sexp, computed);
        let value = self.ask_for_value(&text, term.map(|term| term.sort(term.root())));
        value.map_err(|cause| doubt.unwrap_or_else(|| sexp.error(cause)))
    }

    fn value_by_definitions(&mut self, term: &Term, model: &Model) -> Result<Value, String> {
        let definitions = self.functions();
        let body = |function: &Function| {
            Some(&definitions.iter().find(|it| it.name == *function.name)?.body)
        };
        let term = term.interpreted(body)?;
        self.evaluate(&term, model).ok_or("the value of this cannot be computed exactly".into())
    }

    /// A quantified part is decided by a check of its own, with the model's values asserted.
    fn evaluate(&mut self, term: &Term, model: &Model) -> Option<Value> {
        let value = term.evaluate(term.root(), &model.values, |quantified| {
            let (mut supply, limits) = (self.script.stack.signature.supply.clone(), self.limits());
            let claim = translate(
                &term.extract(&[], quantified),
                &mut supply,
                Some(&mut Glossary::default()),
                Place::START,
            );
            let assertions = [Assertion::of_values([&claim], &model.values), claim];
            self.solver.is_satisfiable(
                System { supply, ..System::of(assertions.map(Into::into).into()) },
                &limits,
            )
        });
        Some(self.present(&value?, term.sort(term.root())))
    }

    pub(super) fn value_of(&mut self, var: Var, model: &Model) -> Value {
        let Some(exact) = model.irrational.get(&var) else {
            return self.present(&model.values.get(var), var.sort());
        };
        let rounded = (self.options.decimal).then(|| self.ask_for_value(exact, None));
        (rounded.and_then(Result::ok)).unwrap_or_else(|| Value::Other(exact.clone()))
    }

    /// The backend's value of a term, whose sort we know unless it is of another theory.
    fn ask_for_value(&mut self, term: &str, sort: Option<Sort>) -> Result<Value, String> {
        let mut request = format!("(get-value ({term}))");
        let profile = self.solver.proxy.profile();
        if self.options.decimal && profile.is_some_and(|it| it.has_z3_extensions) {
            request = format!(
                "(set-option :pp.decimal_precision {})\
                 (set-option :pp.decimal true){request}(set-option :pp.decimal false)",
                self.decimal_places()
            );
        }
        let reply = expressions(&self.ask_about_model(&request)?).pop();
        let pair = reply.as_ref().and_then(|reply| reply.root().items().next());
        let value = pair.and_then(|pair| pair.items().last());
        let value = value.ok_or("the backend gave no value")?;
        if let Some(rounded) =
            mark_if_rounded(value).filter(|_| profile.is_some_and(|it| it.rounds_values))
        {
            return Ok(Value::Other(rounded));
        }
        let sort = sort.or(matches!(value.text(), "true" | "false").then_some(Sort::Bool));
        Ok(match (read_constant(value), sort) {
            (Some(number), Some(sort)) => self.present(&number, sort),
            _ => Value::Other(alias::restore(value)),
        })
    }

    pub(super) fn present(&self, value: &Rational, sort: Sort) -> Value {
        match sort {
            Sort::Real if self.options.decimal => {
                Value::Other(print::decimal(value, self.decimal_places()))
            }
            _ => Value::new(value, sort),
        }
    }

    fn decimal_places(&self) -> u32 {
        self.options.decimal_places.unwrap_or(DECIMAL_PLACES)
    }
}
