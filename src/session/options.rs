//! The one table behind flags, `set-option`, config files and `--help`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use crate::plan::{CoreVariables, Name, Settings};
use crate::positivity::Theorem;
use crate::problem::Dialect;
use crate::smtlib::print;

/// The tool whose replies are expected, by the name that the executable was started under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Persona {
    #[default]
    Own,
    Z3,
    PolyQEnt,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub persona: Persona,
    pub search: Settings,
    pub timeout: Option<Duration>,
    pub total_timeout: Option<Duration>,
    pub resource_limit: Option<u64>,
    pub jobs: Option<usize>,
    /// That in which a script starts.
    pub dialect: Dialect,
    pub emit: Option<PathBuf>,
    pub emit_only: bool,
    pub certificate: Option<PathBuf>,
    pub explain: bool,
    pub stats: bool,
    pub shows_progress: bool,
    pub print_success: bool,
    pub decimal: bool,
    pub decimal_places: Option<u32>,
    pub regular_channel: Option<String>,
    pub diagnostic_channel: Option<String>,
    /// Whether objectives combine in another way than the lexicographic one.
    pub has_other_priority: bool,
    /// The options that are for the backend, each with its value as it was written.
    pub(super) forwarded: Vec<(String, String)>,
    /// Each value as `get-option` gives it back, also for options that mean nothing to us.
    pub(super) texts: BTreeMap<String, String>,
}

/// Where an option can be given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Everywhere,
    /// As a flag, and in a config.
    Outside,
    /// With `set-option` only.
    Script,
}

pub struct Spec {
    pub name: &'static str,
    /// What the value is called; `None` for a switch.
    pub value: Option<&'static str>,
    pub help: &'static str,
    pub reach: Reach,
    /// PolyQEnt's keys for it.
    pub config_keys: &'static [&'static str],
    default: &'static str,
    set: fn(&mut Options, &str) -> Result<(), String>,
}

const fn option(
    name: &'static str,
    value: &'static str,
    default: &'static str,
    help: &'static str,
    set: fn(&mut Options, &str) -> Result<(), String>,
) -> Spec {
    let value = if value.is_empty() { None } else { Some(value) };
    Spec { name, value, help, reach: Reach::Everywhere, config_keys: &[], default, set }
}

impl Spec {
    const fn only(self, reach: Reach) -> Spec {
        Spec { reach, ..self }
    }

    const fn keys(self, config_keys: &'static [&'static str]) -> Spec {
        Spec { config_keys, ..self }
    }
}

const THEOREMS: [(&str, Option<Theorem>); 4] = [
    ("auto", None),
    ("farkas", Some(Theorem::Farkas)),
    ("handelman", Some(Theorem::Handelman)),
    ("putinar", Some(Theorem::Putinar)),
];
const CORE_VARIABLES: [(&str, CoreVariables); 3] = [
    ("both", CoreVariables::Both),
    ("multipliers", CoreVariables::Multipliers),
    ("unknowns", CoreVariables::Unknowns),
];
const BACKEND_NAMES: [&str; 6] = ["auto", "z3", "yices", "cvc5", "mathsat", "none"];

