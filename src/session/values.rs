//! The value of a term in the model: `get-value`.

use super::one_model::Offered;
use super::{Session, Value};
use crate::algebra::{Rational, Sort, Var};
use crate::certificate::Model;
use crate::engine::Claim;
use crate::problem::{Assertion, Glossary, translate};
use crate::proxy::{expressions, mark_if_rounded};
use crate::smtlib::{Op, Place, ScriptError, Sexp, TermId, print, read_constant, verbatim};
use crate::strategy::Participants;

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
        let (model, mut sort, mut doubt) = (&*offered.model, None, None);
        match self.stack.term(sexp).map_err(|error| self.doubt(error)) {
            Ok(Ok(term)) => {
                let terms = &self.stack.signature.terms;
                let sort = *sort.insert(terms.sort(term));
                if let Op::Constant(var) = *terms.op(term) {
                    return Ok(self.value_of(var, model));
                }
                if offered.is_whole
                    && let Some(value) = self.evaluate(term, model)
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

    /// A quantified part is decided by a check of its own, with the model's values asserted.
    fn evaluate(&mut self, term: TermId, model: &Model) -> Option<Rational> {
        let (limits, signature) = (self.limits(), &self.stack.signature);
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
            let problem = self.portfolio.engine.problem(claims.into());
            let decided = self.portfolio.check(problem, &limits, Participants::default()).ok()?;
            Some(decided.is_sat())
        })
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

    fn present(&self, value: &Rational, sort: Sort) -> Value {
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
