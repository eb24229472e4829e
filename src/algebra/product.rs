//! The terms of a product of polynomials.
//!
//! Large factors over few variables have many more pairs of terms than their product has monomials. So their
//! exponents are packed into one word, where to multiply is to add, and their denominators are cleared first.

use dashu_int::IBig;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Monomial, Rational, Var};

type Term = (Monomial, Rational);

/// With fewer terms in a factor or pairs in all, packing costs more than it saves.
const MIN_TERMS: usize = 3;
const MIN_PAIRS: usize = 100;
/// A word has a byte for the exponent of each variable.
const MAX_VARIABLES: usize = 16;

/// In any order, and perhaps with a monomial more than once. Each factor has its highest degree last.
pub fn terms(left: &[Term], right: &[Term]) -> Vec<Term> {
    let is_large =
        left.len().min(right.len()) >= MIN_TERMS && left.len() * right.len() >= MIN_PAIRS;
    if is_large && let Some(terms) = packed(left, right) {
        return terms;
    }
    let mut terms = Vec::with_capacity(left.len() * right.len());
    for (m, a) in left {
        terms.extend(right.iter().map(|(n, b)| (m.times(n), a * b)));
    }
    terms
}

fn packed(left: &[Term], right: &[Term]) -> Option<Vec<Term>> {
    u8::try_from(left.last()?.0.degree() + right.last()?.0.degree()).ok()?;
    let mut vars: Vec<Var> = Vec::new();
    for (var, _) in left.iter().chain(right).flat_map(|(monomial, _)| monomial.powers()) {
        if let Err(position) = vars.binary_search(&var) {
            (vars.len() < MAX_VARIABLES).then_some(())?;
            vars.insert(position, var);
        }
    }
    let ((left_unit, left), (right_unit, right)) = (pack(left, &vars), pack(right, &vars));
    let mut sums = FxHashMap::<u128, IBig>::default();
    for (m, a) in &left {
        for (n, b) in &right {
            *sums.entry(m + n).or_default() += a * b;
        }
    }
    let unit = left_unit * right_unit;
    let unpack = |(word, sum): (u128, IBig)| {
        let powers = vars.iter().zip(word.to_le_bytes());
        let factors = powers.flat_map(|(var, times)| std::iter::repeat_n(*var, times.into()));
        (factors.collect(), Rational::from(sum) * &unit)
    };
    Some(sums.into_iter().map(unpack).collect())
}

/// A unit of which each coefficient is a whole multiple, and the terms in that unit.
fn pack(terms: &[Term], vars: &[Var]) -> (Rational, Vec<(u128, IBig)>) {
    let (unit, wholes) = Rational::in_one_unit(terms.iter().map(|(_, coefficient)| coefficient));
    let word = |monomial: &Monomial| -> u128 {
        let shift = |var: Var| 8 * vars.partition_point(|other| *other < var);
        monomial.powers().map(|(var, times)| (times as u128) << shift(var)).sum()
    };
    (unit, terms.iter().map(|(monomial, _)| word(monomial)).zip_eq(wholes).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Poly, Role, Sort};

    #[test]
    fn packing_does_not_change_a_product() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (count, degree) in [(1, 127), (2, 200), (3, 6), (16, 3), (17, 3)].repeat(10) {
            let vars =
                (0..count).map(|index| Var::new(Role::Bound, Sort::Real, index)).collect_vec();
            let mut term = || {
                let factors = (0..rng.usize(..=degree)).map(|_| vars[rng.usize(..count)]).collect();
                (factors, Rational::new(rng.i64(..) >> rng.u32(..64), rng.i64(1..9)))
            };
            let [left, right] = [(); 2].map(|()| (0..30).map(|_| term()).collect::<Poly>());
            let by_terms = left.terms().iter().map(|(m, a)| right.times_monomial(m).scaled(a));
            assert_eq!(&left * &right, by_terms.sum());
        }
    }
}
