//! Reading the model: `get-model`, `get-assignment` and `get-objectives`.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::last_check::NO_CHECK;
use super::{Answer, Reply, Session, Value};
use crate::algebra::Sort;
use crate::certificate::{Checked, Model};
use crate::optimize::Optimality;
use crate::problem::Entry;
use crate::smtlib::{Direction, Reader, Sexp, print, verbatim};

/// The last answer, which was `sat`.
pub struct Satisfied {
    checked: Arc<Checked>,
    pub is_passed_through: bool,
}

impl Satisfied {
    pub fn model(&self) -> &Model {
        self.checked.model().expect("a sat answer has a model")
    }
}

impl Session {
    pub(super) fn satisfied(&self) -> Result<Satisfied, String> {
        let last = self.last_answer(Answer::Sat, "model")?;
        Ok(Satisfied {
            checked: last.checked().ok_or(NO_CHECK)?.clone(),
            is_passed_through: last.is_passed_through(),
        })
    }

    /// Each declared constant as it was written, with its sort and value.
    pub fn constants(&mut self) -> Result<Vec<(String, Sort, Value)>, String> {
        let satisfied = self.satisfied()?;
        let constants = self.stack.signature.constants();
        let constants = constants.map(|(var, name)| (var, name.to_owned()));
        Ok((constants.collect_vec().into_iter())
            .map(|(var, name)| (name, var.sort(), self.value_of(var, satisfied.model())))
            .collect())
    }

    pub(super) fn get_model(&mut self) -> Result<Reply, String> {
        let mut lines = (self.constants()?.into_iter())
            .map(|(name, sort, value)| format!("(define-fun {name} () {sort} {value})"))
            .collect_vec();
        let satisfied = self.satisfied()?;
        if satisfied.is_passed_through {
            lines.extend(self.foreign_definitions(satisfied.model())?);
        }
        let body = lines.iter().flat_map(|line| ["\n  ", line]).join("");
        Ok(Reply::Text(format!("({body}\n)")))
    }

    /// The part of the model that only the backend has.
    fn foreign_definitions(&mut self, model: &Model) -> Result<Vec<String>, String> {
        let reply = self.ask_backend("(get-model)", model)?;
        let signature = &self.stack.signature;
        let objectives = self.objectives().map(|(_, it)| it.var.to_string());
        let labels = signature.labels().map(str::to_owned);
        let hidden: FxHashSet<String> = objectives.chain(labels).collect();
        let is_foreign = |entry: &Sexp| {
            let name = entry.items().nth(1).map(Sexp::text);
            name.is_some_and(|name| !verbatim::is_ours(name, signature) && !hidden.contains(name))
        };
        let entries = reply.root().items().filter(is_foreign);
        Ok(entries.map(verbatim::from_backend).collect())
    }

    pub(super) fn get_assignment(&mut self) -> Result<Reply, String> {
        let satisfied = self.satisfied()?;
        let asserted = self.stack.entries().iter().filter_map(Entry::label);
        let asserted: FxHashSet<String> = asserted.map(|it| print::symbol(it.text())).collect();
        let labels = self.stack.signature.labels().map(print::symbol);
        let mut pairs = Vec::new();
        for label in labels.collect_vec() {
            let value = match asserted.contains(&label) {
                true => Value::Bool(true),
                false => self.value_of_label(&label, &satisfied)?,
            };
            if let Value::Bool(truth) = value {
                pairs.push(format!("({label} {truth})"));
            }
        }
        Ok(Reply::list(pairs))
    }

    fn value_of_label(&mut self, label: &str, satisfied: &Satisfied) -> Result<Value, String> {
        let term = Reader::new(label.as_bytes()).next().and_then(Result::ok);
        let term = term.ok_or_else(|| format!("the name {label} cannot be read back"))?;
        self.value_of_term(term.root(), satisfied).map_err(|error| error.cause)
    }

    pub(super) fn get_objectives(&mut self) -> Result<Reply, String> {
        let satisfied = self.satisfied()?;
        let verdicts = self.last_answer(Answer::Sat, "model")?.optimality.clone();
        let objectives = self.objectives();
        let objectives = objectives.map(|(entry, it)| (entry.term().to_string(), it));
        let mut text = String::from("(objectives");
        for ((term, objective), verdict) in objectives.collect_vec().into_iter().zip(verdicts) {
            let value = match (verdict, objective.direction) {
                (Optimality::Unbounded, Direction::Maximize) => "oo".into(),
                (Optimality::Unbounded, Direction::Minimize) => "(* (- 1) oo)".into(),
                _ => self.value_of(objective.var, satisfied.model()).to_string(),
            };
            text += &format!("\n ({term} {value})");
        }
        Ok(Reply::Text(text + "\n)"))
    }
}
