//! Reading values from a backend.

use super::{expressions, mark_if_rounded};
use crate::algebra::{Rational, Var};
use crate::backend::{Failure, Profile, Solution};

/// The second solution takes each value that may have been rounded for an irrational one.
pub fn values_of(
    constants: &[(Var, String)],
    profile: &Profile,
    ask: impl FnOnce(&str) -> Result<String, Failure>,
) -> Result<[Solution; 2], Failure> {
    if constants.is_empty() {
        return Ok(Default::default());
    }
    let text = ask(&Solution::request(constants))?;
    let nonsense = || Failure::Refused(format!("{} gave no values", profile.name));
    let reply = expressions(&text).pop().ok_or_else(nonsense)?;
    let read = || Solution::read(constants, reply.root()).ok_or_else(nonsense);
    let (exact, mut rounded) = (read()?, read()?);
    for ((var, _), pair) in
        constants.iter().zip(reply.root().items()).filter(|_| profile.rounds_values)
    {
        if let Some(text) = pair.items().nth(1).and_then(mark_if_rounded) {
            rounded.values.set(*var, Rational::ZERO);
            rounded.irrational.insert(*var, text);
        }
    }
    Ok([exact, rounded])
}
