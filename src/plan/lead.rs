//! The backend that has a check of a conversation to itself, before any race is planned.
//!
//! This goes by what is known without a look at the assertions, so that a check costs what has changed.

use std::time::Duration;

use super::{History, Name, Names, ScriptFeatures, Settings, times};

/// What a script has in it, as far as a lead depends on that.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    pub is_native: bool,
    /// Whether it is linear arithmetic, with declared functions and arrays at most, and without quantifiers.
    pub is_plain: bool,
    /// Whether our strategies may do better than a backend: it has an entailment, a product of variables,
    /// or functions that we could look for.
    pub has_work_for_us: bool,
    pub has_objectives: bool,
    /// The strategies on the script that can take it.
    pub offered: Names,
    pub script: ScriptFeatures,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lead {
    pub name: Name,
    /// After this long the others join. Without it, its word is the last, even if that is `unknown`.
    pub alone: Option<Duration>,
}

pub fn lead(outline: &Outline, settings: &Settings, history: &History) -> Option<Lead> {
    let Outline { script, offered, .. } = outline;
    let is_free = settings.strategies.is_empty()
        && settings.is_unconfined()
        && !settings.cross_check
        && !settings.quick;
    let has_backend = script.is_backend_known && offered.contains(Name::PassThrough);
    if !(script.is_incremental && is_free && has_backend) || outline.has_objectives {
        return None;
    }
    // Whoever has set options for z3, or takes us for it, expects its ways.
    let wants_main =
        script.is_steered || script.is_imitated || history.winner == Some(Name::PassThrough);
    let is_for_backends = outline.is_plain || (!outline.is_native && !outline.has_work_for_us);
    let has_earned_it = match history.winner {
        Some(Name::PassThrough) => true,
        Some(Name::SecondBackend) | None => !outline.is_native,
        Some(_) => false,
    };
    let name = if outline.is_plain && offered.contains(Name::SecondBackend) && !wants_main {
        Name::SecondBackend
    } else if is_for_backends || has_earned_it {
        Name::PassThrough
    } else {
        return None;
    };
    let alone = match times::alone(history.time) {
        _ if script.is_left_to_backend
            || (script.is_steered && is_for_backends && !outline.is_native) =>
        {
            None
        }
        time if is_for_backends || history.winner.is_none() => {
            Some(time.max(times::ALONE_AT_LEAST))
        }
        time => Some(time),
    };
    Some(Lead { name, alone })
}
