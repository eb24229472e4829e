//! Trying the last model first. Assertions that have not changed keep their evidence.

use rustc_hash::FxHashMap;

use super::certify::{self, Effort};
use super::{Strategy, Task};
use crate::backend::Failure;
use crate::certificate::Checked;

pub struct Reuse;

impl Strategy for Reuse {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let model = task.last_model.as_ref().and_then(|last| last.model());
        let values = &model.ok_or(Failure::Exhausted)?.values;

        // What is newest is most likely to fail, so it goes first.
        let mut found = FxHashMap::default();
        let items = task.problem.items.iter().enumerate().rev();
        for (position, item) in
            items.take_while(|(at, _)| task.lasting_support(*at, values).is_none())
        {
            task.checkpoint()?;
            let mut is_proved = |index| {
                let evidence = certify::evidence(task, position, index, values, Effort::Light);
                evidence.map(|evidence| found.insert((position, index), evidence)).is_some()
            };
            if !task.simplified(item).formula.holds(values, &mut is_proved) {
                return Err(Failure::Exhausted);
            }
        }
        task.satisfied(values, |position, index| {
            let found = found.remove(&(position, index));
            found.or_else(|| certify::evidence(task, position, index, values, Effort::Light))
        })
    }
}
