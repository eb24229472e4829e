//! z3's Horn engine, Spacer, on the reduced clauses and with our invariants in their guards.
//!
//! Its own reductions are switched off, so that its model has no quantifier, and its proof speaks of our
//! predicates. Of that proof we read only the states, and derive them again.

use std::fmt::Write;
use std::time::Instant;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::candidates::Conjunct;
use super::clause::{Application, Clause, Horn, parameter};
use super::fixpoint::Conjunctions;
use super::invariant::Invariant;
use super::reduce::Reduced;
use super::runs::{Execution, State};
use super::search::{Solution, reachable};
use crate::algebra::{Poly, Sort, Var};
use crate::backend::{Failure, Need, Starting, Wait};
use crate::engine::Task;
use crate::plan::times;
use crate::problem::Formula;
use crate::smtlib::print::Polynomial;
use crate::smtlib::{Reader, Sexp, Signature, Tree, read_constant};

const SWITCHED_OFF: [&str; 7] = [
    "slice",
    "inline_linear",
    "inline_eager",
    "compress_unbound",
    "subsumption_checker",
    "tail_simplifier_pve",
    "coi",
];

pub fn ask_spacer(task: &Task, horn: Horn) -> Result<Solution, Failure> {
    let mut programs = task.backends.serving(Need::Quantifiers);
    let z3 = programs.find(|it| it.profile.has_z3_extensions).ok_or(Failure::NoBackend)?;
    let reduced = Reduced::of(horn).to_loop_heads(task)?;
    let horn = Some(&reduced.horn).filter(|it| it.is_linear()).ok_or(Failure::Exhausted)?;
    let starting = Starting::new(z3, task.backends.usage.clone());
    let known = reachable(task, horn.clone(), Some(Instant::now() + times::FOR_SPACERS_INVARIANTS))?;
    let is_plain = |it: &Conjunct| it.poly().degree() <= 1 && it.poly().vars().all(|var| var.sort() != Sort::Bool);
    let mut given = known.clone();
    given.iter_mut().flatten().for_each(|conjuncts| conjuncts.retain(is_plain));

    let mut pipe = starting.finish()?;
    let mut ask = |request: &str| {
        pipe.send(request, &task.cancellation);
        let text = pipe.output(Wait::ToTheEnd, &task.cancellation)?.text;
        Reader::new(text.as_bytes()).filter_map(Result::ok).last().ok_or(Failure::Exhausted)
    };
    task.report(format!("{} clauses", horn.clauses.len()));
    match ask(&script(horn, &given))?.root().text() {
        "sat" => {
            let mut model = model(horn, &ask("(get-model)")?).ok_or(Failure::Rejected)?;
            for ((own, known), predicate) in model.iter_mut().zip(&known).zip(&horn.predicates) {
                *own = own.and(&Invariant::of(known.as_deref()), &predicate.parameters);
            }
            Ok(Solution::Model(reduced.model(model)))
        }
        "unsat" => {
            let mut execution = Execution::new(task, horn);
            execution.follow(states(horn, ask("(get-proof)")?.root()));
            execution.counterexample().map(Solution::Counterexample).ok_or(Failure::Rejected)
        }
        _ => Err(Failure::Exhausted),
    }
}

fn script(horn: &Horn, known: &Conjunctions) -> String {
    let mut text = String::from("(set-option :produce-proofs true)\n");
    for option in SWITCHED_OFF {
        let _ = writeln!(text, "(set-option :fp.xform.{option} false)");
    }
    text += "(set-logic HORN)\n";
    for (number, predicate) in horn.predicates.iter().enumerate() {
        let sorts = predicate.parameters.iter().map(|var| var.sort());
        let _ = writeln!(text, "(declare-fun p!{number} ({}) Bool)", sorts.format(" "));
    }
    for clause in horn.clauses.iter().map(|clause| strengthened(clause, known)) {
        let body = clause.body.iter().map(|it| application(horn, it)).join(" ");
        let head = clause.head.as_ref().map_or("false".into(), |it| application(horn, it));
        let binders = clause.vars().unique().map(|var| format!(" ({var} {})", var.sort())).join("");
        let _ = writeln!(text, "(assert (forall ((unused Bool){binders}) (=> (and {body} {}) {head})))", clause.guard);
    }
    text + "(check-sat)"
}

fn strengthened(clause: &Clause, known: &Conjunctions) -> Clause {
    let (mut facts, first) = (Vec::new(), clause.free_index());
    for application in &clause.body {
        facts.extend(known[application.predicate].is_none().then_some(Formula::FALSE));
        for conjunct in known[application.predicate].iter().flatten() {
            facts.push(Formula::atom(conjunct.at(application, parameter(first + facts.len(), Sort::Int))));
        }
    }
    clause.with_guard(facts)
}

fn application(horn: &Horn, Application { predicate, arguments }: &Application) -> String {
    let argument = |(poly, own): (&Poly, &Var)| match (own.sort(), poly.vars().next()) {
        (Sort::Bool, Some(var)) => var.to_string(),
        (Sort::Bool, None) => (!poly.is_zero()).to_string(),
        (sort, _) => Polynomial(poly, sort).to_string(),
    };
    let arguments = arguments.iter().zip(&horn.predicates[*predicate].parameters).map(argument).join(" ");
    if arguments.is_empty() { format!("p!{predicate}") } else { format!("(p!{predicate} {arguments})") }
}

fn predicate(horn: &Horn, name: &str) -> Option<usize> {
    name.strip_prefix("p!")?.parse().ok().filter(|number| *number < horn.predicates.len())
}

/// z3 leaves out a predicate that does not matter.
fn model(horn: &Horn, reply: &Tree) -> Option<Vec<Invariant>> {
    let mut model = vec![Invariant::constant(false); horn.predicates.len()];
    for definition in reply.root().items() {
        if let Some(number) = definition.items().nth(1).and_then(|name| predicate(horn, name.text())) {
            let definition = Signature::default().interpretation(definition).ok()?;
            let parameters = &horn.predicates[number].parameters;
            definition.parameters().eq(parameters.iter().map(|var| var.sort())).then_some(())?;
            model[number] = Invariant::of_term(&definition.body)?;
        }
    }
    Some(model)
}

/// Each application of a predicate to numbers in a proof.
fn states(horn: &Horn, proof: Sexp) -> Vec<(usize, State)> {
    let bindings = proof.descendants().filter(|it| it.head() == Some("let")).filter_map(|it| it.items().nth(1));
    let bindings = bindings.flat_map(Sexp::items).filter_map(Sexp::exactly);
    let bound: FxHashMap<&str, Sexp> = bindings.map(|[name, value]| (name.text(), value)).collect();
    let state = |part: Sexp| {
        let number = predicate(horn, part.head().unwrap_or(part.text()))?;
        let values = part.items().skip(1).map(|it| read_constant(*bound.get(it.text()).unwrap_or(&it)));
        let values: State = values.collect::<Option<_>>()?;
        (values.len() == horn.predicates[number].parameters.len()).then_some((number, values))
    };
    // An application closes the step that derives it, so the text has most after their premises.
    proof.descendants().filter_map(state).unique().collect()
}
