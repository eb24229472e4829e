//! Clauses as z3 reads them, and the states in its proofs.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Poly, Sort, Var};
use crate::horn::clause::{Application, Horn};
use crate::horn::runs::State;
use crate::smtlib::print::Polynomial;
use crate::smtlib::{Sexp, read_constant};

/// Whether z3 may change the predicates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OwnReductions {
    On,
    Off,
}

const REDUCTIONS: [&str; 7] = [
    "slice",
    "inline_linear",
    "inline_eager",
    "compress_unbound",
    "subsumption_checker",
    "tail_simplifier_pve",
    "coi",
];

pub fn script(horn: &Horn, reductions: OwnReductions) -> String {
    let mut text = String::new();
    if reductions == OwnReductions::Off {
        text += "(set-option :produce-proofs true)\n";
        for option in REDUCTIONS {
            let _ = writeln!(text, "(set-option :fp.xform.{option} false)");
        }
    }
    text += "(set-logic HORN)\n";
    for (number, predicate) in horn.predicates.iter().enumerate() {
        let sorts = predicate.parameters.iter().map(|var| var.sort());
        let _ = writeln!(text, "(declare-fun p!{number} ({}) Bool)", sorts.format(" "));
    }
    for clause in &horn.clauses {
        let body = clause.body.iter().map(|it| application(horn, it)).join(" ");
        let head = clause.head.as_ref().map_or("false".into(), |it| application(horn, it));
        let binders = clause.vars().unique().map(|var| format!(" ({var} {})", var.sort())).join("");
        let _ = writeln!(
            text,
            "(assert (forall ((unused Bool){binders}) (=> (and {body} {}) {head})))",
            clause.guard
        );
    }
    text + "(check-sat)"
}

fn application(horn: &Horn, Application { predicate, arguments }: &Application) -> String {
    let argument = |(poly, own): (&Poly, &Var)| match (own.sort(), poly.vars().next()) {
        (Sort::Bool, Some(var)) => var.to_string(),
        (Sort::Bool, None) => (!poly.is_zero()).to_string(),
        (sort, _) => Polynomial(poly, sort).to_string(),
    };
    let arguments =
        arguments.iter().zip(&horn.predicates[*predicate].parameters).map(argument).join(" ");
    if arguments.is_empty() {
        format!("p!{predicate}")
    } else {
        format!("(p!{predicate} {arguments})")
    }
}

pub fn predicate(horn: &Horn, name: &str) -> Option<usize> {
    name.strip_prefix("p!")?.parse().ok().filter(|number| *number < horn.predicates.len())
}

/// Each application of a predicate to numbers in a proof.
pub fn states(horn: &Horn, proof: Sexp) -> Vec<(usize, State)> {
    let bindings = proof
        .descendants()
        .filter(|it| it.head() == Some("let"))
        .filter_map(|it| it.items().nth(1));
    let bindings = bindings.flat_map(Sexp::items).filter_map(Sexp::exactly);
    let bound: FxHashMap<&str, Sexp> = bindings.map(|[name, value]| (name.text(), value)).collect();
    let state = |part: Sexp| {
        let number = predicate(horn, part.head().unwrap_or(part.text()))?;
        let values =
            part.items().skip(1).map(|it| read_constant(*bound.get(it.text()).unwrap_or(&it)));
        let values: State = values.collect::<Option<_>>()?;
        (values.len() == horn.predicates[number].parameters.len()).then_some((number, values))
    };
    // z3 may settle a predicate without arguments before it starts on a proof.
    let flags = horn
        .predicates
        .iter()
        .positions(|it| it.parameters.is_empty())
        .map(|it| (it, State::new()));
    proof.descendants().filter_map(state).chain(flags).unique().collect()
}
