//! Sparse matrices and dense vectors.

/// A sparse row: variables with their coefficients.
pub type Row = Vec<(usize, f64)>;

/// The product of a sparse row and a vector. Four sums go on at a time, so that none waits for the last.
#[inline]
pub fn dot(row: &[(usize, f64)], vector: &[f64]) -> f64 {
    let (fours, rest) = row.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for terms in fours {
        for (sum, &(j, a)) in sums.iter_mut().zip(terms) {
            *sum += a * vector[j];
        }
    }
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &(j, a)| sum + a * vector[j])
}

/// The product of a sparse matrix and a vector.
pub fn multiply(rows: &[Row], vector: &[f64]) -> Vec<f64> {
    rows.iter().map(|row| dot(row, vector)).collect()
}

/// The product of the transpose of a sparse matrix with `width` columns and a vector.
pub fn multiply_transposed(rows: &[Row], width: usize, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; width];
    for (row, factor) in rows.iter().zip(vector) {
        for &(j, a) in row {
            product[j] += a * factor;
        }
    }
    product
}

/// Adds `factor * addend` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, addend: &[f64]) {
    for (sum, addend) in sum.iter_mut().zip(addend) {
        *sum += factor * addend;
    }
}

pub fn norm(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}
