//! What Spacer is asked, and what becomes of its replies.
//!
//! Where z3 inlines a predicate itself, its model has a quantifier, and its proof lacks the predicate.
//! So it mostly gets clauses that we have inlined. Of a proof we read only the states, and derive them again.

use std::time::Instant;

use itertools::Itertools;

use super::process::Spacer;
use super::text::{self, OwnReductions};
use crate::algebra::Sort;
use crate::backend::Failure;
use crate::engine::Task;
use crate::horn::candidates::Conjunct;
use crate::horn::clause::{Clause, Horn, parameter};
use crate::horn::fixpoint::Conjunctions;
use crate::horn::invariant::Invariant;
use crate::horn::reduce::{Reduced, inline_for_counterexamples};
use crate::horn::runs::Execution;
use crate::horn::search::{Solution, reachable};
use crate::plan::times;
use crate::problem::Formula;
use crate::smtlib::{Reader, Sexp, Signature, Tree};

/// The reduced clauses, with our invariants in their guards.
pub fn ask_spacer(task: &Task, horn: Horn) -> Result<Solution, Failure> {
    let reduced = Reduced::of(horn).by_loop_heads(task)?;
    let horn = Some(&reduced.horn).filter(|it| it.is_linear()).ok_or(Failure::Exhausted)?;
    let known =
        reachable(task, horn.clone(), Some(Instant::now() + times::FOR_SPACERS_INVARIANTS))?;
    let strengthened = horn.with(horn.clauses.iter().map(|clause| strengthened(clause, &known)));

    task.report(format!("{} clauses", horn.clauses.len()));
    let mut spacer = Spacer::start(task)?;
    if !spacer.decide(&text::script(&strengthened, OwnReductions::Off))? {
        return counterexample(task, &mut spacer, horn);
    }
    let mut model = model(&mut spacer, horn)?;
    for ((own, known), predicate) in model.iter_mut().zip(&known).zip(&horn.predicates) {
        *own = own.and(&Invariant::of(known.as_deref()), &predicate.parameters);
    }
    Ok(Solution::Model(reduced.model(model)))
}

/// For clauses that z3 has found satisfiable as they stand.
pub fn spacers_model(task: &Task, horn: Horn) -> Result<Solution, Failure> {
    let mut spacer = Spacer::start(task)?;
    match spacer.decide(&text::script(&horn, OwnReductions::On))? {
        true => model(&mut spacer, &horn).map(Solution::Model),
        false => spacers_counterexample(task, horn),
    }
}

/// For clauses that z3 has found unsatisfiable as they stand.
pub fn spacers_counterexample(task: &Task, horn: Horn) -> Result<Solution, Failure> {
    let (horn, mut spacer) = (inline_for_counterexamples(task, &horn)?, Spacer::start(task)?);
    match spacer.decide(&text::script(&horn, OwnReductions::Off))? {
        true => Err(Failure::Exhausted),
        false => counterexample(task, &mut spacer, &horn),
    }
}

/// A conjunct that counts a Bool as a number is left out.
fn strengthened(clause: &Clause, known: &Conjunctions) -> Clause {
    let is_plain = |it: &&Conjunct| {
        it.poly().degree() <= 1 && it.poly().vars().all(|var| var.sort() != Sort::Bool)
    };
    let (mut facts, first) = (Vec::new(), clause.free_index());
    for application in &clause.body {
        facts.extend(known[application.predicate].is_none().then_some(Formula::FALSE));
        for conjunct in known[application.predicate].iter().flatten().filter(is_plain) {
            facts.push(Formula::atom(
                conjunct.at(application, parameter(first + facts.len(), Sort::Int)),
            ));
        }
    }
    clause.with_guard(facts)
}

fn counterexample(task: &Task, spacer: &mut Spacer, horn: &Horn) -> Result<Solution, Failure> {
    let mut execution = Execution::new(task, horn);
    execution.follow(text::states(horn, spacer.ask("(get-proof)")?.root()));
    execution.counterexample().map(Solution::Counterexample).ok_or(Failure::Rejected)
}

/// z3 leaves out a predicate that no clause leads to.
fn model(spacer: &mut Spacer, horn: &Horn) -> Result<Vec<Invariant>, Failure> {
    let mut model = vec![Invariant::constant(false); horn.predicates.len()];
    for definition in spacer.ask("(get-model)")?.root().items() {
        let Some(number) =
            definition.items().nth(1).and_then(|name| text::predicate(horn, name.text()))
        else {
            continue;
        };
        let is_quantified =
            definition.descendants().any(|it| matches!(it.head(), Some("exists" | "forall")));
        let eliminated =
            is_quantified.then(|| without_quantifiers(spacer, definition)).transpose()?;
        let definition = eliminated.as_ref().map_or(definition, |tree| tree.root());
        let sorts = horn.predicates[number].parameters.iter().map(|var| var.sort());
        let read = Signature::default()
            .interpretation(definition)
            .ok()
            .filter(|it| it.parameters().eq(sorts));
        model[number] =
            read.and_then(|it| Invariant::of_term(&it.body)).ok_or(Failure::Rejected)?;
    }
    Ok(model)
}

/// An equivalent definition, by z3's elimination of quantifiers.
fn without_quantifiers(spacer: &mut Spacer, definition: Sexp) -> Result<Tree, Failure> {
    let [_, name, parameters, _, body] = definition.exactly().ok_or(Failure::Rejected)?;
    let constants = parameters
        .items()
        .map(|pair| format!("(declare-const {})", pair.items().format(" ")))
        .join("");
    let goals = spacer.ask(&format!(
        "(reset){constants}(assert {body})(apply (then qe-light simplify qe simplify))"
    ))?;
    let goals = goals.root().items().skip(1).map(|goal| {
        let formulas = goal.items().skip(1).take_while(|it| !it.text().starts_with(':'));
        format!("(and true {})", formulas.format(" "))
    });
    let text = format!("(define-fun {name} {parameters} Bool (or false {}))", goals.format(" "));
    Reader::new(text.as_bytes()).next().and_then(Result::ok).ok_or(Failure::Rejected)
}
