//! The part that the user's own script has in a check, and the limits that the user has set for it.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::Session;
use crate::engine::{Contender, Limits, Problem, Start};
use crate::problem::Outside;
use crate::proxy::{PASS_THROUGH, PassThrough, Question, Shared};

/// How long our strategies go on after the backend has answered `unknown`. The shorter time is for
/// verifiers, which set options to get a prompt `unknown` on their own theories.
const SHORT_PATIENCE: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(2);
/// A backend that keeps the time limit itself gets this much longer. It then has a model to offer.
const GRACE: Duration = Duration::from_millis(250);
/// Our strategies count no resources. For a limit on those they get about the time that z3 takes.
const TIME_PER_RESOURCE: Duration = Duration::from_micros(1);
const LEAST_BUDGET: Duration = Duration::from_millis(50);

impl Session {
    /// The strategies that hand a backend `question`, which says the same as `problem`.
    pub(super) fn guests(&self, problem: &Problem, question: &Question) -> Vec<Contender> {
        self.guest(self.mirrors.main(), problem, question).into_iter().collect()
    }

    pub(super) fn guest(
        &self,
        mirror: Option<Shared>,
        problem: &Problem,
        question: &Question,
    ) -> Option<Contender> {
        let (settings, is_ours) =
            (&self.options.search, problem.is_native() && !self.is_left_to_backend());
        let is_too_large = problem.outside().any(|it| matches!(it, Outside::Limit(_)));
        let is_misread = question.is_read_otherwise
            || self.stack.entries().iter().any(|it| it.is_read_otherwise);
        // Of an unknown solver we ask no more than we must.
        let is_welcome = !is_ours
            || (!is_misread && settings.is_unconfined() && self.mirrors.profile()?.is_known());
        if is_too_large || !is_welcome || !settings.selects(PASS_THROUGH, !is_ours) {
            return None;
        }
        let strategy = PassThrough::new(mirror?, question.clone(), problem.items.len());
        let is_steered =
            question.tactic.is_some() || question.transcript.preamble.steers_the_search();
        let patience = match (is_ours, is_steered) {
            (false, true) => Some(SHORT_PATIENCE),
            (false, false) => Some(PATIENCE),
            (true, true) if self.options.timeout.is_none() => Some(PATIENCE),
            (true, _) => None,
        };
        let (start, share) = match () {
            () if !is_ours => (Start::First, 16),
            () if !problem.is_quantified() => (Start::Early, 8),
            () => (Start::Last, 1),
        };
        let keeps_limits = self.backend_keeps_limits();
        let contender = Contender::new(PASS_THROUGH, share, Arc::new(Mutex::new(strategy)));
        Some(Contender { start, keeps_limits, patience, ..contender })
    }

    /// The limits of a check, with a budget for the strategies that do not keep the user's by themselves.
    pub(super) fn budgeted(
        &self,
        limits: &Limits,
        problem: &Problem,
        milliseconds: Option<u64>,
    ) -> Limits {
        let resources =
            self.options.resource_limit.map(|count| count.try_into().unwrap_or(u32::MAX));
        let for_resources = resources.map(|count| LEAST_BUDGET.max(TIME_PER_RESOURCE * count));
        let durations = for_resources.into_iter().chain(milliseconds.map(Duration::from_millis));
        let ends = durations.filter_map(|duration| Instant::now().checked_add(duration));
        let has_grace = self.options.total_timeout.is_none()
            && !problem.is_native()
            && self.backend_keeps_limits();
        Limits {
            budget: ends.chain(limits.deadline).min(),
            deadline: limits
                .deadline
                .and_then(|end| if has_grace { end.checked_add(GRACE) } else { Some(end) }),
            ..limits.clone()
        }
    }

    fn backend_keeps_limits(&self) -> bool {
        self.mirrors.profile().is_some_and(|it| it.limit_options.is_some())
    }
}
