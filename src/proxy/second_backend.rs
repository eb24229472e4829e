//! The user's script on a second backend, in a process that is good for one check. Yices is at its best
//! that way, and takes quantifiers in no other.

use std::sync::Arc;

use itertools::Itertools;

use super::pass_through::vouched_for;
use super::{Question, complaint};
use crate::backend::{Failure, Need, Program, Starting, Wait};
use crate::certificate::{Certificate, Refutation};
use crate::engine::{Strategy, Task, Verdict};

pub struct SecondBackend {
    pub program: Arc<Program>,
    pub question: Question,
    pub logic: String,
}

impl Strategy for SecondBackend {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let program = &self.program;
        let starting = Starting::new(program.clone(), task.backends.usage.clone());
        let Question { transcript, assumptions, .. } = &self.question;
        let lines = transcript.lines.iter().map(|line| line.text()).format("\n");
        let assumed = assumptions.iter().map(|term| format!("(assert {})", term.text)).format("\n");
        // It ends at the first error, so it prints nothing while we write.
        let script = format!("(set-logic {})\n{lines}\n{assumed}\n(check-sat)", self.logic);

        let mut pipe = starting.finish()?;
        let mut ask = |request: &str| {
            pipe.send(request, &task.cancellation);
            pipe.output(Wait::ToTheEnd, &task.cancellation).map(|output| output.text)
        };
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
            "unsat" => task.conclude(Certificate::Unsat(Refutation::of_the_script())),
            _ => Err(complaint(&reply).map_or(Failure::Exhausted, Failure::Refused)),
        }
    }
}
