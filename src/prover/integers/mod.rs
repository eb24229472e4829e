//! Arguments that hold of integers and not of reals.
//!
//! The equations are solved for what they can while all stays whole, which leaves each remainder as a
//! polynomial between two bounds. [`cuts`] then compares the quotients by any divisor, and [`residues`]
//! goes through the values modulo a small number.

mod cuts;
mod residues;
mod whole;

use itertools::Itertools;

use super::derivation::Derivation;
use crate::algebra::{Constraint, Poly, Sort, Var};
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
    let facts = &without_idle_quotients(derivation.facts.clone());
    let argument =
        cuts::by_cuts(facts, work, stop).or_else(|| residues::by_residues(facts, work))?;
    Some(derivation.close(argument))
}

/// Without each pair `0 <= p - q * d < d` whose quotient no other fact has, since that holds of some `q`. The
/// branches of an `ite` that are not taken leave many.
fn without_idle_quotients(mut facts: Vec<Constraint>) -> Vec<Constraint> {
    let is_idle = |var: &Var, facts: &[Constraint]| {
        let Some([a, b]) = facts.iter().filter(|it| it.poly.has_var(*var)).collect_array() else {
            return false;
        };
        let divisor = &(&a.poly + &b.poly) + &Poly::one();
        !(a.is_equality() || b.is_equality() || divisor.has_var(*var))
            && matches!(&a.poly.coefficients(*var)[..], [_, it] if *it == divisor || it.is_opposite(&divisor))
    };
    for var in facts
        .iter()
        .flat_map(|it| it.poly.vars())
        .sorted_unstable()
        .dedup()
        .collect_vec()
        .into_iter()
        .rev()
    {
        if is_idle(&var, &facts) {
            facts.retain(|it| !it.poly.has_var(var));
        }
    }
    facts
}
