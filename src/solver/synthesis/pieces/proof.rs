//! From definitions with many pieces to an answer, by refuting the negation of each assertion.
//!
//! An argument is a tree, and may grow exponentially with the pieces, as it does for the greatest of many
//! terms. So from the first negation that is too hard, a backend's word is taken, as a trusted step.

use std::sync::Arc;

use crate::algebra::Valuation;
use crate::backend::embedded::Decision;
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::certificate::Argument;
use crate::engine::prove::{self, Effort};
use crate::engine::{Task, Verdict, certify};
use crate::problem::Negation;
use crate::reduce::{Definitions, Reduction};
use crate::smtlib::Interpretation;

const SUBJECT: &str = "the negation of an assertion with the definitions put in";

pub fn conclude(task: &Task, definitions: Vec<Arc<Interpretation>>) -> Result<Verdict, Failure> {
    let (values, mut oracle) = (Valuation::default(), Oracle::new(&task.backends));
    let mut is_too_hard = false;
    let refute = |negation: &Negation| {
        let formula = [negation.formula(&values)];
        match (!is_too_hard).then(|| prove::by_cases(task, &formula, 1)) {
            Some(Decision::Unsat(argument)) => return Some(argument),
            Some(Decision::Sat(_)) => return None,
            _ => is_too_hard = true,
        }
        let query = [Vec::new(), formula.map(Block::of).into()];
        let outcome = oracle.check(&query, None, &task.cancellation);
        matches!(outcome, Ok(Outcome::Unsat(_))).then(|| Argument::Trusted(SUBJECT.into()))
    };
    let definitions = Definitions::new(&task.problem.system, definitions, |_| true, refute);
    task.checkpoint()?;
    let definitions = definitions.ok_or(Failure::Rejected)?;
    let reduced = task.about(definitions.reduced());
    let prove = |key| prove::entailment(&reduced, key, &values, Effort::Utmost);
    task.conclude_from(&definitions, &certify::with_evidence(&reduced, &values, prove)?.checked)
}
