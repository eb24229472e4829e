//! The assertions with each entailment weakened to the instances found so far.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation, Var, VarSupply};
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::certificate::{Argument, Instance, Location, Refutation};
use crate::engine::{Key, Task, lock};
use crate::problem::{Entailment, Formula};
use crate::strategy::encoding::inner_point;

/// Int unknowns are first sought within each of these distances from zero. A box has finitely many
/// candidates, where an open range lets them creep.
const RADII: [i64; 6] = [1, 2, 5, 16, 128, 4096];

/// A number of more bits is long.
const LONG: u64 = 48;

/// A relaxation: every model of the assertions is part of a solution of its blocks.
#[derive(Default)]
pub struct Abstraction {
    blocks: Vec<Arc<Block>>,
    instances: Vec<Instance>,
    /// For an entailment that need not hold, a Bool that implies its instances.
    switches: FxHashMap<Key, Var>,
    /// The boxes that may still hold a candidate, smallest last. They are no part of the relaxation.
    boxes: Vec<Arc<Block>>,
    /// What keeps candidates away from open values. It is no part of the relaxation either.
    restrictions: Vec<Arc<Block>>,
    /// Whether they have left no candidate.
    is_past_restrictions: bool,
}

pub enum Proposal {
    Candidate(Valuation),
    Refuted(Refutation),
}

impl Abstraction {
    /// Starts from the instances that earlier checks have found.
    pub fn new(task: &Task) -> Result<Self, Failure> {
        let mut abstraction = Abstraction::without_instances(task)?;
        for (position, item) in task.problem.items.iter().enumerate() {
            task.checkpoint()?;
            let known = lock(&item.instances).clone();
            for (index, location) in known {
                abstraction.add(task, (position, index), location);
            }
        }
        Ok(abstraction)
    }

    pub fn without_instances(task: &Task) -> Result<Self, Failure> {
        let (mut abstraction, mut supply) = (Abstraction::default(), VarSupply::default());
        for (position, item) in task.problem.items.iter().enumerate() {
            task.checkpoint()?;
            let conjuncts = task.simplified(item).relaxed.conjuncts().iter();
            let optional = conjuncts.filter(|conjunct| !matches!(conjunct, Formula::Entailment(_)));
            let formula = Formula::and(optional.cloned()).map_entailments(|index| {
                let switch = supply.auxiliary(Sort::Bool);
                abstraction.switches.insert((position, index), switch);
                Formula::Literal(switch, true)
            });
            abstraction.blocks.push(Block::of(formula));
            let closed = Some(item.assertion.closed()).filter(|it| *it != Formula::TRUE);
            abstraction.restrictions.extend(closed.map(Block::of));
        }
        let mut integers = task.problem.unknowns();
        integers.retain(|var| var.sort() == Sort::Int);
        if !integers.is_empty() && task.problem.is_quantified() {
            let boxes =
                RADII.iter().rev().map(|radius| within(&integers, &Rational::from(*radius)));
            abstraction.boxes = boxes.map(Block::of).collect();
        }
        Ok(abstraction)
    }

    /// The number of instances and restrictions.
    pub fn len(&self) -> usize {
        self.instances.len() + self.restrictions.len()
    }

    pub fn propose(&mut self, task: &Task, oracle: &mut Oracle) -> Result<Proposal, Failure> {
        while let Some(smallest) = self.boxes.last() {
            let blocks = [smallest]
                .into_iter()
                .chain(&self.blocks)
                .chain(&self.restrictions)
                .cloned()
                .collect();
            match solve(task, oracle, blocks)? {
                Some(values) => return Ok(Proposal::Candidate(values)),
                None => drop(self.boxes.pop()),
            }
        }
        if !self.restrictions.is_empty() && !self.is_past_restrictions {
            match solve(task, oracle, [&self.blocks[..], &self.restrictions].concat())? {
                Some(values) => return Ok(Proposal::Candidate(values)),
                None => self.is_past_restrictions = true,
            }
        }
        Ok(match solve(task, oracle, self.blocks.clone())? {
            // A candidate on the last cut has long numbers, and its counterexample cuts off little.
            Some(values)
                if task.problem.degree() > 1 && values.iter().any(|(_, it)| it.bits() > LONG) =>
            {
                Proposal::Candidate(inner_point(&self.blocks, &values).unwrap_or(values))
            }
            Some(values) => Proposal::Candidate(values),
            None => Proposal::Refuted(Refutation::new(
                self.instances.clone(),
                Argument::Trusted("the quantifier-free part with these instances".into()),
            )),
        })
    }

    /// The entailments that make the assertions true under a solution of the abstraction.
    pub fn relied_on(&self, task: &Task, values: &Valuation) -> Vec<Key> {
        let mut relied = Vec::new();
        for (position, item) in task.problem.items.iter().enumerate() {
            task.simplified(item).relaxed.holds(values, &mut |index| {
                let is_on = self
                    .switches
                    .get(&(position, index))
                    .is_none_or(|switch| values.is_true(*switch));
                relied.extend(is_on.then_some((position, index)));
                is_on
            });
        }
        relied.into_iter().sorted().dedup().collect()
    }

    /// Adds an instance unless it has it. Other strategies and later checks get it too.
    pub fn learn(&mut self, task: &Task, (position, index): Key, location: Location) {
        let is_same = |it: &Instance| {
            (it.assertion, it.entailment) == (position, index) && it.location == location
        };
        if self.instances.iter().any(is_same) {
            return;
        }
        let (mut shared, instance) =
            (lock(&task.problem.items[position].instances), (index, location));
        if !shared.contains(&instance) {
            shared.push(instance.clone());
            task.statistics.instances.fetch_add(1, Relaxed);
        }
        drop(shared);
        log::trace!("instance of assertion {}: {:?}", position + 1, instance.1);
        self.add(task, (position, index), instance.1);
    }

    fn add(&mut self, task: &Task, (position, index): Key, location: Location) {
        let entailment = &task.problem.items[position].assertion.entailments[index];
        let regardless =
            entailment.is_open.then(|| Entailment { is_open: false, ..entailment.clone() });
        let Ok(consequence) = location.consequence(regardless.as_ref().unwrap_or(entailment))
        else {
            return;
        };
        let off =
            self.switches.get(&(position, index)).map(|switch| Formula::Literal(*switch, false));
        let block = Block::of(Formula::or(off.into_iter().chain([consequence])));
        if !entailment.is_open {
            self.blocks.push(block);
            self.instances.push(Instance { assertion: position, entailment: index, location });
        } else if !self.is_past_restrictions
            && self.restrictions.iter().all(|other| other.formula != block.formula)
        {
            self.restrictions.push(block);
        }
    }
}

/// A rational solution, or `None` if there is no solution at all.
fn solve(
    task: &Task,
    oracle: &mut Oracle,
    blocks: Vec<Arc<Block>>,
) -> Result<Option<Valuation>, Failure> {
    match oracle.check(&[blocks], None, &task.cancellation)? {
        Outcome::Sat(solution) if solution.irrational.is_empty() => Ok(Some(solution.values)),
        Outcome::Unsat(_) => Ok(None),
        Outcome::Sat(_) | Outcome::Unknown => Err(Failure::Exhausted),
    }
}

/// `-radius <= var <= radius` for each of `vars`.
fn within(vars: &[Var], radius: &Rational) -> Formula {
    let radius = Poly::from(radius.clone());
    let sides = vars.iter().flat_map(|var| [&radius + &(*var).into(), &radius - &(*var).into()]);
    Formula::and(sides.map(Constraint::weak).map(Formula::atom))
}
