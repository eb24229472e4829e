//! Resolving predicates away, until mostly the heads of loops are left.
//!
//! A predicate that is gone becomes the weakest precondition of the clauses that left it, or the strongest
//! postcondition of those that led to it. It stays where both would need a quantifier.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Reduction;
use super::edge::Edge;
use super::locations::is_feasible;
use crate::algebra::{Poly, Var};
use crate::backend::Failure;
use crate::engine::Task;
use crate::horn::clause::{Clause, Horn, parameter};
use crate::horn::invariant::Invariant;
use crate::horn::simplify::MAX_DEGREE;
use crate::problem::Formula;

/// In the second round a predicate may give way to so many clauses, though it had fewer.
const FEW_CLAUSES: usize = 24;
/// No clause gets more instances, applications or conjuncts. So the work is linear in the predicates.
const MAX_INSTANCES: usize = 200;
const MAX_BODY: usize = 12;
const MAX_CONJUNCTS: usize = 1000;

/// The predicates that are gone, in the order in which they went.
pub struct Inlining(Vec<Inlined>);

struct Inlined {
    predicate: usize,
    parameters: Vec<Poly>,
    is_precondition: bool,
    edges: Vec<Edge>,
}

/// Clauses that come and go.
struct Resolver<'a> {
    horn: &'a Horn,
    /// Whether a model will have to go back.
    needs_definitions: bool,
    clauses: Vec<Option<Clause>>,
    /// For each predicate, the numbers of the clauses that have it.
    uses: Vec<BTreeSet<usize>>,
}

pub fn inline(task: &Task, horn: &Horn) -> Result<(Horn, Inlining), Failure> {
    resolve_away(task, horn, true)
}

/// The same with no way back for a model, so that it needs no predicate to stay.
pub fn inline_for_counterexamples(task: &Task, horn: &Horn) -> Result<Horn, Failure> {
    Ok(resolve_away(task, horn, false)?.0)
}

fn resolve_away(
    task: &Task,
    horn: &Horn,
    needs_definitions: bool,
) -> Result<(Horn, Inlining), Failure> {
    let uses = vec![BTreeSet::new(); horn.predicates.len()];
    let (mut resolver, mut inlined) =
        (Resolver { horn, needs_definitions, clauses: Vec::new(), uses }, Vec::new());
    horn.clauses.iter().for_each(|clause| resolver.add(clause.clone()));
    let order = horn.depth_first(&horn.graph());
    // The head of a loop may turn out to have none, so those are tried at last.
    for (few, with_loop_heads) in [(0, false), (FEW_CLAUSES, false), (FEW_CLAUSES, true)] {
        for (predicate, _) in order.iter().filter(|(_, is_head)| with_loop_heads || !is_head) {
            task.checkpoint()?;
            inlined.extend(resolver.eliminate(*predicate, few));
        }
    }
    Ok((horn.with(resolver.clauses.into_iter().flatten()), Inlining(inlined)))
}

