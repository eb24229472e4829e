//! Arguments of our own for why the quantifier-free part, with some instances, is contradictory.

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Poly, Role, Var};
use crate::backend::embedded::{self, Decision};
use crate::backend::{Block, Oracle, Outcome};
use crate::certificate::{Argument, Facts, Instance, Lemma, Multiplier, Refutation};
use crate::problem::{Entailment, Formula};
use crate::search::Task;
use crate::search::certify::{self, Effort};

/// The most cases into which a nonlinear formula is split.
const MAX_CASES: usize = 16;

fn formulas(task: &Task, instances: &[Instance]) -> Option<Vec<Formula>> {
    let refutation = Refutation { instances: instances.to_vec(), argument: Argument::Evident };
    refutation.ground_formulas(&task.problem.assertions()).ok()
}

/// A certificate that refutes a nonlinear quantifier-free part. A verifier's negated goal is one.
pub fn refute(task: &Task, instances: &[Instance]) -> Option<Argument> {
    let is_nonlinear = |formula: &Formula| formula.atoms().any(|atom| atom.poly.degree() > 1);
    if !instances.is_empty()
        || !task.problem.items.iter().any(|item| is_nonlinear(&item.assertion.formula))
    {
        return None;
    }
    by_cases(task, &Facts::of(&formulas(task, instances)?), 0, 1)
}

/// Tries a proof, and else splits on the disjunction number `next`. `cases` counts the splits so far.
fn by_cases(task: &Task, facts: &Facts, next: usize, cases: usize) -> Option<Argument> {
    if facts.is_absurd {
        return Some(Argument::Evident);
    }
    if let Some(lemma) = lemma(task, &facts.constraints) {
        return Some(Argument::Lemma(lemma));
    }
    let parts = facts.disjunctions.get(next).filter(|parts| cases * parts.len() <= MAX_CASES)?;
    let arguments =
        parts.iter().map(|part| by_cases(task, &facts.with(part), next + 1, cases * parts.len()));
    Some(Argument::Cases(next, arguments.collect::<Option<_>>()?))
}

/// Constraints are contradictory if they form an entailment with their unknowns as bound variables.
fn lemma(task: &Task, constraints: &[&Constraint]) -> Option<Lemma> {
    let hypotheses =
        constraints.iter().map(|it| it.map(|poly| with_role(poly, Role::Bound))).collect();
    let mut proof =
        certify::prove(task, &Entailment { hypotheses, has_goal: false }, Effort::Full)?;
    for summand in &mut proof.summands {
        match &mut summand.multiplier {
            Multiplier::Free(poly) => *poly = with_role(poly, Role::Unknown),
            Multiplier::Squares(all) => {
                all.iter_mut().for_each(|(_, base)| *base = with_role(base, Role::Unknown))
            }
        }
    }
    Some(Lemma::new(proof, |index| constraints[index].clone()))
}

fn with_role(poly: &Poly, role: Role) -> Poly {
    let rename = |monomial: &Monomial| {
        monomial.vars().iter().map(|var| Var::new(role, var.sort(), var.index())).collect()
    };
    poly.terms().iter().map(|(monomial, factor)| (rename(monomial), factor.clone())).collect()
}

/// Drops instances that the refutation can do without, for as long as the task lasts. What is left
/// is often small enough for the embedded solver to argue.
pub fn shrink(task: &Task, mut refutation: Refutation) -> Refutation {
    let mut oracle = Oracle::new(&task.backends);
    let mut is_refutation = |instances: &[Instance]| {
        let blocks =
            formulas(task, instances).map(|all| all.into_iter().map(Block::of).collect_vec());
        blocks.is_some_and(|blocks| {
            matches!(oracle.check(&[Vec::new(), blocks], None, &task.cancellation), Ok(Outcome::Unsat(_)))
        })
    };
    refutation.instances = crate::search::minimize(refutation.instances, |kept| {
        task.checkpoint().ok().map(|()| is_refutation(kept))
    });
    if let Some(Decision::Unsat(Some(argument))) =
        formulas(task, &refutation.instances).map(|all| embedded::decide(&all))
    {
        refutation.argument = argument;
    }
    refutation
}
