//! How large the normal form of a term would be, without making it.

use crate::algebra::Sort;
use crate::smtlib::{Op, Term};

/// For a Bool term its clauses, and those of its negation. For a number its cases, twice.
type Counts = [f64; 2];

/// About how many entailments the term has.
pub fn clause_count(term: &Term) -> f64 {
    let mut counts: Vec<Counts> = Vec::with_capacity(term.ids().len());
    for part in term.ids() {
        let arguments = term.arguments(part);
        let side =
            |negated: usize| arguments.iter().map(|it| counts[it.index()][negated]).collect();
        let [asserted, negated]: [Vec<f64>; 2] = [side(0), side(1)];
        let sum = |all: &[f64]| all.iter().sum::<f64>().max(1.0);
        let product = |all: &[f64]| all.iter().product::<f64>();
        let is_on_bools = arguments.last().is_some_and(|last| term.sort(*last) == Sort::Bool);
        counts.push(match (term.op(part), &asserted[..], &negated[..]) {
            (Op::Not, [a], [not_a]) => [*not_a, *a],
            (Op::Forall, [.., a], [.., not_a]) => [*a, *not_a],
            (Op::And, ..) => [sum(&asserted), product(&negated)],
            (Op::Or, ..) => [product(&asserted), sum(&negated)],
            (Op::Ite, [c, a, b], [not_c, not_a, not_b]) => {
                [not_c * a + c * b, not_c * not_a + c * not_b]
            }
            (Op::Equal, [a, b], [not_a, not_b]) if is_on_bools => {
                [not_a * b + a * not_b, not_a * not_b + a * b]
            }
            (Op::Equal, ..) => [2.0 * product(&asserted), product(&asserted)],
            _ => [product(&asserted); 2],
        });
    }
    counts[term.root().index()][0]
}
