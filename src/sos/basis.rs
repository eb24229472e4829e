//! Which monomials the squares need. A semidefinite program costs about the cube of their number.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Monomial, Var};

/// The sign changes of variables that leave every given monomial as it is.
///
/// Averaging an identity over them loses nothing. Two monomials then meet in a square only if every
/// change treats them alike, so a Gram matrix falls apart into blocks.
#[derive(Default)]
pub struct SignSymmetry {
    /// A basis over GF(2) of the monomials' odd variables, each set under its greatest member.
    odd_sets: BTreeMap<Var, BTreeSet<Var>>,
}

impl SignSymmetry {
    pub fn of<'a>(monomials: impl Iterator<Item = &'a Monomial>) -> Self {
        let mut symmetry = SignSymmetry::default();
        let mut seen = FxHashSet::default();
        for monomial in monomials.filter(|it| seen.insert(&it.vars()[..it.bound_degree()])) {
            let class = symmetry.class(monomial);
            if let Some(&greatest) = class.last() {
                symmetry.odd_sets.insert(greatest, class);
            }
        }
        symmetry
    }

    pub fn is_invariant(&self, monomial: &Monomial) -> bool {
        self.class(monomial).is_empty()
    }

    pub fn split(&self, basis: Vec<Monomial>) -> impl Iterator<Item = Vec<Monomial>> + use<> {
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for monomial in basis {
            classes.entry(self.class(&monomial)).or_default().push(monomial);
        }
        classes.into_values()
    }

    fn class(&self, monomial: &Monomial) -> BTreeSet<Var> {
        let odd = monomial.powers().filter(|(var, exponent)| var.is_bound() && exponent % 2 == 1);
        let mut class: BTreeSet<Var> = odd.map(|(var, _)| var).collect();
        while let Some(set) = class.iter().rev().find_map(|var| self.odd_sets.get(var)) {
            class = &class ^ set;
        }
        class
    }
}

/// Groups such that each of `together` lies within one: the maximal cliques of a chordal graph, found by
/// minimum-degree elimination. Each square then stays within one group. Two groups that each have nearly all
/// would cost more than the whole, which then stays one.
pub fn cliques<T: Copy + Ord>(together: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    let mut neighbours = BTreeMap::<T, BTreeSet<T>>::new();
    for group in together {
        group.iter().for_each(|&node| neighbours.entry(node).or_default().extend(&group));
    }
    let whole = neighbours.keys().copied().collect_vec();
    let mut queue: BTreeSet<_> = neighbours.iter().map(|(node, all)| (all.len(), *node)).collect();
    let (mut cliques, mut memberships) =
        (Vec::<BTreeSet<T>>::new(), BTreeMap::<T, Vec<usize>>::new());
    while let Some((_, node)) = queue.pop_first() {
        let clique = neighbours.remove(&node).unwrap_or_default();
        for other in clique.iter().filter(|other| **other != node) {
            let theirs = neighbours.entry(*other).or_default();
            queue.remove(&(theirs.len(), *other));
            theirs.extend(&clique);
            theirs.remove(&node);
            queue.insert((theirs.len(), *other));
        }
        if !memberships.get(&node).into_iter().flatten().any(|at| clique.is_subset(&cliques[*at])) {
            clique
                .iter()
                .for_each(|member| memberships.entry(*member).or_default().push(cliques.len()));
            cliques.push(clique);
        }
    }
    if cliques.iter().filter(|clique| 5 * clique.len() > 4 * whole.len()).count() > 1 {
        return vec![whole];
    }
    cliques.into_iter().map(Vec::from_iter).collect()
}

/// Groups of monomials such that any two share one if their product is in `support`, or is the square of a
/// third: term sparsity (Wang, Magron and Lasserre).
pub fn by_terms(basis: &[Monomial], support: &FxHashSet<Monomial>) -> Vec<Vec<Monomial>> {
    let squares: FxHashSet<_> = basis.iter().map(|it| it.times(it)).collect();
    let occurs = |pair: &Vec<usize>| {
        let product = basis[pair[0]].times(&basis[pair[1]]);
        support.contains(&product) || squares.contains(&product)
    };
    let groups = cliques((0..basis.len()).combinations_with_replacement(2).filter(occurs));
    groups
        .into_iter()
        .map(|group| group.into_iter().map(|at| basis[at].clone()).collect())
        .collect()
}

