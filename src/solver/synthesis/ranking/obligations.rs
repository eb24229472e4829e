//! What is left for the numeric functions to do, once the predicates have invariants.

use itertools::Itertools;

use super::alternatives::{self, alternatives};
use super::guards::{Thresholds, guards};
use super::program::Program;
use super::support;
use super::templates::{Kind, pieces, templates};
use crate::algebra::{Constraint, Valuation, VarSupply};
use crate::backend::Failure;
use crate::backend::embedded::{self, Decision};
use crate::engine::Task;
use crate::problem::{Formula, UnknownFunction};
use crate::solver::synthesis::body::Body;
use crate::solver::synthesis::paths::Path;

const MAX_WORK: usize = 100_000;

pub struct Obligations {
    functions: Vec<UnknownFunction>,
    paths: Vec<Path>,
    guards: Vec<Vec<Thresholds>>,
    /// For each function the conjuncts of its invariant, if any.
    invariants: Vec<Vec<Body>>,
    open: Vec<Obligation>,
}

/// A path that the invariants leave open, and whose goal asks more than they give.
struct Obligation {
    path: usize,
    premises: Vec<Constraint>,
    /// Of each of these lists, one member must hold throughout.
    requirements: Vec<Vec<Vec<Constraint>>>,
}

impl Obligations {
    pub fn new(
        task: &Task,
        functions: Vec<UnknownFunction>,
        paths: Vec<Path>,
        invariants: Vec<Vec<Body>>,
    ) -> Result<Self, Failure> {
        let mut open = Vec::new();
        for (position, path) in paths.iter().enumerate() {
            task.checkpoint()?;
            let goal = path.goal_without_heads();
            if goal == Formula::TRUE {
                continue;
            }
            let premises = path.premises(|predicate| &invariants[predicate]);
            let facts = premises.iter().cloned().map(Formula::atom).collect_vec();
            if let Decision::Unsat(_) = embedded::decide(&facts, MAX_WORK, None, &task.cancellation)
            {
                continue;
            }
            let Some(requirements) = alternatives(&goal) else {
                task.report(format!("a goal has over {} alternatives", alternatives::MAX));
                return Err(Failure::TooLarge);
            };
            open.push(Obligation { path: position, premises, requirements });
        }
        Ok(Obligations { guards: guards(&functions, &paths), functions, paths, invariants, open })
    }

    /// A body for each function and values for the constants, if templates of this kind will do. `supply`
    /// has given the constants.
    pub fn meet(
        &self,
        task: &Task,
        kind: Kind,
        supply: &VarSupply,
    ) -> Result<Option<(Vec<Body>, Valuation)>, Failure> {
        let Some(templates) = templates(kind, &self.functions, &self.guards, &mut supply.clone())
        else {
            return Ok(None);
        };
        let mut program = Program::new(task);
        for Obligation { path, premises, requirements } in &self.open {
            task.checkpoint()?;
            for piece in pieces(task, &templates, &self.paths[*path], premises)? {
                let claim = |it: &Constraint| it.map(|poly| piece.of(poly));
                let claims = |options: &Vec<Vec<Constraint>>| {
                    options.iter().map(|option| option.iter().map(claim).collect()).collect()
                };
                if !program.require(&piece.premises, requirements.iter().map(claims).collect()) {
                    return Ok(None);
                }
            }
        }
        let Some(values) = program.solve()? else {
            return Ok(None);
        };
        let needed = support::needed(task, &self.paths, &self.invariants, &templates, &values)?;
        let mut bodies = Vec::new();
        for ((function, template), conjuncts) in self.functions.iter().zip(templates).zip(needed) {
            bodies.push(match function.is_predicate() {
                true => Body::And(conjuncts),
                false => template.body(&values),
            });
        }
        let constants = values.iter().filter(|(var, _)| supply.has_given(*var));
        Ok(Some((bodies, constants.map(|(var, value)| (var, value.clone())).collect())))
    }
}
