//! Chooses the bases of the multipliers in one identity. `None` always means that one is too large.

use std::collections::HashMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::basis::{self, SignSymmetry};
use super::level::{Level, MAX_DEGREE, Multipliers};
use crate::algebra::{Constraint, Monomial, Poly, Var};

const MAX_MONOMIALS: usize = 20_000;
/// Up to so many monomials, a Gram matrix costs too little to be split by its terms.
const SMALL_BASIS: usize = 40;

pub struct Shaper<'a> {
    hypotheses: &'a [Constraint],
    degree: usize,
    level: &'a Level,
    symmetry: SignSymmetry,
    /// The groups of variables that a multiplier may range over.
    cliques: Vec<Vec<Var>>,
    /// For each variable, the numbers of its cliques.
    memberships: HashMap<Var, Vec<usize>>,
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
        if degree > MAX_DEGREE {
            return None;
        }
        let cliques =
            if matches!(level.multipliers, Multipliers::LocalSquares | Multipliers::SparseSquares)
                && !vars.is_empty()
            {
                // The last hypothesis is the goal, which needs no more than a number as its multiplier.
                let premises = hypotheses
                    .iter()
                    .dropping_back(1)
                    .map(|premise| bound_vars(premise.poly.vars()));
                basis::cliques(
                    monomials().map(|m| bound_vars(m.vars().iter().copied())).chain(premises),
                )
            } else {
                vec![vars]
            };
        let members =
            cliques.iter().enumerate().flat_map(|(at, it)| it.iter().map(move |var| (*var, at)));
        let memberships = members.into_group_map();
        Some(Shaper {
            hypotheses,
            degree,
            level,
            symmetry: SignSymmetry::of(monomials()),
            cliques,
            memberships,
        })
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
        let candidates = match vars.first() {
            Some(var) => self.memberships.get(var).cloned().unwrap_or_default(),
            None => (0..self.cliques.len()).collect(),
        };
        candidates
            .into_iter()
            .map(|at| &self.cliques[at])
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
        let (mut bases, mut size) = (Vec::new(), 0);
        for clique in &self.cliques {
            let basis = self.standard_monomials(clique, self.room(0) / 2, equalities)?;
            size += basis.len();
            bases.push(Some(basis).filter(|_| size <= 10 * MAX_MONOMIALS)?);
        }
        let blocks =
            basis::prune(bases, support)?.into_iter().flat_map(|basis| self.symmetry.split(basis));
        let by_terms = |basis: Vec<Monomial>| match self.level.multipliers {
            Multipliers::SparseSquares if basis.len() > SMALL_BASIS => {
                basis::by_terms(&basis, support)
            }
            _ => vec![basis],
        };
        Some(blocks.flat_map(by_terms).unique().collect())
    }
}

fn bound_vars(vars: impl Iterator<Item = Var>) -> Vec<Var> {
    vars.filter(|var| var.is_bound()).sorted_unstable().dedup().collect()
}
