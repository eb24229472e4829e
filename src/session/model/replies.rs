//! Reading the model: `get-model`, `get-assignment` and `get-objectives`.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::one_model::GET_MODEL;
use crate::algebra::Sort;
use crate::certificate::Model;
use crate::problem::{Entry, Objective, Statement, UnknownFunction};
use crate::proxy::{complaint, expressions};
use crate::session::last_check::LastCheck;
use crate::session::{Answer, Reply, Session, Value};
use crate::smtlib::{Direction, Interpretation, Meaning, Reader, Sexp, alias, print};
use crate::solver::optimize::Optimality;

impl Session {
    /// Each declared constant as it was written, with its sort and value.
    pub fn constants(&mut self) -> Result<Vec<(String, Sort, Value)>, String> {
        let offered = self.offered()?;
        let constants = self.script.stack.signature.constants();
        let constants = constants.map(|(var, name)| (var, name.to_owned()));
        Ok((constants.collect_vec().into_iter())
            .map(|(var, name)| (name, var.sort(), self.value_of(var, &offered.model)))
            .collect())
    }

    /// Our own definitions of the declared functions. One that has been declared since the check is zero.
    pub fn functions(&self) -> Vec<Arc<Interpretation>> {
        let definitions = self.definitions();
        let definition = |entry: &Entry| {
            let function = match &entry.statement {
                Statement::Function(function) => UnknownFunction::declared(function),
                _ => UnknownFunction::declared(
                    &self.script.stack.signature.foreign_predicate(entry.source.root())?,
                ),
            };
            let found = definitions.iter().find(|it| function.is_defined_by(it));
            Some(found.cloned().unwrap_or_else(|| function.zero().into()))
        };
        let entries = self.script.stack.entries().iter();
        entries.take_while(|_| !definitions.is_empty()).filter_map(definition).collect()
    }

    /// The definitions in the last model, if they are ours.
    pub(in crate::session) fn definitions(&self) -> &[Arc<Interpretation>] {
        self.last.as_ref().and_then(LastCheck::checked).map_or(&[], |checked| checked.definitions())
    }

    pub fn get_model(&mut self) -> Result<Reply, String> {
        // Asked for values first, z3 would compress the model.
        let has_other_format = self.solver.proxy.preamble.has_other_model_format();
        if has_other_format && let Some(text) = self.report_from_finder(GET_MODEL, false) {
            return Ok(Reply::Text(alias::restore_in_text(&text)));
        }
        let mut lines = (self.constants()?.into_iter())
            .map(|(name, sort, value)| format!("(define-fun {name} () {sort} {value})"))
            .collect_vec();
        let is_foreign = |entry: &Entry| {
            let head = entry.source.root().head();
            matches!(entry.statement, Statement::Declaration | Statement::Function(_))
                && matches!(head, Some("declare-fun" | "declare-const"))
        };
        let is_whole = self.offered()?.is_whole;
        let stack = &self.script.stack;
        let has_open_values = !is_whole
            && self.last.as_ref().is_some_and(|last| {
                let system = last.request.on(stack).system();
                !system.is_native() || system.has_terms()
            });
        if !self.definitions().is_empty() {
            lines.extend(self.functions().iter().map(|it| it.to_string()));
            if has_other_format {
                return Ok(Reply::Text(
                    lines.iter().filter_map(|line| in_older_format(line)).join("\n"),
                ));
            }
        } else if has_open_values
            || has_other_format
            || self.script.stack.entries().iter().any(is_foreign)
        {
            match self.ask_about_model(GET_MODEL) {
                Ok(text) if has_other_format => {
                    return Ok(Reply::Text(alias::restore_in_text(&text)));
                }
                Ok(text) => lines.extend(self.foreign_definitions(&text)),
                // No assertion speaks of the other symbols.
                Err(_) if is_whole => {}
                Err(cause) => return Err(cause),
            }
        }
        let body = lines.iter().flat_map(|line| ["\n  ", line]).join("");
        let model = format!("({body}\n)");
        self.vet_horn_model(&model)?;
        Ok(Reply::Text(model))
    }

    /// The part of a backend's model that is not about our constants, or names given to terms.
    fn foreign_definitions(&self, model: &str) -> Vec<String> {
        let signature = &self.script.stack.signature;
        let defined =
            self.script.stack.entries().iter().filter(|it| {
                matches!(it.source.root().head(), Some("define-fun" | "define-const"))
            });
        let defined = defined.map(|entry| entry.term().text());
        let hidden: FxHashSet<&str> = signature.labels().chain(defined).collect();
        let is_foreign = |entry: &Sexp| {
            let name = entry.items().nth(1).map_or("", Sexp::text);
            let original = alias::original(name);
            let is_ours =
                matches!(signature.meaning(&original), Some(Meaning::Term(_) | Meaning::Macro(_)));
            entry.is_list()
                && !is_ours
                && !alias::is_auxiliary(name)
                && !hidden.contains(original.as_str())
        };
        let replies = expressions(model);
        let entries = replies.iter().flat_map(|reply| reply.root().items());
        entries.filter(is_foreign).map(alias::restore).collect()
    }

