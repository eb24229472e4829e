//! A check that one backend has to itself, on the caller's thread.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::model_update::updated_model;
use super::{Query, Solver};
use crate::algebra::Var;
use crate::backend::{Alarm, Cancellation, Failure, Status};
use crate::certificate::Checked;
use crate::engine::{Attempt, Decided, GaveUp, Limits, Reason, Verdict, lock};
use crate::plan::{Lead, Name, Names, Outline, lead};
use crate::proxy::{Content, values_of, vouched_for};

impl Solver {
    /// The outcome, if the plan has a lead for the check, and that settles it. A check that is late goes on
    /// in the race.
    pub(super) fn follow_lead(
        &mut self,
        query: Query,
        limits: &Limits,
    ) -> Option<Result<Decided, GaveUp>> {
        let (start, engine) = (Instant::now(), &self.portfolio.engine);
        let Lead { name, alone } =
            lead(&self.outline(query), &engine.settings, &self.portfolio.history)?;
        let late = alone
            .map(|time| start + time)
            .into_iter()
            .chain(limits.budget.filter(|_| name != Name::PassThrough))
            .min();
        let cancellation = Cancellation::by(Alarm { late, ..limits.alarm() });
        match self.ask_alone(name, query, cancellation) {
            Ok(decided) => Some(Ok(decided)),
            Err(failure @ Failure::Undecided(_)) if alone.is_none() => {
                Some(Err(gave_up(name, start.elapsed(), failure)))
            }
            Err(failure) => {
                self.portfolio.history.has_lead_failed |= failure != Failure::Stopped;
                None
            }
        }
    }

    /// For a user who asks what only the main backend can tell: that is spared to solve each check again.
    pub fn prefer_main_backend(&mut self) {
        self.portfolio.history.winner = Some(Name::PassThrough);
    }

    fn outline(&self, query: Query) -> Outline {
        let question = query.question();
        let has_backend = self.proxy.main().is_some()
            && !question.has(Content::TooLarge)
            && !question.has(Content::Derivative);
        let offers = [
            (Name::PassThrough, has_backend),
            (Name::SecondBackend, self.proxy.second_takes(question)),
        ];
        let may_have_functions = question.is_for_synthesis() && !question.has(Content::OtherTheory);
        Outline {
            is_native: !question.has(Content::Outside),
            is_plain: !question.has(Content::NotPlain),
            has_work_for_us: question.has(Content::Nonlinear)
                || question.has_wrapped_arithmetic()
                || may_have_functions,
            has_objectives: question.has(Content::Objective)
                && !question.transcript.is_left_to_backend,
            offered: offers
                .into_iter()
                .filter(|(_, takes)| *takes)
                .map(|(name, _)| name)
                .collect::<Names>(),
            script: self.script_features(question),
        }
    }

    /// A model of our own fragment is checked. Of any other script we have the backend's word in any case,
    /// so its values are left until somebody asks.
    fn ask_alone(
        &mut self,
        name: Name,
        query: Query,
        cancellation: Cancellation,
    ) -> Result<Decided, Failure> {
        let asked = match name {
            Name::SecondBackend => self.proxy.on_second(query.question()),
            _ => self.proxy.main().map(|mirror| (mirror, query.question().clone())),
        };
        let (mirror, question) = asked.ok_or(Failure::NoBackend)?;
        let mut mirror = lock(&mirror);
        let is_sat = question.decide(&mut mirror, &cancellation)? == Status::Sat;
        if !is_sat || question.has(Content::Outside) {
            return Ok(Verdict::from(Checked::on_word(is_sat)).by(name));
        }
        let engine = &mut self.portfolio.engine;
        let problem = engine.problem(query.system().clone());
        let mut task = engine.task(problem);
        task.cancellation = cancellation.into();
        let profile = mirror.profile();
        let mut ask = |request: &str| mirror.ask(request, &task.cancellation);
        let fetch = |wanted: &FxHashSet<Var>| {
            let [exact, _] = values_of(
                &question.transcript.constants_among(|var| wanted.contains(&var)),
                profile,
                &mut ask,
            )
            .ok()?;
            Some(exact.values)
        };
        let decided =
            match (!question.has(Content::NotPlain)).then(|| updated_model(&task, fetch)).flatten()
            {
                // The backend holds another model than this.
                Some(verdict) => verdict.by(Name::LastModel),
                None => vouched_for(&task, &question, question.values(profile, ask)?)?.by(name),
            };
        engine.last_model = Some(decided.checked.clone());
        Ok(decided)
    }
}

fn gave_up(strategy: Name, time: Duration, failure: Failure) -> GaveUp {
    let attempts = vec![Attempt { strategy, stage: String::new(), time, failure }];
    GaveUp { reason: Reason::Exhausted, attempts, resisting: Vec::new() }
}
