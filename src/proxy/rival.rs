//! The user's script on a second backend, in a process that is good for one check. Yices is at its best
//! that way, and takes quantifiers in no other.

use std::sync::Arc;

use itertools::Itertools;

use super::pass_through::vouched_for;
use super::{Question, complaint};
use crate::backend::{Failure, Need, Starting};
use crate::certificate::{Certificate, Refutation};
use crate::engine::{Strategy, Task, Verdict};

pub const RIVAL: &str = "second-backend";

pub struct Rival {
    pub question: Question,
    pub logic: String,
}

impl Strategy for Rival {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let program = task.backends.serving(Need::Linear).find_map(|it| it.for_one_check());
        let program = Arc::new(program.ok_or(Failure::NoBackend)?);
        let starting = Starting::new(program.clone(), task.backends.usage.clone());
        let Question { transcript, assumptions, .. } = &self.question;
        let lines = transcript.lines.iter().map(|line| line.text()).format("\n");
        let assumed = assumptions.iter().map(|term| format!("(assert {term})")).format("\n");
        // It ends at the first error, so it prints nothing while we write.
        let script = format!("(set-logic {})\n{lines}\n{assumed}\n(check-sat)", self.logic);

        let mut pipe = starting.finish()?;
        let mut ask = |request: &str| pipe.converse(request, &task.cancellation).map(|it| it.text);
        let reply = ask(&script)?;
        match reply.trim() {
            "sat" => {
                let verdict =
                    vouched_for(task, &self.question, self.question.values(program.profile, ask)?)?;
                // Its irrational values are rounded, so another backend must be there to find them again.
                let is_rounded =
                    verdict.checked.model().is_some_and(|it| !it.irrational.is_empty());
                if is_rounded && !task.backends.can_serve(Need::Quantifiers) {
                    Err(Failure::Rejected)
                } else {
                    Ok(verdict)
                }
            }
            "unsat" => task.conclude(Certificate::Unsat(Refutation::trusted("the script"))),
            _ => Err(complaint(&reply).map_or(Failure::Exhausted, Failure::Refused)),
        }
    }
}
