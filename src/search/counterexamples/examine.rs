//! Does an entailment hold under some values, and if not, where does it fail?

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::points;
use crate::algebra::{Constraint, Valuation};
use crate::backend::{Backends, Block, Failure, Oracle, Outcome, Solution};
use crate::certificate::{Certificate, Checked, Evidence, Location, Model, Support};
use crate::problem::{Assertion, Entailment, Formula};
use crate::search::Task;
use crate::search::certify::{self, Effort};

pub enum Finding {
    Holds(Evidence),
    /// At least one of these places refutes the values, unless they had to be rounded.
    Fails(Vec<Location>),
    Unclear,
}

pub struct Examiner {
    oracle: Oracle,
}

impl Examiner {
    pub fn new(backends: &Arc<Backends>) -> Self {
        Examiner {
            oracle: Oracle::new(backends),
        }
    }

    pub fn examine(
        &mut self,
        task: &Task,
        position: usize,
        index: usize,
        values: &Valuation,
    ) -> Result<Finding, Failure> {
        task.checkpoint()?;
        let entailment = &task.problem.items[position].assertion.entailments[index];
        let claim = entailment.instantiate(values);
        let locations = points::violations(entailment, &claim);
        if !locations.is_empty() {
            return Ok(Finding::Fails(locations));
        }
        if let Some(evidence) = certify::evidence(task, position, index, values, Effort::Light) {
            return Ok(Finding::Holds(evidence));
        }
        let hypotheses = claim
            .hypotheses
            .iter()
            .cloned()
            .map(Constraint::tightened)
            .map(Formula::atom);
        let query = [Vec::new(), vec![Block::of(Formula::and(hypotheses))]];
        Ok(match self.oracle.check(&query, None, &task.leash) {
            Ok(Outcome::Unsat(_)) => Finding::Holds(Evidence::Trusted),
            Ok(Outcome::Sat(solution)) if solution.irrational.is_empty() => {
                Finding::Fails(points::near(&claim, &solution.values))
            }
            Ok(Outcome::Sat(_)) => Finding::Fails(Vec::new()),
            Err(Failure::Stopped) => return Err(Failure::Stopped),
            Ok(Outcome::Unknown) | Err(_) => {
                certify::evidence(task, position, index, values, Effort::Full)
                    .map_or(Finding::Unclear, Finding::Holds)
            }
        })
    }

    /// Checks a backend's model of the quantified formula, and trusts it only where we cannot tell.
    pub fn confirm(&mut self, task: &Task, solution: Solution) -> Result<Checked, Failure> {
        self.confirm_unless(task, solution, |_| false)
    }

    /// The same for a model that has no values for witnesses.
    pub fn confirm_constants(
        &mut self,
        task: &Task,
        solution: Solution,
    ) -> Result<Checked, Failure> {
        self.confirm_unless(task, solution, |assertion| {
            assertion.outside.is_some() || !assertion.witnesses.is_empty()
        })
    }

    fn confirm_unless(
        &mut self,
        task: &Task,
        solution: Solution,
        is_opaque: fn(&Assertion) -> bool,
    ) -> Result<Checked, Failure> {
        let Solution { values, irrational } = solution;
        let mut support = Vec::new();
        for (position, item) in task.problem.items.iter().enumerate() {
            let assertion = &item.assertion;
            if is_opaque(assertion)
                || assertion
                    .unknowns()
                    .any(|var| irrational.contains_key(&var))
            {
                support.push(Support::Trusted);
                continue;
            }
            let mut found = std::collections::BTreeMap::new();
            assertion.formula.holds(&values, &mut |index| {
                let evidence = light_verdict(
                    task,
                    position,
                    index,
                    &assertion.entailments[index],
                    &values,
                );
                evidence
                    .map(|evidence| found.insert(index, evidence))
                    .is_some()
            });
            task.checkpoint()?;
            support.push(Support::Entailments(found));
        }
        task.conclude(Certificate::Sat(Model {
            values,
            irrational,
            support,
        }))
    }
}

fn light_verdict(
    task: &Task,
    position: usize,
    index: usize,
    entailment: &Entailment,
    values: &Valuation,
) -> Option<Evidence> {
    let fails = !points::violations(entailment, &entailment.instantiate(values)).is_empty();
    (!fails).then(|| {
        certify::evidence(task, position, index, values, Effort::Full).unwrap_or(Evidence::Trusted)
    })
}

/// `sat`, after a last search for proofs of what a backend has vouched for.
pub fn conclude(
    task: &Task,
    values: &Valuation,
    mut evidence: FxHashMap<(usize, usize), Evidence>,
) -> Result<Checked, Failure> {
    task.satisfied(values, |position, index| {
        match evidence.remove(&(position, index))? {
            Evidence::Trusted => Some(
                certify::evidence(task, position, index, values, Effort::Full)
                    .unwrap_or(Evidence::Trusted),
            ),
            lemma => Some(lemma),
        }
    })
}
