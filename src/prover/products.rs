//! Handelman's products of all hypotheses, and simple squares, in one exact linear program.

use itertools::Itertools;

use crate::algebra::{Constraint, Feasibility, Rational, Simplex};
use crate::certificate::Proof;
use crate::positivity::{Generator, theorems};

/// The variables of the hypotheses must be bound ones.
pub fn by_products(hypotheses: &[Constraint], degree: usize, work: usize) -> Option<Proof> {
    let vars =
        hypotheses.iter().flat_map(|it| it.poly.vars()).sorted_unstable().dedup().collect_vec();
    let all = (0..hypotheses.len()).collect_vec();
    let mut generators = theorems::monoid(hypotheses, &all, &vars, degree).ok()?;
    generators.extend(theorems::simple_squares(&vars, degree).unwrap_or_default());
    let constraints =
        generators.iter().map(|generator| generator.constraint(hypotheses)).collect_vec();
    let Feasibility::Infeasible(weights) = Simplex::with(work, &constraints).solve() else {
        return None;
    };
    let constants =
        weights.iter().map(|(index, weight)| constraints[*index].poly.constant_term() * weight);
    let slack = Generator::unit(Vec::new()).summand(-constants.sum::<Rational>());
    let summands = weights.into_iter().map(|(index, weight)| generators[index].summand(weight));
    Some(Proof { summands: summands.chain([slack]).collect() })
}
