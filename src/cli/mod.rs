//! The command line.

mod arguments;
mod conversation;
mod polyqent;
mod solver_flags;
mod stderr;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::backend::{kill_backends, run_launcher_if_asked, stop_backends_with_us};
use crate::certificate::{Audit, Invalid, Refusal, audit};
use crate::engine::memory;
use crate::session::{Interrupt, Options, Persona, Session};
use crate::smtlib::ScriptError;
use arguments::{Invocation, Mode};
use stderr::say;

/// A command failed, a file could not be written, or a certificate is invalid.
const FAILURE: u8 = 1;
const USAGE: u8 = 2;
const VALID_BUT_TRUSTED: u8 = 3;
const NOT_EXPORTED: u8 = 4;
const INTERRUPTED: i32 = 130;

/// The whole of the `polyqent-smt` executable.
pub fn main() -> ExitCode {
    run_launcher_if_asked();
    memory::economize();
    // A write beyond `ulimit -f` is to fail like any other, and not to end the run half way.
    // SAFETY: no handler is installed.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    ExitCode::from(run().unwrap_or_else(|cause| {
        say(&format!("error: {cause}"));
        USAGE
    }))
}

fn run() -> Result<u8, String> {
    let Invocation { mode, file, mut options, verbosity } = arguments::parse(std::env::args_os())?;
    if verbosity > 0 {
        let level = log::LevelFilter::iter()
            .nth(2 + usize::from(verbosity))
            .unwrap_or(log::LevelFilter::Trace);
        let start = Instant::now();
        let format = move |output: &mut env_logger::fmt::Formatter, record: &log::Record| {
            let milliseconds = 1000.0 * start.elapsed().as_secs_f64();
            writeln!(output, "[{:<5}] {milliseconds:.1} ms: {}", record.level(), record.args())
        };
        env_logger::Builder::new().filter_level(level).format(format).init();
    }
    options.shows_progress = verbosity == 0 && io::stderr().is_terminal();
    let input: Box<dyn Read> = match &file {
        Some(path) => Box::new(open(path)?),
        None => Box::new(io::stdin()),
    };
    let converse = match mode {
        Mode::Check(certificate) => return Ok(check(open(&certificate)?, input, options)),
        Mode::Export(certificate) => return Ok(export(open(&certificate)?, input, options)),
        Mode::VersionOfZ3 => {
            let version = Session::new(options).version_of_z3();
            let _ = writeln!(io::stdout(), "Z3 version {version} - {} bit", usize::BITS);
            return Ok(0);
        }
        Mode::SmtLib => conversation::run,
        Mode::PolyQEnt => polyqent::run,
    };
    let mut session = Session::new(options);
    handle_interrupts(&session.interrupt);
    stop_backends_with_us();
    let is_clean = converse(&mut session, input) && !session.has_failed_to_write;
    kill_backends();
    session.leave();
    Ok(if is_clean { 0 } else { FAILURE })
}

fn open(path: &Path) -> Result<File, String> {
    let file =
        if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    file.map_err(|error| format!("cannot read {}: {error}", path.display()))
}

/// Ctrl-C ends a check, and outside a check the run. Without the handler it would always end the run.
fn handle_interrupts(interrupt: &Interrupt) {
    let _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED, interrupt.is_idle.clone())
        .and_then(|_| flag::register(SIGINT, interrupt.is_requested.clone()));
}

/// The outcome of the check, and why each command that it has left out of the script is wrong.
fn verdict(
    certificate: File,
    script: impl Read,
    options: Options,
) -> (Result<Audit, Invalid>, Vec<ScriptError>) {
    let mut errors = Vec::new();
    let verdict =
        audit(certificate, script, options.dialect, options.persona == Persona::Z3, &mut errors);
    for error in &errors {
        say(&format!("warning: a command of the script is left out: {error}"));
    }
    (verdict, errors)
}

/// Nothing but the file goes to stdout.
fn export(certificate: File, script: impl Read, options: Options) -> u8 {
    let (verdict, errors) = verdict(certificate, script, options);
    let remark = |error: &ScriptError| {
        format!(
            "-- The claim leaves out the command on line {}, which is an error.\n",
            error.place.line
        )
    };
    let remarks: String = errors.iter().map(remark).collect();
    let (cause, code) = match verdict.map(|audit| audit.to_lean()) {
        Ok(Ok(text)) => match io::stdout().write_all((remarks + &text).as_bytes()) {
            Ok(()) => return 0,
            Err(error) => (format!("cannot write it: {error}"), FAILURE),
        },
        Ok(Err(refusal @ Refusal::Trusted(_))) => (refusal.to_string(), VALID_BUT_TRUSTED),
        Ok(Err(refusal)) => (refusal.to_string(), NOT_EXPORTED),
        Err(invalid) => (format!("the certificate is invalid: {invalid}"), FAILURE),
    };
    say(&format!("error: no export to Lean: {cause}"));
    code
}

fn check(certificate: File, script: impl Read, options: Options) -> u8 {
    let (report, code) = match verdict(certificate, script, options).0 {
        Err(invalid) => (format!("invalid: {invalid}"), FAILURE),
        Ok(Audit { claim, trusted, .. }) => match &trusted[..] {
            [] => (format!("proved: {claim}"), 0),
            steps => {
                let list = steps.join("\ntrusted: ");
                let report = format!("valid but for trusted steps: {claim}\ntrusted: {list}");
                (report, VALID_BUT_TRUSTED)
            }
        },
    };
    let _ = writeln!(io::stdout(), "{report}");
    code
}
