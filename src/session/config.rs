//! Config files: PolyQEnt's JSON keys, and the names of our own flags.

use serde_json::{Map, Value};

use super::{OPTIONS, Options, Reach};
use crate::backend::Backends;
use crate::smtlib::{decode_all, is_blank};

/// PolyQEnt reads these only with a named theorem, and fills them with zeros otherwise.
const DEGREE_KEYS: [&str; 4] =
    ["degree_of_sat", "degree_of_nonstrict_unsat", "degree_of_strict_unsat", "max_d_of_strict"];

/// Sets the options of a config, and returns warnings.
pub fn apply_config(bytes: &[u8], options: &mut Options) -> Result<Vec<String>, String> {
    let config = match serde_json::from_str(&with_plain_spaces(&decode_all(bytes))) {
        Ok(Value::Object(config)) => config,
        Ok(_) => return Err("expected a JSON object".into()),
        Err(error) => return Err(format!("not JSON: {error}")),
    };
    let mut warnings = Vec::from_iter(choose_backend(&config, options)?);
    let has_theorem = ["theorem_name", "theorem"]
        .iter()
        .filter_map(|key| config.get(*key)?.as_str())
        .any(|name| !name.eq_ignore_ascii_case("auto"));
    for (key, value) in &config {
        let is_idle = matches!(key.as_str(), "solver_name" | "solver_path")
            || value.is_null()
            || (DEGREE_KEYS.contains(&key.as_str()) && !has_theorem);
        match OPTIONS.iter().find(|spec| spec.reach != Reach::Script && spec.answers_to(key)) {
            _ if is_idle => {}
            Some(spec) => options
                .set(spec, &text(key, value)?)
                .map_err(|cause| format!("key {key}: {cause}"))?,
            None => warnings.push(format!("the config key {key} is unknown, and has no effect")),
        }
    }
    Ok(warnings)
}

fn choose_backend(
    config: &Map<String, Value>,
    options: &mut Options,
) -> Result<Option<String>, String> {
    let setting = |key| {
        config.get(key).filter(|value| !value.is_null()).map(|value| text(key, value)).transpose()
    };
    let wishes = [setting("solver_path")?, setting("solver_name")?];
    let wishes: Vec<String> = wishes
        .into_iter()
        .flatten()
        .filter(|wish| !matches!(wish.as_str(), "default" | ""))
        .collect();
    let found = wishes.iter().position(|wish| Backends::can_find(wish));
    options.search.backends.extend(found.map(|position| wishes[position].clone()));
    let missing = wishes.first().filter(|_| found != Some(0));
    Ok(missing.map(|wish| format!("the configured solver {wish} is missing, so another is used")))
}

fn text(key: &str, value: &Value) -> Result<String, String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Array(_) | Value::Object(_) => {
            Err(format!("key {key}: expected a string, a number, true or false"))
        }
        _ => Ok(value.to_string()),
    }
}

/// JSON knows only four blanks, and text pasted from a page has others between its tokens.
fn with_plain_spaces(text: &str) -> String {
    let (mut in_string, mut is_escaped) = (false, false);
    let plain = |c: char| {
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        if !in_string && is_blank(c) && !c.is_ascii_whitespace() { ' ' } else { c }
    };
    text.chars().map(plain).collect()
}
