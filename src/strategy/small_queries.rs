//! Two linear queries, solved in this process. The first is one linear program: it does without the premises
//! that hold unknowns, which a template often offers and a proof often does not need. The second is that of
//! [`Linear`].

use super::linear::{Linear, best_nearby};
use crate::algebra::VarSupply;
use crate::backend::{Failure, Oracle, Solution};
use crate::engine::{Strategy, Task, Verdict, certify};
use crate::strategy::encoding::{Grid, LinearEncoding, Outcome, Query, Summands};

/// Less than it costs to start a backend.
const PROGRAM_WORK: usize = 100_000;
/// About what it costs to have a backend answer.
const CASES_WORK: usize = 500_000;

pub struct SmallQueries;

impl Strategy for SmallQueries {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let program = linear_program(task)?;
        if let Some(solution) = solve(&program, PROGRAM_WORK, task) {
            return certify::with_proofs(task, &solution, |key, values| {
                program.proofs(key, values)
            });
        }
        let cases = Linear::new(&task.backends, Summands::Hypotheses).encode(task)?;
        let solution = solve(&cases, CASES_WORK, task).ok_or(Failure::Exhausted)?;
        best_nearby(task, &cases, solution)
    }
}

fn linear_program(task: &Task) -> Result<Query, Failure> {
    let (grid, mut supply) = (Grid::default(), VarSupply::default());
    let summands = Summands::ConcretePremises;
    let encoding = LinearEncoding { task, grid: &grid, level: 0, summands };
    let mut parts = Vec::new();
    for item in &task.problem.items {
        parts.push(encoding.encode(item, &mut supply)?);
    }
    Ok(Query::new(&task.problem, &[], parts))
}

fn solve(query: &Query, work: usize, task: &Task) -> Option<Solution> {
    match query.solve(&mut Oracle::in_process(&task.backends, work), task) {
        Ok(Outcome::Solved(solution)) => Some(solution),
        _ => None,
    }
}
