//! The strategies, in the order in which they start.

use std::sync::Arc;

use super::counterexamples::{Counterexamples, FirstInstances};
use super::linear::Linear;
use super::nonlinear::{Heuristic, Nonlinear};
use super::pass_through::PassThrough;
use super::quantified::Quantified;
use super::reuse::Reuse;
use super::simplex::OneProgram;
use super::sos::SumsOfSquares;
use super::widening::Widening;
use super::{Strategy, Task};
use crate::backend::{Backends, Need, Oracle};
use crate::positivity::Theorem;
use crate::problem::Outside;

/// The most entailments, or assertions without any, in a problem that is tried without a backend.
const SMALL: usize = 120;

pub struct Member {
    pub name: &'static str,
    /// Its part of the processor time, relative to the others.
    pub share: u32,
    /// Whether it runs under `--quick`.
    pub is_cheap: bool,
    /// Whether it is for this problem and these settings.
    suits: fn(&Task) -> bool,
    pub make: fn(&Arc<Backends>) -> Box<dyn Strategy>,
}

pub const PORTFOLIO: &[Member] = &[
    Member {
        name: "last-model",
        share: 4,
        is_cheap: true,
        suits: |task| task.last_model.is_some() && task.problem.descent.is_none() && is_free(task),
        make: |_| Box::new(Reuse),
    },
    Member {
        name: "pass-through",
        share: 8,
        is_cheap: true,
        suits: |task| {
            task.problem.script.is_some()
                && !task.problem.outside().any(|it| matches!(it, Outside::Limit(_)))
        },
        make: |_| Box::new(PassThrough),
    },
    Member {
        name: "simplex",
        share: 1,
        is_cheap: true,
        suits: is_worth_a_glance,
        make: |_| Box::new(OneProgram),
    },
    Member {
        name: "first-instances",
        share: 1,
        is_cheap: true,
        suits: |task| is_worth_a_glance(task) && task.problem.degree() <= 1,
        make: |_| Box::new(FirstInstances),
    },
    Member {
        name: "linear",
        share: 4,
        is_cheap: true,
        suits: is_free,
        make: |backends| Box::new(Linear::new(backends, false)),
    },
    Member {
        name: "products",
        share: 2,
        is_cheap: true,
        suits: |task| {
            is_free(task)
                && task.problem.degree() > 1
                && task.settings.theorem != Some(Theorem::Farkas)
        },
        make: |backends| Box::new(Linear::new(backends, true)),
    },
    Member {
        name: "sums-of-squares",
        share: 4,
        is_cheap: false,
        suits: |task| is_free(task) && task.problem.is_quantified(),
        make: |_| Box::new(SumsOfSquares),
    },
    Member {
        name: "counterexamples",
        share: 4,
        is_cheap: false,
        suits: is_unconfined,
        make: |backends| Box::new(Counterexamples::new(backends)),
    },
    Member {
        name: "widening",
        share: 3,
        is_cheap: false,
        suits: is_free,
        make: |backends| Box::new(Widening::new(backends, false)),
    },
    Member {
        name: "other-grid",
        share: 2,
        is_cheap: false,
        suits: is_free,
        make: |backends| Box::new(Widening::new(backends, true)),
    },
    Member {
        name: "assume-sat",
        share: 1,
        is_cheap: false,
        suits: |task| is_free(task) && task.problem.is_quantified() && !task.settings.assume_sat,
        make: |backends| Nonlinear::boxed(Heuristic::AssumeSat, backends),
    },
    Member {
        name: "nonlinear",
        share: 2,
        is_cheap: false,
        suits: is_free,
        make: |backends| Nonlinear::boxed(Heuristic::None, backends),
    },
    Member {
        name: "second-opinion",
        share: 3,
        is_cheap: false,
        suits: |task| is_free(task) && task.backends.count(Need::Nonlinear) > 1,
        make: |backends| {
            Box::new(Nonlinear::new(Heuristic::None, Oracle::second_opinion(backends)))
        },
    },
    Member {
        name: "quantified",
        share: 1,
        is_cheap: false,
        suits: |task| {
            is_free(task) && (task.settings.theorem.is_none() || !task.problem.is_quantified())
        },
        make: |_| Box::new(Quantified::default()),
    },
    Member {
        name: "core-refinement",
        share: 1,
        is_cheap: false,
        suits: |task| {
            task.problem.is_native()
                && (task.problem.is_quantified() || task.settings.core_refinement)
        },
        make: |backends| Nonlinear::boxed(Heuristic::CoreRefinement, backends),
    },
];

pub fn strategy_names() -> impl Iterator<Item = &'static str> {
    PORTFOLIO.iter().map(|member| member.name)
}

impl Member {
    pub fn takes_part(&self, task: &Task) -> bool {
        let settings = &task.settings;
        let is_chosen = match settings.strategies.is_empty() {
            true => self.is_cheap || !settings.quick || settings.core_refinement,
            false => settings.strategies.iter().any(|name| name == self.name),
        };
        is_chosen && (self.suits)(task)
    }
}

/// The problem is in our fragment, and core refinement is not forced.
fn is_free(task: &Task) -> bool {
    task.problem.is_native() && !task.settings.core_refinement
}

/// Starting a backend takes longer than solving a small problem, so those get a moment without one.
/// Not so if the user has chosen backends, or if earlier checks are likely to have one running.
fn is_worth_a_glance(task: &Task) -> bool {
    let items = task.problem.items.iter();
    let size: usize = items.map(|item| item.assertion.entailments.len().max(1)).sum();
    size <= SMALL
        && task.problem.is_native()
        && is_unconfined(task)
        && task.settings.backends.iter().all(|name| name == "none")
        && task.last_model.is_none()
}

/// Neither a theorem nor core refinement is forced.
fn is_unconfined(task: &Task) -> bool {
    task.settings.theorem.is_none() && !task.settings.core_refinement
}
