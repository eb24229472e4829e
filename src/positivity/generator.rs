//! The summands that a proof may have, and the families that they come in.

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Var};
use crate::certificate::{Multiplier, Summand};

/// The most generators in one family.
const MAX_GENERATORS: usize = 3000;
/// The most terms in the expansion of one family of products.
const MAX_TERMS: f64 = 300_000.0;

/// A family of generators would be too large to be of use.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

/// Where a multiplier lives.
#[derive(Clone, Debug)]
pub enum Shape {
    /// It is 1.
    Unit,
    /// A non-negative number times the square of this.
    Square(Poly),
    /// Any number times this. It goes with an equality.
    Free(Monomial),
    /// A sum of squares of polynomials over this basis.
    Gram(Vec<Monomial>),
}

/// A product of hypotheses, by their positions, and the shape of its multiplier.
#[derive(Clone, Debug)]
pub struct Generator {
    pub factors: Vec<usize>,
    pub shape: Shape,
}

impl Generator {
    pub fn unit(factors: Vec<usize>) -> Self {
        Generator { factors, shape: Shape::Unit }
    }

    /// The product times any non-negative number.
    pub fn weighted(factors: Vec<usize>) -> Self {
        Generator { factors, shape: Shape::Square(Poly::one()) }
    }

    /// One hypothesis times any number that keeps it non-negative.
    pub fn single(hypotheses: &[Constraint], index: usize) -> Self {
        match hypotheses[index].is_equality() {
            true => Generator { factors: vec![index], shape: Shape::Free(Monomial::one()) },
            false => Generator::weighted(vec![index]),
        }
    }

    /// The product of the hypotheses and of the fixed part of the multiplier.
    pub fn expand(&self, hypotheses: &[Constraint]) -> Poly {
        let mut factors = self.factors.iter().map(|index| &hypotheses[*index].poly);
        let first = factors.next().cloned().unwrap_or_else(Poly::one);
        let product = factors.fold(first, |product, factor| &product * factor);
        match &self.shape {
            Shape::Square(base) if *base != Poly::one() => &(base * base) * &product,
            Shape::Free(monomial) => product.times_monomial(monomial),
            _ => product,
        }
    }

    /// Whether a positive multiplier makes the summand positive wherever the hypotheses hold.
    pub fn is_strict(&self, hypotheses: &[Constraint]) -> bool {
        let is_constant = match &self.shape {
            Shape::Unit => true,
            Shape::Square(base) => base.degree() == 0,
            Shape::Free(_) | Shape::Gram(_) => false,
        };
        is_constant && self.factors.iter().all(|index| hypotheses[*index].is_strict())
    }

    /// What the hypotheses say of the generator.
    pub fn constraint(&self, hypotheses: &[Constraint]) -> Constraint {
        match self.shape {
            Shape::Free(_) => Constraint::equal(self.expand(hypotheses)),
            _ if self.is_strict(hypotheses) => Constraint::strict(self.expand(hypotheses)),
            _ => Constraint::weak(self.expand(hypotheses)),
        }
    }

    /// `weight` times what [`expand`](Self::expand) gives.
    pub fn summand(&self, weight: Rational) -> Summand {
        let multiplier = match &self.shape {
            Shape::Square(base) => Multiplier::Squares(vec![(weight, base.clone())]),
            Shape::Free(monomial) => Multiplier::Free(Poly::term(monomial.clone(), weight)),
            Shape::Unit | Shape::Gram(_) => Multiplier::weight(weight),
        };
        Summand { factors: self.factors.clone(), multiplier }
    }
}

/// Handelman's monoid: the `chosen` hypotheses, and their products up to `degree`. An equality is
/// multiplied by monomials over `vars`, which covers all products that it could be part of.
pub fn monoid(
    hypotheses: &[Constraint],
    chosen: &[usize],
    vars: &[Var],
    degree: usize,
) -> Result<Vec<Generator>, TooLarge> {
    let degree_of = |index: usize| hypotheses[index].poly.bound_degree().max(1);
    let (equalities, inequalities): (Vec<usize>, Vec<usize>) =
        chosen.iter().partition(|index| hypotheses[**index].is_equality());
    let mut products = inequalities.iter().map(|index| vec![*index]).collect_vec();
    let (mut next, mut terms) = (0, 0.0);
    while let Some(product) = products.get(next).cloned() {
        let room = degree.saturating_sub(product.iter().map(|index| degree_of(*index)).sum());
        let later = inequalities.iter().skip_while(|index| product.last() != Some(index));
        for &index in later.take_while(|_| room > 0).filter(|index| degree_of(**index) <= room) {
            let longer = [&product[..], &[index]].concat();
            terms += expansion_size(hypotheses, &longer, vars.len());
            products.push(longer);
            if products.len() > inequalities.len() + MAX_GENERATORS || terms > MAX_TERMS {
                return Err(TooLarge);
            }
        }
        next += 1;
    }
    let mut generators = products.into_iter().map(Generator::weighted).collect_vec();
    for index in equalities {
        generators.extend(ideal(index, vars, degree.saturating_sub(degree_of(index)))?);
    }
    Ok(generators)
}

/// A bound on the terms of a product over `vars` bound variables.
fn expansion_size(hypotheses: &[Constraint], factors: &[usize], vars: usize) -> f64 {
    let polys = || factors.iter().map(|index| &hypotheses[*index].poly);
    let pairwise: f64 = polys().map(|poly| poly.terms().len() as f64).product();
    if !polys().all(Poly::is_concrete) {
        return pairwise;
    }
    let degree: usize = polys().map(Poly::degree).sum();
    pairwise.min((1..=degree).map(|k| (vars + k) as f64 / k as f64).product())
}

/// An equality times any polynomial up to `degree`.
pub fn ideal(equality: usize, vars: &[Var], degree: usize) -> Result<Vec<Generator>, TooLarge> {
    let monomials = Monomial::all_up_to(vars, degree, MAX_GENERATORS).ok_or(TooLarge)?;
    let generator = |monomial| Generator { factors: vec![equality], shape: Shape::Free(monomial) };
    Ok(monomials.into_iter().map(generator).collect())
}

/// The squares of `m`, `m + n` and `m - n` for monomials up to half of `degree`: the sums of squares
/// with a diagonally dominant Gram matrix, which keep a query linear.
pub fn simple_squares(vars: &[Var], degree: usize) -> Result<Vec<Generator>, TooLarge> {
    let basis =
        Monomial::all_up_to(vars, degree / 2, MAX_GENERATORS.isqrt() / 2).ok_or(TooLarge)?;
    let basis = basis.into_iter().map(Poly::from).collect_vec();
    let binomials = basis.iter().tuple_combinations().flat_map(|(m, n)| [n + m, n - m]);
    let bases = basis.iter().skip(1).cloned().chain(binomials);
    Ok(bases.map(|base| Generator { factors: Vec::new(), shape: Shape::Square(base) }).collect())
}
