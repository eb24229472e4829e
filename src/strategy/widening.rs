//! The linear encoding again, with more freedom for whatever an unsat core blames.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;

use crate::algebra::{Sort, Var, VarSupply};
use crate::backend::{Backends, Failure, Oracle};
use crate::certificate::Certificate;
use crate::engine::{Cache, Strategy, Task, Verdict, certify};
use crate::strategy::encoding::{Grid, LinearEncoding, Outcome, Query, Summands};

pub struct Widening {
    oracle: Oracle,
    /// Whether to confine the other side of the products of unknowns.
    other_side: bool,
}

/// Something with a level of its own.
#[derive(Clone, Copy)]
enum Subject {
    /// The values of an unknown on the grid.
    Domain(Var),
    /// The multipliers and the degree of the item at this position.
    Item(usize),
}

/// The query, and how far each of its subjects has been widened.
struct Levels<'a> {
    task: &'a Task,
    grid: Grid,
    supply: VarSupply,
    query: Query,
    /// By the guard of the part that encodes the subject at that level.
    guarded: BTreeMap<Var, (Subject, usize)>,
}

impl Widening {
    pub fn new(backends: &Arc<Backends>, other_side: bool) -> Self {
        Widening { oracle: Oracle::new(backends), other_side }
    }

    fn grid(&self, task: &Task, supply: &mut VarSupply) -> Result<Grid, Failure> {
        let products = Grid::products(task, &mut Cache::default())?;
        let first = Grid::new(task, products.clone(), &Grid::default(), supply)?;
        if !self.other_side {
            return Ok(first);
        }
        let other = Grid::new(task, products, &first, supply)?;
        if other.confined == first.confined { Err(Failure::Exhausted) } else { Ok(other) }
    }
}

impl Strategy for Widening {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let mut supply = VarSupply::default();
        let grid = self.grid(task, &mut supply)?;
        let domains = grid.confined.keys().map(|var| Subject::Domain(*var)).collect_vec();
        let mut levels =
            Levels { task, grid, supply, query: Query::empty(), guarded: BTreeMap::new() };
        for subject in domains.into_iter().chain((0..task.problem.items.len()).map(Subject::Item)) {
            levels.encode(subject, 0)?;
        }
        loop {
            let query = &levels.query;
            match query.solve(&mut self.oracle, task)? {
                Outcome::Solved(solution) => {
                    return certify::with_proofs(task, &solution, |key, at| query.proofs(key, at));
                }
                Outcome::Refuted(refutation) => {
                    return task.conclude(Certificate::Unsat(refutation));
                }
                Outcome::TooRestricted(guards) => levels.widen(guards)?,
                Outcome::Unknown => return Err(Failure::Exhausted),
            }
        }
    }
}

impl Levels<'_> {
    /// Raises the lowest of the `blamed` parts by one level. At each level the grid goes first: it
    /// is the more likely to be in the way.
    fn widen(&mut self, blamed: Vec<Var>) -> Result<(), Failure> {
        self.task.statistics.core_rounds.fetch_add(1, Relaxed);
        let has_room = |guard: &Var| match self.guarded[guard] {
            (Subject::Domain(_), level) => level + 1 < Grid::LEVELS,
            (Subject::Item(_), level) => level + 1 < LinearEncoding::LEVELS,
        };
        let lowest = blamed.into_iter().filter(has_room).min_set_by_key(|guard| {
            let (subject, level) = self.guarded[guard];
            (level, matches!(subject, Subject::Item(_)))
        });
        let level = self.guarded[lowest.first().ok_or(Failure::Exhausted)?].1 + 1;
        self.task.report(format!("level {level}"));
        self.query.retract(&lowest);
        for guard in lowest {
            self.encode(self.guarded[&guard].0, level)?;
        }
        Ok(())
    }

    fn encode(&mut self, subject: Subject, level: usize) -> Result<(), Failure> {
        let (task, guard) = (self.task, self.supply.auxiliary(Sort::Bool));
        match subject {
            Subject::Domain(var) => self.query.add(self.grid.domain(var, level), Some(guard)),
            Subject::Item(position) => {
                let encoding =
                    LinearEncoding { task, grid: &self.grid, level, summands: Summands::Products };
                let part = encoding.encode(&task.problem.items[position], &mut self.supply)?;
                self.query.add_encoding(position, part, guard);
            }
        }
        self.guarded.insert(guard, (subject, level));
        Ok(())
    }
}
