//! One answer for a whole file, in the layout of PolyQEnt's command line.

use std::io::{self, Read, Write};

use super::conversation::pass_on_diagnostics;
use super::stderr::say;
use crate::session::{Answer, Persona, Reply, Session};
use crate::smtlib::{Command, Reader, ScriptError, Tree, print};

/// Tells whether the file was free of errors. If it is not, there is no answer.
pub fn run(session: &mut Session, input: Box<dyn Read>) -> bool {
    let _ = writeln!(io::stdout(), "Running solver...");
    let answer = solve(session, input);
    pass_on_diagnostics(session);
    let Ok(answer) = answer.map_err(|error| say(&format!("error: {error}"))) else {
        return false;
    };
    // PolyQEnt's word for "no certificate", which the tools that stand on it need.
    let is_no_certificate =
        session.options.persona == Persona::PolyQEnt && session.has_exhausted_the_search();
    let word = if is_no_certificate { Answer::Unsat } else { answer };
    let mut text = format!("The system is {word}\n");
    if answer == Answer::Sat
        && let Ok(constants) = session.constants()
    {
        text += "Model:\n";
        text.extend(constants.iter().map(|(name, _, value)| format!("{name}: {value}\n")));
        for function in session.functions() {
            let (name, parameters) = (print::symbol(&function.name), function.parameters_text());
            text += &format!("{name}: (lambda {parameters} {})\n", function.body_text());
        }
    }
    let _ = io::stdout().write_all(text.as_bytes());
    true
}

/// Answers the last `check-sat` of the file. A file without one gets one at its end.
fn solve(session: &mut Session, input: Box<dyn Read>) -> Result<Answer, ScriptError> {
    let is_check = |tree: &Tree| matches!(Command::parse(tree.root()), Ok(Command::CheckSat(_)));
    let is_question = |tree: &Tree| {
        let name = tree.root().head().unwrap_or_default();
        name.starts_with("get-") || name == "eval"
    };
    let mut commands = Reader::new(input)
        .take_while(|command| !matches!(command, Ok(tree) if tree.root().head() == Some("exit")))
        .collect::<Result<Vec<_>, _>>()?;
    let check =
        (commands.iter().rposition(is_check)).and_then(|last| commands.drain(last..).next());
    for command in commands {
        if is_check(&command) {
            session.skip(&command)?;
        } else if !is_question(&command) {
            let place = command.root().place();
            // Nobody would see this reply, and the answer would be to another problem.
            if session.execute(command)? == Reply::Text("unsupported".into()) {
                return Err(place.error("unknown command"));
            }
        }
    }
    match check.map(|check| session.execute(check)).transpose()? {
        Some(Reply::Answer(answer)) => Ok(answer),
        _ => Ok(session.check_sat()),
    }
}
