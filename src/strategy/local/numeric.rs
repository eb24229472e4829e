//! Polynomials in floating point.

use crate::algebra::{Poly, Var};

/// Terms, each with the positions of its factors.
pub struct Numeric(Vec<(f64, Vec<usize>)>);

impl Numeric {
    /// `vars` is sorted, and has all variables of `poly`.
    pub fn new(poly: &Poly, vars: &[Var]) -> Self {
        let position = |var: &Var| vars.partition_point(|other| other < var);
        let terms = poly.terms().iter();
        Numeric(terms.map(|(m, c)| (c.to_f64(), m.vars().iter().map(position).collect())).collect())
    }

    /// The positive multiple whose coefficients, but for the constant, have the norm 1.
    pub fn normalised(mut self) -> Self {
        let varying = self.0.iter().filter(|(_, factors)| !factors.is_empty());
        let norm = varying.map(|(it, _)| it * it).sum::<f64>().sqrt();
        self.0.iter_mut().filter(|_| norm.is_normal()).for_each(|(it, _)| *it /= norm);
        self
    }

    /// The number of its terms.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        let term = |(c, factors): &(f64, Vec<usize>)| {
            factors.iter().fold(*c, |product, at| product * point[*at])
        };
        self.0.iter().map(term).sum()
    }

    /// Adds `weight` times its gradient to `sum`.
    pub fn add_gradient(&self, point: &[f64], weight: f64, sum: &mut [f64]) {
        for (coefficient, factors) in &self.0 {
            for (skipped, at) in factors.iter().enumerate() {
                let others = factors[..skipped].iter().chain(&factors[skipped + 1..]);
                sum[*at] +=
                    others.fold(weight * coefficient, |product, other| product * point[*other]);
            }
        }
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds `factor` times `vector` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, it)| *sum += factor * it);
}

/// A number between -1 and 1.
pub fn uniform(rng: &mut fastrand::Rng) -> f64 {
    2.0 * rng.f64() - 1.0
}
