//! Checking a stored certificate against the original script, with no search and no backend.

use std::io::Read;
use std::sync::Arc;

use itertools::Itertools;

use super::last_check::Assumption;
use super::shape::Shaped;
use super::state::Judge;
use super::{Answer, Options, Session};
use crate::certificate::{self, Heading, Invalid, Names};
use crate::smtlib::{Command, Reader, ScriptError, Sexp, Tree};

/// What a valid certificate says of a script.
pub struct Audit {
    pub answer: Answer,
    /// The line of the `check-sat`.
    pub line: u32,
    /// What rests on the word of a backend. With none, the answer is proved.
    pub trusted: Vec<String>,
}

type Script = [Result<Arc<Tree>, ScriptError>];

/// The script up to one of its checks.
struct Replayed {
    assumptions: Vec<Assumption>,
    line: u32,
    /// The lines of commands that are left out here, and that the solver may have taken.
    doubtful: Vec<u32>,
}

/// The script is replayed up to the check that the certificate answers. A command that fails is passed
/// over, as it is when solving, and comes back among `errors`. Where only a backend can tell whether a
/// command fails, the certificate may fit either reading.
pub fn audit(
    certificate: impl Read,
    script: impl Read,
    mut options: Options,
    errors: &mut Vec<ScriptError>,
) -> Result<Audit, Invalid> {
    let texts: Result<Vec<_>, _> = Reader::new(certificate).take(2).collect();
    let [text] = &texts.map_err(unreadable)?[..] else {
        let reason = "the file must hold one certificate and nothing else";
        return Err(Invalid(reason.into()));
    };
    let heading = Heading::read(text.root()).map_err(unreadable)?;
    options.dialect.is_version_1 = heading.is_version_1;

    let script = Reader::new(script).map(|command| command.map(Arc::new)).collect_vec();
    options.search.backends = vec!["none".into()];
    let mut outcomes = Vec::new();
    for judge in [Judge::TakesAll, Judge::TakesNone] {
        let (mut session, mut left_out) = (Session::new(options.clone()), Vec::new());
        session.judge = judge;
        let outcome = session.verify(text.root(), &heading, &script, &mut left_out);
        let is_valid = outcome.is_ok();
        outcomes.push((outcome, left_out));
        if is_valid {
            outcomes.reverse();
            break;
        }
    }
    let (outcome, left_out) = outcomes.swap_remove(0);
    *errors = left_out;
    outcome
}

fn unreadable(error: ScriptError) -> Invalid {
    Invalid(format!("in the certificate, {error}"))
}

impl Session {
    fn verify(
        &mut self,
        text: Sexp,
        Heading { check: number, supplement, .. }: &Heading,
        script: &Script,
        errors: &mut Vec<ScriptError>,
    ) -> Result<Audit, Invalid> {
        let Some(Replayed { assumptions, line, doubtful }) = self.replay(script, *number, errors)
        else {
            let count = self.checks;
            return Err(Invalid(format!(
                "it answers check-sat number {number}, and the script has {count}"
            )));
        };
        let assertions = match supplement.is_empty() {
            true => self.claims(&assumptions).into_iter().map(|it| it.assertion).collect_vec(),
            false => {
                self.script(&assumptions)
                    .read(supplement)
                    .map_err(|it| Invalid(it.to_string()))?
                    .assertions
            }
        };
        let names = Names::of_unknowns(self.stack.signature.constants(), &assertions);
        let certificate = certificate::read(text, &assertions, &names).map_err(unreadable)?;
        let checked = certificate::check(certificate, &assertions)?;

        let mut trusted = checked.trusted_steps().to_vec();
        trusted.extend(
            doubtful.iter().map(|line| format!("that the command on line {line} is an error")),
        );
        if self.stack.has_forwarded() && checked.model().is_none() {
            trusted
                .push("that the commands which only a backend knows take no assertion back".into());
        }
        let answer = if checked.model().is_some() { Answer::Sat } else { Answer::Unsat };
        Ok(Audit { answer, line, trusted })
    }

    /// Builds the stack that the check with this number saw.
    ///
    /// The solver has a backend look over what is of another theory, and drops what that refuses.
    /// From the first such command on, we may know other names than the solver did. So a command that
    /// fails here need not have failed there.
    fn replay(
        &mut self,
        script: &Script,
        number: u64,
        errors: &mut Vec<ScriptError>,
    ) -> Option<Replayed> {
        let mut doubtful = Vec::new();
        for source in script {
            let Ok(source) = source.as_ref().map_err(|error| errors.push(error.clone())) else {
                continue;
            };
            let line = source.root().place().line;
            match Command::parse(source.root()) {
                Err(error) => errors.push(error),
                Ok(Command::Exit) => break,
                Ok(command) => match self.shape(source, command) {
                    Ok(Shaped::Check(assumptions)) if self.checks == number => {
                        return Some(Replayed { assumptions, line, doubtful });
                    }
                    Ok(_) => {}
                    Err(error) => {
                        doubtful.extend(self.has_needed_backend.then_some(line));
                        errors.push(error);
                    }
                },
            }
        }
        None
    }
}
