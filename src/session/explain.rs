//! `--explain`: the last answer, for people.

use itertools::Itertools;

use super::Session;
use super::last_check::LastCheck;
use crate::backend::Failure;
use crate::certificate;
use crate::engine::{Attempt, GaveUp, Reason};
use crate::plan::Name;
use crate::positivity::Theorem;
use crate::problem::{Outside, System};
use crate::proxy::Content;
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
                let system = last.request.on(&self.script.stack).system().clone();
                lines.push(self.why_undecided(last, gave_up).into());
                lines.extend(attempts(gave_up));
                lines.extend(obstacles(&system, gave_up));
                lines.extend(self.advice(last, &system, gave_up));
            }
        }
        lines.iter().flat_map(|text| text.lines()).map(abridged).join("\n")
    }

    fn why_undecided(&self, last: &LastCheck, gave_up: &GaveUp) -> &'static str {
        match gave_up.reason {
            Reason::Interrupted => "Undecided when interrupted.",
            Reason::Memory => "Undecided when the memory ran out.",
            _ if self.is_out_of_resources(last) => "Undecided at the limit on resources.",
            _ if last.is_out_of_time() => "Undecided when the time ran out.",
            _ if self.options.emit_only => "Undecided, because --emit-only solves nothing.",
            _ if last.request.question.has(Content::Omitted) => {
                "Undecided, because a command was unsupported, and a model might not satisfy it."
            }
            _ if gave_up.attempts.is_empty() => "Undecided, because no strategy applies.",
            _ => "Undecided.",
        }
    }

    /// Whether the check has ended at a limit, and before its time was up.
    fn is_out_of_resources(&self, last: &LastCheck) -> bool {
        self.options.resource_limit.is_some()
            && last.is_out_of_time()
            && self.options.timeout.is_none_or(|timeout| last.time < timeout)
    }

    fn advice(&self, last: &LastCheck, system: &System, gave_up: &GaveUp) -> Vec<String> {
        let (settings, question) = (&self.options.search, &last.request.question);
        let mut failures = gave_up.attempts.iter().map(|attempt| &attempt.failure);
        let lacks_backend =
            failures.contains(&Failure::NoBackend) || self.solver.proxy.profile().is_none();
        let is_ours = !gave_up.attempts.is_empty() && !question.has(Content::Outside);
        let is_template = system.assertions.iter().any(|it| !it.entailments.is_empty());
        let is_synthesis = has_sought_functions(gave_up);
        let is_foreign =
            question.has(Content::Outside) && !question.has(Content::TooLarge) && !is_synthesis;
        #[rustfmt::skip]
        let advice = [
            (self.is_out_of_resources(last), "a higher :rlimit"),
            (last.is_out_of_time() && !self.is_out_of_resources(last), "a longer --timeout"),
            (lacks_backend, "z3 and Yices as backends (scripts/install-backends)"),
            (settings.theorem.is_some_and(|it| it != Theorem::Farkas), "a higher --degree"),
            (settings.theorem.is_some(), "no forced theorem"),
            (settings.assume_sat || settings.core_refinement, "no forced heuristic"),
            (!settings.strategies.is_empty(), "no forced strategy"),
            (settings.quick, "the full search, without --quick"),
            (question.has(Content::Omitted), "the script without its unsupported commands"),
            (question.has(Content::TooLarge), "a lower degree, or new constants for the parts of large terms"),
            (is_synthesis, "a higher --max-template-degree, or a template of your own for a function"),
            (is_foreign && !lacks_backend, "another --backend, since only a backend reads all of this script"),
            (is_ours && is_template, "bounds on the variables, a richer template, or fewer unknowns in premises"),
            (is_ours && !is_template, "bounds on the variables, or a lemma as a further assertion"),
        ];
        let applicable = advice.into_iter().filter(|(applies, _)| *applies);
        applicable.map(|(_, what)| format!("Try next: {what}.")).collect()
    }
}

fn has_sought_functions(gave_up: &GaveUp) -> bool {
    let seekers = [Name::Horn, Name::Rankings, Name::Pieces, Name::Polynomials, Name::Templates];
    gave_up.attempts.iter().any(|attempt| seekers.contains(&attempt.strategy))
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
    let line = |attempt: &Attempt| {
        let name = match attempt.stage.as_str() {
            "" => attempt.strategy.to_string(),
            stage => format!("{} ({stage})", attempt.strategy),
        };
        let seconds = attempt.time.as_secs_f64();
        // A backend's reason may go on to print the clause at which it gave up.
        let failure = attempt.failure.to_string();
        format!("  {name}, for {seconds:.2} s: {}", failure.lines().next().unwrap_or_default())
    };
    let title = (!gave_up.attempts.is_empty()).then(|| "Tried:".to_owned());
    title.into_iter().chain(gave_up.attempts.iter().map(line))
}

/// The assertions that have no translation, and those that the last candidate model failed.
fn obstacles(system: &System, gave_up: &GaveUp) -> Vec<String> {
    let (assertions, mut lines) = (&system.assertions, Vec::new());
    let sought = system.functions.iter().filter(|_| has_sought_functions(gave_up));
    let sought = sought.map(|function| &*function.name).collect_vec();
    if !sought.is_empty() {
        lines.push(format!("No definitions were found for {}.", sought.join(", ")));
    }
    for assertion in assertions {
        if let Some(reason) = &assertion.outside
            && !matches!(reason, Outside::Theory(symbol) if sought.contains(&symbol.as_str()))
        {
            let line = assertion.place.line;
            lines.push(format!("The assertion on line {line} is not translated: {reason}."));
        }
    }
    let resisting = gave_up
        .resisting
        .iter()
        .filter_map(|position| Some(assertions.get(*position)?.place.line))
        .collect_vec();
    match &resisting[..] {
        [] => {}
        [line] => lines.push(format!("The assertion that resisted is on line {line}.")),
        all => lines
            .push(format!("The assertions that resisted are on lines {}.", all.iter().join(", "))),
    }
    lines
}
