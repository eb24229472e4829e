//! What the solver says about itself and its last answer: `get-info` and `--stats`.

use itertools::Itertools;

use super::last_check::LastCheck;
use super::{Answer, Reply, Session};
use crate::engine::Reason;
use crate::optimize::Optimality;
use crate::problem::Outside;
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
            "status" => self.last.as_ref().map_or(Answer::Unknown, LastCheck::answer).to_string(),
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
        let pair = |(name, value): (&str, String)| format!(":{name} {value}");
        Reply::list(figures.into_iter().map(pair)).to_string()
    }
}

fn reason_unknown(last: &LastCheck) -> &'static str {
    let is_limit = |reason: &Outside| matches!(reason, Outside::Limit(_));
    match &last.outcome {
        Err(gave_up) if gave_up.reason == Reason::Timeout => "timeout",
        Err(gave_up) if gave_up.reason == Reason::Memory => "memout",
        _ if last.problem.outside().any(is_limit) => "memout",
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
