//! The flags that tools pass to z3 and cvc5, as flags and options of ours.

use std::ffi::OsString;
use std::path::Path;

use crate::session::OPTIONS;

/// Flags that ask for what we do anyway, or for something that makes no difference here.
const IDLE: &str = "-in -smt2 -smtc -nw -i -m -q --quiet --incremental --interactive --no-interactive \
    --no-interactive-prompt --strings-exp --fp-exp --arrays-exp --full-saturate-quant --finite-model-find \
    --minimal-unsat-cores --no-strict-parsing --nl-cov --nl-ext-tplanes --smt2-model-format";
/// The same, by their beginnings.
const IDLE_PREFIXES: &str =
    "-v: -memory: --lang= --input-language= --output-lang= --produce- --rlimit= --force-logic=";
/// The same, with a value as the next argument.
const IDLE_WITH_VALUE: &str = "--lang -L --input-language --output-lang --rlimit";

/// Our own arguments, and keys and values for `set-option`.
pub fn translate(
    arguments: impl Iterator<Item = OsString>,
) -> (Vec<OsString>, Vec<(String, String)>) {
    let mut arguments = arguments.fuse();
    let (mut ours, mut parameters) = (Vec::from_iter(arguments.next()), Vec::new());
    while let Some(argument) = arguments.next() {
        let word = argument.to_str().unwrap_or("?");
        let is_among = |list: &str| list.split(' ').any(|flag| flag == word);
        let (flag, attached) = match word.split_once([':', '=']) {
            Some((flag, value)) => (flag, Some(value.to_owned())),
            None => (word, None),
        };
        let mut value = || {
            attached.clone().or_else(|| arguments.next()?.into_string().ok()).unwrap_or_default()
        };
        match flag {
            "--" => ours.extend([argument.clone()].into_iter().chain(arguments.by_ref())),
            "-version" => ours.push("--version".into()),
            "-model" => parameters.push(("dump_models".into(), "true".into())),
            "-st" => ours.push("--stats".into()),
            "-T" => ours.push(format!("--total-timeout={}", value()).into()),
            "--tlimit" => ours.push(format!("--total-timeout={}e-3", value()).into()),
            "-t" | "--tlimit-per" => parameters.push(("timeout".into(), value())),
            "--rlimit-per" => parameters.push(("rlimit".into(), value())),
            "-rs" | "--seed" => parameters.push(("random-seed".into(), value())),
            _ if is_among(IDLE_WITH_VALUE) => drop(value()),
            _ if is_among(IDLE)
                || IDLE_PREFIXES.split(' ').any(|prefix| word.starts_with(prefix)) => {}
            _ if takes_value(word) => {
                ours.extend([argument.clone()].into_iter().chain(arguments.next()))
            }
            _ => match parameter(word) {
                Some(parameter) => parameters.push(parameter),
                None => ours.push(argument.clone()),
            },
        }
    }
    (ours, parameters)
}

/// Whether the next argument belongs to this one, whatever it looks like.
fn takes_value(word: &str) -> bool {
    word.strip_prefix("--").is_some_and(|name| {
        matches!(name, "config" | "smt2" | "check")
            || OPTIONS.iter().any(|spec| spec.name == name && spec.value.is_some())
    })
}

/// z3's `key=value`, unless a file has that name.
fn parameter(word: &str) -> Option<(String, String)> {
    let (key, value) = word.split_once('=')?;
    let is_key = !key.starts_with('-')
        && key.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    (is_key && !Path::new(word).exists()).then(|| (key.to_lowercase(), value.to_owned()))
}
