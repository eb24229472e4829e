//! Writes a positive semidefinite matrix as a weighted sum of squares.

use super::Rational;

/// `weight * form * form'`, with a positive weight and a sparse vector.
#[derive(Clone, Debug, PartialEq)]
pub struct RankOne {
    pub weight: Rational,
    pub form: Vec<(usize, Rational)>,
}

impl RankOne {
    pub fn trace(&self) -> Rational {
        self.form.iter().map(|(_, entry)| entry * entry * &self.weight).sum()
    }
}

/// The `L D L'` factorisation of a symmetric matrix, given by the rows of its lower triangle.
/// There is none if the matrix is not positive semidefinite.
pub fn ldl(mut lower: Vec<Vec<Rational>>) -> Option<Vec<RankOne>> {
    let mut terms = Vec::new();
    for k in 0..lower.len() {
        let weight = lower[k][k].clone();
        let column: Vec<(usize, Rational)> = (k..lower.len())
            .map(|i| (i, lower[i][k].clone()))
            .filter(|(_, entry)| !entry.is_zero())
            .collect();
        if column.is_empty() {
            continue;
        }
        if !weight.is_positive() {
            return None;
        }
        let form: Vec<_> = column.iter().map(|(i, entry)| (*i, entry / &weight)).collect();
        for (position, (i, entry)) in column.iter().enumerate().skip(1) {
            for (j, ratio) in &form[1..=position] {
                lower[*i][*j] -= &(entry * ratio);
            }
        }
        terms.push(RankOne { weight, form });
    }
    Some(terms)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(order: usize, terms: &[RankOne]) -> Vec<Vec<Rational>> {
        let mut lower: Vec<_> = (0..order).map(|i| vec![Rational::ZERO; i + 1]).collect();
        for RankOne { weight, form } in terms {
            for ((i, a), (j, b)) in itertools::iproduct!(form, form).filter(|(a, b)| b.0 <= a.0) {
                lower[*i][*j] += &(weight * a * b);
            }
        }
        lower
    }

    #[test]
    fn a_singular_matrix_is_factored_and_one_just_below_it_is_not() {
        let mut rng = fastrand::Rng::with_seed(1);
        for order in (1..7).cycle().take(120) {
            let rank = rng.usize(0..order);
            let planted = |_| RankOne {
                weight: Rational::new(1, 3),
                form: (0..order).map(|i| (i, rng.i64(-2..=2).into())).collect(),
            };
            let mut matrix = sum(order, &(0..rank).map(planted).collect::<Vec<_>>());
            assert_eq!(sum(order, &ldl(matrix.clone()).unwrap()), matrix);
            for (i, row) in matrix.iter_mut().enumerate() {
                row[i] -= &Rational::new(1, 1 << 60);
            }
            assert_eq!(ldl(matrix), None);
        }
    }

    #[test]
    fn a_zero_diagonal_entry_needs_a_zero_column() {
        assert_eq!(ldl(vec![vec![Rational::ZERO], vec![Rational::ONE; 2]]), None);
    }
}
