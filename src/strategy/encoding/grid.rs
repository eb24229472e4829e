//! Products of unknowns. A few unknowns usually touch them all, and confining those to a grid makes
//! the products linear.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::Part;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Var, VarSupply};
use crate::backend::Failure;
use crate::engine::{Cache, Item, Task};
use crate::problem::Formula;

/// The values beside zero, each with both signs. A level has those of the levels before it too.
const LEVELS: [&[(i64, i64)]; 4] = [
    &[(1, 1), (2, 1), (1, 2)],
    &[(1, 8), (1, 64), (1, 1024), (10, 1)],
    &[(3, 1), (1, 4), (5, 1), (100, 1)],
    &[(4, 1), (1, 10), (1, 3), (1000, 1)],
];

/// The products of unknowns in one assertion.
pub type Products = Arc<BTreeSet<Monomial>>;

#[derive(Default)]
pub struct Grid {
    /// The variable that stands for each product.
    names: BTreeMap<Monomial, Var>,
    /// For each confined unknown, the products that it has been taken out of.
    pub confined: BTreeMap<Var, Vec<Monomial>>,
}

impl Grid {
    pub const LEVELS: usize = LEVELS.len();

    pub fn products(
        task: &Task,
        cache: &mut Cache<Products>,
    ) -> Result<BTreeSet<Monomial>, Failure> {
        let each = cache
            .refresh(&task.problem, |item| task.checkpoint().map(|()| products_of(task, item)))?;
        Ok(each.iter().flat_map(|products| products.iter().cloned()).collect())
    }

    /// Greedily confines the unknown that is in most products, but none of `avoid` if another will do.
    pub fn new(
        task: &Task,
        mut open: BTreeSet<Monomial>,
        avoid: &Grid,
        supply: &mut VarSupply,
    ) -> Result<Grid, Failure> {
        let mut grid = Grid::default();
        loop {
            task.checkpoint()?;
            let counts = open.iter().flat_map(Monomial::powers).map(|(var, _)| var).counts();
            let rank = |(var, count)| {
                (
                    grid.confined.contains_key(&var),
                    !avoid.confined.contains_key(&var),
                    count,
                    Reverse(var),
                )
            };
            let Some((.., Reverse(var))) = counts.into_iter().map(rank).max() else {
                return Ok(grid);
            };
            for product in
                open.iter().filter(|product| product.vars().contains(&var)).cloned().collect_vec()
            {
                open.remove(&product);
                open.extend(
                    product
                        .without(var)
                        .filter(|rest| rest.degree() > 1 && !grid.names.contains_key(rest)),
                );
                grid.names.insert(product.clone(), supply.auxiliary(Sort::Real));
                grid.confined.entry(var).or_default().push(product);
            }
        }
    }

    /// Replaces each product of unknowns by the variable that stands for it.
    pub fn linearize(&self, constraint: &Constraint) -> Constraint {
        if self.names.is_empty() {
            return constraint.clone();
        }
        let term = |(monomial, factor): &(Monomial, Rational)| {
            let (bound, unknowns) = monomial.split_bound();
            (bound.times(&self.name(unknowns)), factor.clone())
        };
        constraint.map(|poly| poly.terms().iter().map(term).collect())
    }

    fn name(&self, product: Monomial) -> Monomial {
        self.names.get(&product).map_or(product, |name| (*name).into())
    }

    /// A confined unknown has one of the values of `level`, and its products follow from that.
    pub fn domain(&self, var: Var, level: usize) -> Part {
        let sizes = LEVELS[..=level].iter().copied().flatten().map(|&(n, d)| Rational::new(n, d));
        let values = [Rational::ZERO].into_iter().chain(sizes.flat_map(|size| [-&size, size]));
        let case = |value: Rational| {
            let products = self.confined[&var].iter().cloned().chain([var.into()]);
            Formula::and(products.map(|product| {
                let rest =
                    Poly::term(self.name(product.without(var).unwrap_or_default()), value.clone());
                Formula::atom(Constraint::equal(&Poly::from(self.name(product)) - &rest))
            }))
        };
        let values = values.filter(|value| var.sort() != Sort::Int || value.is_integer());
        Part::restriction(Formula::or(values.map(case)))
    }
}

fn products_of(task: &Task, item: &Item) -> Products {
    let simplified = task.simplified(item);
    let hypotheses = simplified
        .unproved()
        .flat_map(|index| &simplified.entailments[index].entailment.hypotheses);
    let terms =
        simplified.formula.atoms().chain(hypotheses).flat_map(|constraint| constraint.poly.terms());
    let products = terms.filter(|(monomial, _)| monomial.degree() > monomial.bound_degree() + 1);
    Arc::new(products.map(|(monomial, _)| monomial.split_bound().1).collect())
}
