//! Sums of squares, and large linear programs: solved in floating point, answered exactly.
//!
//! A formula is split into conjunctive [`branches`]. At each [`level`], every entailment of a branch
//! gets an [`ansatz`] for its identity, and together they make one [`relaxation`], which [`conic`]
//! solves in rationals. Where that would not be linear, [`alternation`] fixes one side at a time.
//! Nothing here ever shows that a problem has no model.

mod alternation;
mod ansatz;
mod basis;
mod branches;
mod conic;
mod level;
mod relaxation;
mod shaper;
mod strategy;

use rustc_hash::FxHashSet;

use super::Task;
use crate::algebra::Constraint;
use crate::certificate::Proof;
use crate::problem::Entailment;
use branches::Conjunction;
use level::Level;
use relaxation::{Guess, Relaxation};

pub use strategy::SumsOfSquares;

/// A proof that hypotheses without unknowns have no common solution.
pub fn refute(task: &Task, hypotheses: &[Constraint]) -> Option<Proof> {
    refute_within(hypotheses.to_vec(), &Level::LADDER, &|| task.checkpoint().is_err())
}

fn refute_within(
    hypotheses: Vec<Constraint>,
    levels: &[Level],
    stop: &dyn Fn() -> bool,
) -> Option<Proof> {
    let claim = Entailment { hypotheses, has_goal: false };
    let conjunction = Conjunction { entailments: vec![&claim], ..Conjunction::default() };
    let mut seen = FxHashSet::default();
    let mut relaxations = (1..=levels.len())
        .filter_map(|count| {
            Relaxation::new(&conjunction, &Guess::default(), &levels[..count], stop)
        })
        .filter(|relaxation| seen.insert(relaxation.size()));
    relaxations.find_map(|relaxation| relaxation.solve(stop))?.proofs.pop()
}
