//! The fast path: one linear query, on a backend that keeps the unchanged assertions.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::algebra::{Monomial, VarSupply};
use crate::backend::{Backends, Failure, Need, Oracle, Solution};
use crate::certificate::Certificate;
use crate::engine::{Cache, Strategy, Task, Verdict, certify};
use crate::strategy::encoding::{
    self, Grid, LinearEncoding, Outcome, Part, Products, Query, Summands,
};

pub struct Linear {
    oracle: Oracle,
    summands: Summands,
    supply: VarSupply,
    products: Cache<Products>,
    /// The encodings are for this grid, which makes these products of unknowns linear.
    grid: Grid,
    gridded: BTreeSet<Monomial>,
    domains: Vec<Part>,
    encodings: Cache<Part>,
}

impl Linear {
    pub fn new(backends: &Arc<Backends>, summands: Summands) -> Self {
        Linear {
            summands,
            oracle: Oracle::new(backends),
            supply: VarSupply::default(),
            products: Cache::default(),
            grid: Grid::default(),
            gridded: BTreeSet::new(),
            domains: Vec::new(),
            encodings: Cache::default(),
        }
    }

    pub(super) fn encode(&mut self, task: &Task) -> Result<Query, Failure> {
        let products = Grid::products(task, &mut self.products)?;
        if products != self.gridded {
            self.grid = Grid::new(task, products.clone(), &Grid::default(), &mut self.supply)?;
            self.domains = self.grid.confined.keys().map(|var| self.grid.domain(*var, 0)).collect();
            (self.gridded, self.encodings) = (products, Cache::default());
        }
        let encoding = LinearEncoding { task, grid: &self.grid, level: 0, summands: self.summands };
        let parts = self
            .encodings
            .refresh(&task.problem, |item| encoding.encode(item, &mut self.supply))?;
        Ok(Query::new(&task.problem, &self.domains, parts))
    }
}

impl Strategy for Linear {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let degree = if self.summands == Summands::Products { task.problem.degree() } else { 1 };
        task.report(format!("degree {degree}"));
        self.oracle.warm_up(Need::Linear);
        let query = self.encode(task)?;
        match query.solve(&mut self.oracle, task)? {
            Outcome::Solved(solution) => best_nearby(task, &query, solution),
            Outcome::Refuted(refutation) => task.conclude(Certificate::Unsat(refutation)),
            Outcome::TooRestricted(_) | Outcome::Unknown => Err(Failure::Exhausted),
        }
    }
}

/// The model from a solution, after moving that as far as an objective draws it.
pub(super) fn best_nearby(
    task: &Task,
    query: &Query,
    mut solution: Solution,
) -> Result<Verdict, Failure> {
    let mut local_optimum = None;
    if let Some(objective) = &task.problem.objective
        && let Some((values, optimum)) = encoding::local_optimum(query, &solution.values, objective)
    {
        (solution.values, local_optimum) = (values, Some(optimum));
    }
    let verdict = certify::with_proofs(task, &solution, |key, values| query.proofs(key, values))?;
    Ok(Verdict { local_optimum, ..verdict })
}
