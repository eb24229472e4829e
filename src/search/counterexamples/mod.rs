//! The counterexample loop: propose values, find points where an entailment fails under them, assert
//! those instances, and repeat. It proves `unsat`, and finds models that no fixed degree certifies.

mod examine;
mod ground;
mod points;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Strategy, Task, lock};
use crate::algebra::{Sort, Valuation, Var, VarSupply};
use crate::backend::{Backends, Block, Failure, Oracle, Outcome};
use crate::certificate::{Argument, Certificate, Checked, Instance, Location, Refutation};
use crate::problem::Formula;
use examine::Finding;

pub use examine::Examiner;
pub use ground::shrink;

/// Beyond this many instances the loop is not converging, and only takes memory.
const MAX_INSTANCES: usize = 20_000;

pub struct Counterexamples {
    oracle: Oracle,
    examiner: Examiner,
}

/// The assertions, with a Bool for each entailment that implies the instances found so far.
struct Abstraction {
    blocks: [Vec<Arc<Block>>; 1],
    /// By the position of the item and the number of the entailment; none where it must hold anyway.
    switches: FxHashMap<(usize, usize), Var>,
    instances: Vec<Instance>,
}

impl Counterexamples {
    pub fn new(backends: &Arc<Backends>) -> Self {
        Counterexamples {
            oracle: Oracle::new(backends),
            examiner: Examiner::new(backends),
        }
    }
}

impl Strategy for Counterexamples {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let mut abstraction = Abstraction::new(task)?;
        if let Some(argument) = ground::refute(task, &abstraction.instances) {
            return task.conclude(Certificate::Unsat(Refutation {
                instances: abstraction.instances,
                argument,
            }));
        }
        while abstraction.instances.len() < MAX_INSTANCES {
            task.report(format!("{} instances", abstraction.instances.len()));
            let values = match self.oracle.check(&abstraction.blocks, None, &task.leash)? {
                Outcome::Sat(solution) if solution.irrational.is_empty() => solution.values,
                Outcome::Unsat(_) => {
                    let argument =
                        Argument::Trusted("the quantifier-free part with these instances".into());
                    return task.conclude(Certificate::Unsat(Refutation {
                        instances: abstraction.instances,
                        argument,
                    }));
                }
                _ => break,
            };
            let known = abstraction.instances.len();
            let (mut evidence, mut resisting) = (FxHashMap::default(), BTreeSet::new());
            for (position, index) in abstraction.relied_on(task, &values) {
                match self.examiner.examine(task, position, index, &values)? {
                    Finding::Holds(it) => drop(evidence.insert((position, index), it)),
                    Finding::Fails(locations) => {
                        resisting.insert(position);
                        locations
                            .into_iter()
                            .for_each(|it| abstraction.learn(task, position, index, it));
                    }
                    Finding::Unclear => drop(resisting.insert(position)),
                }
            }
            if resisting.is_empty() && task.problem.is_native() {
                return examine::conclude(task, &values, evidence);
            }
            *lock(&task.problem.resisting) = resisting;
            if abstraction.instances.len() == known {
                break;
            }
        }
        Err(Failure::Exhausted)
    }
}

impl Abstraction {
    /// Starts from the instances that earlier checks have found.
    fn new(task: &Task) -> Result<Self, Failure> {
        let mut abstraction = Abstraction {
            blocks: [Vec::new()],
            switches: FxHashMap::default(),
            instances: Vec::new(),
        };
        let mut supply = VarSupply::default();
        for (position, item) in task.problem.items.iter().enumerate() {
            task.checkpoint()?;
            let conjuncts = task.simplified(item).formula.conjuncts().iter();
            let optional = conjuncts.filter(|conjunct| !matches!(conjunct, Formula::Entailment(_)));
            let formula = Formula::and(optional.cloned()).map_entailments(|index| {
                let switch = supply.auxiliary(Sort::Bool);
                abstraction.switches.insert((position, index), switch);
                Formula::Literal(switch, true)
            });
            abstraction.blocks[0].push(Block::of(formula));
            let known = lock(&item.instances).clone();
            known
                .into_iter()
                .for_each(|(index, location)| abstraction.add(task, position, index, location));
        }
        Ok(abstraction)
    }

    /// The entailments that make the assertions true under a solution of the abstraction.
    fn relied_on(&self, task: &Task, values: &Valuation) -> Vec<(usize, usize)> {
        let mut relied = Vec::new();
        for (position, item) in task.problem.items.iter().enumerate() {
            task.simplified(item).formula.holds(values, &mut |index| {
                let is_on = self
                    .switches
                    .get(&(position, index))
                    .is_none_or(|switch| values.is_true(*switch));
                relied.extend(is_on.then_some((position, index)));
                is_on
            });
        }
        relied.into_iter().unique().collect()
    }

    fn learn(&mut self, task: &Task, position: usize, index: usize, location: Location) {
        let mut known = lock(&task.problem.items[position].instances);
        if !known
            .iter()
            .any(|(other, place)| *other == index && *place == location)
        {
            known.push((index, location.clone()));
            drop(known);
            task.statistics.instances.fetch_add(1, Relaxed);
            self.add(task, position, index, location);
        }
    }

    fn add(&mut self, task: &Task, position: usize, index: usize, location: Location) {
        let Ok(consequence) =
            location.consequence(&task.problem.items[position].assertion.entailments[index])
        else {
            return;
        };
        let off = self
            .switches
            .get(&(position, index))
            .map(|switch| Formula::Literal(*switch, false));
        self.blocks[0].push(Block::of(Formula::or(off.into_iter().chain([consequence]))));
        self.instances.push(Instance {
            assertion: position,
            entailment: index,
            location,
        });
    }
}
