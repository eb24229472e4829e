//! The checks that an optimiser poses, and what it learns from them.

use std::time::{Duration, Instant};

use crate::engine::{Decided, Limits, Problem};
use crate::plan::{Names, Probe, Purpose};
use crate::problem::Entailment;
use crate::strategy::{Extras, Portfolio};

/// Which strategies take part in a probe.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    BeforeAscent,
    /// For a bound, after an ascent of this duration.
    AfterAscent(Duration),
    Usual,
    Full,
}

pub struct Prober<'a> {
    pub portfolio: &'a mut Portfolio,
    extras: &'a Extras,
    pub limits: Limits,
    /// The longest time that a model has taken.
    pub slowest: Duration,
    /// Whether the optimiser has the progress line. The probes never do.
    pub shows_progress: bool,
    /// Whether a bound is worth looking for, once conic programs have found the best that they can.
    pub wants_bounds: bool,
    winners: Names,
}

impl<'a> Prober<'a> {
    pub fn new(portfolio: &'a mut Portfolio, extras: &'a Extras, limits: &Limits) -> Self {
        Prober {
            portfolio,
            extras,
            limits: Limits { shows_progress: false, ..limits.clone() },
            shows_progress: limits.shows_progress,
            wants_bounds: true,
            slowest: Duration::ZERO,
            winners: Names::default(),
        }
    }

    /// Takes note of a model that took `time` to find.
    pub fn learn_from(&mut self, model: &Decided, time: Duration) {
        self.slowest = self.slowest.max(time);
        self.winners = self.winners.with(model.strategy);
    }

    pub fn check(&mut self, problem: Problem, effort: Effort) -> Option<Decided> {
        if is_linear(&problem)
            && let Some(decided) = self.race(problem.clone(), Probe::Linear)
        {
            return Some(decided);
        }
        let probe = match effort {
            Effort::BeforeAscent => Probe::BeforeAscent,
            Effort::AfterAscent(after) => Probe::Bound { after },
            Effort::Usual => Probe::Usual { winners: self.winners, slowest: self.slowest },
            Effort::Full => Probe::Full { slowest: self.slowest },
        };
        let start = Instant::now();
        let decided = self.race(problem, probe)?;
        if decided.is_sat() {
            self.learn_from(&decided, start.elapsed());
        }
        Some(decided)
    }

    fn race(&mut self, problem: Problem, probe: Probe) -> Option<Decided> {
        self.portfolio.race(problem, Purpose::Probe(probe), self.extras, &self.limits).ok()
    }
}

/// Whether Farkas' lemma turns the problem into linear constraints.
fn is_linear(problem: &Problem) -> bool {
    let mut entailments = problem.items.iter().flat_map(|item| &item.assertion.entailments);
    problem.is_native() && problem.is_convex() && entailments.all(Entailment::is_linear_over_reals)
}
