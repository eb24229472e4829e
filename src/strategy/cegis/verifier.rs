//! Does an entailment hold under some values, and if not, where does it fail?

use crate::algebra::{Constraint, Valuation};
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::certificate::{Evidence, Point};
use crate::engine::prove::{self, Effort};
use crate::engine::{Key, Task, points};
use crate::problem::{Entailment, Formula};

pub enum Finding {
    Holds(Evidence),
    Fails(Point),
    Unclear,
}

pub struct Verifier {
    oracle: Oracle,
    last_failed: Key,
}

impl Verifier {
    pub fn new(oracle: Oracle) -> Self {
        Verifier { oracle, last_failed: (0, 0) }
    }

    /// Sorted `keys`, starting after the one that failed last, so that each gets its turn.
    pub fn in_order(&self, keys: &[Key]) -> Vec<Key> {
        let (earlier, later) = keys.split_at(keys.partition_point(|key| *key <= self.last_failed));
        [later, earlier].concat()
    }

    /// `claim` is the entailment under `values`.
    pub fn verify(
        &mut self,
        task: &Task,
        key: Key,
        claim: &Entailment,
        values: &Valuation,
    ) -> Result<Finding, Failure> {
        task.checkpoint()?;
        let prove = |effort| prove::entailment(task, key, values, effort);
        if let Some(evidence) = prove(Effort::Light) {
            return Ok(Finding::Holds(evidence));
        }
        let hypotheses =
            claim.hypotheses.iter().cloned().map(Constraint::tightened).map(Formula::atom);
        let query = [Vec::new(), vec![Block::of(Formula::and(hypotheses))]];
        Ok(match self.oracle.check(&query, None, &task.cancellation) {
            Ok(Outcome::Unsat(_)) => Finding::Holds(Evidence::Trusted),
            Ok(Outcome::Sat(solution)) => {
                self.last_failed = key;
                points::simplest_near(claim, &solution.values)
                    .map_or(Finding::Unclear, Finding::Fails)
            }
            Err(Failure::Stopped) => return Err(Failure::Stopped),
            Ok(Outcome::Unknown) | Err(_) => {
                prove(Effort::Full).map_or(Finding::Unclear, Finding::Holds)
            }
        })
    }
}
