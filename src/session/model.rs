//! Reading the model: `get-model`, `get-value`, `get-assignment` and `get-objectives`.

use std::sync::Arc;

use itertools::Itertools;

use super::check::LastCheck;
use super::{Answer, Reply, Session, Value};
use crate::algebra::{Constraint, Poly, Rational, Sort, Var};
use crate::backend::Leash;
use crate::certificate::{Checked, Model};
use crate::problem::{Assertion, Formula};
use crate::search::{Claim, Optimality, Script, lock, supervise};
use crate::smtlib::{
    Direction, Place, Reader, ScriptError, Sexp, TermId, Tree, print, read_constant, verbatim,
};

pub const NO_CHECK: &str = "there has been no check-sat since the assertions last changed";
const DECIMAL_PLACES: u32 = 10;

impl Session {
    /// The last check, if it answered `expected`, which is what it takes for there to be `what`.
    pub(super) fn last_answer(&self, expected: Answer, what: &str) -> Result<&LastCheck, String> {
        match &self.last {
            Some(last) if last.answer() == expected => Ok(last),
            Some(last) => Err(format!(
                "there is no {what}, because the last answer was {}",
                last.answer()
            )),
            None => Err(format!("there is no {what}, because {NO_CHECK}")),
        }
    }

    /// The last answer if it was `sat`, and whether its model is that of a passed-through script.
    fn satisfied(&self) -> Result<(Arc<Checked>, bool), String> {
        let last = self.last_answer(Answer::Sat, "model")?;
        let decided = last.outcome.as_ref().map_err(|_| NO_CHECK)?;
        Ok((decided.checked.clone(), last.problem.script.is_some()))
    }

    /// Each declared constant as it was written, with its sort and value.
    pub fn constants(&mut self) -> Result<Vec<(String, Sort, Value)>, String> {
        let (checked, _) = self.satisfied()?;
        let model = checked.model().ok_or(NO_CHECK)?;
        let constants = self.stack.signature.constants();
        Ok(constants
            .map(|(var, name)| (name.to_owned(), var.sort(), self.value_of(var, model)))
            .collect())
    }

    pub(super) fn get_model(&mut self) -> Result<Reply, String> {
        let constants = self.constants()?.into_iter();
        let mut lines = constants
            .map(|(name, sort, value)| format!("(define-fun {name} () {sort} {value})"))
            .collect_vec();
        if self.satisfied()?.1 {
            let model = self.ask_backend("(get-model)")?;
            let is_ours = |entry: &Sexp| {
                entry.items().nth(1).is_some_and(|name| {
                    verbatim::is_ours(name.text(), &self.stack.signature)
                        || name.text().starts_with("t!")
                })
            };
            lines.extend(
                model
                    .root()
                    .items()
                    .filter(|entry| entry.is_list() && !is_ours(entry))
                    .map(verbatim::from_backend),
            );
        }
        Ok(Reply::Text(format!(
            "({}\n)",
            lines.iter().flat_map(|line| ["\n  ", line]).join("")
        )))
    }

    pub fn get_values(
        &mut self,
        command: Sexp,
        terms: &[Sexp],
    ) -> Result<Vec<(String, Value)>, ScriptError> {
        self.satisfied().map_err(|cause| command.error(cause))?;
        let mark = self.stack.mark();
        let values = terms
            .iter()
            .map(|term| Ok((term.to_string(), self.get_value(*term)?)))
            .collect();
        self.stack.restore(mark);
        values
    }

    fn get_value(&mut self, sexp: Sexp) -> Result<Value, ScriptError> {
        let here = |cause: String| sexp.error(cause);
        let (checked, is_passed_through) = self.satisfied().map_err(here)?;
        let term = self.stack.term(sexp)?.ok();
        let terms = &self.stack.signature.terms;
        let sort = term.map(|term| terms.sort(term));
        if let (Some(term), Some(model)) = (term, checked.model()) {
            if let crate::smtlib::Op::Constant(var) = terms.op(term)
                && !(self.options.decimal && model.irrational.contains_key(var))
            {
                return Ok(self.value_of(*var, model));
            }
            // A backend has its own idea of division by zero, and its own numbers.
            if !is_passed_through && model.irrational.is_empty() {
                let sort = terms.sort(term);
                if let Some(value) = self.evaluate(term, model) {
                    return Ok(self.present(&value, sort));
                }
            }
        }
        let mut request = format!(
            "(get-value ({}))",
            verbatim::for_backend(sexp, &self.stack.signature)
        );
        if self.options.decimal
            && checked
                .model()
                .is_some_and(|model| !model.irrational.is_empty())
        {
            let places = self.options.decimal_places.unwrap_or(DECIMAL_PLACES);
            let switch = |on: bool| format!("(set-option :pp.decimal {on})");
            request = format!(
                "(set-option :pp.decimal_precision {places}){}{request}{}",
                switch(true),
                switch(false)
            );
        }
        let reply = self.ask_backend(&request).map_err(here)?;
        let value = reply
            .root()
            .items()
            .next()
            .and_then(|pair| pair.items().last());
        let value = value.ok_or_else(|| here("the backend gave no value".into()))?;
        Ok(match (read_constant(value), sort) {
            (Some(number), Some(sort)) => self.present(&number, sort),
            _ => Value::Other(verbatim::from_backend(value)),
        })
    }

