//! A process that stays up while a test talks to it.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::harness::SOLVER;

/// Only a defect makes a test wait this long, however loaded the machine is.
pub const PATIENCE: Duration = Duration::from_secs(300);

pub struct Live {
    pub child: Child,
    /// Both streams, so that a panic or a warning shows among the replies.
    lines: Receiver<String>,
}

impl Live {
    pub fn solver(flags: &[&str]) -> Live {
        Live::start(Command::new(SOLVER).args(flags))
    }

    pub fn start(command: &mut Command) -> Live {
        let (output, writer) = std::io::pipe().unwrap();
        let child = command
            .stdin(Stdio::piped())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        // The command holds the pipe open until it is given other streams.
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            let mut lines = BufReader::new(output).lines().map_while(Result::ok);
            lines.try_for_each(|line| sender.send(line))
        });
        Live { child, lines }
    }

    pub fn send(&mut self, commands: &str) {
        // A process that has ended shows by its missing reply.
        let stdin = self.child.stdin.as_mut().unwrap();
        let _ = stdin.write_all(format!("{commands}\n").as_bytes());
    }

    /// All that is printed in reply to `commands`.
    pub fn ask(&mut self, commands: &str) -> String {
        self.ask_within(commands, PATIENCE).unwrap()
    }

    /// If the process ends or stays silent, the error is what it has printed so far.
    pub fn ask_within(&mut self, commands: &str, patience: Duration) -> Result<String, String> {
        self.send(&format!("{commands}\n(echo \"over\")"));
        let mut reply = Vec::new();
        loop {
            match self.lines.recv_timeout(patience) {
                Ok(line) if line.trim_matches('"') == "over" => return Ok(reply.join("\n")),
                Ok(line) => reply.push(line),
                Err(cause) => return Err(format!("{cause}: {}", reply.join("\n"))),
            }
        }
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A backend's executable, from the folder of `scripts/install-backends` or the PATH.
pub fn installed(name: &str) -> PathBuf {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let data = variable("XDG_DATA_HOME").or(variable("HOME").map(|home| home.join(".local/share")));
    let folder = variable("POLYQENT_SMT_BACKENDS").or(data.map(|it| it.join("polyqent-smt/bin")));
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = folder.into_iter().chain(std::env::split_paths(&path));
    let found = folders.map(|it| it.join(name)).find(|file| file.is_file());
    found.unwrap_or_else(|| panic!("{name} is missing: run scripts/install-backends"))
}
