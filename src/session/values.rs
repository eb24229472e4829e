//! The value of a term in the model: `get-value`.

use itertools::Itertools;

use super::model::Satisfied;
use super::{Session, Value};
use crate::algebra::{Constraint, Poly, Rational, Sort, Var};
use crate::certificate::Model;
use crate::engine::Claim;
use crate::problem::{Assertion, Formula, translate};
use crate::smtlib::{Op, Place, ScriptError, Sexp, TermId, print, read_constant, verbatim};
use crate::strategy::Participants;

const DECIMAL_PLACES: u32 = 10;

impl Session {
    /// The value of one term, for the `command` that asks for it.
    pub fn get_value(&mut self, command: Sexp, term: Sexp) -> Result<Value, ScriptError> {
        let satisfied = self.satisfied().map_err(|cause| command.error(cause))?;
        let mark = self.stack.mark();
        let value = self.value_of_term(term, &satisfied);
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
        satisfied: &Satisfied,
    ) -> Result<Value, ScriptError> {
        let (model, mut sort) = (satisfied.model(), None);
        if let Ok(term) = self.stack.term(sexp)? {
            let terms = &self.stack.signature.terms;
            let sort = *sort.insert(terms.sort(term));
            if let Op::Constant(var) = *terms.op(term) {
                return Ok(self.value_of(var, model));
            }
            // A backend has its own idea of division by zero, and its own numbers.
            if !satisfied.is_passed_through
                && model.irrational.is_empty()
                && let Some(value) = self.evaluate(term, model)
            {
                return Ok(self.present(&value, sort));
            }
        }
        let text = verbatim::for_backend(sexp, &self.stack.signature);
        self.ask_for_value(&text, sort, model).map_err(|cause| sexp.error(cause))
    }

    pub(super) fn value_of(&mut self, var: Var, model: &Model) -> Value {
        let Some(exact) = model.irrational.get(&var) else {
            return self.present(&model.values.get(var), var.sort());
        };
        let rounded = (self.options.decimal).then(|| self.ask_for_value(exact, None, model));
        (rounded.and_then(Result::ok)).unwrap_or_else(|| Value::Other(exact.clone()))
    }

    /// A quantified part is decided by a check of its own, with the model's values asserted.
    fn evaluate(&mut self, term: TermId, model: &Model) -> Option<Rational> {
        let (limits, signature) = (self.limits(), &self.stack.signature);
        signature.terms.evaluate(term, &model.values, |quantified| {
            let mut supply = signature.supply.clone();
            let claim = translate(&signature.terms, quantified, &mut supply, Place::START);
            let claims = [pins(&claim, model), claim]
                .map(|assertion| Claim { assertion: assertion.into(), scope: 0 });
            let problem = self.portfolio.engine.problem(claims.into());
            let decided = self.portfolio.check(problem, &limits, Participants::default()).ok()?;
            Some(decided.is_sat())
        })
    }

    /// The backend's value of a term, whose sort we know unless it is of another theory.
    fn ask_for_value(
        &mut self,
        term: &str,
        sort: Option<Sort>,
        model: &Model,
    ) -> Result<Value, String> {
        let mut request = format!("(get-value ({term}))");
        if self.options.decimal && !model.irrational.is_empty() {
            request = format!(
                "(set-option :pp.decimal_precision {})\
                 (set-option :pp.decimal true){request}(set-option :pp.decimal false)",
                self.decimal_places()
            );
        }
        let reply = self.ask_backend(&request, model)?;
        let pair = reply.root().items().next();
        let value = pair.and_then(|pair| pair.items().last());
        let value = value.ok_or("the backend gave no value")?;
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

/// Says that the constants in `claim` have the values of the model.
fn pins(claim: &Assertion, model: &Model) -> Assertion {
    let pin = |var: Var| match var.sort() {
        Sort::Bool => Formula::Literal(var, model.values.is_true(var)),
        _ => Formula::atom(Constraint::equal(&Poly::from(var) - &model.values.get(var).into())),
    };
    let constants = (claim.unknowns().unique()).filter(|var| !claim.witnesses.contains(var));
    Assertion::of(Formula::and(constants.map(pin)), Place::START)
}
