//! The strategies, in the order in which they start.

use std::sync::{Arc, Mutex};

use itertools::Itertools;

use super::cegis::{Cegis, InProcess};
use super::inequalities::Inequalities;
use super::invariants::Invariants;
use super::last_model::LastModel;
use super::linear::Linear;
use super::nonlinear::{Heuristic, Nonlinear};
use super::quantified::Quantified;
use super::small_queries::SmallQueries;
use super::sums_of_squares::SumsOfSquares;
use super::widening::Widening;
use crate::backend::{Backends, Need, Oracle};
use crate::encoding::Summands;
use crate::engine::{Contender, Problem, Shape, Start, Strategy, Task};
use crate::positivity::Theorem;

/// The most entailments, or assertions without any, in a problem that is tried without a backend.
const SMALL: usize = 120;

/// Beyond so many variables, a quantifier-free problem is more likely an encoding than an inequality.
const MANY_VARIABLES: usize = 40;

pub struct Member {
    pub name: &'static str,
    pub start: Start,
    /// Its part of the processor time, relative to the others.
    pub share: u32,
    /// Whether it runs under `--quick`.
    pub is_cheap: bool,
    /// Whether it is for this problem and these settings.
    suits: fn(&Task) -> bool,
    pub make: fn(&Arc<Backends>) -> Arc<Mutex<dyn Strategy>>,
}

pub const MEMBERS: &[Member] = &[
    Member {
        name: "last-model",
        start: Start::InProcess,
        share: 4,
        is_cheap: true,
        suits: |task| {
            task.last_model.is_some() && task.problem.objective.is_none() && is_free(task)
        },
        make: |_| shared(LastModel),
    },
    Member {
        name: "simplex",
        start: Start::InProcess,
        share: 1,
        is_cheap: true,
        suits: is_for_this_process,
        make: |_| shared(SmallQueries),
    },
    Member {
        name: "first-instances",
        start: Start::InProcess,
        share: 1,
        is_cheap: true,
        suits: |task| {
            is_for_this_process(task)
                && (task.problem.degree() <= 1 || task.problem.shape() == Shape::Template)
        },
        make: |_| shared(InProcess::BRIEF),
    },
    Member {
        name: "inequalities",
        start: Start::InProcess,
        share: 32,
        is_cheap: false,
        suits: |task| task.settings.is_unconfined() && task.problem.has_nonlinear_atom(),
        make: |_| shared(Inequalities),
    },
    Member {
        name: "linear",
        start: Start::Normal,
        share: 4,
        is_cheap: true,
        suits: is_free,
        make: |backends| shared(Linear::new(backends, Summands::Hypotheses)),
    },
    Member {
        name: "products",
        start: Start::Normal,
        share: 2,
        is_cheap: true,
        suits: |task| {
            is_free(task)
                && task.problem.degree() > 1
                && task.settings.theorem != Some(Theorem::Farkas)
        },
        make: |backends| shared(Linear::new(backends, Summands::Products)),
    },
    Member {
        name: "sums-of-squares",
        start: Start::Normal,
        share: 4,
        is_cheap: false,
        suits: |task| is_free(task) && task.problem.is_quantified(),
        make: |_| shared(SumsOfSquares),
    },
    Member {
        name: "counterexamples",
        start: Start::Normal,
        share: 4,
        is_cheap: false,
        suits: |task| task.settings.is_unconfined(),
        make: |backends| shared(Cegis::new(backends)),
    },
    Member {
        name: "invariants",
        start: Start::Normal,
        share: 4,
        is_cheap: false,
        suits: |task| {
            task.problem.is_native()
                && task.settings.is_unconfined()
                && task.problem.degree() > 1
                && task.problem.objective.is_none()
        },
        make: |_| shared(Invariants),
    },
    Member {
        name: "widening",
        start: Start::Normal,
        share: 3,
        is_cheap: false,
        suits: is_free,
        make: |backends| shared(Widening::new(backends, false)),
    },
    Member {
        name: "other-grid",
        start: Start::Normal,
        share: 2,
        is_cheap: false,
        suits: is_free,
        make: |backends| shared(Widening::new(backends, true)),
    },
    Member {
        name: "assume-sat",
        start: Start::Normal,
        share: 1,
        is_cheap: false,
        suits: |task| is_free(task) && task.problem.is_quantified() && !task.settings.assume_sat,
        make: |backends| shared(Nonlinear::new(Heuristic::AssumeSat, Oracle::new(backends))),
    },
    Member {
        name: "nonlinear",
        start: Start::Normal,
        share: 2,
        is_cheap: false,
        suits: is_free,
        make: |backends| shared(Nonlinear::new(Heuristic::None, Oracle::new(backends))),
    },
    Member {
        name: "second-opinion",
        start: Start::Normal,
        share: 3,
        is_cheap: false,
        suits: |task| is_free(task) && task.backends.serving(Need::Nonlinear).nth(1).is_some(),
        make: |backends| shared(Nonlinear::new(Heuristic::None, Oracle::second_opinion(backends))),
    },
    Member {
        name: "quantified",
        start: Start::Normal,
        share: 1,
        is_cheap: false,
        suits: |task| {
            is_free(task) && (task.settings.theorem.is_none() || !task.problem.is_quantified())
        },
        make: |_| shared(Quantified::default()),
    },
    Member {
        name: "core-refinement",
        start: Start::Normal,
        share: 1,
        is_cheap: false,
        suits: |task| {
            task.problem.is_native()
                && (task.problem.is_quantified() || task.settings.core_refinement)
        },
        make: |backends| shared(Nonlinear::new(Heuristic::CoreRefinement, Oracle::new(backends))),
    },
];

