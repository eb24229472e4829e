//! Sums of squares again, with closer enclosures than those that all strategies share.

use crate::backend::Failure;
use crate::engine::{Strategy, Task, Verdict};
use crate::prover::analytic::LEVELS;
use crate::strategy::sums_of_squares::SumsOfSquares;

pub struct FinerEnclosures;

impl Strategy for FinerEnclosures {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let entailments = |task: &Task| {
            let simplified =
                task.problem.items.iter().flat_map(|item| &task.simplified(item).entailments);
            simplified.map(|reduced| reduced.entailment.clone()).collect::<Vec<_>>()
        };
        let mut tried = entailments(task);
        for level in 1..LEVELS {
            task.checkpoint()?;
            let finer = Task { problem: task.problem.at_level(level).into(), ..task.clone() };
            if std::mem::replace(&mut tried, entailments(&finer)) == tried {
                continue;
            }
            match SumsOfSquares.run(&finer) {
                Err(Failure::Exhausted) => {}
                outcome => return outcome,
            }
        }
        Err(Failure::Exhausted)
    }
}