    pub(in crate::session) fn get_assignment(&mut self) -> Result<Reply, String> {
        self.offered()?;
        let is_sat = self.last_answer(Answer::Sat, "model").is_ok();
        let asserted = self.script.stack.entries().iter().filter_map(Entry::label);
        let asserted: FxHashSet<String> = asserted.map(|it| print::symbol(it.text())).collect();
        let labels = self.script.stack.signature.labels().map(print::symbol);
        let mut pairs = Vec::new();
        for label in labels.collect_vec() {
            let value = match is_sat && asserted.contains(&label) {
                true => Value::Bool(true),
                false => self.value_of_label(&label)?,
            };
            if let Value::Bool(truth) = value {
                pairs.push(format!("({label} {truth})"));
            }
        }
        Ok(Reply::list(pairs))
    }

    fn value_of_label(&mut self, label: &str) -> Result<Value, String> {
        let term = Reader::new(label.as_bytes()).next().and_then(Result::ok);
        let term = term.ok_or_else(|| format!("the name {label} cannot be read back"))?;
        self.value_of_term(term.root()).map_err(|error| error.cause)
    }

    pub(in crate::session) fn get_objectives(&mut self) -> Result<Reply, String> {
        let verdicts = self.last_answer(Answer::Sat, "model")?.statuses.clone();
        if self.transcript().is_left_to_backend {
            let reply =
                self.ask_about_whole_model("(get-objectives)").map_err(|it| it.to_string())?;
            return complaint(&reply)
                .map_or_else(|| Ok(Reply::Text(alias::restore_in_text(&reply))), Err);
        }
        let offered = self.offered()?;
        let objectives = self.objectives();
        let objectives = objectives.map(|(entry, it)| (entry.term().to_string(), it));
        let mut text = String::from("(objectives");
        for ((term, objective), verdict) in objectives.collect_vec().into_iter().zip(verdicts) {
            let value = match verdict.optimality {
                Optimality::Unbounded => infinity(objective.direction).into(),
                _ => self.value_of_objective(objective, &offered.model).to_string(),
            };
            text += &format!("\n ({term} {value})");
        }
        Ok(Reply::Text(text + "\n)"))
    }

    fn value_of_objective(&mut self, objective: Objective, model: &Model) -> Value {
        match objective.sort {
            Sort::Int => self.present(&model.values.get(objective.var), Sort::Int),
            _ => self.value_of(objective.var, model),
        }
    }

    /// For each objective its term, its value, and a bound beyond which there is no model.
    pub(in crate::session) fn objective_bounds(&mut self) -> Result<String, String> {
        let statuses = self.last_answer(Answer::Sat, "model")?.statuses.clone();
        let offered = self.offered()?;
        let objectives = self.objectives().map(|(entry, it)| (entry.term().to_string(), it));
        let mut triples = Vec::new();
        for ((term, objective), status) in objectives.collect_vec().into_iter().zip(statuses) {
            let value = self.value_of_objective(objective, &offered.model);
            let bound = status.bound.map(|it| self.present(&it, objective.sort).to_string());
            triples.push(format!(
                "({term} {value} {})",
                bound.unwrap_or(infinity(objective.direction).into())
            ));
        }
        Ok(format!("({})", triples.join(" ")))
    }
}

/// A `define-fun` as z3 prints it under `model.v2`.
fn in_older_format(definition: &str) -> Option<String> {
    let definition = expressions(definition).pop()?;
    let [_, name, parameters, _, body] = definition.root().exactly()?;
    let parameters =
        parameters.items().filter_map(|it| Some(it.items().next()?.text())).collect_vec();
    let numbered = |part: Sexp| {
        parameters.iter().position(|it| *it == part.text()).map(|index| format!("(:var {index})"))
    };
    let (name, body) = (name.content(), body.print(|part| numbered(part).into()));
    Some(match parameters.is_empty() {
        true => format!("{name} -> {body}"),
        false => format!("{name} -> {{\n  else -> {body}\n}}"),
    })
}

fn infinity(direction: Direction) -> &'static str {
    match direction {
        Direction::Maximize => "oo",
        Direction::Minimize => "(* (- 1) oo)",
    }
}
