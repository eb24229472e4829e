//! All that outlives one check: the strategies with their backends, and what they have learned.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::cegis::{self, InProcess};
use super::certifier::Certifier;
use super::{members, nonlinear};
use crate::backend::{Block, Failure, Need};
use crate::certificate::{Argument, Certificate, Refutation, Support};
use crate::engine::{
    self, Decided, Engine, GaveUp, Limits, Problem, Shared, Statistics, shared, supervise,
};
use crate::plan::{Features, History, Name, Purpose, ScriptFeatures, Settings, plan};
use crate::problem::Formula;
use crate::reduce::{Reduction, Strengthening};

pub struct Portfolio {
    pub engine: Engine,
    pub history: History,
    /// The members that have a backend.
    members: Vec<(Name, Shared)>,
}

/// What a race has beside the members.
#[derive(Clone, Default)]
pub struct Extras {
    /// Strategies that are made for one problem. One may stand in for a member.
    pub strategies: Vec<(Name, Shared)>,
    pub script: ScriptFeatures,
    /// An answer that counts unless a better one is found.
    pub known: Option<Decided>,
}

impl Portfolio {
    pub fn new(settings: Settings, statistics: Arc<Statistics>) -> Self {
        let engine = Engine::new(settings, statistics);
        let member = |name| Some((name, members::with_backend(name, &engine.backends)?));
        let members = Name::MEMBERS.into_iter().filter_map(member).collect();
        Portfolio { engine, history: History::default(), members }
    }

    /// Takes another seed, and keeps the backends.
    pub fn reseed(&mut self, seed: u32) {
        self.engine.settings = Settings { seed, ..Settings::clone(&self.engine.settings) }.into();
        self.engine.backends.seed.store(seed, Relaxed);
    }

    /// Plans a race, and runs it. Every strategy that ever runs is started here.
    pub fn race(
        &mut self,
        problem: Problem,
        purpose: Purpose,
        extras: &Extras,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        let task = self.engine.task(problem);
        if !extras.script.is_left_to_backend
            && task.problem.assertions().iter().any(|assertion| assertion.formula == Formula::FALSE)
            && let Ok(verdict) =
                task.conclude(Certificate::Unsat(Refutation::new(Vec::new(), Argument::Evident)))
        {
            return Ok(verdict.by(Name::Evaluation));
        }
        let features = Features {
            has_two_nonlinear_backends: task.backends.serving(Need::Nonlinear).nth(1).is_some(),
            offered: extras.strategies.iter().map(|(name, _)| *name).collect(),
            script: extras.script,
            ..task.problem.features()
        };
        self.history.has_model = self.engine.last_model.is_some();
        let plan = plan(&features, &task.settings, &self.history, purpose);
        let strategy = |name: Name| {
            let mut lasting = extras.strategies.iter().chain(&self.members);
            let found = lasting.find(|(other, _)| *other == name);
            found.map(|(_, strategy)| strategy.clone()).or_else(|| members::stateless(name))
        };
        let decided =
            engine::race(&plan, strategy, &task, limits, Vec::from_iter(extras.known.clone()))?;
        if decided.is_sat() && !decided.checked.lacks_values() {
            self.engine.last_model = Some(decided.checked.clone());
        }
        Ok(decided)
    }

    /// The answer with as few trusted steps as a short search allows. It may turn out to be the opposite one.
    pub fn certify(
        &mut self,
        problem: &Problem,
        decided: Decided,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        if decided.is_proved() || decided.checked.is_about_functions() {
            return Ok(decided);
        }
        if let Some(proved) = self.with_witnesses(problem, &decided, limits) {
            return Ok(proved);
        }
        let (purpose, finder) = (Purpose::Proof { is_sat: decided.is_sat() }, decided.strategy);
        let strategies = vec![
            (Name::Certifier, shared(Certifier(decided.checked.clone()))),
            (Name::Counterexamples, shared(InProcess::THOROUGH)),
        ];
        let extras = Extras { strategies, known: Some(decided), ..Extras::default() };
        let best = self.race(problem.clone(), purpose, &extras, limits)?;
        Ok(if best.strategy == Name::Certifier {
            Decided { strategy: finder, ..best }
        } else {
            best
        })
    }

    /// A backend's model of the user's script has no values for the witnesses. They are sought here.
    fn with_witnesses(
        &mut self,
        problem: &Problem,
        decided: &Decided,
        limits: &Limits,
    ) -> Option<Decided> {
        let model =
            decided.checked.model().filter(|it| it.irrational.is_empty() && problem.is_native())?;
        let mut supports = problem.assertions().iter().zip(&model.support);
        supports.find(|(it, support)| {
            !it.witnesses.is_empty() && matches!(support, Support::Trusted)
        })?;
        let pinned = Strengthening::pinned(&problem.system, &model.values);
        let found = self
            .race(problem.about(pinned.reduced()), Purpose::Witnesses, &Extras::default(), limits)
            .ok()?;
        let mut completed =
            pinned.model(found.checked.model().filter(|_| found.is_proved())?.clone())?;
        // Constants that no assertion has keep the values that may have been reported.
        let used = problem.unknowns();
        for (var, value) in model.values.iter().filter(|(var, _)| used.binary_search(var).is_err())
        {
            completed.values.set(var, value.clone());
        }
        let verdict = self.engine.task(problem.clone()).conclude(Certificate::Sat(completed));
        Some(verdict.ok()?.by(decided.strategy))
    }

    /// The positions of some assertions that are unsatisfiable together, if instances show that.
    pub fn core(&self, problem: Problem, limits: &Limits) -> Result<Vec<usize>, Failure> {
        let task = self.engine.task(problem);
        supervise(limits, &task.cancellation, || cegis::blamed_assertions(&task))
    }

    /// The paper's quantifier-free system.
    pub fn encode(&self, problem: Problem, limits: &Limits) -> Result<Vec<Arc<Block>>, Failure> {
        let task = self.engine.task(problem);
        supervise(limits, &task.cancellation, || nonlinear::encode(&task))
    }
}

/// Gives strategies that were just stopped a moment to let go, so that their backends are reaped.
impl Drop for Portfolio {
    fn drop(&mut self) {
        let members: Vec<_> = self.members.drain(..).map(|(_, strategy)| strategy).collect();
        engine::await_idle(&members);
    }
}
