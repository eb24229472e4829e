//! Arguments that hold of integers and not of reals.
//!
//! The equations are solved for what they can while all stays whole, which leaves each remainder as a
//! polynomial between two bounds. [`cuts`] then compares the quotients by any divisor, and [`residues`]
//! goes through the values modulo a small number.

mod cuts;
mod residues;
mod whole;

use super::derivation::Derivation;
use crate::algebra::{Constraint, Sort};
use crate::certificate::Argument;

/// More facts than this are not one lemma.
const MAX_FACTS: usize = 120;

/// `work` bounds each linear program, and each search through residues.
pub fn as_integers(facts: &[Constraint], work: usize, stop: &dyn Fn() -> bool) -> Option<Argument> {
    let is_product = |fact: &Constraint| {
        fact.poly.degree() > 1 && fact.poly.vars().all(|var| var.sort() == Sort::Int)
    };
    (facts.len() <= MAX_FACTS && facts.iter().any(is_product)).then_some(())?;
    let mut derivation = Derivation::new(facts.to_vec());
    derivation.solve_wholly(stop);
    let facts = &derivation.facts;
    let argument =
        cuts::by_cuts(facts, work, stop).or_else(|| residues::by_residues(facts, work))?;
    Some(derivation.close(argument))
}
