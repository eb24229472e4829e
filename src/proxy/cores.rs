//! The backend's unsat core, as positions of assertions.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Proxy, Question, attend, expressions};
use crate::backend::Status;
use crate::engine::Limits;

impl Proxy {
    /// The core of the backend that has answered `question`, if the user has asked it for cores. `names`
    /// has what a core calls each assertion, the assumptions last.
    pub fn core_at_hand(
        &self,
        question: &Question,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Option<Vec<usize>> {
        let blamed = attend(self.main(), limits, |mirror, cancellation| {
            let has_labels = has_labels(question, names);
            Ok(mirror
                .holds(question.id)
                .then(|| question.core(mirror, has_labels, cancellation))
                .flatten())
        });
        positions(&blamed.ok()??, question, names)
    }

    /// The core of a backend that is `asked` the same again, with cores turned on.
    pub fn core_of_another_check(
        &self,
        asked: &Question,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Option<Vec<usize>> {
        let (mut question, has_labels) = (
            Question::new(asked.transcript.clone(), asked.assumptions.clone()),
            has_labels(asked, names),
        );
        for (key, is_needed) in [
            ("produce-unsat-cores", has_labels),
            ("produce-unsat-assumptions", !asked.assumptions.is_empty()),
        ] {
            if is_needed {
                question.transcript.preamble = question.transcript.preamble.with(key).into();
            }
        }
        let blamed = attend(self.side(), limits, |mirror, cancellation| {
            // Some solvers take these options only at the start.
            mirror.end();
            let is_unsat = question.ask(mirror, cancellation)? == Status::Unsat;
            Ok(is_unsat.then(|| question.core(mirror, has_labels, cancellation)).flatten())
        });
        positions(&blamed.ok()??, asked, names)
    }
}

fn has_labels(question: &Question, names: &[Option<String>]) -> bool {
    names[..names.len() - question.assumptions.len()].iter().any(Option::is_some)
}

/// A backend prints a compound assumption in its own way, so one that we do not recognise may be
/// any of them. With a name that we do not know, the core is of no use.
fn positions(
    blamed: &[String],
    question: &Question,
    names: &[Option<String>],
) -> Option<Vec<usize>> {
    let plain = |name: &'_ String| name.trim_matches('|').to_owned();
    let known: FxHashSet<String> = names.iter().flatten().map(plain).collect();
    let strangers = blamed.iter().filter(|name| !known.contains(*name)).collect_vec();
    let first_assumed = names.len() - question.assumptions.len();
    let is_compound =
        |text: &&String| expressions(text).pop().is_some_and(|it| it.root().is_list());
    if !strangers.iter().all(is_compound) || (!strangers.is_empty() && first_assumed == names.len())
    {
        return None;
    }
    let blamed: FxHashSet<&String> = blamed.iter().collect();
    let is_blamed = |position: &usize| {
        names[*position].as_ref().is_some_and(|name| blamed.contains(&plain(name)))
            || (*position >= first_assumed && !strangers.is_empty())
    };
    Some((0..names.len()).filter(is_blamed).collect())
}
