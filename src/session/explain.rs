//! `--explain`: the last answer, for people.

use itertools::Itertools;

use super::Session;
use crate::backend::Failure;
use crate::certificate;
use crate::engine::{Attempt, GaveUp, Reason};
use crate::problem::System;
use crate::solver::optimize::Optimality;

/// A longer line is cut.
const MAX_LINE: usize = 1000;

impl Session {
    pub(super) fn explanation(&self) -> String {
        let mut lines = Vec::new();
        if let Ok(it) = self.evidence() {
            lines.push(certificate::explain(&it.checked, &it.names));
        }
        if let Some(last) = &self.last {
            for ((entry, _), status) in self.objectives().zip(&last.statuses) {
                let verdict = match status.optimality {
                    Optimality::Proved => "is optimal",
                    Optimality::BestFound => "has the best value found; a better one may exist",
                    Optimality::Unbounded => "is unbounded",
                };
                lines.push(format!("The objective {} {verdict}.", entry.term()));
            }
            if let Err(gave_up) = &last.outcome {
                lines.extend(attempts(gave_up));
                lines.extend(obstacles(last.request.on(&self.script.stack).system(), gave_up));
                lines.extend(self.advice(gave_up));
            }
        }
        lines.iter().flat_map(|text| text.lines()).map(abridged).join("\n")
    }

    fn advice(&self, gave_up: &GaveUp) -> impl Iterator<Item = String> {
        let settings = &self.options.search;
        let mut failures = gave_up.attempts.iter().map(|attempt| &attempt.failure);
        #[rustfmt::skip]
        let advice = [
            (gave_up.reason == Reason::Timeout, "a longer --timeout"),
            (failures.contains(&Failure::NoBackend) || self.solver.proxy.profile().is_none(), "z3 and Yices as backends (scripts/install-backends)"),
            (settings.theorem.is_some(), "a higher --degree, or no forced theorem"),
            (settings.assume_sat || settings.core_refinement, "no forced heuristic"),
            (!settings.strategies.is_empty(), "no forced strategy"),
            (settings.quick, "the full search, without --quick"),
            (true, "bounds on the variables, a richer template, or fewer unknowns in premises"),
        ];
        let applicable = advice.into_iter().filter(|(applies, _)| *applies);
        applicable.map(|(_, what)| format!("Try next: {what}."))
    }
}

/// The beginning of a long line, up to the end of a term.
fn abridged(line: &str) -> String {
    let Some((limit, _)) = line.char_indices().nth(MAX_LINE) else {
        return line.into();
    };
    let (kept, rest) =
        line.split_at(line[..limit].rfind(" + ").filter(|at| *at > limit / 2).unwrap_or(limit));
    format!("{kept} ... ({} more characters; --certificate writes it all)", rest.chars().count())
}

fn attempts(gave_up: &GaveUp) -> impl Iterator<Item = String> {
    let title = match gave_up.reason {
        Reason::Timeout => "Undecided when the time ran out. Tried:",
        Reason::Interrupted => "Undecided when interrupted. Tried:",
        Reason::Memory => "Undecided when the memory ran out. Tried:",
        Reason::Exhausted => "Undecided. Tried:",
    };
    let line = |attempt: &Attempt| {
        let name = match attempt.stage.as_str() {
            "" => attempt.strategy.to_string(),
            stage => format!("{} ({stage})", attempt.strategy),
        };
        let seconds = attempt.time.as_secs_f64();
        format!("  {name}, for {seconds:.2} s: {}", attempt.failure)
    };
    std::iter::once(title.to_owned()).chain(gave_up.attempts.iter().map(line))
}

/// The assertions that have no translation, and those that the last candidate model failed.
fn obstacles(system: &System, gave_up: &GaveUp) -> Vec<String> {
    let (assertions, mut lines) = (&system.assertions, Vec::new());
    for assertion in assertions {
        if let Some(reason) = &assertion.outside {
            let line = assertion.place.line;
            lines.push(format!("The assertion on line {line} is not translated: {reason}."));
        }
    }
    let resisting = gave_up
        .resisting
        .iter()
        .filter_map(|position| Some(assertions.get(*position)?.place.line))
        .join(", ");
    if !resisting.is_empty() {
        lines.push(format!("The assertions that resisted are on lines {resisting}."));
    }
    lines
}
