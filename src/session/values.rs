//! The value of a term in the model: `get-value`.

use super::one_model::Offered;
use super::{Session, Value};
use crate::algebra::{Rational, Sort, Var};
use crate::certificate::Model;
use crate::engine::{Claim, Limits};
use crate::problem::{Assertion, Glossary, translate};
use crate::proxy::{expressions, mark_if_rounded};
use crate::smtlib::{
    Op, Place, ScriptError, Sexp, Signature, TermId, print, read_constant, verbatim,
};
use crate::strategy::{Participants, Portfolio};

const DECIMAL_PLACES: u32 = 10;

impl Session {
    /// The value of one term, for the `command` that asks for it.
    pub fn get_value(&mut self, command: Sexp, term: Sexp) -> Result<Value, ScriptError> {
        let offered = self.offered().map_err(|cause| command.error(cause))?;
        let mark = self.stack.mark();
        let value = self.value_of_term(term, &offered);
        self.stack.restore(mark);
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
        if self.definitions().is_none() {
            return self.value_on_stack(sexp, offered);
        }
        let count = self.stack.entries().len();
        let known = self
            .last
            .as_mut()
            .and_then(|last| last.reported.interpreted.take())
            .filter(|(it, _)| *it == count);
        let stack = known.map(|(_, stack)| stack).or_else(|| Some(self.interpreted()?.stack));
        let mut stack = stack.ok_or_else(|| {
            sexp.error("the definitions do not fit the declarations that have followed")
        })?;
        let (mark, limits) = (stack.mark(), self.limits());
        let term = stack
            .term(sexp)
            .and_then(|it| it.map_err(|symbol| sexp.error(format!("{symbol} has no value"))));
        let value = term.and_then(|term| {
            let value =
                evaluate(&mut self.portfolio, &limits, &stack.signature, term, &offered.model);
            let value =
                value.ok_or_else(|| sexp.error("the value of this cannot be computed exactly"))?;
            Ok(self.present(&value, stack.signature.terms.sort(term)))
        });
        stack.restore(mark);
        if let Some(last) = &mut self.last {
            last.reported.interpreted = Some((count, stack));
        }
        value
    }

    fn value_on_stack(&mut self, sexp: Sexp, offered: &Offered) -> Result<Value, ScriptError> {
        let (model, mut sort, mut doubt, limits) = (&*offered.model, None, None, self.limits());
        match self.stack.term(sexp).map_err(|error| self.doubt(error)) {
            Ok(Ok(term)) => {
                let terms = &self.stack.signature.terms;
                let sort = *sort.insert(terms.sort(term));
                if let Op::Constant(var) = *terms.op(term) {
                    return Ok(self.value_of(var, model));
                }
                if offered.is_whole
                    && let Some(value) =
                        evaluate(&mut self.portfolio, &limits, &self.stack.signature, term, model)
                {
                    return Ok(self.present(&value, sort));
                }
            }
            Ok(Err(_)) => {}
            Err(error) if error.is_doubtful => doubt = Some(error),
            Err(error) => return Err(error),
        }
        let mut spelling = self.transcript().spelling();
        spelling.has_integer_powers =
            std::mem::take(&mut self.stack.signature.terms.ambiguities).has_integer_power;
        let value = self.ask_for_value(&spelling.term(sexp), sort);
        value.map_err(|cause| doubt.unwrap_or_else(|| sexp.error(cause)))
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
        let profile = self.mirrors.profile();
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
            _ => Value::Other(verbatim::from_backend(value)),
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

/// A quantified part is decided by a check of its own, with the model's values asserted.
fn evaluate(
    portfolio: &mut Portfolio,
    limits: &Limits,
    signature: &Signature,
    term: TermId,
    model: &Model,
) -> Option<Rational> {
    signature.terms.evaluate(term, &model.values, |quantified| {
        let mut supply = signature.supply.clone();
        let claim = translate(
            &signature.terms,
            quantified,
            &mut supply,
            Some(&mut Glossary::default()),
            Place::START,
        );
        let claims = [Assertion::of_values([&claim], &model.values), claim]
            .map(|assertion| Claim { assertion: assertion.into(), scope: 0 });
        let problem = portfolio.engine.problem(claims.into());
        let decided = portfolio.check(problem, limits, Participants::default()).ok()?;
        Some(decided.is_sat())
    })
}
