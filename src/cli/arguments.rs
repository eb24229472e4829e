//! The arguments, parsed by the option table.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::solver_flags;
use super::stderr::say;
use crate::backend::Backends;
use crate::session::{OPTIONS, Options, Persona, Reach, apply_config};

pub enum Mode {
    SmtLib,
    /// One answer in PolyQEnt's layout.
    PolyQEnt,
    Check(PathBuf),
    /// Check the certificate, and print it for Lean.
    Export(PathBuf),
    VersionOfZ3,
}

pub struct Invocation {
    pub mode: Mode,
    /// `None` for stdin.
    pub file: Option<PathBuf>,
    pub options: Options,
    pub verbosity: u8,
}

fn command() -> Command {
    let path = |name: &'static str, value: &'static str| {
        Arg::new(name).value_name(value).value_parser(value_parser!(PathBuf))
    };
    let flags = OPTIONS.iter().filter(|spec| spec.reach != Reach::Script).map(|spec| {
        let flag = Arg::new(spec.name).long(spec.name).help(spec.help);
        let flag = if spec.name == "degree" { flag.alias("degree-of-sat") } else { flag };
        match spec.value {
            Some(value) => {
                flag.value_name(value).action(ArgAction::Append).allow_negative_numbers(true)
            }
            None => flag.action(ArgAction::Count),
        }
    });
    Command::new(env!("CARGO_PKG_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Solves polynomial quantified entailments, and speaks incremental SMT-LIB 2.6.")
        .after_help("The flags that tools pass to z3 and cvc5 are accepted too.")
        .arg(path("file", "FILE").help("The script [default: stdin]"))
        .arg(
            path("second", "CONFIG")
                .help("With a config here, answer in PolyQEnt's layout")
                .conflicts_with("config"),
        )
        .args(flags)
        .arg(
            path("config", "FILE")
                .long("config")
                .help("Read options from PolyQEnt's JSON keys; flags override them"),
        )
        .arg(
            path("smt2", "FILE")
                .long("smt2")
                .help("Solve FILE, and answer in PolyQEnt's layout")
                .conflicts_with("file"),
        )
        .arg(
            path("check", "CERTIFICATE")
                .long("check")
                .help("Check a certificate against the script, without solving"),
        )
        .arg(
            Arg::new("export")
                .long("export")
                .value_name("FORMAT")
                .value_parser(["lean"])
                .requires("check")
                .help("With --check, print the script's claim and its proof for a proof assistant"),
        )
        .arg(
            Arg::new("verbose")
                .short('v')
                .long("verbose")
                .action(ArgAction::Count)
                .help("Log on stderr; up to -vvv"),
        )
}

/// Exits after `--help` or `--version`, or on a flag that makes no sense.
pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Invocation, String> {
    let (arguments, parameters) = solver_flags::translate(arguments);
    let mut options = Options::default();
    options.persona = match arguments.first().and_then(|name| Path::new(name).file_stem()?.to_str())
    {
        Some("z3") => Persona::Z3,
        Some("PolyQEnt") => Persona::PolyQEnt,
        _ => Persona::Own,
    };
    if options.persona == Persona::Z3 && arguments.iter().any(|it| it == "--version") {
        return Ok(Invocation { mode: Mode::VersionOfZ3, file: None, options, verbosity: 0 });
    }
    // To set the parser up is a tenth of the work on a small problem.
    let is_file = |word: &OsString| word.as_encoded_bytes().first().is_some_and(|it| *it != b'-');
    if let [_, files @ ..] = &arguments[..]
        && files.len() <= 1
        && files.iter().all(is_file)
        && parameters.is_empty()
        && options.persona != Persona::PolyQEnt
    {
        let file = files.first().map(PathBuf::from);
        return Ok(Invocation { mode: Mode::SmtLib, file, options, verbosity: 0 });
    }
    let matches = command().get_matches_from(arguments);
    let path = |name: &str| matches.get_one::<PathBuf>(name).cloned();

    if let Some(config) = path("config").or(path("second")) {
        let warnings = std::fs::read(&config)
            .map_err(|error| error.to_string())
            .and_then(|bytes| apply_config(&bytes, &mut options));
        let warnings = warnings
            .map_err(|cause| format!("cannot use the config {}: {cause}", config.display()))?;
        warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
    }
    for (key, value) in parameters {
        options.set_from_script(&key, &value, &value)?;
    }
    apply_flags(&matches, &mut options)?;
    for missing in options.search.backends.iter().filter(|request| !Backends::can_find(request)) {
        say(&format!("warning: the backend {missing} is not found"));
    }
    let mode = match path("check") {
        Some(certificate) if matches.contains_id("export") => Mode::Export(certificate),
        Some(certificate) => Mode::Check(certificate),
        None if path("smt2").or(path("second")).is_some()
            || options.persona == Persona::PolyQEnt =>
        {
            Mode::PolyQEnt
        }
        None => Mode::SmtLib,
    };
    let file = path("smt2").or(path("file")).filter(|file| file.as_os_str() != "-");
    Ok(Invocation { mode, file, options, verbosity: matches.get_count("verbose") })
}

fn apply_flags(matches: &ArgMatches, options: &mut Options) -> Result<(), String> {
    if matches.contains_id("backend") {
        options.search.backends.clear();
    }
    for spec in OPTIONS.iter().filter(|spec| spec.reach != Reach::Script) {
        let values: Vec<&str> = match spec.value {
            Some(_) => matches
                .get_many::<String>(spec.name)
                .into_iter()
                .flatten()
                .map(String::as_str)
                .collect(),
            None => vec!["true"; matches.get_count(spec.name).into()],
        };
        values
            .into_iter()
            .try_for_each(|value| options.set(spec, value).map_err(|cause| format!("--{cause}")))?;
    }
    Ok(())
}
