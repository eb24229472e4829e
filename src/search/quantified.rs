//! Handing the entailments, quantifiers and all, to a backend that takes them.

use std::fmt::Write;

use itertools::Itertools;

use super::counterexamples::confirm;
use super::problem::Cache;
use super::{Strategy, Task};
use crate::algebra::Var;
use crate::backend::{Chunk, Failure, Link, Need, Status};
use crate::certificate::Checked;
use crate::problem::{Assertion, Formula};
use crate::smtlib::print::Comparison;

#[derive(Default)]
pub struct Quantified {
    link: Option<Link>,
    chunks: Cache<Chunk>,
}

impl Strategy for Quantified {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        self.link = self.link.take().or_else(|| {
            Link::all(&task.backends, Need::Quantifiers)
                .into_iter()
                .next()
        });
        let link = self.link.as_mut().ok_or(Failure::NoBackend)?;
        let chunks = self.chunks.refresh(&task.problem, |item| {
            task.checkpoint().map(|()| chunk(&item.assertion))
        })?;
        // Solvers keep their best engines for a first check without `push`.
        link.forget();
        link.load(None, false, &[chunks]);
        match link.check("", &task.leash)? {
            Status::Sat => {
                let unknowns = link
                    .declared()
                    .map(|var| (var, var.to_string()))
                    .collect_vec();
                let solution = link.values(&unknowns, &task.leash)?;
                confirm(task, solution)
            }
            Status::Unsat => task.unsatisfiable("the quantified formula"),
            Status::Unknown => Err(Failure::Exhausted),
        }
    }
}

fn chunk(assertion: &Assertion) -> Chunk {
    let mut text = String::from("(assert ");
    write_formula(&mut text, &assertion.formula, assertion);
    text.push(')');
    let vars: Vec<Var> = assertion.unknowns().sorted_unstable().dedup().collect();
    Chunk {
        text: text.into(),
        vars: vars.into(),
    }
}

fn write_formula(text: &mut String, formula: &Formula, assertion: &Assertion) {
    match formula {
        Formula::And(parts) | Formula::Or(parts) if !parts.is_empty() => {
            *text += if matches!(formula, Formula::And(_)) {
                "(and"
            } else {
                "(or"
            };
            for part in parts {
                text.push(' ');
                write_formula(text, part, assertion);
            }
            text.push(')');
        }
        Formula::Entailment(index) => {
            let entailment = &assertion.entailments[*index];
            let body = format!(
                "(not (and true {}))",
                entailment.hypotheses.iter().map(Comparison).format(" ")
            );
            let binders = entailment
                .bound_vars()
                .iter()
                .map(|var| format!("({var} {})", var.sort()))
                .join(" ");
            *text += &if binders.is_empty() {
                body
            } else {
                format!("(forall ({binders}) {body})")
            };
        }
        plain => drop(write!(text, "{plain}")),
    }
}