#[rustfmt::skip]
pub const OPTIONS: &[Spec] = &[
    option("timeout", "SECONDS", "0", "Wall-clock limit for each check-sat; 0 for none",
        |o, v| duration(v, 1.0).map(|v| o.timeout = v)).only(Reach::Outside),
    option("timeout", "MILLISECONDS", "0", "The same, in the unit that z3 has",
        |o, v| duration(v, 1e-3).map(|v| o.timeout = v)).only(Reach::Script),
    option("rlimit", "N", "0", "The backend's limit on the resources of each check-sat; 0 for none",
        |o, v| number(v, 0, usize::MAX).map(|v| o.resource_limit = (v > 0).then_some(v as u64))).only(Reach::Script),
    option("total-timeout", "SECONDS", "0", "Every check-sat answers unknown once the run is this old",
        |o, v| duration(v, 1.0).map(|v| o.total_timeout = v)).only(Reach::Outside),
    option("backend", "NAME|COMMAND", "auto", "z3, yices, cvc5, mathsat, none, or a command line; repeatable",
        |o, v| or_auto(v, backend).map(|v| add_to(&mut o.search.backends, v))),
    option("jobs", "N", "auto", "How many strategies run at a time [default: the number of cores]",
        |o, v| or_auto(v, |v| number(v, 1, 1024)).map(|v| o.jobs = v)),
    option("quick", "", "false", "Answer unknown as soon as the cheap strategies are exhausted",
        |o, v| switch(v).map(|v| o.search.quick = v)),
    option("cross-check", "", "false", "Run every strategy to its end, and warn if their answers conflict",
        |o, v| switch(v).map(|v| o.search.cross_check = v)),
    option("strategy", "NAME", "auto", "Run only this strategy; repeatable",
        |o, v| or_auto(v, strategy).map(|v| add_to(&mut o.search.strategies, v))),
    option("theorem", "NAME", "auto", "Confine the search to farkas, handelman or putinar [default: auto]",
        |o, v| choice(v, THEOREMS).map(|v| o.search.theorem = v)).keys(&["theorem_name"]),
    option("degree", "N", "auto", "Degree of Handelman's products and Putinar's multipliers",
        |o, v| degree(v).map(|v| o.search.degree = v)).keys(&["degree_of_sat"]),
    option("degree-of-nonstrict-unsat", "N", "auto", "Degree of the multipliers in Putinar's case U1",
        |o, v| degree(v).map(|v| o.search.degree_of_nonstrict_unsat = v)),
    option("degree-of-strict-unsat", "N", "auto", "Degree of the multipliers in Putinar's case U2",
        |o, v| degree(v).map(|v| o.search.degree_of_strict_unsat = v)),
    option("max-d-of-strict", "N", "auto", "Power of the strict premise in Putinar's case U2",
        |o, v| degree(v).map(|v| o.search.strict_power = v)),
    option("assume-sat", "", "false", "Leave out the cases in which a premise is empty",
        |o, v| switch(v).map(|v| o.search.assume_sat = v)).keys(&["SAT_heuristic"]),
    option("unsat-core-heuristic", "", "false", "Solve by UNSAT-core refinement alone",
        |o, v| switch(v).map(|v| o.search.core_refinement = v)),
    option("core-variables", "WHICH", "both", "What refinement assumes zero: multipliers, unknowns or both",
        |o, v| choice(v, CORE_VARIABLES).map(|v| o.search.core_variables = v)),
    option("min-template-degree", "N", "auto", "Lowest degree of a template for an unknown function",
        |o, v| or_auto(v, |v| number(v, 0, 12)).map(|v| o.search.min_template_degree = v)),
    option("max-template-degree", "N", "auto", "Highest degree of a definition of an unknown function",
        |o, v| or_auto(v, |v| number(v, 0, 12)).map(|v| o.search.max_template_degree = v)),
    option("max-template-pieces", "N", "auto", "Most polynomials in a definition of an unknown function",
        |o, v| or_auto(v, |v| number(v, 1, 1000)).map(|v| o.search.max_template_pieces = v)),
    option("integer-arithmetic", "", "false", "Make every unknown an integer, whatever its declared sort",
        |o, v| switch(v).map(|v| o.dialect.integer_unknowns = v)).keys(&["int_value"]),
    option("random-seed", "N", "0", "Seed for the backends",
        |o, v| number(v, 0, u32::MAX as usize).map(|v| o.search.seed = v as u32)),
    option("emit", "FILE", "\"\"", "Write the paper's quantifier-free system at each check-sat",
        |o, v| path(v).map(|v| o.emit = v)).keys(&["output_path"]),
    option("emit-only", "", "false", "Write the system, and answer unknown without solving",
        |o, v| switch(v).map(|v| o.emit_only = v)),
    option("certificate", "FILE", "\"\"", "Write the evidence for the last answer",
        |o, v| path(v).map(|v| o.certificate = v)),
    option("explain", "", "false", "Explain each answer on stderr",
        |o, v| switch(v).map(|v| o.explain = v)),
    option("stats", "", "false", "Print statistics on stderr after each check-sat",
        |o, v| switch(v).map(|v| o.stats = v)),
    option("print-success", "", "false", "Answer success to every silent command",
        |o, v| switch(v).map(|v| o.print_success = v)),
    option("global-declarations", "", "false", "Declarations outlive pop and reset-assertions",
        |o, v| switch(v).map(|v| o.dialect.global_declarations = v)).only(Reach::Script),
    option("pp.decimal", "", "false", "Print Reals as decimals",
        |o, v| switch(v).map(|v| o.decimal = v)).only(Reach::Script),
    option("pp.decimal_precision", "N", "10", "The most digits after the point",
        |o, v| number(v, 1, 10_000).map(|v| o.decimal_places = Some(v as u32))).only(Reach::Script),
    option("opt.priority", "ORDER", "lex", "How several objectives combine",
        |o, v| choice(v, [("lex", false), ("box", true), ("pareto", true)]).map(|v| o.has_other_priority = v)).only(Reach::Script),
    option("regular-output-channel", "FILE", "\"stdout\"", "Where replies go",
        |o, v| channel(v).map(|v| o.regular_channel = v)).only(Reach::Script),
    option("diagnostic-output-channel", "FILE", "\"stderr\"", "Where explanations and statistics go",
        |o, v| channel(v).map(|v| o.diagnostic_channel = v)).only(Reach::Script),
];

