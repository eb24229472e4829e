//! Checking a stored certificate against the original script, with no search and no backend.

use std::io::Read;

use itertools::Itertools;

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
    let text = match Reader::new(certificate)
        .take(2)
        .collect::<Result<Vec<_>, _>>()
        .map_err(unreadable)?
    {
        texts if texts.len() == 1 => texts,
        _ => {
            return Err(Invalid(
                "the file must hold one certificate and nothing else".into(),
            ));
        }
    };
    let number = certificate::check_number(text[0].root()).map_err(unreadable)?;

    options.search.backends = vec!["none".into()];
    let mut session = Session::new(options);
    for source in Reader::new(script) {
        let Ok(source) = source.map_err(|error| errors.push(error)) else {
            continue;
        };
        let outcome = match Command::parse(source.root()) {
            Ok(Command::Exit) => break,
            Ok(Command::CheckSat(terms)) => match session.assume(terms) {
                Ok(assumptions) if session.checks == number => {
                    let claims = session.claims(|_| true, &assumptions);
                    let assertions = claims
                        .into_iter()
                        .map(|claim| claim.assertion)
                        .collect_vec();
                    let names = Names::of_unknowns(&session.stack.signature, &assertions);
                    let certificate = certificate::read(text[0].root(), &assertions, &names)
                        .map_err(unreadable)?;
                    return Ok((
                        certificate::check(certificate, &assertions)?,
                        source.root().place().line,
                    ));
                }
                outcome => outcome.map(drop),
            },
            Ok(command) if !shapes_the_problem(command) => Ok(()),
            _ => session.execute(source).map(drop),
        };
        errors.extend(outcome.err());
    }
    Err(Invalid(format!(
        "it answers check-sat number {number}, and the script has {}",
        session.checks
    )))
}

fn shapes_the_problem(command: Command) -> bool {
    use Command::*;
    match command {
        SetOption { key, .. } => {
            !key.text().contains("backend") && !key.text().ends_with("channel")
        }
        Declare(_) | Assert(_) | Optimize(..) | Push(_) | Pop(_) | Reset | ResetAssertions => true,
        _ => false,
    }
}
