//! Leaving out the arguments that no guard reads, and that pass no value on to one that matters.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Reduction;
use crate::algebra::{Poly, Var};
use crate::horn::clause::{Application, Clause, Horn, Predicate, parameter};
use crate::horn::invariant::Invariant;
use crate::problem::Formula;

/// For each predicate, the parameters that are kept.
pub struct Slicing(Vec<Vec<Var>>);

/// `None` if every argument matters.
pub fn slice(horn: &Horn) -> Option<(Horn, Slicing)> {
    let mut matters =
        horn.predicates.iter().map(|it| vec![false; it.parameters.len()]).collect_vec();
    let (graph, mut pending) = (horn.graph(), (0..horn.clauses.len()).collect_vec());
    while let Some(clause) = pending.pop().map(|number| &horn.clauses[number]) {
        let (_, read) = needed(clause, &matters);
        for Application { predicate, arguments } in &clause.body {
            let is_read = |argument: &Poly| argument.vars().any(|var| read.contains(&var));
            let new = arguments
                .iter()
                .positions(is_read)
                .filter(|at| !matters[*predicate][*at])
                .collect_vec();
            new.iter().for_each(|at| matters[*predicate][*at] = true);
            if !new.is_empty() {
                pending.extend(&graph.incoming[*predicate]);
            }
        }
    }
    matters.iter().flatten().any(|it| !it).then_some(())?;

    let kept = |(predicate, matters): (&Predicate, &Vec<bool>)| {
        predicate.parameters.iter().filter(|var| matters[var.index()]).copied().collect_vec()
    };
    let kept = horn.predicates.iter().zip(&matters).map(kept).collect_vec();
    let predicates = kept.iter().enumerate().map(|(number, kept)| {
        let parameters = kept.iter().enumerate().map(|(index, var)| parameter(index, var.sort()));
        Predicate::declared(number, parameters.collect())
    });
    let application = |Application { predicate, arguments }: &Application| Application {
        predicate: *predicate,
        arguments: kept[*predicate].iter().map(|var| arguments[var.index()].clone()).collect(),
    };
    let clauses = horn.clauses.iter().map(|clause| Clause {
        body: clause.body.iter().map(application).collect(),
        guard: needed(clause, &matters).0,
        head: clause.head.as_ref().map(application),
        instances: Vec::new(),
    });
    let sliced = Horn { predicates: predicates.collect(), clauses: clauses.collect() };
    Some((sliced.simplified(), Slicing(kept)))
}

/// The guard without the bounds on a variable that is bounded on one side only and has no other use, and
/// the variables that it and the head then need.
fn needed(clause: &Clause, matters: &[Vec<bool>]) -> (Formula, FxHashSet<Var>) {
    let outputs =
        clause.head.iter().flat_map(|head| head.arguments.iter().zip(&matters[head.predicate]));
    let outputs =
        outputs.filter(|(_, matters)| **matters).flat_map(|(argument, _)| argument.vars());
    let mut read: FxHashSet<Var> = outputs.collect();
    let inputs: usize = clause.body.iter().map(|application| application.arguments.len()).sum();
    let mut conjuncts = clause.guard.conjuncts().iter().collect_vec();
    for var in
        clause.guard.vars().unique().filter(|var| var.index() >= inputs && !read.contains(var))
    {
        let has_it = |conjunct: &Formula| conjunct.vars().any(|other| other == var);
        let direction = |conjunct: &&Formula| match conjunct {
            Formula::Atom(atom) if !atom.is_equality() => {
                let (factor, rest) = atom.poly.divide_by(var);
                Some(factor.as_constant().filter(|_| !rest.has_var(var))?.is_positive())
            }
            _ => None,
        };
        if clause.is_path()
            && matches!(
                conjuncts.iter().filter(|it| has_it(it)).map(direction).all_equal_value(),
                Ok(Some(_))
            )
        {
            conjuncts.retain(|conjunct| !has_it(conjunct));
        }
    }
    let guard = Formula::and(conjuncts.into_iter().cloned());
    read.extend(guard.vars());
    (guard, read)
}

impl Reduction for Slicing {
    fn model(&self, reduced: Vec<Invariant>) -> Vec<Invariant> {
        let invariant = |(invariant, kept): (&Invariant, &Vec<Var>)| {
            let arguments = kept.iter().copied().map(Poly::from).collect_vec();
            Invariant::build(|quotients| invariant.at(&arguments, quotients))
        };
        reduced.iter().zip(&self.0).map(invariant).collect()
    }
}
