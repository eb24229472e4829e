//! Writes a rational block as a sum of squares whose numbers stay short.
//!
//! The numbers in an exact `L D L'` grow with every row. A larger block is therefore written as
//! `L L' + E`, where `L` is a rounded Cholesky factor that leaves `E` diagonally dominant, and so a
//! sum of squares of binomials.

use crate::algebra::{RankOne, Rational, ldl, sparse_row};
use crate::sos::sdp::Block;

const MAX_EXACT_ORDER: usize = 8;

/// A quick test in floating point, which lets singular matrices pass.
pub fn looks_semidefinite(block: Block, values: &[Rational]) -> bool {
    match block.order {
        1 => !values[block.entry(0, 0)].is_negative(),
        _ => Scaled::new(block, values).cholesky(-1e-12).is_some(),
    }
}

/// Squares that add up to the block exactly.
pub fn decompose(block: Block, values: &[Rational]) -> Option<Vec<RankOne>> {
    let row = |i| values[block.entry(i, 0)..=block.entry(i, i)].to_vec();
    let mut rest: Vec<Vec<Rational>> = (0..block.order).map(row).collect();
    if block.order <= MAX_EXACT_ORDER {
        return ldl(rest);
    }
    let scaled = Scaled::new(block, values);
    let mut margins = (1..16).map(|k| 0.125_f64.powi(k));
    let (margin, factor) = margins.find_map(|margin| Some((margin, scaled.cholesky(margin)?)))?;
    // A row of `L` is shorter than 2, so rounding moves a row of `L L'` by under `2 step n^1.5`.
    let step = power_of_two(margin / (2.0 * (block.order as f64).powf(1.5)));
    let mut squares = scaled.rounded_columns(&factor, step)?;
    for RankOne { form, .. } in &squares {
        for (position, (i, a)) in form.iter().enumerate() {
            form[..=position].iter().for_each(|(j, b)| rest[*i][*j] -= &(a * b));
        }
    }
    let units: Vec<Rational> =
        scaled.units.iter().map(|&unit| Rational::from_f64(unit)).collect::<Option<_>>()?;
    squares.extend(dominant(rest, &units)?);
    Some(squares)
}

/// Squares that add up to roughly the block.
pub fn approximate(block: Block, values: &[Rational]) -> Vec<RankOne> {
    let scaled = Scaled::new(block, values);
    let rounded = || scaled.rounded_columns(&scaled.cholesky(-1.0 / 64.0)?, 1.0 / 128.0);
    if block.order == 1 { decompose(block, values) } else { rounded() }.unwrap_or_default()
}

/// The squares of a matrix that is diagonally dominant once divided by `units[i] * units[j]`.
fn dominant(mut lower: Vec<Vec<Rational>>, units: &[Rational]) -> Option<Vec<RankOne>> {
    let mut squares = Vec::new();
    for i in 0..lower.len() {
        for j in 0..i {
            let entry = lower[i][j].clone();
            if entry.is_zero() {
                continue;
            }
            let ratio = &units[i] / &units[j];
            let ratio = if entry.is_negative() { -ratio } else { ratio };
            let weight = &entry / &ratio;
            lower[j][j] -= &weight;
            lower[i][i] -= &(entry * &ratio);
            squares.push(RankOne { weight, form: vec![(j, Rational::ONE), (i, ratio)] });
        }
    }
    for (i, row) in lower.iter().enumerate().filter(|(i, row)| !row[*i].is_zero()) {
        let weight = Some(row[i].clone()).filter(Rational::is_positive)?;
        squares.push(RankOne { weight, form: vec![(i, Rational::ONE)] });
    }
    Some(squares)
}

/// A block in floating point, divided by powers of two that bring its diagonal into `[1, 4)`.
struct Scaled {
    lower: Vec<Vec<f64>>,
    units: Vec<f64>,
}

impl Scaled {
    fn new(block: Block, values: &[Rational]) -> Self {
        let entry = |i, j| values[block.entry(i, j)].to_f64();
        let unit = |i| {
            if entry(i, i) == 0.0 { 1.0 } else { power_of_two(entry(i, i).abs().sqrt()) }
        };
        let units: Vec<f64> = (0..block.order).map(unit).collect();
        let row = |i: usize| (0..=i).map(|j| entry(i, j) / (units[i] * units[j])).collect();
        Scaled { lower: (0..block.order).map(row).collect(), units }
    }

    /// The rows of the Cholesky factor of the matrix less `shift` on its diagonal.
    fn cholesky(&self, shift: f64) -> Option<Vec<Vec<f64>>> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for (i, entries) in self.lower.iter().enumerate() {
            let mut row = Vec::with_capacity(i + 1);
            for (j, earlier) in factor.iter().enumerate() {
                row.push((entries[j] - dot(&row, earlier)) / earlier[j]);
            }
            let pivot = Some(entries[i] - shift - dot(&row, &row)).filter(|&pivot| pivot > 0.0)?;
            row.push(pivot.sqrt());
            factor.push(row);
        }
        Some(factor)
    }

    /// The columns of `factor`, rounded to multiples of `step` and scaled back.
    fn rounded_columns(&self, factor: &[Vec<f64>], step: f64) -> Option<Vec<RankOne>> {
        let column = |j: usize| {
            let entry = |i: usize| {
                Some((i, Rational::from_f64((factor[i][j] / step).round() * step * self.units[i])?))
            };
            let form = sparse_row((j..factor.len()).map(entry).collect::<Option<_>>()?);
            Some(RankOne { weight: Rational::ONE, form })
        };
        (0..factor.len()).map(column).collect()
    }
}

/// The greatest power of two that is at most `x`.
pub fn power_of_two(x: f64) -> f64 {
    x.log2().floor().exp2()
}
