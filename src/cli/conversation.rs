//! The read-evaluate-print loop of SMT-LIB.

use std::fs::File;
use std::io::{self, Read, Write};

use super::stderr::say;
use crate::session::{Reply, Session};
use crate::smtlib::{Reader, print};

/// Answers commands until `exit` or the end of the input, and tells whether none failed.
pub fn run(session: &mut Session, input: Box<dyn Read>) -> bool {
    let mut is_clean = true;
    for command in Reader::new(input) {
        let reply = command.and_then(|command| session.execute(command));
        pass_on_diagnostics(session);
        let text = match &reply {
            Ok(Reply::Success | Reply::Exit) if !session.options.print_success => None,
            Ok(reply) => Some(reply.to_string()),
            Err(error) => Some(print::error(error)),
        };
        is_clean &= reply.is_ok();
        let channel = session.options.regular_channel.as_deref().unwrap_or("stdout");
        match text.map_or(Ok(()), |text| send(channel, text)) {
            Ok(()) if reply != Ok(Reply::Exit) => {}
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                say(&format!("error: cannot write to {channel}: {error}"));
                return false;
            }
            _ => break,
        }
    }
    is_clean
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
