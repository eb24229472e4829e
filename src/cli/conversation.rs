//! The read-evaluate-print loop of SMT-LIB.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use super::stderr::say;
use crate::session::{Answer, Reply, Session};
use crate::smtlib::{Command, Reader, ScriptError, Tree, print};

/// Answers commands until `exit` or the end of the input, and tells whether none failed.
pub fn run(session: &mut Session, input: Box<dyn Read>) -> bool {
    let (mut reader, mut is_clean) = (Reader::new(input), true);
    let _ = converse(session, &mut reader, &mut is_clean);
    is_clean
}

fn converse(
    session: &mut Session,
    reader: &mut Reader<Box<dyn Read>>,
    is_clean: &mut bool,
) -> ControlFlow<()> {
    while let Some(first) = reader.next() {
        // All that has arrived, up to the first command that is no declaration or assertion.
        let (mut additions, mut next) = (Vec::new(), Some(first));
        while let Some(Ok(command)) = next.take_if(|it| it.as_ref().is_ok_and(is_addition)) {
            additions.push(Arc::new(command));
            next = reader.next_at_hand();
        }
        let taken = if additions.len() > 1 { session.add_all(&additions) } else { 0 };
        for _ in 0..taken {
            reply(session, Ok(Reply::Success), is_clean)?;
        }
        for command in additions.drain(taken..).map(Ok).chain(next.map(|it| it.map(Arc::new))) {
            let is_query = command.as_ref().is_ok_and(|it| it.root().head() == Some("query"));
            let outcome = command.and_then(|command| session.execute(command));
            let is_sat = !is_query && outcome == Ok(Reply::Answer(Answer::Sat));
            reply(session, outcome, is_clean)?;
            if is_sat
                && session.options.dumps_models()
                && let Ok(model) = session.get_model()
            {
                reply(session, Ok(model), is_clean)?;
            }
        }
    }
    ControlFlow::Continue(())
}

fn is_addition(command: &Tree) -> bool {
    matches!(Command::parse(command.root()), Ok(Command::Declare(_) | Command::Assert(_)))
}

/// Breaks when the conversation is over.
fn reply(
    session: &mut Session,
    outcome: Result<Reply, ScriptError>,
    is_clean: &mut bool,
) -> ControlFlow<()> {
    pass_on_diagnostics(session);
    let text = match &outcome {
        Ok(Reply::Success | Reply::Exit) if !session.options.print_success => None,
        Ok(reply) => Some(reply.to_string()),
        Err(error) => Some(print::error(error)),
    };
    *is_clean &= outcome.is_ok();
    let channel = session.options.regular_channel.as_deref().unwrap_or("stdout");
    match text.map_or(Ok(()), |text| send(channel, text)) {
        Ok(()) if outcome != Ok(Reply::Exit) => return ControlFlow::Continue(()),
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            say(&format!("error: cannot write to {channel}: {error}"));
            *is_clean = false;
        }
        _ => {}
    }
    ControlFlow::Break(())
}

/// Diagnostics never go to stdout: pySMT asks for that, and then takes any line there for a reply.
pub fn pass_on_diagnostics(session: &mut Session) {
    let channel =
        session.options.diagnostic_channel.as_deref().filter(|channel| *channel != "stdout");
    for text in session.diagnostics.drain(..) {
        let _ = send(channel.unwrap_or("stderr"), text);
    }
}

fn send(channel: &str, text: String) -> io::Result<()> {
    let line = (text + "\n").into_bytes();
    match channel {
        "stdout" => io::stdout().write_all(&line).and_then(|()| io::stdout().flush()),
        "stderr" => io::stderr().write_all(&line),
        file => File::options().append(true).create(true).open(file)?.write_all(&line),
    }
}
