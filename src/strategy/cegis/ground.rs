//! Arguments of our own for why the quantifier-free part, with some instances, is contradictory.

use crate::algebra::{Constraint, Monomial, Poly, Role, Var};
use crate::certificate::{Argument, Facts, Lemma, Multiplier};
use crate::engine::Task;
use crate::engine::prove::{self, Effort};
use crate::problem::{Entailment, Formula};

/// The most cases into which a nonlinear formula is split.
const MAX_CASES: usize = 16;

/// An argument by positivity certificates, for nonlinear formulas.
pub fn refute(task: &Task, formulas: &[Formula]) -> Option<Argument> {
    by_cases(task, &Facts::of(formulas), 0, 1)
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
    let mut proof = prove::claim(task, &Entailment { hypotheses, has_goal: false }, Effort::Full)?;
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
