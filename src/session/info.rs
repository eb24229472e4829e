//! What the solver says about itself and its last answer: `get-info` and `--stats`.

use itertools::Itertools;

use super::check::LastCheck;
use super::{Answer, Reply, Session};
use crate::problem::Outside;
use crate::search::{Optimality, Reason};
use crate::smtlib::print;

impl Session {
    pub(super) fn get_info(&self, key: &str) -> Result<Reply, String> {
        let value = match key {
            "name" => print::string(env!("CARGO_PKG_NAME")),
            "version" => print::string(env!("CARGO_PKG_VERSION")),
            "authors" => print::string("The polyqent-smt contributors"),
            "error-behavior" => "continued-execution".into(),
            "assertion-stack-levels" => self.stack.depth().to_string(),
            "rlimit" => "0".into(),
            "status" => self
                .last
                .as_ref()
                .map_or(Answer::Unknown, LastCheck::answer)
                .to_string(),
            "reason-unknown" => {
                reason_unknown(self.last_answer(Answer::Unknown, "such reason")?).into()
            }
            "optimality" => optimality(self.last_answer(Answer::Sat, "model")?),
            "all-statistics" => return Ok(Reply::Text(self.statistics_text())),
            _ => return Ok(Reply::Text("unsupported".into())),
        };
        Ok(Reply::Text(format!("(:{key} {value})")))
    }

    pub(super) fn statistics_text(&self) -> String {
        let mut figures = vec![("checks", self.checks.to_string())];
        if let Some(last) = &self.last
            && let Ok(decided) = &last.outcome
        {
            let trusted = decided.checked.trusted_steps().len();
            figures.push(("strategy", decided.strategy.into()));
            figures.push(("trusted-steps", trusted.to_string()));
            figures.extend((!last.optimality.is_empty()).then(|| ("optimality", optimality(last))));
        }
        figures.extend(self.statistics.figures());
<<<<<<< HEAD
        format!(
            "({})",
            figures
                .iter()
                .map(|(name, value)| format!(":{name} {value}"))
                .format(" ")
        )
    }

    pub(super) fn explanation(&mut self, limits: &Limits) -> String {
        let justified = self.justified(limits);
        let Some(last) = &self.last else {
            return String::new();
        };
        let mut lines = Vec::new();
        if let Ok((checked, assertions)) = justified {
            let names = Names::of_unknowns(&self.stack.signature, &assertions);
            lines.push(certificate::explain(
                checked.certificate(),
                &assertions,
                &names,
            ));
        }
        for ((entry, _), optimality) in self.objectives().zip(&last.optimality) {
            lines.push(format!(
                "The objective {} is {}.",
                entry.term(),
                word(*optimality).replace('-', " ")
            ));
        }
        if let Err(gave_up) = &last.outcome {
            self.explain_unknown(last, gave_up, &mut lines);
        }
        lines.join("\n")
    }

    fn explain_unknown(&self, last: &LastCheck, gave_up: &GaveUp, lines: &mut Vec<String>) {
        lines.push(match gave_up.reason {
            Reason::Timeout => "Undecided when the time ran out. Tried:".into(),
            Reason::Interrupted => "Undecided when interrupted. Tried:".into(),
            Reason::Memory => "Undecided when the memory ran out. Tried:".into(),
            Reason::Exhausted => "Undecided. Tried:".into(),
        });
        for Attempt {
            strategy,
            stage,
            time,
            failure,
        } in &gave_up.attempts
        {
            let stage = if stage.is_empty() {
                String::new()
            } else {
                format!(" ({stage})")
            };
            lines.push(format!(
                "  {strategy}{stage}, for {:.2} s: {failure}",
                time.as_secs_f64()
            ));
        }
        let assertions = last.problem.assertions();
        for assertion in &assertions {
            let line = assertion.place.line;
            lines.extend(assertion.outside.iter().map(|reason| {
                format!("The assertion on line {line} is not translated: {reason}.")
            }));
        }
        let resisting = lock(&last.problem.resisting);
        if !resisting.is_empty() {
            let numbers = resisting
                .iter()
                .filter_map(|position| assertions.get(*position))
                .map(|it| it.place.line);
            lines.push(format!(
                "The assertions that resisted are on lines {}.",
                numbers.format(", ")
            ));
        }
        let settings = &self.options.search;
        let needs_backend = gave_up
            .attempts
            .iter()
            .any(|attempt| attempt.failure == Failure::NoBackend);
        let advice = [
            (gave_up.reason == Reason::Timeout, "a longer --timeout"),
            (
                needs_backend,
                "z3 and Yices as backends (scripts/install-backends)",
            ),
            (
                settings.theorem.is_some(),
                "a higher --degree, or no forced theorem",
            ),
            (
                settings.assume_sat || settings.core_refinement,
                "no forced heuristic",
            ),
            (settings.quick, "the full search, without --quick"),
            (
                true,
                "bounds on the variables, a richer template, or fewer unknowns in premises",
            ),
        ];
        lines.extend(
            advice
                .iter()
                .filter(|(applies, _)| *applies)
                .map(|(_, what)| format!("Try next: {what}.")),
        );
=======
        let pair = |(name, value): (&str, String)| format!(":{name} {value}");
        Reply::list(figures.into_iter().map(pair)).to_string()
>>>>>>> 012d07b (Split the session and the optimiser by job, and fix their faults)
    }
}

fn reason_unknown(last: &LastCheck) -> &'static str {
    let is_limit = |reason: &Outside| matches!(reason, Outside::Limit(_));
    match &last.outcome {
<<<<<<< HEAD
        Err(GaveUp {
            reason: Reason::Timeout,
            ..
        }) => "timeout",
        Err(gave_up) if gave_up.reason == Reason::Memory => "memout",
        _ if last
            .problem
            .outside()
            .any(|reason| matches!(reason, Outside::Limit(_))) =>
        {
            "memout"
        }
=======
        Err(gave_up) if gave_up.reason == Reason::Timeout => "timeout",
        _ if last.problem.outside().any(is_limit) => "memout",
>>>>>>> 012d07b (Split the session and the optimiser by job, and fix their faults)
        _ => "incomplete",
    }
}

fn optimality(last: &LastCheck) -> String {
    let word = |optimality: &Optimality| match optimality {
        Optimality::Proved => "optimal",
        Optimality::BestFound => "best-found",
        Optimality::Unbounded => "unbounded",
    };
    format!("({})", last.optimality.iter().map(word).format(" "))
}
