//! The linear encoding again, with more freedom for whatever an unsat core blames.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use itertools::Itertools;

use super::encoding::{self, Encoded, Grid, Relaxed};
use super::problem::Cache;
use super::{Strategy, Task};
use crate::algebra::{Sort, Var, VarSupply};
use crate::backend::{Backends, Block, Failure, Oracle, Outcome};
use crate::certificate::Checked;
use crate::problem::Formula;

pub struct Widening {
    oracle: Oracle,
    /// Whether to confine the other side of the products of unknowns.
    other_side: bool,
}

/// Something with a level of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    /// The values of an unknown on the grid.
    Domain(Var),
    /// The multipliers and the degree of the item at this position.
    Item(usize),
}

/// The query. An encoding that is replaced stays in it, with its guard no longer assumed.
struct Query<'a> {
    task: &'a Task,
    grid: Grid,
    supply: VarSupply,
    blocks: [Vec<Arc<Block>>; 1],
    encoded: Vec<Arc<Encoded>>,
    /// For each guard that is assumed: what it guards, and at which level.
    guards: Vec<(Var, Part, usize)>,
}

impl Widening {
    pub fn new(backends: &Arc<Backends>, other_side: bool) -> Self {
        Widening { oracle: Oracle::new(backends), other_side }
    }
}

impl Strategy for Widening {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let (products, mut supply) =
            (Grid::products(task, &mut Cache::default())?, VarSupply::default());
        let mut grid = Grid::new(task, products.clone(), &Grid::default(), &mut supply)?;
        if self.other_side {
            let other = Grid::new(task, products, &grid, &mut supply)?;
            grid = Some(other)
                .filter(|other| other.confined != grid.confined)
                .ok_or(Failure::Exhausted)?;
        }
        let domains = grid.confined.keys().map(|var| Part::Domain(*var));
        let parts = domains.chain((0..task.problem.items.len()).map(Part::Item)).collect_vec();
        let mut query = Query {
            task,
            grid,
            supply,
            blocks: [Vec::new()],
            encoded: Vec::new(),
            guards: Vec::new(),
        };
        parts.into_iter().try_for_each(|part| query.encode(part, 0))?;
        loop {
            let assumed = query.guards.iter().map(|(guard, ..)| *guard).collect_vec();
            let core = match self.oracle.check(&query.blocks, Some(&assumed), &task.cancellation)? {
                Outcome::Sat(solution) => return encoding::solved(task, &query.encoded, &solution),
                Outcome::Unsat(core) => core,
                Outcome::Unknown => return Err(Failure::Exhausted),
            };
            task.statistics.core_rounds.fetch_add(1, Ordering::Relaxed);
            let blamed = query
                .guards
                .iter()
                .filter(|(guard, part, _)| core.contains(guard) && !query.is_complete(*part));
            let blamed = blamed.map(|&(_, part, level)| (part, level)).collect_vec();
            if blamed.is_empty() {
                return task.unsatisfiable("a part of the complete Farkas encoding");
            }
            // At each level the grid goes first: it is the more likely to be in the way.
            let open = blamed.into_iter().filter(|(part, level)| level + 1 < part.levels());
            let widened =
                open.min_set_by_key(|(part, level)| (*level, matches!(part, Part::Item(_))));
            let level = widened.first().ok_or(Failure::Exhausted)?.1 + 1;
            task.report(format!("level {level}"));
            widened.into_iter().try_for_each(|(part, _)| query.encode(part, level))?;
        }
    }
}

impl Part {
    fn levels(self) -> usize {
        match self {
            Part::Domain(_) => Grid::LEVELS,
            Part::Item(_) => Relaxed::LEVELS,
        }
    }
}

impl Query<'_> {
    fn is_complete(&self, part: Part) -> bool {
        matches!(part, Part::Item(position) if self.encoded[position].is_complete)
    }

    /// Items come in their order the first time.
    fn encode(&mut self, part: Part, level: usize) -> Result<(), Failure> {
        let guard = self.supply.auxiliary(Sort::Bool);
        let block = match part {
            Part::Domain(var) => Block::of(Formula::or([
                Formula::Literal(guard, false),
                self.grid.domain(var, level),
            ])),
            Part::Item(position) => {
                let relaxed = Relaxed {
                    task: self.task,
                    grid: &self.grid,
                    level,
                    with_products: true,
                    is_bare: false,
                };
                let encoded = relaxed.encode(
                    &self.task.problem.items[position],
                    &mut self.supply,
                    Some(guard),
                )?;
                self.encoded
                    .splice(position..self.encoded.len().min(position + 1), [encoded.clone()]);
                encoded.block.clone()
            }
        };
        self.blocks[0].push(block);
        if level > 0 {
            self.guards.retain(|(_, other, _)| *other != part);
        }
        self.guards.push((guard, part, level));
        Ok(())
    }
}
