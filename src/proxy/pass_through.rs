//! What is outside our fragment goes to a backend as the user wrote it.

use std::sync::{Arc, Mutex};

use crate::algebra::Var;
use crate::backend::{Backends, Cancellation, Chunk, Failure, Link, Need, Status};
use crate::certificate::{Certificate, Refutation};
use crate::engine::{Claim, Strategy, Task, Verdict, certify, group_by_scope, lock};
use crate::smtlib::Tree;

pub const PASS_THROUGH: &str = "pass-through";

/// The user's commands, as text for a backend.
#[derive(Clone, Default)]
pub struct Script {
    /// Each command that is in force, with its scope.
    pub commands: Vec<(usize, Arc<str>)>,
    /// The numeric and Bool constants, with their names in the text.
    pub constants: Vec<(Var, String)>,
}

/// A backend with the user's own assertion stack. After `sat` it holds the model.
pub struct Mirror {
    backends: Arc<Backends>,
    link: Option<Link>,
}

impl Mirror {
    pub fn new(backends: &Arc<Backends>) -> Self {
        Mirror { backends: backends.clone(), link: None }
    }

    fn load(&mut self, script: &Script) -> Result<&mut Link, Failure> {
        self.link = self
            .link
            .take()
            .or_else(|| Link::all(&self.backends, Need::Anything).into_iter().next());
        let link = self.link.as_mut().ok_or(Failure::NoBackend)?;
        let vars: Arc<[Var]> = Arc::new([]);
        let chunk = |(scope, text): &(usize, Arc<str>)| {
            (*scope, Chunk { text: text.clone(), vars: vars.clone() })
        };
        link.load(None, false, &group_by_scope(script.commands.iter().map(chunk)));
        Ok(link)
    }

    /// Fails if the backend refuses a command of the script. A backend that takes no quantifiers
    /// is not asked: it refuses much that is valid.
    pub fn validate(
        &mut self,
        script: &Script,
        cancellation: &Cancellation,
    ) -> Result<(), Failure> {
        if self.backends.count(Need::Quantifiers) == 0 {
            return Err(Failure::NoBackend);
        }
        self.load(script)?.ask("(get-info :name)", cancellation).map(drop)
    }

    /// Whether the backend has found a model of the script, and has not moved on since.
    pub fn has_model_of(&mut self, script: &Script) -> bool {
        self.load(script).is_ok_and(|link| link.has_model())
    }

    fn check(&mut self, script: &Script, cancellation: &Cancellation) -> Result<Status, Failure> {
        self.load(script)?.check("", cancellation)
    }

    /// Asks about the model of a script that is satisfiable. If the backend has moved on since it
    /// found one, it has to find one again.
    pub fn ask(
        &mut self,
        script: &Script,
        command: &str,
        cancellation: &Cancellation,
    ) -> Result<Tree, Failure> {
        let link = self.load(script)?;
        if !link.has_model() && link.check("", cancellation)? != Status::Sat {
            return Err(Failure::Exhausted);
        }
        link.ask(command, cancellation)
    }
}

pub struct PassThrough {
    pub mirror: Arc<Mutex<Mirror>>,
    pub script: Arc<Script>,
    /// How many items the script covers. Any further ones are bounds on objectives.
    pub items: usize,
}

impl Strategy for PassThrough {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (items, mut script) = (&task.problem.items, Script::clone(&self.script));
        for (position, bound) in items.iter().enumerate().skip(self.items) {
            let command = format!("(assert {})", bound.assertion.formula);
            script.commands.push((Claim::TEMPORARY + position, command.into()));
        }
        let mut mirror = lock(&self.mirror);
        task.checkpoint()?;
        match mirror.check(&script, &task.cancellation)? {
            Status::Sat => {
                let solution =
                    mirror.load(&script)?.values(&script.constants, &task.cancellation)?;
                drop(mirror);
                certify::on_trust(task, &solution, |at| !items[at].assertion.witnesses.is_empty())
            }
            Status::Unsat => task.conclude(Certificate::Unsat(Refutation::trusted("the script"))),
            Status::Unknown => Err(Failure::Exhausted),
        }
    }
}
