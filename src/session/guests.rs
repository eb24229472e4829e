//! The part that the user's own script has in a check, and the limits that the user has set for it.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::Session;
use crate::backend::Need;
use crate::engine::{Contender, Limits, Problem, Shape, Start};
use crate::problem::{Definition, Outside};
use crate::proxy::{PASS_THROUGH, PassThrough, Question, RIVAL, Rival, Shared};

/// More than all the strategies have that look for coefficients of a template.
const LARGE_SHARE: u32 = 48;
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
        let (mut main, rival) =
            (self.guest(self.mirrors.main(), problem, question), self.rival(problem, question));
        if let (Some(main), Some(Contender { start: Start::First, .. })) = (&mut main, &rival) {
            main.start = Start::Early;
        }
        rival.into_iter().chain(main).collect()
    }

    /// The script on a second backend, if it is plain arithmetic.
    fn rival(&self, problem: &Problem, question: &Question) -> Option<Contender> {
        let settings = &self.options.search;
        let mut terms = problem.items.iter().flat_map(|item| &item.assertion.definitions);
        let is_plain =
            problem.outside().all(|it| matches!(it, Outside::Fragment(_) | Outside::Cases))
                && problem.shape() != Shape::Template
                && !self.is_left_to_backend()
                && !self.is_misread(question)
                && !self.has_derivative()
                && question.tactic.is_none()
                && self.objectives().next().is_none()
                && !terms.any(|(_, it)| matches!(it, Definition::Power(..)));
        (is_plain && settings.is_unconfined() && settings.selects(RIVAL, false)).then_some(())?;
        let mut programs = self.portfolio.engine.backends.serving(Need::Linear);
        programs.find_map(|it| it.for_one_check())?;

        let is_linear = !problem.has_nonlinear_atom() && problem.degree() <= 1;
        let logic = question.transcript.arithmetic_logic(is_linear)?;
        // In a conversation the main backend is running already. A small linear problem needs none.
        let start = match self.checks {
            1 if is_linear && problem.is_native() => Start::Early,
            1 => Start::First,
            _ => Start::Normal,
        };
        let strategy = Arc::new(Mutex::new(Rival { question: question.clone(), logic }));
        Some(Contender { start, ..Contender::new(RIVAL, LARGE_SHARE, strategy) })
    }

    fn has_derivative(&self) -> bool {
        self.stack.entries().iter().any(|it| it.has_derivative)
    }

    fn is_misread(&self, question: &Question) -> bool {
        question.is_read_otherwise || self.stack.entries().iter().any(|it| it.ambiguities.has_any)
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
        // Of an unknown solver we ask no more than we must.
        let is_needed = !is_ours || problem.has_terms();
        let is_welcome = is_needed
            || (!self.is_misread(question)
                && settings.is_unconfined()
                && self.mirrors.profile()?.is_known());
        if is_too_large
            || self.has_derivative()
            || !is_welcome
            || !settings.selects(PASS_THROUGH, is_needed)
        {
            return None;
        }
        let strategy = PassThrough::new(mirror?, question.clone(), problem.items.len());
        let patience = match (is_ours, question.is_steered()) {
            (false, true) => Some(SHORT_PATIENCE),
            (false, false) => Some(PATIENCE),
            (true, true) if self.options.timeout.is_none() => Some(PATIENCE),
            (true, _) => None,
        };
        let (start, share) = match problem.shape() {
            _ if !is_ours => (Start::First, LARGE_SHARE),
            Shape::Goal | Shape::Lemma => (Start::Early, LARGE_SHARE),
            Shape::Template if problem.has_terms() => (Start::Normal, 6),
            Shape::Template => (Start::Last, 1),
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
