//! Refutes matrix inequalities at once, by the instances that the dual of their conic program gives.

use itertools::Itertools;

use crate::algebra::{Constraint, Rational};
use crate::certificate::{Argument, Certificate, Instance, Lemma, Location, Proof, Refutation};
use crate::engine::{Key, Task, Verdict, points};
use crate::problem::Formula;
use crate::sos::{Dual, MatrixInequality, solve_dual};

/// The dual of a matrix is dense even if that is sparse, and has an instance for each entry.
const MAX_ORDER: usize = 100;

/// `unsat`, if the conjuncts of the problem that are convex have a matrix among them and contradict each other.
pub fn refute_matrices(task: &Task) -> Option<Verdict> {
    task.settings.is_unconfined().then_some(())?;
    let (mut constraints, mut keys, mut inequalities) = (Vec::new(), Vec::new(), Vec::new());
    for (position, assertion) in task.problem.assertions().iter().enumerate() {
        for conjunct in conjuncts(&assertion.formula) {
            match conjunct {
                Formula::Atom(atom) if atom.poly.degree() <= 1 => constraints.push(atom),
                &Formula::Entailment(index) => {
                    let inequality = MatrixInequality::of(&assertion.entailments[index]);
                    if let Some(inequality) = inequality.filter(|it| it.order() <= MAX_ORDER) {
                        keys.push((position, index));
                        inequalities.push(inequality);
                    }
                }
                _ => {}
            }
        }
    }
    inequalities.iter().any(|it| it.order() > 1).then_some(())?;
    task.report("the dual of the matrix inequalities".into());
    let dual = solve_dual(&inequalities, &constraints, &|| task.checkpoint().is_err())?;
    task.conclude(Certificate::Unsat(refutation(task, dual, &keys, &constraints)?)).ok()
}

fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    match formula {
        Formula::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![formula],
    }
}

/// Farkas' lemma, with the weights of the dual.
fn refutation(
    task: &Task,
    dual: Dual,
    keys: &[Key],
    constraints: &[&Constraint],
) -> Option<Refutation> {
    let mut facts = constraints.iter().copied().cloned().zip(dual.weights).collect_vec();
    let mut instances = Vec::new();
    for (&(assertion, entailment), weighted) in keys.iter().zip(dual.instances) {
        let claim = &task.problem.assertions()[assertion].entailments[entailment];
        for (point, weight) in weighted {
            task.checkpoint().ok()?;
            let location = Location::At(points::to_point(&point));
            let consequence = location.consequence(claim).ok()?;
            let instance = Instance { assertion, entailment, location };
            match consequence {
                Formula::Atom(fact) => facts.push((fact, weight)),
                _ if consequence == Formula::FALSE => {
                    return Some(Refutation::new(vec![instance], Argument::Evident));
                }
                // A true statement about numbers only takes away from the contradiction.
                _ => continue,
            }
            instances.push(instance);
        }
    }
    let weights: Vec<(usize, Rational)> =
        facts.iter().map(|(_, weight)| weight.clone()).enumerate().collect();
    let proof = Proof::linear(weights, |index| &facts[index].0);
    let lemma = Lemma::new(proof, |index| facts[index].0.clone());
    Some(Refutation::new(instances, Argument::Lemma(lemma)))
}
