//! What strategies answer, and which answer counts.

use std::sync::Arc;
use std::time::Duration;

use super::shorten::shorten;
use super::{Limits, Problem, Reason, Statistics};
use crate::algebra::{Rational, Valuation};
use crate::backend::Failure;
use crate::certificate::{self, Checked, Model};
use crate::plan::{Name, times};

/// The answer of a strategy.
pub struct Verdict {
    pub checked: Arc<Checked>,
    pub local_optimum: Option<LocalOptimum>,
}

impl From<Checked> for Verdict {
    fn from(checked: Checked) -> Self {
        Verdict { checked: checked.into(), local_optimum: None }
    }
}

impl Verdict {
    pub fn by(self, strategy: Name) -> Decided {
        Decided { checked: self.checked, local_optimum: self.local_optimum, strategy }
    }
}

/// How the objective behaves around a model. This only guides the optimiser, which proves its claims.
#[derive(Clone, PartialEq)]
pub enum LocalOptimum {
    /// The model is the best of its neighbourhood.
    Attained,
    /// The objective comes ever closer to this value, and never reaches it.
    Supremum(Rational),
    /// The objective grows without end in this direction.
    Ray(Valuation),
    /// A backend says that it grows without end.
    Unbounded,
}

impl LocalOptimum {
    /// How close to `value` is close enough.
    pub fn tolerance(value: &Rational) -> Rational {
        (value.abs() * Rational::new(1, 10_000)).max(Rational::new(1, 10_000_000))
    }
}

/// An answer, and the strategy that found it.
#[derive(Clone)]
pub struct Decided {
    pub checked: Arc<Checked>,
    pub local_optimum: Option<LocalOptimum>,
    pub strategy: Name,
}

/// What became of one strategy.
pub struct Attempt {
    pub strategy: Name,
    pub stage: String,
    pub time: Duration,
    pub failure: Failure,
}

pub struct GaveUp {
    pub reason: Reason,
    pub attempts: Vec<Attempt>,
    /// The positions of the assertions that the last candidate model failed.
    pub resisting: Vec<usize>,
}

impl GaveUp {
    pub fn untried() -> Self {
        GaveUp { reason: Reason::Exhausted, attempts: Vec::new(), resisting: Vec::new() }
    }
}

impl Decided {
    pub fn is_sat(&self) -> bool {
        self.checked.model().is_some()
    }

    /// Whether no step rests on the word of a backend.
    pub fn is_proved(&self) -> bool {
        self.checked.trusted_steps().is_empty()
    }

    /// The same answer to `problem`, with evidence that is easier to read if there is such.
    pub fn shortened(self, problem: &Problem, limits: &Limits) -> Decided {
        let limits = limits.at_most(times::for_shortening(limits.left()));
        let mut certificate = self.checked.certificate().clone();
        match shorten(&mut certificate, &|| limits.reached().is_some())
            .then(|| certificate::check(certificate, &problem.system))
        {
            Some(Ok(checked)) => Decided { checked: checked.into(), ..self },
            _ => self,
        }
    }

    /// Whether it does without a backend's word for an irrational or an open value.
    pub fn is_plain(&self) -> bool {
        let is_closed = |model: &Model| {
            self.checked.assertions().iter().all(|it| it.closed().holds_outright(&model.values))
        };
        !self.is_irrational() && (self.is_proved() || self.checked.model().is_none_or(is_closed))
    }

    pub fn is_irrational(&self) -> bool {
        self.checked.model().is_some_and(|model| !model.irrational.is_empty())
    }
}

/// The best of several answers to one problem, and of equals the first.
///
/// A proof beats the word of a backend. Where one word stands against another, there is no answer.
pub fn arbitrate(mut answers: Vec<Decided>, statistics: &Statistics) -> Option<Decided> {
    answers.sort_by_key(|it| (!it.is_proved(), !it.is_plain()));
    let mut answers = answers.into_iter();
    let best = answers.next()?;
    let Some(opposed) = answers.find(|other| other.is_sat() != best.is_sat()) else {
        return Some(best);
    };
    let says = |it: &Decided| {
        format!("{} says {}", it.strategy, if it.is_sat() { "sat" } else { "unsat" })
    };
    let grounds = if best.is_proved() { "with a proof" } else { "on the word of a backend" };
    statistics.report_conflict(&format!(
        "{} {grounds}, and {} on the word of a backend",
        says(&best),
        says(&opposed)
    ));
    best.is_proved().then_some(best)
}
