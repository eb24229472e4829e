//! The checks that an optimiser poses, and the time that they get.

use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::engine::{Contender, Decided, Limits, Problem};
use crate::problem::Entailment;
use crate::strategy::{Participants, Portfolio, cheap_strategies};

pub const SUMS_OF_SQUARES: &str = "sums-of-squares";

/// The least time that a probe is given.
const SHORTEST_PROBE: Duration = Duration::from_secs(1);
/// How many times longer than the slowest success a probe may take.
const PATIENCE_FACTOR: u32 = 4;

/// Which strategies take part in a probe.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Only instances, and for this long.
    Brief(Duration),
    /// Only the cheap ones, and for this long.
    Cheap(Duration),
    /// The cheap ones, sums of squares, and those that have found a model.
    Usual,
    Full,
}

pub struct Prober<'a> {
    pub portfolio: &'a mut Portfolio,
    pub guests: &'a [Contender],
    pub limits: Limits,
    /// The budget of one probe.
    pub patience: Duration,
    /// Whether the optimiser has the progress line. The probes never do.
    pub shows_progress: bool,
    /// Whether a bound is worth looking for, once conic programs have found the best that they can.
    pub wants_bounds: bool,
    favourites: Vec<&'static str>,
}

impl<'a> Prober<'a> {
    pub fn new(portfolio: &'a mut Portfolio, guests: &'a [Contender], limits: &Limits) -> Self {
        Prober {
            portfolio,
            guests,
            limits: Limits { shows_progress: false, ..limits.clone() },
            shows_progress: limits.shows_progress,
            wants_bounds: true,
            patience: SHORTEST_PROBE,
            favourites: cheap_strategies().chain([SUMS_OF_SQUARES]).collect(),
        }
    }

    /// Takes note of a model that took `time` to find.
    pub fn learn_from(&mut self, model: &Decided, time: Duration) {
        self.patience = self.patience.max(time * PATIENCE_FACTOR);
        self.favourites.push(model.strategy);
    }

    pub fn check(&mut self, problem: Problem, effort: Effort) -> Option<Decided> {
        // The cheap strategies decide a linear problem, so its optimum does not depend on the clock.
        let cheap = cheap_strategies().collect_vec();
        let cheap = Participants { only: Some(&cheap), ..Participants::default() };
        if is_linear(&problem)
            && let Ok(decided) = self.portfolio.check(problem.clone(), &self.limits, cheap)
        {
            return Some(decided);
        }
        let (only, guests, time) = match effort {
            Effort::Brief(time) => (Some(&["counterexamples"][..]), &[][..], time),
            Effort::Cheap(time) => (cheap.only, &[][..], time),
            Effort::Usual => (Some(&self.favourites[..]), self.guests, self.patience),
            Effort::Full => (None, self.guests, self.patience),
        };
        let (start, participants) =
            (Instant::now(), Participants { only, guests, is_hasty: false });
        let decided =
            self.portfolio.check(problem, &self.limits.at_most(time), participants).ok()?;
        if decided.is_sat() {
            self.learn_from(&decided, start.elapsed());
        }
        Some(decided)
    }
}

/// Whether Farkas' lemma turns the problem into linear constraints.
fn is_linear(problem: &Problem) -> bool {
    let mut entailments = problem.items.iter().flat_map(|item| &item.assertion.entailments);
    problem.is_native() && problem.is_convex() && entailments.all(Entailment::is_linear_over_reals)
}
