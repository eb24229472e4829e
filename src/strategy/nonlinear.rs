//! The paper's method: its nonlinear encoding, with or without its two heuristics.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::algebra::{Constraint, Role, Sort, Var, VarSupply};
use crate::backend::{Block, Failure, Oracle};
use crate::certificate::Certificate;
use crate::engine::{Cache, Strategy, Task, Verdict, certify};
use crate::plan::CoreVariables;
use crate::problem::Formula;
use crate::strategy::encoding::{Implied, Outcome, PaperEncoding, Part, Query};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heuristic {
    None,
    AssumeSat,
    CoreRefinement,
}

pub struct Nonlinear {
    heuristic: Heuristic,
    oracle: Oracle,
    supply: VarSupply,
    /// The encodings are for these parameters.
    paper: Option<PaperEncoding>,
    encodings: Cache<Part>,
}

impl Nonlinear {
    pub fn new(heuristic: Heuristic, oracle: Oracle) -> Self {
        Nonlinear {
            heuristic,
            oracle,
            supply: VarSupply::default(),
            paper: None,
            encodings: Cache::default(),
        }
    }

    fn encode(&mut self, task: &Task) -> Result<Vec<Part>, Failure> {
        let mut paper = PaperEncoding::of(task);
        paper.assume_sat |= self.heuristic == Heuristic::AssumeSat;
        if self.paper.replace(paper) != Some(paper) {
            self.encodings = Cache::default();
        }
        task.report(format!("degree {}", paper.degrees.sat));
        let mut terms = 0;
        self.encodings
            .refresh(&task.problem, |item| paper.encode(task, item, &mut self.supply, &mut terms))
    }

    /// Assumes variables to be zero, and releases those that each unsat core names.
    fn refine(&mut self, task: &Task, mut query: Query) -> Result<Outcome, Failure> {
        let is_zeroed = |var: &Var| match task.settings.core_variables {
            _ if var.sort() == Sort::Bool => false,
            CoreVariables::Multipliers => var.role() == Role::Auxiliary,
            CoreVariables::Unknowns => var.role() == Role::Unknown,
            CoreVariables::Both => true,
        };
        let vars = query.blocks().flat_map(|block| block.formula.vars());
        let zeroed: BTreeSet<Var> = vars.filter(is_zeroed).collect();
        let mut count = zeroed.len();
        query.push();
        for var in zeroed {
            let is_zero = Part::restriction(Formula::atom(Constraint::equal(var.into())));
            query.add(is_zero, Some(self.supply.auxiliary(Sort::Bool)));
        }
        loop {
            task.report(format!("{count} variables assumed zero"));
            match query.solve(&mut self.oracle, task)? {
                Outcome::TooRestricted(guards) if !guards.is_empty() => {
                    task.statistics.core_rounds.fetch_add(1, Relaxed);
                    count -= guards.len();
                    query.retract(&guards);
                }
                outcome => return Ok(outcome),
            }
        }
    }

    fn solve(&mut self, task: &Task, query: &Query) -> Result<Outcome, Failure> {
        if self.heuristic == Heuristic::CoreRefinement {
            match self.refine(task, query.clone()) {
                // Not every backend has cores for nonlinear queries.
                Err(Failure::NoBackend) | Ok(Outcome::Unknown) if task.settings.core_refinement => {
                }
                outcome => return outcome,
            }
        }
        query.solve(&mut self.oracle, task)
    }
}

impl Strategy for Nonlinear {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let mut query = Query::new(&task.problem, &[], self.encode(task)?);
        if let Some(instances) = Implied::instances(&task.problem.items) {
            query.push();
            query.add(Part::Implied(instances), None);
        }
        match self.solve(task, &query)? {
            Outcome::Solved(solution) => {
                certify::with_proofs(task, &solution, |key, values| query.proofs(key, values))
            }
            Outcome::Refuted(refutation) => task.conclude(Certificate::Unsat(refutation)),
            Outcome::TooRestricted(_) | Outcome::Unknown => Err(Failure::Exhausted),
        }
    }
}

/// The system that the settings ask for, for `--emit`.
pub fn encode(task: &Task) -> Result<Vec<Arc<Block>>, Failure> {
    let parts = Nonlinear::new(Heuristic::None, Oracle::new(&task.backends)).encode(task)?;
    Ok(parts.iter().map(|part| part.block().clone()).collect())
}
