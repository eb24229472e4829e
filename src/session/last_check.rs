//! What is kept of a check for the questions that follow.

use std::sync::Arc;
use std::time::Duration;

use super::Answer;
use crate::certificate::Checked;
use crate::engine::{Decided, GaveUp, Problem};
use crate::optimize::Optimality;
use crate::problem::Assertion;
use crate::proxy::Script;

pub const NO_CHECK: &str = "there has been no check-sat since the assertions last changed";

/// A term of `check-sat-assuming`.
#[derive(Clone)]
pub struct Assumption {
    pub assertion: Arc<Assertion>,
    /// As the user wrote it.
    pub text: String,
    /// The command that asserts it on a backend.
    pub command: Arc<str>,
}

pub struct LastCheck {
    pub problem: Problem,
    pub assumptions: Vec<Assumption>,
    pub outcome: Result<Decided, GaveUp>,
    /// One for each objective, after `sat`.
    pub optimality: Vec<Optimality>,
    pub time: Duration,
    /// The positions of the items in the unsat core, once that has been asked for.
    pub core: Option<Vec<usize>>,
    /// How many constants had been declared. More may follow while the answer stands.
    pub constants: usize,
    /// The script whose model a backend is asked about, and how many entries of the stack it covers.
    pub mirrored: Option<(Arc<Script>, usize)>,
}

impl LastCheck {
    pub fn answer(&self) -> Answer {
        match self.outcome.as_ref().map(|decided| decided.checked.model()) {
            Ok(Some(_)) => Answer::Sat,
            Ok(None) => Answer::Unsat,
            Err(_) => Answer::Unknown,
        }
    }

    pub fn checked(&self) -> Option<&Arc<Checked>> {
        self.outcome.as_ref().ok().map(|decided| &decided.checked)
    }

    pub fn is_passed_through(&self) -> bool {
        !self.problem.is_native()
    }
}
