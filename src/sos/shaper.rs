//! Chooses the bases of the multipliers in one identity. `None` always means that one is too large.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::basis::{self, SignSymmetry};
use super::level::{Level, MAX_DEGREE, Multipliers};
use crate::algebra::{Constraint, Monomial, Poly, Var};

const MAX_MONOMIALS: usize = 20_000;
const MAX_VARIABLES: usize = 200;

pub struct Shaper<'a> {
    hypotheses: &'a [Constraint],
    degree: usize,
    level: &'a Level,
    symmetry: SignSymmetry,
    /// The groups of variables that a multiplier may range over.
    cliques: Vec<Vec<Var>>,
}

impl<'a> Shaper<'a> {
    pub fn new(
        hypotheses: &'a [Constraint],
        settled_sum: &Poly,
        degree: usize,
        level: &'a Level,
    ) -> Option<Self> {
        let polys = || hypotheses.iter().map(|hypothesis| &hypothesis.poly).chain([settled_sum]);
        let monomials = || polys().flat_map(Poly::terms).map(|(monomial, _)| monomial);
        let vars = bound_vars(polys().flat_map(Poly::vars));
        if degree > MAX_DEGREE || vars.len() > MAX_VARIABLES {
            return None;
        }
        let cliques = if level.multipliers == Multipliers::LocalSquares && !vars.is_empty() {
            // The last hypothesis is the goal, which needs no more than a number as its multiplier.
            let premises =
                hypotheses.iter().dropping_back(1).map(|premise| bound_vars(premise.poly.vars()));
            basis::cliques(
                monomials().map(|m| bound_vars(m.vars().iter().copied())).chain(premises),
            )
        } else {
            vec![vars]
        };
        Some(Shaper { hypotheses, degree, level, symmetry: SignSymmetry::of(monomials()), cliques })
    }

    /// The degree that the multiplier of a generator may have.
    fn room(&self, generator_degree: usize) -> usize {
        (self.degree - generator_degree).min(self.level.max_multiplier_degree)
    }

    /// Whether a summand may have this degree.
    pub fn admits(&self, degree: usize) -> bool {
        self.level.multipliers != Multipliers::Forms || degree == self.degree
    }

    /// The cliques that hold all variables of `poly`.
    fn cliques_around(&self, poly: &Poly) -> impl Iterator<Item = &Vec<Var>> {
        let vars = bound_vars(poly.vars());
        self.cliques
            .iter()
            .filter(move |clique| vars.iter().all(|var| clique.binary_search(var).is_ok()))
    }

    pub fn free_basis(&self, equality: &Poly) -> Option<Vec<Monomial>> {
        let mut basis = FxHashSet::from_iter([Monomial::one()]);
        for clique in self.cliques_around(equality) {
            basis.extend(Monomial::all_up_to(clique, self.room(equality.degree()), MAX_MONOMIALS)?);
        }
        Some(
            basis
                .into_iter()
                .filter(|monomial| {
                    self.symmetry.is_invariant(monomial)
                        && self.admits(equality.degree() + monomial.degree())
                })
                .sorted()
                .collect(),
        )
    }

    /// The monomials up to `degree`, less those that an equality rewrites into lower ones.
    fn standard_monomials(
        &self,
        clique: &[Var],
        degree: usize,
        equalities: &[usize],
    ) -> Option<Vec<Monomial>> {
        let degree = if self.level.multipliers == Multipliers::Numbers { 0 } else { degree };
        let mut monomials = Monomial::all_up_to(clique, degree, MAX_MONOMIALS)?;
        for equality in equalities.iter().map(|&i| &self.hypotheses[i].poly) {
            if let Some((leading, _)) = equality.variable_terms().last()
                && equality.vars().all(|var| clique.binary_search(&var).is_ok())
            {
                monomials.retain(|monomial| monomial.over(leading).is_none());
            }
        }
        Some(monomials)
    }

    pub fn gram_bases(&self, generator: &Poly, equalities: &[usize]) -> Option<Vec<Vec<Monomial>>> {
        let clique = self.cliques_around(generator).next().map_or(&[][..], Vec::as_slice);
        let mut basis =
            self.standard_monomials(clique, self.room(generator.degree()) / 2, equalities)?;
        basis.retain(|monomial| self.admits(generator.degree() + 2 * monomial.degree()));
        Some(self.symmetry.split(basis).collect())
    }

    /// The bases of the squares that multiply no hypothesis, and so must make up `support` alone.
    pub fn plain_gram_bases(
        &self,
        support: &FxHashSet<Monomial>,
        equalities: &[usize],
    ) -> Option<Vec<Vec<Monomial>>> {
        let mut bases = Vec::new();
        let mut candidates = FxHashSet::default();
        for clique in &self.cliques {
            let basis = self.standard_monomials(clique, self.room(0) / 2, equalities)?;
            candidates.extend(basis.iter().cloned());
            bases.push(Some(basis).filter(|_| candidates.len() <= MAX_MONOMIALS)?);
        }
        let useful = basis::prune(candidates.into_iter().collect(), support)?;
        bases.iter_mut().for_each(|basis| basis.retain(|monomial| useful.contains(monomial)));
        Some(bases.into_iter().flat_map(|basis| self.symmetry.split(basis)).unique().collect())
    }
}

fn bound_vars(vars: impl Iterator<Item = Var>) -> Vec<Var> {
    vars.filter(|var| var.is_bound()).sorted_unstable().dedup().collect()
}