/// What is needed of `bases` for squares over each whose monomials add up within `support`, or `None` if
/// one is too large to tell.
///
/// The square of a monomial either is in the support or cancels against a product of two others.
/// Dropping the rest until none is left to drop leaves at most half the Newton polytope.
pub fn prune(
    mut bases: Vec<Vec<Monomial>>,
    support: &FxHashSet<Monomial>,
) -> Option<Vec<Vec<Monomial>>> {
    const MAX_CANDIDATES: usize = 1000;
    let mut highest = FxHashMap::<Var, usize>::default();
    for (var, exponent) in support.iter().flat_map(Monomial::powers) {
        highest.entry(var).and_modify(|e| *e = exponent.max(*e)).or_insert(exponent);
    }
    let (least, most) =
        support.iter().map(Monomial::degree).minmax().into_option().unwrap_or((1, 0));
    for basis in &mut bases {
        basis.retain(|monomial| {
            (least..=most).contains(&(2 * monomial.degree()))
                && monomial
                    .powers()
                    .all(|(var, e)| highest.get(&var).is_some_and(|&most| 2 * e <= most))
        });
        (basis.len() <= MAX_CANDIDATES).then_some(())?;
    }
    loop {
        let mut doubtful: FxHashSet<Monomial> =
            bases.iter().flatten().filter(|it| !support.contains(&it.times(it))).cloned().collect();
        for basis in &bases {
            let members: FxHashSet<&Monomial> = basis.iter().collect();
            for monomial in basis.iter().filter(|it| doubtful.contains(it)).collect_vec() {
                let square = monomial.times(monomial);
                let cancels =
                    |other| square.over(other).is_some_and(|rest| members.contains(&rest));
                if basis.iter().filter(|other| *other != monomial).any(cancels) {
                    doubtful.remove(monomial);
                }
            }
        }
        if doubtful.is_empty() {
            return Some(bases);
        }
        bases.iter_mut().for_each(|basis| basis.retain(|monomial| !doubtful.contains(monomial)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Role, Sort};

    fn vars(indices: &[usize]) -> Vec<Var> {
        indices.iter().map(|&i| Var::new(Role::Bound, Sort::Real, i)).collect()
    }

    fn monomials<C: FromIterator<Monomial>>(factors: &[&[usize]]) -> C {
        factors.iter().map(|indices| Monomial::from_iter(vars(indices))).collect()
    }

    #[test]
    fn motzkins_polynomial_keeps_half_its_newton_polytope() {
        let support = monomials(&[&[], &[0, 0, 1, 1], &[0, 0, 0, 0, 1, 1], &[0, 0, 1, 1, 1, 1]]);
        let candidates = Monomial::all_up_to(&vars(&[0, 1]), 3, 100).unwrap();
        assert_eq!(
            prune(vec![candidates], &support),
            Some(vec![monomials(&[&[], &[0, 1], &[0, 0, 1], &[0, 1, 1]])])
        );
    }

    #[test]
    fn a_joint_sign_change_parts_odd_from_even() {
        let given: Vec<_> = monomials(&[&[0, 1], &[0, 0]]);
        let classes = SignSymmetry::of(given.iter()).split(monomials(&[&[], &[0], &[1], &[0, 1]]));
        let expected: [Vec<_>; 2] = [monomials(&[&[], &[0, 1]]), monomials(&[&[0], &[1]])];
        assert_eq!(classes.collect_vec(), expected);
    }

    #[test]
    fn one_missing_edge_does_not_split_a_large_clique() {
        let edges = (0..7).combinations(2).filter(|edge| edge != &[5, 6]);
        assert_eq!(cliques(edges), [(0..7).collect_vec()]);
    }

    #[test]
    fn a_cycle_of_four_gets_one_chord() {
        let edges = [[0, 1], [1, 2], [2, 3], [3, 0]].map(|edge| vars(&edge));
        assert_eq!(cliques(edges.into_iter()), [vars(&[0, 1, 3]), vars(&[1, 2, 3])]);
    }
}
