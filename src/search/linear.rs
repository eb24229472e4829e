//! The fast path: one linear query, on a backend that keeps the unchanged assertions.

use std::sync::Arc;

use super::encoding::{self, Encoded, Grid, Products, Relaxed};
use super::problem::Cache;
use super::{Strategy, Task};
use crate::algebra::{Monomial, VarSupply};
use crate::backend::Block;
use crate::backend::{Backends, Failure, Need, Oracle, Outcome};
use crate::certificate::Checked;
use std::collections::BTreeSet;

pub struct Linear {
    oracle: Oracle,
    /// Without products, a polynomial entailment is matched monomial by monomial. That is far
    /// cheaper, and enough where a polynomial template has a linear solution.
    with_products: bool,
    supply: VarSupply,
    products: Cache<Products>,
    /// The encodings are for this grid.
    grid: Grid,
    gridded: BTreeSet<Monomial>,
    domains: Vec<Arc<Block>>,
    encodings: Cache<Arc<Encoded>>,
}

impl Linear {
    pub fn new(backends: &Arc<Backends>, with_products: bool) -> Self {
        Linear {
            with_products,
            oracle: Oracle::new(backends),
            supply: VarSupply::default(),
            products: Cache::default(),
            grid: Grid::default(),
            gridded: BTreeSet::new(),
            domains: Vec::new(),
            encodings: Cache::default(),
        }
    }
}

impl Strategy for Linear {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        task.report(format!(
            "degree {}",
            if self.with_products { task.problem.degree() } else { 1 }
        ));
        self.oracle.warm_up(Need::Linear);
        let products = Grid::products(task, &mut self.products)?;
        if products != self.gridded {
            self.grid = Grid::new(task, products.clone(), &Grid::default(), &mut self.supply)?;
            self.domains =
                self.grid.confined.keys().map(|var| Block::of(self.grid.domain(*var, 0))).collect();
            (self.gridded, self.encodings) = (products, Cache::default());
        }
        let relaxed = Relaxed {
            task,
            grid: &self.grid,
            level: 0,
            with_products: self.with_products,
            is_bare: false,
        };
        let encoded = self
            .encodings
            .refresh(&task.problem, |item| relaxed.encode(item, &mut self.supply, None))?;
        let mut scopes = encoding::scopes(task, &encoded);
        scopes[0].splice(..0, self.domains.iter().cloned());
        match self.oracle.check(&scopes, None, &task.cancellation)? {
            Outcome::Sat(solution) => match &task.problem.descent {
                Some(descent) => encoding::solved(
                    task,
                    &encoded,
                    &descent.improve(scopes.iter().flatten(), solution),
                ),
                None => encoding::solved(task, &encoded, &solution),
            },
            Outcome::Unsat(_) => encoding::refuted(task, &encoded),
            Outcome::Unknown => Err(Failure::Exhausted),
        }
    }
}
