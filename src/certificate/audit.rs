//! Checking a stored certificate against the original script, with no search and no backend.

use std::io::Read;
use std::sync::Arc;

use itertools::Itertools;

use super::read::{Stored, unreadable};
use super::{Invalid, check};
use crate::problem::script::{Effect, Examiner, Response, Script};
use crate::problem::{Assumption, Dialect, Stack};
use crate::smtlib::{Command, Proviso, Reader, ScriptError, Tree};

/// What a valid certificate says of a script.
pub struct Audit {
    pub is_sat: bool,
    /// The line of the `check-sat`.
    pub line: u32,
    /// What rests on the word of a backend. With none, the answer is proved.
    pub trusted: Vec<String>,
}

type Commands = [Result<Arc<Tree>, ScriptError>];

/// Stands in for the backend that the solver had.
struct Supposition {
    /// Whether that took every command which we cannot read, or none.
    takes_all: bool,
    /// Whether it has mattered so far.
    is_used: bool,
}

impl Examiner for Supposition {
    fn examine(&mut self, _: &Stack, _: &[&Assumption]) -> Response {
        self.is_used = true;
        if self.takes_all { Response::Accepted } else { Response::Unknown }
    }

    fn allows_respelling(&mut self) -> bool {
        self.is_used |= !self.takes_all;
        self.takes_all
    }
}

struct Replay {
    script: Script,
    backend: Supposition,
    left_out: Vec<ScriptError>,
    /// The lines of commands that are left out here, and that the solver may have taken.
    doubtful: Vec<u32>,
}

/// The script is replayed up to the check that the certificate answers. A command that fails is passed
/// over, as it is when solving, and comes back among `errors`. Where only a backend can tell whether a
/// command fails, the certificate may fit either reading.
pub fn audit(
    certificate: impl Read,
    script: impl Read,
    dialect: Dialect,
    imitates_backend: bool,
    errors: &mut Vec<ScriptError>,
) -> Result<Audit, Invalid> {
    let texts: Result<Vec<_>, _> = Reader::new(certificate).take(2).collect();
    let [text] = &texts.map_err(unreadable)?[..] else {
        return Err(Invalid("the file must hold one certificate and nothing else".into()));
    };
    let stored = Stored::new(text.root())?;
    let dialect = Dialect { is_version_1: stored.is_version_1, ..dialect };
    let commands = Reader::new(script).map(|command| command.map(Arc::new)).collect_vec();
    let attempt = |takes_all| {
        let mut replay = Replay {
            script: Script::new(dialect, imitates_backend),
            backend: Supposition { takes_all, is_used: false },
            left_out: Vec::new(),
            doubtful: Vec::new(),
        };
        (replay.verify(&stored, &commands), replay.left_out)
    };
    let mut outcome = attempt(true);
    if outcome.0.is_err()
        && let other @ (Ok(_), _) = attempt(false)
    {
        outcome = other;
    }
    *errors = outcome.1;
    outcome.0
}

impl Replay {
    fn verify(&mut self, stored: &Stored, commands: &Commands) -> Result<Audit, Invalid> {
        let Some((assumptions, line)) = self.run_to(stored.check, commands) else {
            let (number, count) = (stored.check, self.script.checks);
            return Err(Invalid(format!(
                "it answers check-sat number {number}, and the script has {count}"
            )));
        };
        let stack = &mut self.script.stack;
        let system = Arc::new(stack.system(&assumptions));
        let checked = check(stored.read(&system, &mut stack.signature)?, &system)?;

        let (mut trusted, is_sat) = (checked.trusted_steps().to_vec(), checked.model().is_some());
        trusted.extend(
            self.doubtful.iter().map(|line| format!("that the command on line {line} is an error")),
        );
        if stack.has_forwarded() && !is_sat {
            trusted
                .push("that the commands which only a backend knows take no assertion back".into());
        }
        for (proviso, claim) in [
            (Proviso::WellSorted, "that commands of another theory are well-sorted"),
            (
                Proviso::Differentiable,
                "that the declared functions under a derivative are differentiable",
            ),
        ] {
            let lines = checked.relying_on(proviso);
            if !lines.is_empty() {
                let plural = if lines.len() > 1 { "s" } else { "" };
                trusted.push(format!("{claim} (line{plural} {})", lines.iter().format(", ")));
            }
        }
        Ok(Audit { is_sat, line, trusted })
    }

    /// Builds the stack that the check with this number saw, and gives its assumptions and its line.
    ///
    /// The solver has a backend look over what is of another theory, and drops what that refuses.
    /// From the first such command on, we may know other names than the solver did. So a command that
    /// fails here need not have failed there.
    fn run_to(&mut self, number: u64, commands: &Commands) -> Option<(Vec<Assumption>, u32)> {
        for source in commands {
            let parsed = source
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|it| Ok((it, Command::parse(it.root())?)));
            let (source, command) = match parsed {
                Ok((_, Command::Exit)) => break,
                Ok(parsed) => parsed,
                Err(error) => {
                    self.left_out.push(error);
                    continue;
                }
            };
            let line = source.root().place().line;
            match self.execute(source, command) {
                Ok(Some(assumptions)) if self.script.checks == number => {
                    return Some((assumptions, line));
                }
                Ok(_) => {}
                Err(error) => {
                    self.doubtful.extend(self.backend.is_used.then_some(line));
                    self.left_out.push(error);
                }
            }
        }
        None
    }

    /// For a check, its assumptions.
    fn execute(
        &mut self,
        source: &Arc<Tree>,
        command: Command,
    ) -> Result<Option<Vec<Assumption>>, ScriptError> {
        let Replay { script, backend, .. } = self;
        let name = source.root().head().unwrap_or_default();
        match command {
            Command::CheckSat(check) => return script.assume(check, backend).map(Some),
            Command::SetLogic(logic) => script.set_logic(logic, source.root())?,
            Command::SetOption { key, value } => script.set_option(key, value)?,
            Command::Declare(_) | Command::Assert(_) | Command::Optimize(..) => {
                script.add(source, command, backend)?
            }
            Command::Push(levels) => script.stack.push(levels),
            Command::Pop(levels) => script.pop(levels, source.root())?,
            Command::ResetAssertions => script.stack.reset_assertions(),
            Command::Reset => script.reset(),
            Command::Other if Effect::of(name).may_change_the_problem() => {
                match backend.examine(&script.stack, &[]) {
                    Response::Accepted => script.stack.add_unread(source, command)?,
                    _ => return Err(source.root().error(format!("unknown command {name}"))),
                }
            }
            _ => {}
        }
        Ok(None)
    }
}
