//! What is kept of a check for the questions that follow.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::Answer;
use crate::backend::Failure;
use crate::certificate::{Checked, Model};
use crate::engine::{Decided, GaveUp, Reason};
use crate::plan::Name;
use crate::smtlib::SignatureMark;
use crate::solver::Request;
use crate::solver::optimize::Status;

pub const NO_CHECK: &str = "there has been no check-sat since the assertions last changed";

/// What has been said of a model. All later replies must agree with it.
#[derive(Default)]
pub struct Reported {
    pub model: Option<Arc<Model>>,
    /// Whether nobody had values to offer after `unknown`.
    pub is_arbitrary: bool,
    /// The backend's replies, by their requests.
    pub replies: BTreeMap<String, String>,
    /// The last question in which the values were asserted.
    pub pinned: Option<u64>,
}

impl Reported {
    pub fn is_empty(&self) -> bool {
        self.model.is_none() && self.replies.is_empty()
    }
}

pub struct LastCheck {
    /// By which a certificate names it.
    pub number: u64,
    pub request: Request,
    pub outcome: Result<Decided, GaveUp>,
    /// One for each objective, after `sat`.
    pub statuses: Vec<Status>,
    pub time: Duration,
    /// The positions of the items in the unsat core, once that has been asked for.
    pub core: Option<Vec<usize>>,
    /// What had been declared. More may follow while the answer stands.
    pub declared: SignatureMark,
    /// Whether the model is the one to report.
    pub is_settled: bool,
    /// Whether evidence has been looked for, and that was not cut short.
    pub is_certified: bool,
    /// Whether definitions or instantiations have been looked for, in place of a backend's word.
    pub has_sought_functions: bool,
    pub reported: Reported,
}

impl LastCheck {
    pub fn answer(&self) -> Answer {
        match self.outcome.as_ref().map(|decided| decided.checked.model()) {
            Ok(Some(_)) => Answer::Sat,
            Ok(None) => Answer::Unsat,
            Err(_) => Answer::Unknown,
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.outcome.as_ref().is_err_and(|gave_up| gave_up.reason == Reason::Interrupted)
    }

    /// Whether a limit on time or resources has ended it, here or in the backend.
    pub fn is_out_of_time(&self) -> bool {
        let theirs = self.reason_of_backend().unwrap_or_default();
        self.outcome.as_ref().is_err_and(|gave_up| gave_up.reason == Reason::Timeout)
            || ["timeout", "canceled", "resource"].iter().any(|word| theirs.contains(word))
    }

    pub fn checked(&self) -> Option<&Arc<Checked>> {
        self.outcome.as_ref().ok().map(|decided| &decided.checked)
    }

    /// Whether the answer is the backend's to the user's own script.
    pub fn is_passed_through(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|decided| decided.strategy == Name::PassThrough)
    }

    /// Whether it is a backend's `sat`, and the values are still with that backend.
    pub fn lacks_values(&self) -> bool {
        self.checked().is_some_and(|checked| checked.lacks_values())
    }

    /// What the backend gave as its reason, if it answered `unknown`.
    pub fn reason_of_backend(&self) -> Option<&str> {
        self.outcome.as_ref().err()?.attempts.iter().find_map(|attempt| match &attempt.failure {
            Failure::Undecided(reason) => Some(reason.as_str()),
            _ => None,
        })
    }
}
