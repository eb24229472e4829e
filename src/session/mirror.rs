//! The user's own commands on a backend, which finds errors in terms of other theories and answers
//! what we cannot about a model.

use std::sync::Arc;
use std::time::Duration;

use super::last_check::{Assumption, NO_CHECK};
use super::{Session, Value};
use crate::backend::{Cancellation, Failure};
use crate::certificate::Model;
use crate::engine::{Claim, lock, supervise};
use crate::problem::{Assertion, Outside, Statement};
use crate::proxy::Script;
use crate::smtlib::{Command, Declaration, Meaning, Tree, verbatim};

/// How long a backend may take to look over a command of another theory.
const VALIDATION_PATIENCE: Duration = Duration::from_secs(10);

impl Session {
    /// The entries that `keeps` accepts and the assumptions, as text for a backend.
    pub(super) fn script(
        &self,
        keeps: impl Fn(usize) -> bool,
        assumptions: &[Assumption],
    ) -> Script {
        let signature = &self.stack.signature;
        let commands =
            self.entries(keeps).map(|entry| (entry.scope, entry.text(signature).clone()));
        let assumed = assumptions.iter().map(|it| (Claim::TEMPORARY, it.command.clone()));
        let constants = signature
            .constants()
            .map(|(var, written)| (var, verbatim::constant(written, signature)));
        let objectives =
            self.objectives().map(|(_, objective)| (objective.var, objective.var.to_string()));
        Script {
            commands: commands.chain(assumed).collect(),
            constants: constants.chain(objectives).collect(),
        }
    }

    /// Fails if a backend finds fault with `command`, which has just become the last entry.
    pub(super) fn validate_entry(&mut self, command: Command) -> Result<(), String> {
        let is_foreign = match command {
            Command::Declare(Declaration::Definition { name, .. }) => {
                matches!(self.stack.signature.meaning(name.text()), Some(Meaning::Foreign))
            }
            _ => (self.stack.entries().last())
                .and_then(|entry| entry.assertion())
                .is_some_and(|assertion| is_of_another_theory(assertion)),
        };
        if !is_foreign {
            return Ok(());
        }
        self.validate(self.script(|_| true, &[]), 1)
    }

    pub(super) fn validate_assumptions(&mut self, all: &[Assumption]) -> Result<(), String> {
        if !all.iter().any(|it| is_of_another_theory(&it.assertion)) {
            return Ok(());
        }
        self.validate(self.script(|_| true, all), all.len())
    }

    /// Fails if the backend refuses the script, and its last `new` commands are to blame. If it
    /// refuses the others too, the new ones stay: a check without them could give a wrong `sat`.
    fn validate(&mut self, mut script: Script, new: usize) -> Result<(), String> {
        self.has_needed_backend = true;
        self.update_search();
        let (limits, cancellation) =
            (self.limits().at_most(VALIDATION_PATIENCE), Cancellation::default());
        let mut mirror = lock(&self.mirror);
        supervise(&limits, &cancellation, || {
            let Err(Failure::Refused(cause)) = mirror.validate(&script, &cancellation) else {
                return Ok(());
            };
            script.commands.truncate(script.commands.len() - new);
            match mirror.validate(&script, &cancellation) {
                Ok(()) => Err(cause),
                Err(_) => Ok(()),
            }
        })
    }

    /// Sends a command to a backend that has the user's declarations and the last model.
    pub(super) fn ask_backend(&mut self, command: &str, model: &Model) -> Result<Tree, String> {
        let (script, cancellation) = (self.script_of(model)?, Cancellation::default());
        let reply = supervise(&self.limits(), &cancellation, || {
            lock(&self.mirror).ask(&script, command, &cancellation)
        });
        reply.map_err(|failure| {
            format!("only a backend can evaluate this, and that failed: {failure}")
        })
    }

    /// The script whose model the backend still holds, or else one with the values asserted: left
    /// to itself, it might find other values than those that we have reported.
    fn script_of(&mut self, model: &Model) -> Result<Arc<Script>, String> {
        let (last, entries) = (self.last.as_ref().ok_or(NO_CHECK)?, self.stack.entries());
        if let Some((script, covered)) = &last.mirrored
            && *covered == entries.len()
            && lock(&self.mirror).has_model_of(script)
        {
            return Ok(script.clone());
        }
        // Of assertions that we have checked ourselves, the backend needs only those with a name.
        let is_needed = |position: usize| {
            let entry = &entries[position];
            !matches!(entry.statement, Statement::Assertion(_)) || entry.label().is_some()
        };
        let mut script = match last.is_passed_through() {
            true => self.script(|_| true, &last.assumptions),
            false => self.script(is_needed, &[]),
        };
        for (var, name) in &script.constants {
            let value = match model.irrational.get(var) {
                Some(text) => text.clone(),
                None => Value::new(&model.values.get(*var), var.sort()).to_string(),
            };
            let command = format!("(assert (= {name} {value}))");
            script.commands.push((Claim::TEMPORARY, command.into()));
        }
        let script = Arc::new(script);
        self.last.as_mut().ok_or(NO_CHECK)?.mirrored = Some((script.clone(), entries.len()));
        Ok(script)
    }
}

fn is_of_another_theory(assertion: &Assertion) -> bool {
    matches!(assertion.outside, Some(Outside::Theory(_)))
}
