//! Invariants with several cases. A predicate is split on its own guards, and each side becomes a predicate.
//!
//! One conjunction forgets how control has reached a basic block: that `x < y` or `x > y`, for instance.

use std::convert::Infallible;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::guards::Thresholds;
use crate::algebra::{Constraint, Var};
use crate::problem::{Assertion, Origin, System, UnknownFunction};
use crate::smtlib::{Function, Op, TermId, Terms};
use crate::solver::synthesis::body::Body;

const MAX_PHASES: usize = 64;

pub struct Phases {
    /// It has one function for each way that the guards of an original one can go, in their order.
    pub system: System,
    guards: Vec<Vec<Thresholds>>,
}

impl Phases {
    /// `guards` has a list for each function of the system, which is empty but for a predicate. The terms that would give it too many phases
    /// are left out.
    pub fn new(system: &System, mut guards: Vec<Vec<Thresholds>>) -> Option<Phases> {
        for terms in &mut guards {
            while count(terms) > MAX_PHASES {
                terms.pop();
            }
        }
        if guards.iter().all(Vec::is_empty) {
            return Some(Phases { system: system.clone(), guards });
        }
        let (mut functions, mut trees) = (Vec::new(), FxHashMap::default());
        for (function, guards) in system.functions.iter().zip(&guards) {
            let first = functions.len();
            functions.extend((first..first + count(guards)).map(|number| {
                Arc::new(Function {
                    name: format!("f{number}").into(),
                    parameters: function.parameters.clone(),
                    ignored: Vec::new(),
                    result: function.result,
                })
            }));
            trees.insert(&function.name, (guards, first));
        }
        let rewritten = |assertion: &Arc<Assertion>| {
            let origin = assertion.origin.as_ref()?;
            let Ok(term) = origin.term.map::<Infallible>(|terms, part, arguments| {
                Ok(match origin.term.op(part) {
                    Op::Apply(function) => trees.get(&function.name).map(|(guards, first)| {
                        split(guards, &functions[*first..], terms, arguments)
                    }),
                    Op::Repeat | Op::Named(_) => Some(arguments[0]),
                    _ => None,
                })
            });
            let origin = Origin { term, traits: origin.traits.clone(), objective: None };
            Some(
                Assertion { origin: Some(origin.into()), ..Assertion::unread(assertion.place) }
                    .into(),
            )
        };
        let assertions = system.assertions.iter().map(rewritten).collect::<Option<_>>()?;
        Some(Phases { system: System { assertions, functions, ..system.clone() }, guards })
    }

    /// Bodies for the original functions, from those for the new ones.
    pub fn join(&self, bodies: Vec<Body>) -> Vec<Body> {
        let mut bodies = bodies.into_iter();
        self.guards.iter().map(|guards| join(guards, &mut bodies)).collect()
    }
}

/// For the first of the thresholds, the guards that are left to decide where it holds, and where it fails.
fn branches(guards: &[Thresholds]) -> Option<(&Constraint, [Vec<Thresholds>; 2])> {
    let (thresholds, others) = guards.split_first()?;
    let (lowest, higher) = thresholds.split_first()?;
    let above = Some(higher.to_vec()).filter(|it| !it.is_empty());
    Some((lowest, [above.into_iter().chain(others.to_vec()).collect(), others.to_vec()]))
}

/// How many phases the guards make.
fn count(guards: &[Thresholds]) -> usize {
    guards.iter().map(|thresholds| thresholds.len() + 1).product()
}

/// A decision tree on the guards that the arguments leave open, with one of the first `functions` at each leaf.
fn split(
    guards: &[Thresholds],
    functions: &[Arc<Function>],
    terms: &mut Terms,
    arguments: &[TermId],
) -> TermId {
    let function = &functions[0];
    let Some((guard, [then, otherwise])) = branches(guards) else {
        return terms.add(Op::Apply(function.clone()), function.result, arguments);
    };
    let numeral = |var: Var| match terms.op(arguments[var.index()]) {
        Op::Number(value) => Some(value.clone()),
        _ => None,
    };
    let later = &functions[count(&then)..];
    match guard.map(|poly| poly.assign(numeral)).truth() {
        Some(true) => split(&then, functions, terms, arguments),
        Some(false) => split(&otherwise, later, terms, arguments),
        None => {
            let condition =
                Body::Holds(guard.clone()).definition(&UnknownFunction::declared(function));
            let operands = [
                terms.call(&condition.body, arguments),
                split(&then, functions, terms, arguments),
                split(&otherwise, later, terms, arguments),
            ];
            terms.add(Op::Ite, function.result, &operands)
        }
    }
}

fn join(guards: &[Thresholds], bodies: &mut impl Iterator<Item = Body>) -> Body {
    let Some((guard, sides)) = branches(guards) else {
        return bodies.next().unwrap_or(Body::And(Vec::new()));
    };
    match sides.map(|rest| join(&rest, bodies)) {
        [then, otherwise] if then == otherwise => then,
        sides => Body::Ite(guard.clone(), sides.into()),
    }
}
