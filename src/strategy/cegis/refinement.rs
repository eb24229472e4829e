//! The loop.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::abstraction::{Abstraction, Proposal};
use super::dual::refute_matrices;
use super::pool::Pool;
use super::verifier::{Finding, Verifier};
use crate::algebra::Valuation;
use crate::backend::{Backends, Failure, Oracle};
use crate::certificate::{Certificate, Evidence, Location};
use crate::engine::prove::{self, Effort};
use crate::engine::{Key, Strategy, Task, Verdict, certify, lock, points};
use crate::strategy::climbing::Climber;

/// Beyond this many instances the loop is not converging, and only takes memory.
const MAX_INSTANCES: usize = 20_000;

/// After so many rounds the loop may be creeping, and looks for the worst counterexamples.
const PLAIN_ROUNDS: usize = 4;

pub struct Cegis {
    oracle: Oracle,
    verifier: Verifier,
    max_instances: usize,
}

/// The loop without a backend. Later runs go on from its instances.
pub struct InProcess {
    max_instances: usize,
    /// What the embedded solver may spend.
    work: usize,
}

impl InProcess {
    /// It costs no more than a few starts of a backend.
    pub const BRIEF: InProcess = InProcess { max_instances: 60, work: 600_000 };
    pub const THOROUGH: InProcess = InProcess { max_instances: 2000, work: 20_000_000 };
}

enum Judgement {
    /// Every entailment that the candidate relies on holds.
    Model(FxHashMap<Key, Evidence>),
    Counterexamples(Vec<(Key, Location)>),
}

impl Cegis {
    /// The verifier has many tiny queries, and z3 takes longer to reset than another takes to answer.
    pub fn new(backends: &Arc<Backends>) -> Self {
        Cegis {
            oracle: Oracle::new(backends),
            verifier: Verifier::new(Oracle::second_opinion(backends)),
            max_instances: MAX_INSTANCES,
        }
    }

    pub(super) fn refine(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (mut abstraction, mut pool) = (Abstraction::new(task)?, Pool::new(&task.problem));
        let mut rounds = if task.problem.objective.is_some() { PLAIN_ROUNDS } else { 0 };
        while abstraction.len() < self.max_instances {
            rounds += 1;
            let climbing = (rounds > PLAIN_ROUNDS).then(|| fastrand::Rng::with_seed(rounds as u64));
            let known = abstraction.len();
            task.report(format!("{known} instances"));
            let values = match abstraction.propose(task, &mut self.oracle)? {
                Proposal::Candidate(values) => values,
                Proposal::Refuted(refutation) => {
                    return task.conclude(Certificate::Unsat(refutation));
                }
            };
            match self.judge(
                task,
                &mut pool,
                &abstraction.relied_on(task, &values),
                &values,
                climbing,
            )? {
                Judgement::Model(evidence) => return conclude(task, &values, evidence),
                Judgement::Counterexamples(found) => {
                    for (key, location) in found {
                        pool.remember(&task.problem, key, &location);
                        abstraction.learn(task, key, location);
                    }
                }
            }
            if abstraction.len() == known {
                break;
            }
        }
        Err(Failure::Exhausted)
    }

    /// Looks for counterexamples to a candidate: first where that is cheap, then everywhere.
    fn judge(
        &mut self,
        task: &Task,
        pool: &mut Pool,
        relied: &[Key],
        values: &Valuation,
        mut climbing: Option<fastrand::Rng>,
    ) -> Result<Judgement, Failure> {
        let problem = &task.problem;
        let claim = |(position, index): Key| {
            problem.items[position].assertion.entailments[index].instantiate(values)
        };
        let mut found = Vec::new();
        for &key in relied {
            task.checkpoint()?;
            found.extend(
                pool.violations(problem, key, &claim(key), values).into_iter().map(|it| (key, it)),
            );
        }
        if found.is_empty() {
            for &key in relied {
                task.checkpoint()?;
                let claim = claim(key);
                let climbed =
                    climbing.as_mut().and_then(|rng| Some(Climber::new(&claim)?.search(rng)));
                let worst = climbed.unwrap_or_else(|| points::most_violating(&claim));
                found.extend(worst.into_iter().map(|it| (key, it)));
            }
        }
        let (mut evidence, mut resisting) = (FxHashMap::default(), BTreeSet::new());
        for key in self.verifier.in_order(relied) {
            if !found.is_empty() {
                break;
            }
            match self.verifier.verify(task, key, &claim(key), values)? {
                Finding::Holds(it) => drop(evidence.insert(key, it)),
                Finding::Fails(point) => {
                    let start = point.clone().into_iter().collect();
                    let worse = climbing
                        .as_mut()
                        .and_then(|rng| Climber::new(&claim(key))?.worsen(&start, rng));
                    found.push((key, worse.unwrap_or(Location::At(point))));
                }
                Finding::Unclear => drop(resisting.insert(key.0)),
            }
        }
        resisting.extend(found.iter().map(|(key, _)| key.0));
        if resisting.is_empty() && problem.is_native() {
            return Ok(Judgement::Model(evidence));
        }
        *lock(&problem.resisting) = resisting;
        Ok(Judgement::Counterexamples(found))
    }
}

/// `sat`, after a last search for proofs of what a backend has vouched for.
fn conclude(
    task: &Task,
    values: &Valuation,
    mut evidence: FxHashMap<Key, Evidence>,
) -> Result<Verdict, Failure> {
    certify::with_evidence(task, values, |key| match evidence.remove(&key)? {
        Evidence::Trusted => {
            Some(prove::entailment(task, key, values, Effort::Full).unwrap_or(Evidence::Trusted))
        }
        lemma => Some(lemma),
    })
}

impl Strategy for InProcess {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let oracle = || Oracle::in_process(&task.backends, self.work);
        let (verifier, max_instances) = (Verifier::new(oracle()), self.max_instances);
        Cegis { oracle: oracle(), verifier, max_instances }.refine(task)
    }
}

impl Strategy for Cegis {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        // A probe beyond an optimum is barely infeasible. With large matrices the loop only creeps towards that.
        if task.problem.objective.is_some() && task.problem.has_large_matrices() {
            let verdict = refute_matrices(task);
            return task.checkpoint().and(verdict.ok_or(Failure::Exhausted));
        }
        self.refine(task)
    }
}
