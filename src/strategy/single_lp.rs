//! One linear program, solved in this process. It does without the premises that hold unknowns,
//! which a template often offers and a proof often does not need.

use crate::algebra::VarSupply;
use crate::backend::{Failure, Oracle};
use crate::encoding::{Grid, LinearEncoding, Outcome, Query, Summands};
use crate::engine::{Strategy, Task, Verdict, certify};

/// Less than it costs to start a backend.
const MAX_WORK: usize = 100_000;

pub struct SingleLp;

impl Strategy for SingleLp {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (grid, mut supply) = (Grid::default(), VarSupply::default());
        let summands = Summands::ConcretePremises;
        let encoding = LinearEncoding { task, grid: &grid, level: 0, summands };
        let mut parts = Vec::new();
        for item in &task.problem.items {
            parts.push(encoding.encode(item, &mut supply)?);
        }
        let query = Query::new(&task.problem, &[], parts);
        match query.solve(&mut Oracle::in_process(&task.backends, MAX_WORK), task)? {
            Outcome::Solved(solution) => {
                certify::with_proofs(task, &solution, |key, values| query.proofs(key, values))
            }
            _ => Err(Failure::Exhausted),
        }
    }
}
