//! One linear program, solved in this process. It does without the premises that hold unknowns,
//! which a template often offers and a proof often does not need.

use super::encoding::{self, Grid, Relaxed};
use super::{Strategy, Task};
use crate::algebra::VarSupply;
use crate::backend::{Failure, Oracle, Outcome};
use crate::certificate::Checked;

/// Less than it costs to start a backend.
const MAX_WORK: usize = 100_000;

pub struct OneProgram;

impl Strategy for OneProgram {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let (grid, mut supply) = (Grid::default(), VarSupply::default());
        let relaxed = Relaxed { task, grid: &grid, level: 0, with_products: false, is_bare: true };
        let encoded = task.problem.items.iter().map(|item| relaxed.encode(item, &mut supply, None));
        let encoded = encoded.collect::<Result<Vec<_>, _>>()?;
        let mut oracle = Oracle::in_process(&task.backends, MAX_WORK);
        match oracle.check(&encoding::scopes(task, &encoded), None, &task.cancellation)? {
            Outcome::Sat(solution) => encoding::solved(task, &encoded, &solution),
            Outcome::Unsat(_) | Outcome::Unknown => Err(Failure::Exhausted),
        }
    }
}
