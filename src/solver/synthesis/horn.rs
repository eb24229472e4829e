//! Scripts whose unknowns are all predicates, in Horn clauses.

use itertools::Itertools;

use super::body::{Body, parameters};
use super::instances::refute;
use super::search::{Subsolver, unknown_functions};
use crate::algebra::{Sort, Valuation};
use crate::backend::Failure;
use crate::engine::prove::Effort;
use crate::engine::{Strategy, Task, Verdict};
use crate::horn::{Conjunct, Horn, Inferred, Invariant, infer};
use crate::problem::horn_clauses;

pub struct HornClauses(pub Subsolver);

impl Strategy for HornClauses {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (system, settings) = (&task.problem.system, &task.settings);
        if !system.objectives.is_empty()
            || system.functions.iter().any(|function| function.result != Sort::Bool)
            || settings.max_template_degree == Some(0)
        {
            return Err(Failure::Exhausted);
        }
        let clauses = horn_clauses(system).ok_or(Failure::Exhausted)?;
        let predicates = unknown_functions(system)?;
        let horn = Horn::new(predicates.iter().map(parameters).collect(), clauses)
            .ok_or(Failure::Exhausted)?;
        match infer(task, &horn, settings.max_template_degree, true)? {
            Inferred::Invariants(invariants) => {
                let bodies = invariants.into_iter().map(body).collect_vec();
                let most = settings.max_template_pieces.unwrap_or(usize::MAX);
                if bodies.iter().any(|body| body.pieces() > most) {
                    return Err(Failure::Exhausted);
                }
                self.0.conclude(task, &predicates, &bodies, &Valuation::default(), Effort::Utmost)
            }
            Inferred::Counterexample(steps) => refute(
                task,
                steps
                    .into_iter()
                    .filter(|(_, values)| !values.is_empty())
                    .unique()
                    .collect_vec()
                    .into(),
            ),
        }
    }
}

fn body(invariant: Invariant) -> Body {
    let conjunct = |it| match it {
        Conjunct::Holds(constraint) => Body::Holds(constraint),
        Conjunct::Multiple(poly, period) => Body::Multiple(poly, period),
    };
    match invariant {
        Invariant::False => Body::Or(Vec::new()),
        Invariant::All(conjuncts) => Body::And(conjuncts.into_iter().map(conjunct).collect()),
        Invariant::Split(condition, sides) => Body::Ite(condition, sides.map(body).into()),
    }
}
