//! Checking a stored certificate against the original script, with no search and no backend.

use std::io::Read;

use itertools::Itertools;

use super::last_check::Assumption;
use super::{Options, Session};
use crate::certificate::{self, Checked, Invalid, Names};
use crate::smtlib::{Command, Reader, ScriptError};

/// The checked certificate, and the line of the `check-sat` that it answers.
///
/// The script is replayed up to that command. One that fails is passed over, as it was when the
/// script was solved, and comes back among `errors`.
pub fn audit(
    certificate: impl Read,
    script: impl Read,
    mut options: Options,
    errors: &mut Vec<ScriptError>,
) -> Result<(Checked, u32), Invalid> {
    let unreadable = |error: ScriptError| Invalid(format!("in the certificate, {error}"));
    let texts: Result<Vec<_>, _> = Reader::new(certificate).take(2).collect();
    let [text] = &texts.map_err(unreadable)?[..] else {
        let reason = "the file must hold one certificate and nothing else";
        return Err(Invalid(reason.into()));
    };
    let number = certificate::check_number(text.root()).map_err(unreadable)?;

    options.search.backends = vec!["none".into()];
    let mut session = Session::new(options);
    let Some((assumptions, line)) = session.replay(script, number, errors) else {
        let count = session.checks;
        let reason = format!("it answers check-sat number {number}, and the script has {count}");
        return Err(Invalid(reason));
    };
    let claims = session.claims(|_| true, &assumptions).into_iter();
    let assertions = claims.map(|claim| claim.assertion).collect_vec();
    let names = Names::of_unknowns(session.stack.signature.constants(), &assertions);
    let certificate = certificate::read(text.root(), &assertions, &names).map_err(unreadable)?;
    Ok((certificate::check(certificate, &assertions)?, line))
}

impl Session {
    /// Builds the stack that the check with this number saw, and gives its assumptions and its line.
    fn replay(
        &mut self,
        script: impl Read,
        number: u64,
        errors: &mut Vec<ScriptError>,
    ) -> Option<(Vec<Assumption>, u32)> {
        for source in Reader::new(script) {
            let Ok(source) = source.map_err(|error| errors.push(error)) else {
                continue;
            };
            let outcome = match Command::parse(source.root()) {
                Ok(Command::Exit) => break,
                Ok(Command::CheckSat(terms)) => match self.assume(terms) {
                    Ok(assumptions) if self.checks == number => {
                        return Some((assumptions, source.root().place().line));
                    }
                    outcome => outcome.map(drop),
                },
                Ok(command) if !shapes_the_problem(command) => Ok(()),
                _ => self.execute(source).map(drop),
            };
            errors.extend(outcome.err());
        }
        None
    }
}

/// The others are left out: they could start a backend, or create a file.
fn shapes_the_problem(command: Command) -> bool {
    use Command::*;
    match command {
        SetOption { key, .. } => Options::changes_meaning(&key.text()[1..]),
        Declare(_) | Assert(_) | Optimize(..) | Push(_) | Pop(_) | Reset | ResetAssertions => true,
        _ => false,
    }
}