impl Options {
    pub fn set(&mut self, spec: &Spec, value: &str) -> Result<(), String> {
        (spec.set)(self, value)
            .map_err(|expected| format!("{} takes {expected}, not {value}", spec.name))?;
        let text = match (spec.name, spec.value) {
            ("timeout", _) => self.timeout.unwrap_or_default().as_millis().to_string(),
            (_, Some("FILE" | "NAME|COMMAND")) => print::string(value),
            _ => value.to_owned(),
        };
        self.texts.insert(spec.name.to_owned(), text);
        Ok(())
    }

    /// An option that is not ours is for the backend, which gets the value as it was `written`. It is
    /// accepted whatever that makes of it, because clients abort on `unsupported`.
    pub fn set_from_script(&mut self, key: &str, value: &str, written: &str) -> Result<(), String> {
        let key = &key.to_lowercase();
        self.take(key, value)?;
        // We need models, whether or not the user does.
        let is_forwarded = find_in_script(key).is_none_or(|spec| spec.name == "opt.priority");
        if is_forwarded && !matches!(key.as_str(), "produce-models" | "model" | "dump_models") {
            self.forwarded.retain(|(other, _)| other != key);
            self.forwarded.push((key.clone(), written.into()));
        }
        Ok(())
    }

    fn take(&mut self, key: &str, value: &str) -> Result<(), String> {
        match find_in_script(key) {
            Some(spec) if spec.name == "backend" && !BACKEND_NAMES.contains(&value) => {
                Err(format!(
                    "backend takes {}, not {value}: a script may not start commands",
                    BACKEND_NAMES.join(", ")
                ))
            }
            Some(spec) => {
                let mut changed = self.clone();
                match spec.name {
                    "backend" => changed.search.backends.clear(),
                    "strategy" => changed.search.strategies.clear(),
                    _ => {}
                }
                changed.set(spec, value).map(|()| *self = changed)
            }
            None if key.starts_with("produce-") && switch(value).is_err() => {
                Err(format!("{key} takes true or false, not {value}"))
            }
            None => {
                self.texts.insert(key.to_owned(), value.to_owned());
                Ok(())
            }
        }
    }

    /// Whether each `sat` comes with its model, as it does in z3 with `-model`.
    pub fn dumps_models(&self) -> bool {
        self.persona == Persona::Z3 && self.get("dump_models") == "true"
    }

    pub fn get(&self, key: &str) -> String {
        let key = &key.to_lowercase();
        let spec = find_in_script(key);
        let default = match key.as_str() {
            // What they would allow is always there.
            _ if key.starts_with("produce-") || key == "interactive-mode" => "true",
            "verbosity" => "0",
            _ => spec.map_or("unsupported", |spec| spec.default),
        };
        self.texts
            .get(spec.map_or(key.as_str(), |spec| spec.name))
            .map_or(default, String::as_str)
            .to_owned()
    }
}

fn find_in_script(key: &str) -> Option<&'static Spec> {
    let key = key.to_lowercase();
    let key = match key.as_str() {
        "smt.random_seed" | "seed" => "random-seed",
        "smtlib2_compliant" => "print-success",
        "global-decls" => "global-declarations",
        "tlimit-per" => "timeout",
        "reproducible-resource-limit" | "rlimit-per" => "rlimit",
        key => key,
    };
    OPTIONS.iter().find(|spec| spec.reach != Reach::Outside && spec.answers_to(key))
}

