//! Assertions as quantifier-free blocks, and solutions of those as certificates.

mod confine;
mod grid;
mod paper;
mod project;
mod relaxed;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Task;
use super::certify::{self, Effort};
use super::confirm::confirm;
use crate::algebra::{Role, Sort, Valuation};
use crate::backend::{Block, Failure, Solution};
use crate::certificate::Checked;
use crate::positivity::Identity;
use crate::problem::Entailment;

pub use grid::{Grid, Products};
pub use paper::Paper;
pub use relaxed::Relaxed;

/// For an entailment, by number, the ways in which it may be proved; none if its multipliers were
/// eliminated.
type Identities = BTreeMap<usize, Vec<Identity>>;

/// One assertion without its quantifiers. Every solution of the block satisfies the assertion.
pub struct Encoded {
    pub block: Arc<Block>,
    pub identities: Identities,
    /// Whether, conversely, every model of the assertion is part of a solution.
    pub is_complete: bool,
}

/// Whether Farkas' lemma, with its empty-premise cases, is exact for the entailment.
pub fn is_linear_over_reals(entailment: &Entailment) -> bool {
    entailment.degree() <= 1
        && entailment.vars().all(|var| !var.is_bound() || var.sort() == Sort::Real)
}

/// The blocks of one encoding for each item, as the backend's scopes.
pub fn scopes(task: &Task, encoded: &[Arc<Encoded>]) -> Vec<Vec<Arc<Block>>> {
    task.problem.by_scope(encoded.iter().map(|it| it.block.clone()))
}

/// The answer that follows from the blocks being unsatisfiable: `unsat` only if nothing was lost.
pub fn refuted(task: &Task, encoded: &[Arc<Encoded>]) -> Result<Checked, Failure> {
    match encoded.iter().all(|it| it.is_complete) {
        true if task.problem.is_quantified() => task.unsatisfiable("the complete Farkas encoding"),
        true => task.unsatisfiable("the quantifier-free assertions"),
        false => Err(Failure::Exhausted),
    }
}

/// The answer that follows from a solution of the blocks, if the checker accepts it.
pub fn solved(
    task: &Task,
    encoded: &[Arc<Encoded>],
    solution: &Solution,
) -> Result<Checked, Failure> {
    if solution.irrational.keys().any(|var| var.role() == Role::Unknown) {
        return confirm(task, solution);
    }
    // The multipliers are nearly always right, and looking twice costs time.
    match certificate(task, encoded, &solution.values, false) {
        Err(Failure::Rejected) => certificate(task, encoded, &solution.values, true),
        outcome => outcome,
    }
}

/// With `doubt`, multipliers that prove nothing are replaced. They may be rounded or irrational, or
/// belong to a disjunct that the solution does not use.
fn certificate(
    task: &Task,
    encoded: &[Arc<Encoded>],
    values: &Valuation,
    doubt: bool,
) -> Result<Checked, Failure> {
    task.satisfied(values, |position, index| {
        let (item, identities) =
            (&task.problem.items[position], encoded[position].identities.get(&index)?);
        let simplified = task.simplified(item);
        let mut proofs = identities.iter().map(|identity| identity.proof(values));
        let proof = if doubt || identities.len() > 1 {
            let claim = simplified.entailments[index].entailment.instantiate(values);
            proofs.find(|proof| proof.check(&claim.hypotheses).is_ok())
        } else {
            proofs.next()
        };
        match proof {
            Some(proof) => simplified.restore(&item.assertion, index, proof, values),
            None if doubt => certify::evidence(task, position, index, values, Effort::Full),
            None if identities.is_empty() => {
                certify::evidence(task, position, index, values, Effort::Light)
            }
            None => None,
        }
    })
}
