//! A predicate that no fact leads to is `false`, and one that leads to no query is `true`.

use itertools::Itertools;

use super::Reduction;
use crate::horn::Horn;
use crate::horn::clause::{Application, Clause};
use crate::horn::invariant::Invariant;

/// For each predicate its new number, or else its truth.
pub struct Cone(Vec<Result<usize, bool>>);

pub fn restrict(horn: &Horn) -> (Horn, Cone) {
    let (graph, count) = (horn.graph(), horn.predicates.len());
    let mut is_reached = vec![false; count];
    let applies = |clause: &Clause, is_reached: &[bool]| {
        clause.body.iter().all(|it| is_reached[it.predicate])
    };
    let mut pending = horn.clauses.iter().positions(|clause| clause.body.is_empty()).collect_vec();
    while let Some(clause) = pending.pop().map(|number| &horn.clauses[number]) {
        if let Some(head) = clause.head_predicate().filter(|head| !is_reached[*head])
            && applies(clause, &is_reached)
        {
            is_reached[head] = true;
            pending.extend(&graph.outgoing[head]);
        }
    }

    let (mut matters, mut is_kept) = (vec![false; count], vec![false; horn.clauses.len()]);
    pending.extend(horn.clauses.iter().positions(|clause| clause.head.is_none()));
    while let Some(number) = pending.pop() {
        let clause = &horn.clauses[number];
        is_kept[number] = applies(clause, &is_reached);
        for application in clause.body.iter().filter(|_| is_kept[number]) {
            if !std::mem::replace(&mut matters[application.predicate], true) {
                pending.extend(&graph.incoming[application.predicate]);
            }
        }
    }

    let (mut restricted, mut numbers) = (Horn::default(), Vec::new());
    for (old, predicate) in horn.predicates.iter().enumerate() {
        numbers.push(if matters[old] {
            Ok(restricted.predicates.len())
        } else {
            Err(is_reached[old])
        });
        restricted.predicates.extend(matters[old].then(|| predicate.clone()));
    }
    for (clause, _) in horn.clauses.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept) {
        let mut clause = clause.clone();
        for Application { predicate, .. } in clause.body.iter_mut().chain(&mut clause.head) {
            *predicate = numbers[*predicate].expect("a clause is kept with its predicates");
        }
        restricted.clauses.push(clause);
    }
    (restricted, Cone(numbers))
}

impl Cone {
    /// Of one item for each predicate, those of the predicates that are left.
    pub fn select<T>(&self, items: Vec<T>) -> Vec<T> {
        items.into_iter().zip(&self.0).filter(|(_, it)| it.is_ok()).map(|(item, _)| item).collect()
    }
}

impl Reduction for Cone {
    fn model(&self, reduced: Vec<Invariant>) -> Vec<Invariant> {
        let invariant = |it: &Result<usize, bool>| {
            it.map_or_else(Invariant::constant, |at| reduced[at].clone())
        };
        self.0.iter().map(invariant).collect()
    }
}
