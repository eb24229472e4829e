//! The linear encoding again, with more freedom for the assertions that an unsat core blames.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use itertools::Itertools;

use super::encoding::{self, Grid, LEVELS, Relaxed};
use super::problem::Cache;
use super::{Strategy, Task};
use crate::algebra::{Sort, VarSupply};
use crate::backend::{Backends, Failure, Oracle, Outcome};
use crate::certificate::Checked;

pub struct Widening {
    oracle: Oracle,
    /// Whether to confine the other side of the products of unknowns.
    other_side: bool,
}

impl Widening {
    pub fn new(backends: &Arc<Backends>, other_side: bool) -> Self {
        Widening {
            oracle: Oracle::new(backends),
            other_side,
        }
    }
}

impl Strategy for Widening {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let (items, mut products) = (&task.problem.items, Cache::default());
        let mut grid = Grid::new(task, &mut products, &Grid::default())?;
        if self.other_side {
            let other = Grid::new(task, &mut products, &grid)?;
            grid = Some(other)
                .filter(|other| *other != grid)
                .ok_or(Failure::Exhausted)?;
        }
        let mut supply = VarSupply::default();
        let mut encode = |position: usize, level| {
            let guard = supply.auxiliary(Sort::Bool);
            let encoded = Relaxed {
                task,
                grid: &grid,
                level,
                with_products: true,
            }
            .encode(&items[position], &mut supply, Some(guard))?;
            Ok::<_, Failure>((encoded, guard))
        };
        let mut levels = vec![0; items.len()];
        let (mut encoded, mut guards): (Vec<_>, Vec<_>) = (0..items.len())
            .map(|position| encode(position, 0))
            .collect::<Result<_, _>>()?;
        // An encoding that is replaced stays on the backend, with its guard no longer assumed.
        let mut blocks = [encoded.iter().map(|it| it.block.clone()).collect_vec()];
        loop {
            task.report(format!("level {}", levels.iter().max().unwrap_or(&0)));
            let core = match self.oracle.check(&blocks, Some(&guards), &task.leash)? {
                Outcome::Sat(solution) => return encoding::solved(task, &encoded, &solution),
                Outcome::Unsat(core) => core,
                Outcome::Unknown => return Err(Failure::Exhausted),
            };
            task.statistics.core_rounds.fetch_add(1, Ordering::Relaxed);
            let blamed = guards
                .iter()
                .positions(|guard| core.contains(guard))
                .collect_vec();
            let (exact, relaxed): (Vec<_>, Vec<_>) =
                blamed.into_iter().partition(|at| encoded[*at].is_complete);
            let lowest = relaxed.iter().map(|position| levels[*position]).min();
            match lowest {
                None => {
                    return encoding::refuted(
                        task,
                        &exact.iter().map(|at| encoded[*at].clone()).collect_vec(),
                    );
                }
                Some(lowest) if lowest + 1 == LEVELS.len() => return Err(Failure::Exhausted),
                Some(lowest) => {
                    for position in relaxed
                        .into_iter()
                        .filter(|at| levels[*at] == lowest)
                        .collect_vec()
                    {
                        levels[position] += 1;
                        (encoded[position], guards[position]) = encode(position, levels[position])?;
                        blocks[0].push(encoded[position].block.clone());
                    }
                }
            }
        }
    }
}
