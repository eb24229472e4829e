//! All that outlives one check: the strategies with their backends, and what they have learned.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::cegis::{self, InProcess};
use super::certifier::Certifier;
use super::inequalities::Inequalities;
use super::members::{MEMBERS, shared};
use super::nonlinear;
use super::small_queries::SmallQueries;
use super::sums_of_squares::SumsOfSquares;
use crate::backend::{Block, Failure};
use crate::certificate::{Argument, Certificate, Refutation, Support};
use crate::engine::{
    self, Contender, Decided, Ending, Engine, GaveUp, Limits, Problem, Settings, Statistics,
    Strategy, supervise,
};
use crate::problem::{Assertion, Formula};

/// The time that it may take to replace trusted steps by proofs.
const CERTIFYING: Duration = Duration::from_secs(2);

pub struct Portfolio {
    pub engine: Engine,
    /// One for each of the members.
    strategies: Vec<Arc<Mutex<dyn Strategy>>>,
}

/// Who may take part in a check.
#[derive(Clone, Copy, Default)]
pub struct Participants<'a> {
    /// If set, only the members that are named here.
    pub only: Option<&'a [&'static str]>,
    /// Strategies from outside the portfolio.
    pub guests: &'a [Contender],
    /// Whether any model will do, even an irrational one.
    pub is_hasty: bool,
}

impl Portfolio {
    pub fn new(settings: Settings, statistics: Arc<Statistics>) -> Self {
        let engine = Engine::new(settings, statistics);
        let strategies = MEMBERS.iter().map(|member| (member.make)(&engine.backends)).collect();
        Portfolio { engine, strategies }
    }

    pub fn check(
        &mut self,
        problem: Problem,
        limits: &Limits,
        participants: Participants,
    ) -> Result<Decided, GaveUp> {
        let task = self.engine.task(problem);
        if task.problem.items.iter().any(|item| item.assertion.formula == Formula::FALSE) {
            let refutation = Refutation { instances: Vec::new(), argument: Argument::Evident };
            if let Ok(verdict) = task.conclude(Certificate::Unsat(refutation)) {
                return Ok(verdict.by("evaluation"));
            }
        }
        let (mut contenders, shape) = (participants.guests.to_vec(), task.problem.shape());
        for (member, strategy) in MEMBERS.iter().zip(&self.strategies) {
            let is_admitted = participants.only.is_none_or(|it| it.contains(&member.name));
            if is_admitted && member.takes_part(&task) {
                contenders.push(member.contender(strategy.clone(), &task.problem, shape));
            }
        }
        let ending = match participants.is_hasty {
            _ if task.settings.cross_check => Ending::Limits,
            true => Ending::FirstAnswer,
            false => Ending::FirstRational,
        };
        let decided = engine::race(contenders, &task, limits, ending, Vec::new())?;
        if decided.is_sat() {
            self.engine.last_model = Some(decided.checked.clone());
        }
        Ok(decided)
    }

    /// A check in which no member takes part.
    pub fn delegate(
        &self,
        problem: Problem,
        limits: &Limits,
        guests: &[Contender],
    ) -> Result<Decided, GaveUp> {
        engine::race(
            guests.to_vec(),
            &self.engine.task(problem),
            limits,
            Ending::FirstAnswer,
            Vec::new(),
        )
    }

    /// The answer with as few trusted steps as a short search allows. Strategies that need no backend
    /// look for a model meanwhile, so a refutation that rests on a wrong word can be overturned.
    pub fn certify(
        &mut self,
        problem: Problem,
        decided: Decided,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        if decided.is_proved() || !decided.checked.supplement.is_empty() {
            return Ok(decided);
        }
        if let Some(proved) = self.with_witnesses(&problem, &decided, limits) {
            return Ok(proved);
        }
        let certifier = shared(Certifier(decided.checked.clone()));
        let mut contenders = vec![Contender::new(decided.strategy, 16, certifier)];
        if !decided.is_sat() {
            contenders.push(Contender::new("counterexamples", 2, shared(InProcess::THOROUGH)));
            if problem.is_quantified() && problem.has_nonlinear_atom() {
                contenders.push(Contender::new("inequalities", 4, shared(Inequalities)));
            }
            if problem.is_native() {
                contenders.push(Contender::new("simplex", 1, shared(SmallQueries)));
                contenders.push(Contender::new("sums-of-squares", 1, shared(SumsOfSquares)));
            }
        }
        let (task, limits) = (self.engine.task(problem), limits.at_most(CERTIFYING));
        engine::race(contenders, &task, &limits, Ending::FirstProof, vec![decided])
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
        let assertions = problem.assertions();
        let mut supports = assertions.iter().zip(&model.support);
        supports.find(|(it, support)| {
            !it.witnesses.is_empty() && matches!(support, Support::Trusted)
        })?;
        let pins = Assertion::of_values(assertions.iter().map(|it| &**it), &model.values);
        let found = self
            .check(problem.with(pins), &limits.at_most(CERTIFYING), Participants::default())
            .ok()?;
        (found.is_sat() && found.is_proved()).then_some(())?;
        // Constants that no assertion has keep the values that may have been reported.
        let mut completed = found.checked.model()?.clone();
        let used = problem.unknowns();
        for (var, value) in model.values.iter().filter(|(var, _)| used.binary_search(var).is_err())
        {
            completed.values.set(var, value.clone());
        }
        completed.support.truncate(assertions.len());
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
        let all = MEMBERS.iter().zip(std::mem::take(&mut self.strategies));
        let with_backends: Vec<_> =
            all.filter(|(member, _)| member.has_backend()).map(|(_, it)| it).collect();
        engine::await_idle(&with_backends);
    }
}
