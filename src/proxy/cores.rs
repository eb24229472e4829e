//! Unsat cores from a backend that has the conversation already.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Content, Mirror, Proxy, Question, attend, complaint, expressions};
use crate::backend::{Cancellation, Failure, Status};
use crate::engine::Limits;

/// What a backend assumes for an assertion, with the position of that.
type Literal = (usize, String);

impl Proxy {
    /// The core of the main backend, if that has answered `question` and the user has asked it for cores.
    /// `names` has what a core calls each assertion, the assumptions last.
    pub fn core_at_hand(
        &self,
        question: &Question,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Option<Vec<usize>> {
        let blamed = attend(self.main(), limits, |mirror, cancellation| {
            let has_names = question.has(Content::Name);
            Ok(mirror
                .holds(question.id)
                .then(|| question.core(mirror, has_names, cancellation))
                .flatten())
        });
        positions(&blamed.ok()??, question, names)
    }

    /// The core of the side backend, which is told beforehand that one will be asked for.
    pub fn core_of_a_new_check(
        &self,
        question: &Question,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Option<Vec<usize>> {
        let mut question = question.subset(|_| true);
        let preamble = question.transcript.preamble.with("produce-unsat-cores");
        question.transcript.preamble = preamble.with("produce-unsat-assumptions").into();
        let blamed = attend(self.side(), limits, |mirror, cancellation| {
            let is_refuted =
                question.ask(mirror, cancellation)? == Status::Unsat && mirror.holds(question.id);
            Ok(is_refuted
                .then(|| question.core(mirror, question.has(Content::Name), cancellation))
                .flatten())
        });
        positions(&blamed.ok()??, &question, names)
    }

    /// A core from a backend that tracks the names. One of `few` names or less is made minimal there, as
    /// far as the limits allow.
    pub fn tracked_core(
        &self,
        question: &Question,
        names: &[Option<String>],
        few: usize,
        limits: &Limits,
    ) -> Option<Vec<usize>> {
        let (mirror, question) =
            self.on_second(question).or_else(|| Some((self.side()?, question.tracked(None))))?;
        let literals =
            names.iter().positions(Option::is_some).zip(question.assumed()).collect_vec();
        let core = attend(Some(mirror), limits, |mirror, cancellation| {
            if question.ask(mirror, cancellation)? != Status::Unsat || !mirror.holds(question.id) {
                return Err(Failure::Exhausted);
            }
            let mut core = blamed(mirror, literals, cancellation)?;
            if core.len() <= few {
                mirror.forget_answer();
                let _ = shrink(mirror, &mut core, cancellation);
            }
            Ok(core)
        });
        Some(core.ok()?.into_iter().map(|(position, _)| position).collect())
    }
}

/// Those of the `literals` that the backend blames, or all if it names something else.
fn blamed(
    mirror: &mut Mirror,
    mut literals: Vec<Literal>,
    cancellation: &Cancellation,
) -> Result<Vec<Literal>, Failure> {
    if literals.is_empty() {
        return Ok(literals);
    }
    let text = mirror.ask("(get-unsat-assumptions)", cancellation)?;
    let reply =
        expressions(&text).pop().filter(|it| it.root().is_list() && complaint(&text).is_none());
    let unquoted = |text: &str| text.replace('|', "");
    let named: FxHashSet<_> = reply
        .ok_or(Failure::Exhausted)?
        .root()
        .items()
        .map(|it| unquoted(&it.to_string()))
        .collect();
    let known: FxHashSet<_> = literals.iter().map(|(_, text)| unquoted(text)).collect();
    if named.is_subset(&known) {
        literals.retain(|(_, text)| named.contains(&unquoted(text)));
    }
    Ok(literals)
}

/// Drops each literal that the others can do without, the last first. All trials of a round go in one
/// exchange. A literal that is needed stays needed, so only the others are tried again.
fn shrink(
    mirror: &mut Mirror,
    core: &mut Vec<Literal>,
    cancellation: &Cancellation,
) -> Result<(), Failure> {
    let mut doubtful = core.iter().rev().map(|(position, _)| *position).collect_vec();
    while !doubtful.is_empty() {
        let trial = |dropped: &usize| match core.len() {
            1 => "(check-sat)".to_owned(),
            _ => format!(
                "(check-sat-assuming ({}))",
                core.iter().filter(|it| it.0 != *dropped).map(|it| &it.1).format(" ")
            ),
        };
        let text = mirror.ask(&doubtful.iter().map(trial).join("\n"), cancellation)?;
        let answers = text.split_whitespace().collect_vec();
        if answers.len() != doubtful.len() {
            return Err(Failure::Exhausted);
        }
        let needless = doubtful.iter().zip(answers).filter(|(_, answer)| *answer == "unsat");
        doubtful = needless.map(|(position, _)| *position).collect();
        if !doubtful.is_empty() {
            let dropped = doubtful.remove(0);
            core.retain(|(position, _)| *position != dropped);
        }
    }
    Ok(())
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