impl Resolver<'_> {
    fn add(&mut self, clause: Clause) {
        for application in clause.applications() {
            self.uses[application.predicate].insert(self.clauses.len());
        }
        self.clauses.push(Some(clause));
    }

    fn remove(&mut self, number: usize) {
        for application in self.clauses[number].take().iter().flat_map(Clause::applications) {
            self.uses[application.predicate].remove(&number);
        }
    }

    /// Resolves `predicate` away, if that makes no more clauses than before, or `few`.
    fn eliminate(&mut self, predicate: usize, few: usize) -> Option<Inlined> {
        let clauses =
            self.uses[predicate].iter().filter_map(|number| self.clauses[*number].as_ref());
        let (incoming, outgoing): (Vec<_>, Vec<_>) =
            clauses.partition(|it| it.head_predicate() == Some(predicate));
        let occurrences =
            |clause: &Clause| clause.body.iter().filter(|it| it.predicate == predicate).count();
        let resolvents =
            outgoing.iter().map(|it| (incoming.len() as f64).powi(occurrences(it) as i32));
        let before = incoming.len() + outgoing.len();
        if before == 0
            || incoming.iter().any(|it| occurrences(it) > 0)
            || resolvents.sum::<f64>() > few.max(before) as f64
        {
            return None;
        }
        let inlined = match self.needs_definitions {
            true => Some(self.definition(predicate, &incoming, &outgoing)?),
            false => None,
        };

        let (mut pending, mut resolved) =
            (outgoing.into_iter().rev().cloned().collect_vec(), Vec::new());
        while let Some(clause) = pending.pop() {
            let Some(position) = clause.body.iter().position(|it| it.predicate == predicate) else {
                resolved.push(clause);
                continue;
            };
            for first in incoming.iter().rev() {
                let resolvent =
                    resolve(first, &clause, position)?.simplified(&self.horn.predicates);
                pending.extend(resolvent.filter(is_feasible));
            }
        }
        self.uses[predicate].clone().into_iter().for_each(|number| self.remove(number));
        resolved.into_iter().for_each(|clause| self.add(clause));
        inlined
    }

    fn definition(
        &self,
        predicate: usize,
        incoming: &[&Clause],
        outgoing: &[&Clause],
    ) -> Option<Inlined> {
        let parameters = &self.horn.predicates[predicate].parameters;
        let forward = |clause: &&Clause| match &clause.body[..] {
            [own] => Edge::new(clause, own, parameters, clause.head.as_slice()),
            _ => None,
        };
        let backward =
            |clause: &&Clause| Edge::new(clause, clause.head.as_ref()?, parameters, &clause.body);
        let (is_precondition, edges) = match outgoing.iter().map(forward).collect() {
            Some(edges) => (true, edges),
            None => (false, incoming.iter().map(backward).collect::<Option<_>>()?),
        };
        let parameters = parameters.iter().copied().map(Poly::from).collect();
        Some(Inlined { predicate, parameters, is_precondition, edges })
    }
}

/// `second`, with `first` in place of the application at `position` in its body. `None` if that is too large.
fn resolve(first: &Clause, second: &Clause, position: usize) -> Option<Clause> {
    let shift = second.free_index();
    let shifted = |var: Var| (var, parameter(shift + var.index(), var.sort()).into());
    let renaming: FxHashMap<Var, Poly> = first.vars().map(shifted).collect();
    let mut first = first.substitute(&|var| renaming.get(&var));

    let inputs = second.body[position].arguments.iter().flat_map(Poly::vars);
    let outputs = first.head.take()?.arguments;
    let degree = |clause: &Clause| {
        let arguments = clause.head.iter().flat_map(|head| &head.arguments);
        arguments
            .chain(clause.guard.atoms().map(|it| &it.poly))
            .map(Poly::degree)
            .max()
            .unwrap_or(0)
    };
    let growth = outputs.iter().map(Poly::degree).max().unwrap_or(0);
    let values: FxHashMap<Var, Poly> = inputs.zip(outputs).collect();
    let is_small = first.instances.len() + second.instances.len() <= MAX_INSTANCES
        && first.body.len() + second.body.len() <= MAX_BODY + 1
        && first.guard.conjuncts().len() + second.guard.conjuncts().len() <= MAX_CONJUNCTS
        && growth * degree(second) <= MAX_DEGREE;
    let mut second = is_small.then(|| second.substitute(&|var| values.get(&var)))?;
    second.body.splice(position..=position, first.body);
    first.instances.append(&mut second.instances);
    Some(Clause {
        guard: Formula::and([first.guard, second.guard]),
        instances: first.instances,
        ..second
    })
}

impl Reduction for Inlining {
    fn model(&self, mut model: Vec<Invariant>) -> Vec<Invariant> {
        for Inlined { predicate, parameters, is_precondition, edges } in self.0.iter().rev() {
            model[*predicate] = Invariant::build(|quotients| {
                let parts = edges.iter().map(|edge| edge.under(&model, parameters, quotients));
                match is_precondition {
                    true => Formula::and(
                        parts
                            .map(|(guard, head)| Formula::or([guard.negated(), Formula::or(head)])),
                    ),
                    false => Formula::or(
                        parts.map(|(guard, body)| Formula::and([guard, Formula::and(body)])),
                    ),
                }
            });
        }
        model
    }
}
