//! Proofs for claims without unknowns.

use rustc_hash::FxHashSet;

use super::{Conjunction, Guess, Level, SosProgram};
use crate::algebra::Constraint;
use crate::certificate::Proof;
use crate::problem::Entailment;
use crate::reduce::frame_for;

/// A proof that the hypotheses have no common solution, at the first of `levels` that has one.
pub fn refute(
    hypotheses: Vec<Constraint>,
    levels: &[Level],
    stop: &dyn Fn() -> bool,
) -> Option<Proof> {
    refute_on(hypotheses, levels, 0, stop)
}

/// The same, where the first `tried` levels are known to have none.
pub fn refute_on(
    hypotheses: Vec<Constraint>,
    levels: &[Level],
    tried: usize,
    stop: &dyn Fn() -> bool,
) -> Option<Proof> {
    (levels.len() > tried).then_some(())?;
    let mut claim = Entailment::of_emptiness(hypotheses);
    let frame = frame_for(std::slice::from_ref(&claim), &[]);
    let factors;
    (claim.hypotheses, factors) = frame.enter_all(&claim.hypotheses);
    let conjunction = Conjunction { entailments: vec![&claim], ..Conjunction::default() };
    let mut sizes = FxHashSet::default();
    for count in tried.max(1)..=levels.len() {
        let program = SosProgram::new(&conjunction, &Guess::default(), &levels[..count], stop);
        if let Some(program) = program
            && sizes.insert(program.size())
            && count > tried
            && let Some(mut witness) = program.solve(stop)
        {
            return Some(frame.leave(witness.proofs.pop()?, &factors));
        }
    }
    None
}
