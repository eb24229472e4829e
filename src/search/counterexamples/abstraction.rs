//! The assertions with each entailment weakened to the instances found so far.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation, Var, VarSupply};
use crate::backend::{Block, Failure};
use crate::certificate::{Instance, Location};
use crate::problem::Formula;
use crate::search::{Task, lock};

/// The position of an item, and the number of an entailment in it.
pub type Key = (usize, usize);

#[derive(Default)]
pub struct Abstraction {
    pub blocks: Vec<Arc<Block>>,
    pub instances: Vec<Instance>,
    /// For an entailment that need not hold, a Bool that implies its instances.
    switches: FxHashMap<Key, Var>,
}

impl Abstraction {
    /// Starts from the instances that earlier checks have found.
    pub fn new(task: &Task) -> Result<Self, Failure> {
        let (mut abstraction, mut supply) = (Abstraction::default(), VarSupply::default());
        for (position, item) in task.problem.items.iter().enumerate() {
            task.checkpoint()?;
            let conjuncts = task.simplified(item).formula.conjuncts().iter();
            let optional = conjuncts.filter(|conjunct| !matches!(conjunct, Formula::Entailment(_)));
            let formula = Formula::and(optional.cloned()).map_entailments(|index| {
                let switch = supply.auxiliary(Sort::Bool);
                abstraction.switches.insert((position, index), switch);
                Formula::Literal(switch, true)
            });
            abstraction.blocks.push(Block::of(formula));
            let known = lock(&item.instances).clone();
            known
                .into_iter()
                .for_each(|(index, location)| abstraction.add(task, (position, index), location));
        }
        Ok(abstraction)
    }

    /// The entailments that make the assertions true under a solution of the abstraction.
    pub fn relied_on(&self, task: &Task, values: &Valuation) -> Vec<Key> {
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
        relied.into_iter().sorted().dedup().collect()
    }

    /// Adds an instance, for later checks too, unless it is known.
    pub fn learn(&mut self, task: &Task, (position, index): Key, location: Location) {
        let mut known = lock(&task.problem.items[position].instances);
        if !known.iter().any(|(other, place)| *other == index && *place == location) {
            known.push((index, location.clone()));
            drop(known);
            task.statistics.instances.fetch_add(1, Relaxed);
            self.add(task, (position, index), location);
        }
    }

    fn add(&mut self, task: &Task, (position, index): Key, location: Location) {
        let entailment = &task.problem.items[position].assertion.entailments[index];
        let Ok(consequence) = location.consequence(entailment) else {
            return;
        };
        let off =
            self.switches.get(&(position, index)).map(|switch| Formula::Literal(*switch, false));
        self.blocks.push(Block::of(Formula::or(off.into_iter().chain([consequence]))));
        self.instances.push(Instance { assertion: position, entailment: index, location });
    }
}

/// `-radius <= var <= radius` for each of `vars`.
pub fn within(vars: &[Var], radius: &Rational) -> Formula {
    let radius = Poly::from(radius.clone());
    let sides = vars.iter().flat_map(|var| [&radius + &(*var).into(), &radius - &(*var).into()]);
    Formula::and(sides.map(Constraint::weak).map(Formula::atom))
}
