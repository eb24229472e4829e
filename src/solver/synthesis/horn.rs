//! Scripts whose unknowns are all predicates, in Horn clauses.

use super::instances::refute;
use super::search::{Subsolver, with_parameter_names};
use crate::algebra::Valuation;
use crate::backend::Failure;
use crate::engine::prove::Effort;
use crate::engine::{Strategy, Task, Verdict};
use crate::horn::{self, Horn, Program, Solution, Symbol};
use crate::problem::UnknownFunction;

/// Our own search for invariants and counterexamples.
pub struct HornClauses(pub Subsolver);

/// z3's search, on the clauses as we have reduced them.
pub struct Spacer(pub Subsolver);

/// The evidence for an answer that z3 has given on the script. It tells whether that is `sat`.
pub struct SpacersEvidence(pub Subsolver, pub bool);

impl Strategy for SpacersEvidence {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        decide(
            &self.0,
            task,
            if self.1 { horn::spacers_model } else { horn::spacers_counterexample },
        )
    }
}

impl Strategy for HornClauses {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        (task.settings.max_template_degree != Some(0)).then_some(()).ok_or(Failure::Exhausted)?;
        decide(&self.0, task, horn::solve)
    }
}

impl Strategy for Spacer {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        // Its models keep to no limit on their shape.
        let is_free = task.settings.max_template_degree != Some(0)
            && task.settings.max_template_pieces.is_none();
        is_free.then_some(()).ok_or(Failure::Exhausted)?;
        decide(&self.0, task, horn::ask_spacer)
    }
}

fn decide(
    subsolver: &Subsolver,
    task: &Task,
    solve: fn(&Task, Horn) -> Result<Solution, Failure>,
) -> Result<Verdict, Failure> {
    let system = &task.problem.system;
    let Program { symbols, horn } = Program::read(system).map_err(Failure::Limit)?;
    let invariants = match solve(task, horn)? {
        Solution::Model(invariants) => invariants,
        Solution::Counterexample(steps) => {
            task.report("checking a counterexample".into());
            return refute(task, steps.consequences(system, &symbols));
        }
    };
    task.report("checking a model".into());
    let (mut functions, mut bodies, mut values) = (Vec::new(), Vec::new(), Valuation::default());
    for (symbol, invariant) in symbols.iter().zip(invariants) {
        match symbol {
            Symbol::Constant(var) => {
                values.set(*var, invariant.formula.holds_outright(&Valuation::default()).into())
            }
            Symbol::Function(function) => {
                functions.push(UnknownFunction::declared(function));
                bodies.push(invariant);
            }
        }
    }
    let functions = with_parameter_names(system, functions).into_iter().zip(bodies);
    let definitions = functions
        .map(|(function, body)| function.define(|terms, all| body.term(terms, all)).into());
    subsolver.conclude_with(task, definitions.collect(), &values, Effort::Utmost)
}
