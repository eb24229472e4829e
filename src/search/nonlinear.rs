//! The paper's method: its nonlinear encoding, with or without its two heuristics.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;

use super::encoding::{self, Encoded, Paper};
use super::problem::Cache;
use super::{CoreVariables, Strategy, Task};
use crate::algebra::{Constraint, Role, Sort, Var, VarSupply};
use crate::backend::{Backends, Block, Failure, Oracle, Outcome};
use crate::certificate::Checked;
use crate::problem::Formula;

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
    paper: Option<Paper>,
    encodings: Cache<Arc<Encoded>>,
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

    pub fn boxed(heuristic: Heuristic, backends: &Arc<Backends>) -> Box<dyn Strategy> {
        Box::new(Nonlinear::new(heuristic, Oracle::new(backends)))
    }

    fn encode(&mut self, task: &Task) -> Result<Vec<Arc<Encoded>>, Failure> {
        let mut paper = Paper::of(task);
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
    fn refine(
        &mut self,
        task: &Task,
        mut scopes: Vec<Vec<Arc<Block>>>,
    ) -> Result<Outcome, Failure> {
        let is_zeroed = |var: &Var| match task.settings.core_variables {
            _ if var.sort() == Sort::Bool => false,
            CoreVariables::Multipliers => var.role() == Role::Auxiliary,
            CoreVariables::Unknowns => var.role() == Role::Unknown,
            CoreVariables::Both => true,
        };
        let vars = scopes.iter().flatten().flat_map(|block| block.formula.vars());
        let zeroed: BTreeSet<Var> = vars.filter(is_zeroed).collect();
        let mut assumed = zeroed.iter().map(|_| self.supply.auxiliary(Sort::Bool)).collect_vec();
        let implication = |(switch, var): (&Var, Var)| {
            Formula::or([
                Formula::Literal(*switch, false),
                Formula::atom(Constraint::equal(var.into())),
            ])
        };
        scopes.push(vec![Block::of(Formula::and(assumed.iter().zip(zeroed).map(implication)))]);
        loop {
            task.report(format!("{} variables assumed zero", assumed.len()));
            match self.oracle.check(&scopes, Some(&assumed), &task.cancellation)? {
                Outcome::Unsat(core) if !core.is_empty() => {
                    task.statistics.core_rounds.fetch_add(1, Relaxed);
                    let core = BTreeSet::from_iter(core);
                    assumed.retain(|switch| !core.contains(switch));
                }
                outcome => return Ok(outcome),
            }
        }
    }
}

impl Strategy for Nonlinear {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let encoded = self.encode(task)?;
        let mut scopes = encoding::scopes(task, &encoded);
        let learned = Formula::and(task.problem.items.iter().map(|item| item.learned()));
        scopes.extend((learned != Formula::TRUE).then(|| vec![Block::of(learned)]));
        let refined = (self.heuristic == Heuristic::CoreRefinement)
            .then(|| self.refine(task, scopes.clone()));
        let outcome = match refined {
            // Not every backend has cores for nonlinear queries.
            Some(Err(Failure::NoBackend) | Ok(Outcome::Unknown))
                if task.settings.core_refinement =>
            {
                None
            }
            outcome => outcome,
        };
        match outcome.unwrap_or_else(|| self.oracle.check(&scopes, None, &task.cancellation))? {
            Outcome::Sat(solution) => encoding::solved(task, &encoded, &solution),
            Outcome::Unsat(_) => encoding::refuted(task, &encoded),
            Outcome::Unknown => Err(Failure::Exhausted),
        }
    }
}

/// The system that the settings ask for, for `--emit`.
pub fn encode(task: &Task) -> Result<Vec<Arc<Block>>, Failure> {
    let encoded = Nonlinear::new(Heuristic::None, Oracle::new(&task.backends)).encode(task)?;
    Ok(encoded.iter().map(|it| it.block.clone()).collect())
}
