//! What the solver says about itself and its last answer: `get-info` and `--stats`.

use itertools::Itertools;

use super::forward::UNSUPPORTED;
use super::last_check::LastCheck;
use super::{Answer, Persona, Reply, Session};
use crate::backend::{Failure, Need};
use crate::engine::Reason;
use crate::proxy::{Content, expressions};
use crate::smtlib::{Sexp, print};
use crate::solver::optimize::{Optimality, Status};

const OLDEST_TESTED_Z3: &str = "4.8.12";

impl Session {
    pub(super) fn get_info(&mut self, key: &str) -> Result<Reply, String> {
        let is_z3 = self.options.persona == Persona::Z3;
        let value = match key {
            "name" if is_z3 => print::string("Z3"),
            "version" if is_z3 => print::string(&self.version_of_z3()),
            "name" => print::string(env!("CARGO_PKG_NAME")),
            "version" => print::string(env!("CARGO_PKG_VERSION")),
            "authors" => print::string("The polyqent-smt contributors"),
            "error-behavior" => "continued-execution".into(),
            "assertion-stack-levels" => self.script.stack.depth().to_string(),
            "rlimit" => {
                return Ok(Reply::Text(
                    self.inquire("(get-info :rlimit)").unwrap_or("(:rlimit 0)".into()),
                ));
            }
            "status" => self.last.as_ref().map_or(Answer::Unknown, LastCheck::answer).to_string(),
            "reason-unknown" if is_z3 => {
                match self.last.as_ref().filter(|it| it.outcome.is_err()) {
                    Some(last) => last
                        .reason_of_backend()
                        .map_or_else(|| print::string(reason_unknown(last)), str::to_owned),
                    None => print::string(""),
                }
            }
            "reason-unknown" => {
                reason_unknown(self.last_answer(Answer::Unknown, "such reason")?).into()
            }
            "optimality" => optimality(self.last_answer(Answer::Sat, "model")?),
            "objective-bounds" => self.objective_bounds()?,
            "all-statistics" if is_z3 => {
                return Ok(Reply::Text(self.statistics_with_those_of_z3()));
            }
            "all-statistics" => return Ok(Reply::Text(self.statistics_text())),
            _ => {
                return Ok(Reply::Text(
                    self.inquire(&format!("(get-info :{key})")).unwrap_or(UNSUPPORTED.into()),
                ));
            }
        };
        Ok(Reply::Text(format!("(:{key} {value})")))
    }

    pub(super) fn get_option(&mut self, key: &str) -> String {
        match self.options.get(key) {
            ours if ours != UNSUPPORTED => ours,
            ours => self.inquire(&format!("(get-option :{key})")).unwrap_or(ours),
        }
    }

    /// That of our backend, since clients choose their options by it and the backend gets those.
    pub fn version_of_z3(&mut self) -> String {
        let reply = self.inquire("(get-info :version)").unwrap_or_default();
        reply.split('"').nth(1).unwrap_or(OLDEST_TESTED_Z3).to_owned()
    }

    /// Whether the last check is undecided though every strategy ran to its end, with all that it needed.
    pub fn has_exhausted_the_search(&self) -> bool {
        let Some(LastCheck { outcome: Err(gave_up), request, .. }) = &self.last else {
            return false;
        };
        let has_backend = self.solver.has_backend_for(Need::Nonlinear);
        let is_broken = gave_up
            .attempts
            .iter()
            .any(|it| matches!(it.failure, Failure::Broken(_) | Failure::Memory));
        gave_up.reason == Reason::Exhausted
            && !request.question.has(Content::Outside)
            && has_backend
            && !is_broken
            && !self.options.emit_only
    }

    /// Clients count on finding `:rlimit-count`, and z3 leaves that out while it is zero.
    fn statistics_with_those_of_z3(&mut self) -> String {
        let theirs = self.inquire("(get-info :all-statistics)").unwrap_or_default();
        let lists = expressions(&format!("{}{theirs}(:rlimit-count 0)", self.statistics_text()));
        let pairs = lists.iter().flat_map(|list| list.root().items().tuples());
        let pairs = pairs.unique_by(|(key, _): &(Sexp, Sexp)| key.text());
        format!("({})", pairs.map(|(key, value)| format!("{key} {value}")).format("\n "))
    }

    pub(super) fn statistics_text(&self) -> String {
        let mut figures = vec![("checks", self.script.checks.to_string())];
        if let Some(last) = &self.last
            && let Ok(decided) = &last.outcome
        {
            let trusted = decided.checked.trusted_steps().len();
            figures.push(("strategy", decided.strategy.to_string()));
            figures.push(("trusted-steps", trusted.to_string()));
            figures.extend((!last.statuses.is_empty()).then(|| ("optimality", optimality(last))));
        }
        figures.extend(self.solver.statistics.figures());
        let pair = |(name, value): (&str, String)| format!(":{name} {value}");
        Reply::list(figures.into_iter().map(pair)).to_string()
    }
}

fn reason_unknown(last: &LastCheck) -> &'static str {
    let theirs = last.reason_of_backend().unwrap_or_default();
    match &last.outcome {
        _ if last.is_out_of_time() => "timeout",
        _ if theirs.contains("memo") => "memout",
        Err(gave_up) if gave_up.reason == Reason::Memory => "memout",
        Err(gave_up) if gave_up.attempts.iter().any(|it| it.failure == Failure::Memory) => "memout",
        _ if last.request.question.has(Content::TooLarge) => "memout",
        _ => "incomplete",
    }
}

fn optimality(last: &LastCheck) -> String {
    let word = |status: &Status| match status.optimality {
        Optimality::Proved => "optimal",
        Optimality::BestFound => "best-found",
        Optimality::Unbounded => "unbounded",
    };
    format!("({})", last.statuses.iter().map(word).format(" "))
}