    /// A quantified part is decided by a check of its own, with the model's values asserted.
    fn evaluate(&mut self, term: TermId, model: &Model) -> Option<Rational> {
        let (limits, signature) = (self.limits(), &self.stack.signature);
        signature.terms.evaluate(term, &model.values, |quantified| {
            let claim = Assertion::translate(
                &signature.terms,
                quantified,
                &mut signature.supply.clone(),
                Place::START,
            );
            let is_free = |var: &Var| !claim.witnesses.contains(var);
            let pin = |var: Var| match var.sort() {
                Sort::Bool => Formula::Literal(var, model.values.is_true(var)),
                _ => Formula::atom(Constraint::equal(
                    &Poly::from(var) - &model.values.get(var).into(),
                )),
            };
            let pins = Assertion::of(
                Formula::and(claim.unknowns().unique().filter(is_free).map(pin)),
                Place::START,
            );
            let claims = [pins, claim].map(|assertion| Claim {
                assertion: assertion.into(),
                scope: 0,
            });
            let problem = self.search.problem(claims.into(), None);
            Some(
                self.search
                    .check(problem, &limits)
                    .ok()?
                    .checked
                    .model()
                    .is_some(),
            )
        })
    }

    /// Sends a command to a backend that has the user's assertions and our model.
    fn ask_backend(&mut self, command: &str) -> Result<Tree, String> {
        let (script, leash) = (self.script_with_model()?, Leash::default());
        let reply = supervise(&self.limits(), &leash, || {
            lock(&self.search.mirror).ask(&script, command, &leash)
        });
        reply.map_err(|failure| {
            format!("only a backend can evaluate this, and that failed: {failure}")
        })
    }

    fn script_with_model(&mut self) -> Result<Arc<Script>, String> {
        let (checked, _) = self.satisfied()?;
        let (last, model) = (
            self.last.as_ref().ok_or(NO_CHECK)?,
            checked.model().ok_or(NO_CHECK)?,
        );
        let entries = self.stack.entries().len();
        let found_it = last
            .problem
            .script
            .as_ref()
            .filter(|_| last.optimality.is_empty());
        if let Some(script) = last
            .pinned
            .as_ref()
            .or(found_it)
            .filter(|_| last.entries == entries)
        {
            return Ok(script.clone());
        }
        // Where we have checked the assertions ourselves, the backend needs only the declarations.
        let is_foreign = last.problem.script.is_some();
        let needs = |position: usize| {
            let entry = &self.stack.entries()[position];
            is_foreign
                || entry.assertion().is_none()
                || entry.label().is_some()
                || matches!(entry.statement, crate::problem::Statement::Objective(..))
        };
        let mut script = self.script(needs, if is_foreign { &last.assumptions } else { &[] });
        for (var, name) in &script.constants {
            let value = model
                .irrational
                .get(var)
                .cloned()
                .unwrap_or_else(|| Value::new(&model.values.get(*var), var.sort()).to_string());
            script.commands.push((
                Claim::TEMPORARY,
                format!("(assert (= {name} {value}))").into(),
            ));
        }
        let last = self.last.as_mut().ok_or(NO_CHECK)?;
        last.entries = entries;
        Ok(last.pinned.insert(script.into()).clone())
    }

    pub(super) fn get_assignment(&mut self, command: Sexp) -> Result<Reply, ScriptError> {
        self.satisfied().map_err(|cause| command.error(cause))?;
        let mut pairs = Vec::new();
        for name in self
            .stack
            .signature
            .labels()
            .map(print::symbol)
            .collect_vec()
        {
            let labels = self
                .stack
                .entries()
                .iter()
                .filter_map(|entry| entry.label());
            let is_asserted = labels.map(Sexp::text).contains(&name.trim_matches('|'));
            let value = match Reader::new(name.as_bytes()).next() {
                Some(Ok(term)) if !is_asserted => self
                    .get_value(term.root())
                    .map_err(|error| command.error(error.cause))?,
                _ => Value::Bool(true),
            };
            if matches!(value.to_string().as_str(), "true" | "false") {
                pairs.push(format!("({name} {value})"));
            }
        }
        Ok(Reply::list(pairs))
    }

    pub(super) fn get_objectives(&self) -> Result<Reply, String> {
        let (checked, _) = self.satisfied()?;
        let (last, model) = (
            self.last.as_ref().ok_or(NO_CHECK)?,
            checked.model().ok_or(NO_CHECK)?,
        );
        let lines =
            self.objectives()
                .zip(&last.optimality)
                .map(|((entry, objective), optimality)| {
                    let value = match (optimality, objective.direction) {
                        (Optimality::Unbounded, Direction::Maximize) => "oo".into(),
                        (Optimality::Unbounded, Direction::Minimize) => "(- oo)".into(),
                        _ => self.value_of(objective.var, model).to_string(),
                    };
                    format!("\n ({} {value})", entry.term())
                });
        Ok(Reply::Text(format!("(objectives{}\n)", lines.format(""))))
    }

    fn value_of(&self, var: Var, model: &Model) -> Value {
        match model.irrational.get(&var) {
            Some(text) => Value::Other(text.clone()),
            None => self.present(&model.values.get(var), var.sort()),
        }
    }

    fn present(&self, value: &Rational, sort: Sort) -> Value {
        let places = self.options.decimal_places.unwrap_or(DECIMAL_PLACES);
        match sort {
            Sort::Real if self.options.decimal => Value::Other(print::decimal(value, places)),
            _ => Value::new(value, sort),
        }
    }
}
