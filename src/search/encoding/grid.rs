//! The few unknowns that touch every product of unknowns.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::algebra::Var;
use crate::backend::Failure;
use crate::search::Task;
use crate::search::problem::{Cache, Item};

/// Unknowns to confine, so that no product has two free factors.
#[derive(Clone, Default, PartialEq)]
pub struct Grid(pub BTreeSet<Var>);

/// The pairs of unknowns that an assertion multiplies.
pub type Products = std::sync::Arc<BTreeSet<(Var, Var)>>;

impl Grid {
    /// A small vertex cover, found greedily, that stays clear of `avoid` where it can.
    pub fn new(task: &Task, cache: &mut Cache<Products>, avoid: &Grid) -> Result<Grid, Failure> {
        let products = cache.refresh(&task.problem, |item| {
            task.checkpoint().map(|()| products(task, item))
        })?;
        let mut partners = BTreeMap::<Var, BTreeSet<Var>>::new();
        for &(a, b) in products.iter().flat_map(|pairs| pairs.iter()) {
            partners.entry(a).or_default().insert(b);
            partners.entry(b).or_default().insert(a);
        }
        let mut grid = Grid::default();
        loop {
            task.checkpoint()?;
            let rank = |(var, others): (&Var, &BTreeSet<Var>)| {
                (
                    others.contains(var),
                    !avoid.0.contains(var),
                    others.len(),
                    Reverse(*var),
                )
            };
            let open = partners.iter().filter(|(_, others)| !others.is_empty());
            let Some((.., Reverse(var))) = open.map(rank).max() else {
                return Ok(grid);
            };
            for other in partners.remove(&var).unwrap_or_default() {
                partners.entry(other).or_default().remove(&var);
            }
            grid.0.insert(var);
        }
    }
}

fn products(task: &Task, item: &Item) -> Products {
    let simplified = task.simplified(item);
    let hypotheses = simplified
        .open()
        .flat_map(|index| &simplified.entailments[index].entailment.hypotheses);
    let monomials = simplified
        .formula
        .atoms()
        .chain(hypotheses)
        .flat_map(|constraint| constraint.poly.terms());
    let unknowns = monomials.map(|(monomial, _)| &monomial.vars()[monomial.bound_degree()..]);
    std::sync::Arc::new(
        unknowns
            .flat_map(|vars| vars.iter().copied().tuple_combinations())
            .collect(),
    )
}