/// A warning about an option that goes to the backend, if it looks meant for us.
pub fn misdirected(key: &str) -> Option<String> {
    const SHORTEST_NAME: usize = 6;
    if find_in_script(key).is_some() {
        return None;
    }
    if let Some(flag) = OPTIONS.iter().find(|spec| spec.answers_to(key)) {
        return Some(format!(
            "warning: :{key} has no effect in a script; use the flag --{}",
            flag.name
        ));
    }
    let names = OPTIONS.iter().filter(|spec| spec.reach != Reach::Outside).map(|spec| spec.name);
    let mut names = names.filter(|name| name.len() >= SHORTEST_NAME);
    let meant = names.find(|name| strsim::osa_distance(name, key) == 1)?;
    Some(format!("warning: :{key} is no option of ours, and goes to the backend; ours is :{meant}"))
}

impl Spec {
    /// Hyphens and underscores are alike, and so are the cases of a letter.
    pub fn answers_to(&self, key: &str) -> bool {
        let plain = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
        let mut names = self.config_keys.iter().chain([&self.name]);
        names.any(|name| name.bytes().map(plain).eq(key.bytes().map(plain)))
    }
}

fn switch(value: &str) -> Result<bool, String> {
    choice(value, [("true", true), ("false", false)])
}

fn choice<T>(
    value: &str,
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> Result<T, String> {
    let mut choices = choices.into_iter().collect_vec();
    match choices.iter().position(|(name, _)| name.eq_ignore_ascii_case(value)) {
        Some(position) => Ok(choices.swap_remove(position).1),
        None => Err(format!("one of {}", choices.iter().map(|(name, _)| name).join(", "))),
    }
}

fn number(value: &str, least: usize, most: usize) -> Result<usize, String> {
    let number =
        value.trim_end_matches(".0").parse().ok().filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| format!("a whole number from {least} to {most}"))
}

/// `None` leaves the choice to the solver.
fn or_auto<T>(value: &str, parse: fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    (value != "auto").then(|| parse(value)).transpose()
}

/// For a repeatable option, whose empty list means `auto`.
fn add_to<T>(list: &mut Vec<T>, value: Option<T>) {
    match value {
        Some(value) => list.push(value),
        None => list.clear(),
    }
}

fn degree(value: &str) -> Result<Option<usize>, String> {
    or_auto(value, |value| number(value, 0, 1000))
}

fn strategy(value: &str) -> Result<Name, String> {
    choice(value, Name::selectable().map(|name| (name.as_str(), name)))
}

fn duration(value: &str, unit: f64) -> Result<Option<Duration>, String> {
    let duration =
        value.parse::<f64>().ok().and_then(|count| Duration::try_from_secs_f64(count * unit).ok());
    let duration = duration.ok_or("a number from 0 to 1e18")?;
    Ok(Some(duration).filter(|duration| !duration.is_zero()))
}

fn backend(value: &str) -> Result<String, String> {
    if value.trim().is_empty() { Err("a name or a command line".into()) } else { Ok(value.into()) }
}

fn path(value: &str) -> Result<Option<PathBuf>, String> {
    Ok((!value.is_empty()).then(|| value.into()))
}

fn channel(value: &str) -> Result<Option<String>, String> {
    if !matches!(value, "stdout" | "stderr") {
        let opened = std::fs::File::options().append(true).create(true).open(value);
        opened.map_err(|error| format!("a file that can be written ({error})"))?;
    }
    Ok(Some(value.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_names_every_option() {
        let manual = include_str!("../../docs/options.md");
        for spec in OPTIONS {
            let prefix = if spec.reach == Reach::Script { ":" } else { "--" };
            let value = spec.value.map_or(String::new(), |it| format!(" {it}"));
            let entry = format!("`{prefix}{}{}`", spec.name, value.replace('|', "\\|"));
            assert!(manual.contains(&entry), "{entry}");
        }
    }

    #[test]
    fn every_option_takes_its_default() {
        for spec in OPTIONS {
            let default = spec.default.trim_matches('"');
            let mut options = Options::default();
            assert_eq!(options.set(spec, default), Ok(()));
            assert_eq!(options.search, Settings::default(), "{}", spec.name);
        }
    }
}
