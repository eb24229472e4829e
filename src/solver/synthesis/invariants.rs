//! Invariants for the predicates of a problem that has other unknowns too.
//!
//! The Horn part of the assertions is what is left once all else that is unknown may take any value.
//! Whatever is inductive there is so for all definitions of the other functions.

use std::convert::Infallible;
use std::time::Instant;

use itertools::Itertools;

use super::body::Body;
use crate::algebra::{Poly, Sort, Var};
use crate::backend::Failure;
use crate::engine::Task;
use crate::horn::{Conjunct, Program, parameter, reachable};
use crate::problem::{Assertion, Origin, System};
use crate::smtlib::{Op, Term, Terms};

/// For each function of the system, the conjuncts of its invariant if it is a predicate. By the `deadline`,
/// they may be fewer.
pub fn invariants(
    task: &Task,
    system: &System,
    deadline: Option<Instant>,
) -> Result<Vec<Vec<Body>>, Failure> {
    task.report("invariants".into());
    let program = Program::read(&horn_part(system)).map_err(|_| Failure::Exhausted)?;
    let mut inferred = reachable(task, program.horn, deadline)?.into_iter();
    let as_number = |var: Var| match var.sort() {
        Sort::Bool => parameter(var.index(), Sort::Int),
        _ => var,
    };
    let body = |conjunct| {
        let body = match conjunct {
            Conjunct::Holds(constraint) => Body::Holds(constraint),
            Conjunct::Multiple(poly, period) => Body::Multiple(poly, period),
        };
        body.map(&|poly: &Poly| poly.renamed(as_number))
    };
    let conjuncts = |result: Sort| match (result == Sort::Bool).then(|| inferred.next()).flatten() {
        Some(Some(conjuncts)) => conjuncts.into_iter().map(body).collect(),
        Some(None) => vec![Body::Or(Vec::new())],
        None => Vec::new(),
    };
    Ok(system.functions.iter().map(|it| it.result).map(conjuncts).collect())
}

fn horn_part(system: &System) -> System {
    let applies_a_predicate =
        |op: &Op| matches!(op, Op::Apply(function) if function.result == Sort::Bool);
    let abstracted = |assertion: &Assertion| {
        let origin = assertion.origin.as_ref().filter(|it| it.term.has(applies_a_predicate))?;
        let term = for_all_other_unknowns(&origin.term);
        let origin = Origin { term, traits: origin.traits.clone(), objective: None };
        Some(Assertion { origin: Some(origin.into()), ..Assertion::unread(assertion.place) }.into())
    };
    System {
        functions: system.functions.iter().filter(|it| it.result == Sort::Bool).cloned().collect(),
        supply: system.supply.clone(),
        ..System::of(system.assertions.iter().filter_map(|it| abstracted(it)).collect())
    }
}

/// The term with a universal variable for each constant, for each value of a numeric function, and for
/// each largest condition that has such a value and no predicate.
fn for_all_other_unknowns(term: &Term) -> Term {
    let (mut has_value, mut has_predicate) = (Vec::<bool>::new(), Vec::<bool>::new());
    for part in term.ids() {
        let (is_application, is_bool) =
            (matches!(term.op(part), Op::Apply(_)), term.sort(part) == Sort::Bool);
        let below = |flags: &[bool]| term.arguments(part).iter().any(|it| flags[it.index()]);
        has_value.push((is_application && !is_bool) || below(&has_value));
        has_predicate.push((is_application && is_bool) || below(&has_predicate));
    }
    let variable =
        |terms: &mut Terms, sort: Sort| terms.add(Op::Variable("unknown".into()), sort, &[]);
    let Ok(open) = term.map::<Infallible>(|terms, part, arguments| {
        let is_open = match (term.op(part), term.sort(part)) {
            (Op::Named(_) | Op::Repeat, _) => return Ok(Some(arguments[0])),
            (Op::Constant(_), _) => true,
            (_, Sort::Bool) => has_value[part.index()] && !has_predicate[part.index()],
            (op, _) => matches!(op, Op::Apply(_) | Op::Partial(_)),
        };
        Ok(is_open.then(|| variable(terms, term.sort(part))))
    });
    let mut is_bound = vec![false; open.ids().len()];
    for quantifier in open.ids().filter(|part| *open.op(*part) == Op::Forall) {
        for variable in open.arguments(quantifier).iter().dropping_back(1) {
            is_bound[variable.index()] = true;
        }
    }
    let free = open.ids().filter(|it| matches!(open.op(*it), Op::Variable(_)));
    let mut operands = free.filter(|it| !is_bound[it.index()]).collect_vec();
    if operands.is_empty() {
        return open;
    }
    open.edit(|terms, root| {
        operands.push(root);
        terms.connect(Op::Forall, &operands)
    })
}
