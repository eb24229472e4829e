//! All that solving keeps from one check to the next.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::Query;
use crate::backend::{Block, Failure, Need};
use crate::engine::{Decided, GaveUp, Limits, Statistics, lock};
use crate::plan::{Name, Purpose, Settings, times};
use crate::problem::System;
use crate::proxy::{Content, Proxy};
use crate::solver::optimize::Optimized;
use crate::strategy::{Extras, Portfolio};

pub struct Solver {
    pub proxy: Proxy,
    pub statistics: Arc<Statistics>,
    pub(super) portfolio: Portfolio,
    /// For the checks that a search for unknown functions poses.
    pub(super) inner_portfolio: Option<Arc<Mutex<Portfolio>>>,
}

impl Solver {
    pub fn new(settings: &Settings) -> Self {
        let statistics = Arc::<Statistics>::default();
        Solver {
            proxy: Proxy::new(&settings.backends, statistics.backends.clone()),
            portfolio: Portfolio::new(settings.clone(), statistics.clone()),
            inner_portfolio: None,
            statistics,
        }
    }

    /// Strategies keep encodings and processes that are made for one choice of settings.
    pub fn configure(&mut self, settings: &Settings) {
        let old = self.portfolio.engine.settings.clone();
        if *old == *settings {
            return;
        }
        if *old == (Settings { seed: old.seed, ..settings.clone() }) {
            self.portfolio.reseed(settings.seed);
            self.inner_portfolio.iter().for_each(|inner| lock(inner).reseed(settings.seed));
        } else {
            let has_checked = self.portfolio.history.has_checked;
            self.portfolio = Portfolio::new(settings.clone(), self.statistics.clone());
            self.portfolio.history.has_checked = has_checked;
            self.inner_portfolio = None;
        }
        if old.backends != settings.backends {
            self.proxy = Proxy::new(&settings.backends, self.statistics.backends.clone());
        }
    }

    pub fn has_backend_for(&self, need: Need) -> bool {
        self.portfolio.engine.backends.can_serve(need)
    }

    /// Answers a check, and improves its objectives.
    pub fn solve(&mut self, query: Query, limits: &Limits) -> Result<Optimized, GaveUp> {
        let (start, limits) = (Instant::now(), self.with_budget(query, limits));
        // Who has won within our fragment says nothing about checks beyond it, nor the other way round.
        let (history, is_native) =
            (&mut self.portfolio.history, !query.question().has(Content::Outside));
        if std::mem::replace(&mut history.was_native, is_native) != is_native {
            history.winner = None;
        }
        let outcome = match self.follow_lead(query, &limits) {
            Some(outcome) => outcome.map(|decided| Optimized { decided, statuses: Vec::new() }),
            None => self.race(query, &limits, start),
        };
        let history = &mut self.portfolio.history;
        let winner = outcome.as_ref().ok().map(|optimized| optimized.decided.strategy);
        history.winner = winner
            .filter(|name| ![Name::LastModel, Name::Evaluation].contains(name))
            .or(history.winner);
        history.has_checked = true;
        history.time = start.elapsed();
        // A model says nothing of a command that nobody has read.
        let is_void = query.question().has(Content::Omitted)
            && outcome.as_ref().is_ok_and(|it| it.decided.is_sat());
        if is_void { Err(GaveUp::untried()) } else { outcome }
    }

    fn race(&mut self, query: Query, limits: &Limits, start: Instant) -> Result<Optimized, GaveUp> {
        let problem = self.portfolio.engine.problem(query.system().clone());
        let extras = self.offers(query, &problem, limits);
        let decided = self.portfolio.race(problem.clone(), Purpose::Answer, &extras, limits)?;
        Ok(match extras.script.is_left_to_backend {
            true => Optimized { decided, statuses: Vec::new() },
            false => self.optimize(&problem, decided, &extras, limits, start),
        })
    }

    /// A race about the last check, or a part of it.
    pub(super) fn follow_up(
        &mut self,
        query: Query,
        purpose: Purpose,
        extras: &Extras,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        let problem = self.portfolio.engine.related_problem(query.system());
        self.portfolio.race(problem, purpose, extras, limits)
    }

    /// Whether a system that the script does not hold is satisfiable, if that can be decided.
    pub fn is_satisfiable(&mut self, system: System, limits: &Limits) -> Option<bool> {
        let problem = self.portfolio.engine.related_problem(&system.into());
        Some(
            self.portfolio
                .race(problem, Purpose::Evaluation, &Extras::default(), limits)
                .ok()?
                .is_sat(),
        )
    }

    /// The paper's quantifier-free system.
    pub fn encode(&mut self, query: Query, limits: &Limits) -> Result<Vec<Arc<Block>>, Failure> {
        let problem = self.portfolio.engine.problem(query.system().clone());
        self.portfolio.encode(problem, limits)
    }

    /// The limits of a check, with a budget for the strategies that do not keep the user's by themselves.
    fn with_budget(&self, query: Query, limits: &Limits) -> Limits {
        let preamble = &query.question().transcript.preamble;
        let for_resources = preamble.resource_limit.map(times::for_resources);
        let durations = for_resources
            .into_iter()
            .chain(query.question().tactic_limit.map(Duration::from_millis));
        let ends = durations.filter_map(|duration| Instant::now().checked_add(duration));
        let may_overrun =
            !limits.is_final && query.question().has(Content::Outside) && self.proxy.keeps_limits();
        let overrun = if may_overrun { times::BACKEND_OVERRUN } else { Duration::ZERO };
        Limits {
            budget: ends.chain(limits.deadline).min(),
            deadline: limits.deadline.and_then(|end| end.checked_add(overrun)),
            ..limits.clone()
        }
    }
}
