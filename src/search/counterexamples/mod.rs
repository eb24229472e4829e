//! The counterexample loop: propose values, find points where an entailment fails under them, assert
//! those instances, and repeat. It proves `unsat`, and finds models that no fixed degree certifies.

mod abstraction;
mod examine;
mod ground;

mod pool;
mod steps;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Strategy, Task, lock, points};
use crate::algebra::{Rational, Sort, Valuation};
use crate::backend::{Backends, Block, Failure, Oracle, Outcome};
use crate::certificate::{Argument, Certificate, Checked, Location, Refutation};
use abstraction::{Abstraction, Key};
use examine::{Examiner, Finding};
use pool::Pool;

pub use ground::shrink;

/// Beyond this many instances the loop is not converging, and only takes memory.
const MAX_INSTANCES: usize = 20_000;
/// The instances, and the work of the embedded solver, that cost about as much as starting a backend.
const FIRST_INSTANCES: usize = 60;
const FIRST_WORK: usize = 200_000;
/// Int unknowns are first sought within each of these distances from zero. A box has finitely many
/// candidates, where an open range lets them creep.
const RADII: [i64; 6] = [1, 2, 5, 16, 128, 4096];

pub struct Counterexamples {
    oracle: Oracle,
    examiner: Examiner,
    max_instances: usize,
}

/// The first rounds of the loop, without a backend. The full loop goes on from their instances.
pub struct FirstInstances;

enum Verdict {
    Model(Box<Checked>),
    Refuted(Vec<(Key, Location)>),
}

impl Counterexamples {
    /// The examiner has many tiny queries, and z3 takes longer to reset than another takes to answer.
    pub fn new(backends: &Arc<Backends>) -> Self {
        Counterexamples {
            oracle: Oracle::new(backends),
            examiner: Examiner::new(Oracle::second_opinion(backends)),
            max_instances: MAX_INSTANCES,
        }
    }

    fn refine(&mut self, task: &Task, mut abstraction: Abstraction) -> Result<Checked, Failure> {
        let integers =
            task.problem.unknowns().into_iter().filter(|var| var.sort() == Sort::Int).collect_vec();
        let boxes = RADII.iter().filter(|_| !integers.is_empty() && task.problem.is_quantified());
        let mut boxes = boxes
            .map(|radius| Block::of(abstraction::within(&integers, &Rational::from(*radius))))
            .peekable();
        let mut pool = Pool::new(&task.problem);
        while abstraction.instances.len() < self.max_instances {
            task.report(format!("{} instances", abstraction.instances.len()));
            let blocks = boxes.peek().into_iter().chain(&abstraction.blocks).cloned().collect();
            let values = match self.oracle.check(&[blocks], None, &task.cancellation)? {
                Outcome::Sat(solution) if solution.irrational.is_empty() => solution.values,
                Outcome::Unsat(_) if boxes.next().is_some() => continue,
                Outcome::Unsat(_) => {
                    let argument =
                        Argument::Trusted("the quantifier-free part with these instances".into());
                    let refutation = Refutation { instances: abstraction.instances, argument };
                    return task.conclude(Certificate::Unsat(refutation));
                }
                _ => break,
            };
            let known = abstraction.instances.len();
            match self.judge(task, &mut pool, &abstraction.relied_on(task, &values), &values)? {
                Verdict::Model(checked) => return Ok(*checked),
                Verdict::Refuted(found) => {
                    for (key, location) in found {
                        pool.remember(&task.problem, key, &location);
                        abstraction.learn(task, key, location);
                    }
                }
            }
            if abstraction.instances.len() == known {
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
    ) -> Result<Verdict, Failure> {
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
                found.extend(points::most_violating(&claim(key)).into_iter().map(|it| (key, it)));
            }
        }
        let (mut evidence, mut resisting) = (FxHashMap::default(), BTreeSet::new());
        for key in self.examiner.in_order(relied) {
            if !found.is_empty() {
                break;
            }
            match self.examiner.examine(task, key, &claim(key), values)? {
                Finding::Holds(it) => drop(evidence.insert(key, it)),
                Finding::Fails(point) => found.push((key, Location::At(point))),
                Finding::Unclear => drop(resisting.insert(key.0)),
            }
        }
        resisting.extend(found.iter().map(|(key, _)| key.0));
        if resisting.is_empty() && problem.is_native() {
            return examine::conclude(task, values, evidence)
                .map(|checked| Verdict::Model(checked.into()));
        }
        *lock(&problem.resisting) = resisting;
        Ok(Verdict::Refuted(found))
    }
}

impl Strategy for FirstInstances {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let oracle = || Oracle::in_process(&task.backends, FIRST_WORK);
        Counterexamples {
            oracle: oracle(),
            examiner: Examiner::new(oracle()),
            max_instances: FIRST_INSTANCES,
        }
        .refine(task, Abstraction::new(task)?)
    }
}

impl Strategy for Counterexamples {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let abstraction = Abstraction::new(task)?;
        match ground::refute(task, &abstraction.instances) {
            Some(argument) => task.conclude(Certificate::Unsat(Refutation {
                instances: abstraction.instances,
                argument,
            })),
            None => self.refine(task, abstraction),
        }
    }
}
