//! A z3 for one question. Spacer keeps nothing from one to the next.

use crate::backend::{Failure, Need, Pipe, Starting, Wait};
use crate::engine::Task;
use crate::smtlib::{Reader, Tree};

pub struct Spacer<'a> {
    task: &'a Task,
    pipe: Pipe,
}

impl<'a> Spacer<'a> {
    pub fn start(task: &'a Task) -> Result<Self, Failure> {
        let mut programs = task.backends.serving(Need::Quantifiers);
        let z3 = programs.find(|it| it.profile.has_z3_extensions).ok_or(Failure::NoBackend)?;
        Ok(Spacer { task, pipe: Starting::new(z3, task.backends.usage.clone()).finish()? })
    }

    /// The last reply to some commands. An older z3 may complain of an option before it.
    pub fn ask(&mut self, commands: &str) -> Result<Tree, Failure> {
        self.pipe.send(commands, &self.task.cancellation);
        let text = self.pipe.output(Wait::ToTheEnd, &self.task.cancellation)?.text;
        Reader::new(text.as_bytes()).filter_map(Result::ok).last().ok_or(Failure::Exhausted)
    }

    /// Whether a script that ends in `check-sat` is satisfiable.
    pub fn decide(&mut self, script: &str) -> Result<bool, Failure> {
        match self.ask(script)?.root().text() {
            "sat" => Ok(true),
            "unsat" => Ok(false),
            _ => Err(Failure::Exhausted),
        }
    }
}
