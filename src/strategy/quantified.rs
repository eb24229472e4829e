//! Handing the entailments, quantifiers and all, to a backend that takes them.

use std::fmt::Write;

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Rational, Var};
use crate::backend::{Block, Chunk, Failure, Link, Need, Solution, Status};
use crate::certificate::{Certificate, Refutation};
use crate::engine::{Cache, Strategy, Task, Verdict, certify};
use crate::problem::{Assertion, Formula};
use crate::smtlib::print::Comparison;
use crate::smtlib::{Reader, read_constant};

#[derive(Default)]
pub struct Quantified {
    link: Option<Link>,
    chunks: Cache<Chunk>,
}

impl Strategy for Quantified {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        self.link = self
            .link
            .take()
            .or_else(|| Link::all(&task.backends, Need::Quantifiers).into_iter().next());
        let link = self.link.as_mut().ok_or(Failure::NoBackend)?;
        let chunks = self
            .chunks
            .refresh(&task.problem, |item| task.checkpoint().map(|()| chunk(&item.assertion)))?;
        // Solvers keep their best engines for a first check without `push`.
        link.forget();
        link.load(None, false, std::slice::from_ref(&chunks), &task.cancellation)?;
        match link.check(&[], &task.cancellation)? {
            Status::Sat => {
                let unknowns = link.declared().map(|var| (var, var.to_string())).collect_vec();
                let solution = link.values(&unknowns, &task.cancellation)?;
                let solution =
                    rationalize(link, chunks, &unknowns, &solution, task).unwrap_or(solution);
                certify::on_trust(task, &solution, |_| false)
            }
            Status::Unsat if task.problem.items.iter().all(|it| task.simplified(it).is_exact) => {
                task.conclude(Certificate::Unsat(Refutation::trusted("the quantified formula")))
            }
            Status::Unsat | Status::Unknown => Err(Failure::Exhausted),
        }
    }
}

/// Another model with rational values only, if one is nearby. It can be checked, and clients can read it.
fn rationalize(
    link: &mut Link,
    mut chunks: Vec<Chunk>,
    unknowns: &[(Var, String)],
    solution: &Solution,
    task: &Task,
) -> Option<Solution> {
    let mut var = *solution.irrational.keys().next()?;
    loop {
        let decimal = |on| format!("(set-option :pp.decimal {on})");
        let reply = link
            .ask(
                &format!("{}(get-value ({var})){}", decimal(true), decimal(false)),
                &task.cancellation,
            )
            .ok()?;
        let text = reply.root().items().next()?.items().nth(1)?.to_string().replace('?', "");
        let near = read_constant(Reader::new(text.as_bytes()).next()?.ok()?.root())?;
        let steps = [1, 1000, 1_000_000].map(|denominator| Rational::new(1, denominator));
        let values = steps
            .iter()
            .flat_map(|step| [(&near / step).floor() * step, (&near / step).ceil() * step]);
        let is =
            |value: Rational| Formula::atom(Constraint::equal(&Poly::from(var) - &value.into()));
        chunks.push(Block::of(Formula::or(values.map(is))).chunk().clone());
        link.forget();
        link.load(None, false, std::slice::from_ref(&chunks), &task.cancellation).ok()?;
        (link.check(&[], &task.cancellation).ok()? == Status::Sat).then_some(())?;
        let solution = link.values(unknowns, &task.cancellation).ok()?;
        let Some(next) = solution.irrational.keys().next() else {
            return Some(solution);
        };
        var = Some(*next).filter(|next| *next != var)?;
    }
}

fn chunk(assertion: &Assertion) -> Chunk {
    let mut text = String::from("(assert ");
    write_formula(
        &mut text,
        &Formula::and([assertion.formula.clone(), assertion.closed()]),
        assertion,
    );
    text.push(')');
    let vars: Vec<Var> = assertion.unknowns().sorted_unstable().dedup().collect();
    Chunk { text: text.into(), vars: vars.into() }
}

fn write_formula(text: &mut String, formula: &Formula, assertion: &Assertion) {
    match formula {
        Formula::And(parts) | Formula::Or(parts) if !parts.is_empty() => {
            *text += if matches!(formula, Formula::And(_)) { "(and" } else { "(or" };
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
            *text +=
                &if binders.is_empty() { body } else { format!("(forall ({binders}) {body})") };
        }
        plain => drop(write!(text, "{plain}")),
    }
}
