//! Trying the last model first. Assertions that have not changed keep their evidence.

use rustc_hash::FxHashMap;

use crate::backend::Failure;
use crate::engine::prove::{self, Effort};
use crate::engine::{Strategy, Task, Verdict, certify};

pub struct LastModel;

impl Strategy for LastModel {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let model = task.last_model.as_ref().and_then(|last| last.model());
        let values = &model.ok_or(Failure::Exhausted)?.values;

        // What is newest is most likely to fail, so it goes first.
        let mut found = FxHashMap::default();
        let items = task.problem.items.iter().enumerate().rev();
        for (position, item) in
            items.take_while(|(at, _)| task.lasting_support(*at, values).is_none())
        {
            task.checkpoint()?;
            let prove = |index| prove::entailment(task, (position, index), values, Effort::Light);
            let support = task.simplified(item).formula.support(values, prove);
            for (index, evidence) in support.ok_or(Failure::Exhausted)? {
                found.insert((position, index), evidence);
            }
        }
        certify::with_evidence(task, values, |key| {
            found.remove(&key).or_else(|| prove::entailment(task, key, values, Effort::Light))
        })
    }
}
