//! Proofs for claims without unknowns.

use rustc_hash::FxHashSet;

use super::{Conjunction, Guess, Level, SosProgram};
use crate::algebra::Constraint;
use crate::certificate::Proof;
use crate::problem::Entailment;

/// A proof that the hypotheses have no common solution, at the first of `levels` that has one.
pub fn refute(
    hypotheses: Vec<Constraint>,
    levels: &[Level],
    stop: &dyn Fn() -> bool,
) -> Option<Proof> {
    let claim = Entailment { hypotheses, has_goal: false };
    let conjunction = Conjunction { entailments: vec![&claim], ..Conjunction::default() };
    let mut sizes = FxHashSet::default();
    for count in 1..=levels.len() {
        let program = SosProgram::new(&conjunction, &Guess::default(), &levels[..count], stop);
        if let Some(program) = program
            && sizes.insert(program.size())
            && let Some(mut witness) = program.solve(stop)
        {
            return witness.proofs.pop();
        }
    }
    None
}
