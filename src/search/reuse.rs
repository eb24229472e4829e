//! Trying the last model first. Assertions that have not changed keep their evidence.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::certify::{self, Effort};
use super::{Problem, Strategy, Task};
use crate::backend::Failure;
use crate::certificate::{Checked, Support};

pub struct LastModel {
    checked: Arc<Checked>,
    /// Where each item stood in the problem, by its id.
    positions: FxHashMap<u64, usize>,
}

impl LastModel {
    pub fn new(problem: &Problem, checked: &Arc<Checked>) -> Self {
        let positions = problem
            .items
            .iter()
            .enumerate()
            .map(|(position, item)| (item.id, position));
        LastModel {
            checked: checked.clone(),
            positions: positions.collect(),
        }
    }
}

pub struct Reuse;

impl Strategy for Reuse {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let last = task.last_model.as_ref().ok_or(Failure::Exhausted)?;
        let model = last.checked.model().ok_or(Failure::Exhausted)?;
        let items = &task.problem.items;
        let support =
            |position: usize| model.support.get(*last.positions.get(&items[position].id)?);

        // What is new is most likely to fail, so it goes first.
        let mut found = FxHashMap::default();
        for position in (0..items.len())
            .rev()
            .filter(|position| support(*position).is_none())
        {
            let mut is_proved = |index| {
                let evidence =
                    certify::evidence(task, position, index, &model.values, Effort::Light);
                evidence
                    .map(|evidence| found.insert((position, index), evidence))
                    .is_some()
            };
            task.checkpoint()?;
            if !task
                .simplified(&items[position])
                .formula
                .holds(&model.values, &mut is_proved)
            {
                return Err(Failure::Exhausted);
            }
        }
        task.satisfied(&model.values, |position, index| match support(position) {
            Some(Support::Entailments(evidence)) if model.irrational.is_empty() => {
                evidence.get(&index).cloned()
            }
            _ => found.remove(&(position, index)),
        })
    }
}
