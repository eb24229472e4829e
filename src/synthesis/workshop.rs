//! What the strategies for unknown functions share: the script, and the way from bodies to an answer.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::Itertools;

use super::body::{Body, zero};
use crate::algebra::{Valuation, Var};
use crate::backend::Failure;
use crate::engine::prove::{self, Effort};
use crate::engine::{Limits, Problem, Settings, Task, Verdict, certify, lock};
use crate::problem::{Assertion, Objective, Script, Supplement, UnknownFunction};
use crate::smtlib::Sexp;
use crate::strategy::{Participants, Portfolio};

pub const NAMES: [&str; 3] = ["horn", "templates", "instances"];

/// The least time for proving again, with numbers for coefficients, what a template has had.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Workshop {
    pub script: Script,
    pub objectives: Vec<Objective>,
    pub limits: Limits,
    /// For the checks that are posed. It outlives them, and keeps its backends.
    pub portfolio: Arc<Mutex<Portfolio>>,
}

impl Workshop {
    /// The settings for the checks that are posed.
    pub fn settings(outer: &Settings) -> Settings {
        let strategies = outer.strategies.iter().filter(|name| !NAMES.contains(&name.as_str()));
        Settings { strategies: strategies.cloned().collect(), cross_check: false, ..outer.clone() }
    }

    pub(super) fn limits(&self, task: &Task, duration: Duration) -> Limits {
        Limits {
            outer: Some(task.cancellation.clone()),
            shows_progress: false,
            ..self.limits.at_most(duration)
        }
    }

    /// The unknown functions, if definitions for them bring the whole script into our fragment. Their
    /// parameters are named after the first application to distinct variables.
    pub(super) fn functions(&self) -> Result<Vec<UnknownFunction>, Failure> {
        let mut functions = Vec::new();
        let mut record = |function: &UnknownFunction| {
            functions.push(function.clone());
            zero(function)
        };
        let reread = self.script.interpret(&mut record, &[]).map_err(|_| Failure::Exhausted)?;
        if functions.is_empty() || reread.assertions.iter().any(|it| it.outside.is_some()) {
            return Err(Failure::Exhausted);
        }
        for function in functions.iter_mut().filter(|it| it.assertion.is_none()) {
            let mut arguments = self
                .applications(function)
                .filter_map(|it| it.items().skip(1).map(Sexp::symbol).collect::<Option<Vec<_>>>());
            let names = arguments.find(|all| all.iter().all_unique()).unwrap_or_default();
            function
                .parameters
                .iter_mut()
                .zip(names)
                .for_each(|((slot, _), name)| *slot = Some(name.into()));
        }
        Ok(functions)
    }

    pub(super) fn applications<'a>(
        &'a self,
        function: &UnknownFunction,
    ) -> impl Iterator<Item = Sexp<'a>> + use<'a> {
        let (name, count) = (function.name.clone(), function.parameters.len());
        let parts = self.script.commands().flat_map(Sexp::descendants);
        parts.filter(move |it| {
            it.items().next().and_then(Sexp::symbol) == Some(&name)
                && it.items().count() == count + 1
        })
    }

    /// The task with each function replaced by its body. `script` has given the `coefficients`.
    pub(super) fn draft(
        task: &Task,
        script: &Script,
        functions: &[UnknownFunction],
        bodies: &[Body],
        coefficients: &[Var],
    ) -> Option<(Task, Supplement)> {
        let definitions =
            functions.iter().zip(bodies).map(|(function, body)| body.definition(function));
        let supplement =
            Supplement { functions: definitions.collect::<Option<_>>()?, instances: Vec::new() };
        let assertions =
            script.interpret(&mut |it| supplement.definition(it), coefficients).ok()?.assertions;
        assertions
            .iter()
            .all(|it| it.outside.is_none())
            .then(|| (task.about(&assertions), supplement))
    }

    /// `sat`, if the checker accepts bodies without coefficients, and these values for the constants. Proofs
    /// are first sought with `effort`, and then by a check.
    pub(super) fn conclude(
        &self,
        task: &Task,
        functions: &[UnknownFunction],
        bodies: &[Body],
        values: &Valuation,
        effort: Effort,
    ) -> Result<Verdict, Failure> {
        let (task, supplement) =
            Workshop::draft(task, &self.script, functions, bodies, &[]).ok_or(Failure::Rejected)?;
        let problem: &Problem = &task.problem;
        if let Ok(verdict) = certify::with_evidence(&task, values, |key| {
            prove::entailment(&task, key, values, effort)
        }) {
            return Ok(Verdict::supplemented(verdict.checked, supplement));
        }
        let pins = Assertion::of_values(problem.items.iter().map(|it| &*it.assertion), values);
        let (mut portfolio, limits) = (lock(&self.portfolio), self.limits(&task, PATIENCE));
        let decided = portfolio.check(problem.with(pins), &limits, Participants::default());
        let decided =
            decided.ok().and_then(|it| it.restricted_to(problem)).ok_or(Failure::Rejected)?;
        let decided = portfolio
            .certify(problem.clone(), decided, &limits)
            .ok()
            .filter(|it| it.is_sat() && !it.is_irrational());
        Ok(Verdict::supplemented(decided.ok_or(Failure::Rejected)?.checked, supplement))
    }
}