pub fn strategy_names() -> impl Iterator<Item = &'static str> {
    MEMBERS.iter().map(|member| member.name)
}

pub fn cheap_strategies() -> impl Iterator<Item = &'static str> {
    MEMBERS.iter().filter(|member| member.is_cheap).map(|member| member.name)
}

impl Member {
    pub fn contender(
        &self,
        strategy: Arc<Mutex<dyn Strategy>>,
        problem: &Problem,
        shape: Shape,
    ) -> Contender {
        let vars = || problem.items.iter().flat_map(|item| item.assertion.formula.vars()).unique();
        let is_conic = || problem.degree() > 1 && problem.is_convex();
        let (start, opening_share, share) = match self.name {
            // The constraints beside a template are seldom contradictory by themselves.
            "inequalities" if shape == Shape::Template => (Start::Last, 2, 2),
            "inequalities" if problem.is_native() && vars().nth(MANY_VARIABLES).is_some() => {
                (Start::Normal, 4, 4)
            }
            // A conic program is likely to find a model, and instances are what shows that there is none.
            "sums-of-squares" if is_conic() => (Start::InProcess, 32, 96),
            "counterexamples" if is_conic() => (self.start, 8, 24),
            "linear" | "counterexamples" => (self.start, 2 * self.share, self.share),
            _ => (self.start, self.share, self.share),
        };
        Contender { start, opening_share, ..Contender::new(self.name, share, strategy) }
    }

    pub fn has_backend(&self) -> bool {
        self.start != Start::InProcess && !["sums-of-squares", "invariants"].contains(&self.name)
    }

    pub fn takes_part(&self, task: &Task) -> bool {
        // Those who name the loop also expect the refutations that need no instance.
        let is_implied =
            self.name == "inequalities" && task.settings.selects("counterexamples", false);
        (is_implied || task.settings.selects(self.name, self.is_cheap)) && (self.suits)(task)
    }
}

pub fn shared(strategy: impl Strategy + 'static) -> Arc<Mutex<dyn Strategy>> {
    Arc::new(Mutex::new(strategy))
}

/// The problem is in our fragment, and core refinement is not forced.
fn is_free(task: &Task) -> bool {
    task.problem.is_native() && !task.settings.core_refinement
}

/// Starting a backend takes longer than solving a small problem, so those get a moment without one.
/// Not so if the user has chosen backends, or if earlier checks are likely to have one running.
fn is_for_this_process(task: &Task) -> bool {
    let items = task.problem.items.iter();
    let size: usize = items.map(|item| item.assertion.entailments.len().max(1)).sum();
    size <= SMALL
        && task.problem.is_native()
        && task.settings.is_unconfined()
        && task.settings.backends.iter().all(|name| name == "none")
        && task.last_model.is_none()
}
