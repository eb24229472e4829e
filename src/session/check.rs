//! `check-sat`.

use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;

use super::last_check::{Assumption, LastCheck, NO_CHECK};
use super::{Answer, Session};
use crate::problem::{Entry, Objective, Statement};
use crate::search::{Claim, GaveUp, Phase, Problem, Reason};
use crate::smtlib::{ScriptError, Sexp, verbatim};

impl Session {
    pub fn check_sat(&mut self, assumptions: Option<Sexp>) -> Result<Answer, ScriptError> {
        let (limits, start) = (self.limits(), Instant::now());
        let assumptions = self.assume(assumptions)?;
        self.update_search();
        self.interrupt.set_checking(true);

        let problem = self.problem(|_| true, &assumptions);
        self.emit(&problem, &limits);
        let objectives = self.objectives().map(|(_, it)| it).collect_vec();
        let optimized = match self.options.emit_only {
            true => Err(GaveUp { reason: Reason::Exhausted, attempts: Vec::new() }),
            false => self
                .statistics
                .time(Phase::Solve, || self.search.optimize(problem.clone(), &objectives, &limits)),
        };
        let (outcome, optimality) = match optimized {
            Ok(optimized) => (Ok(optimized.decided), optimized.optimality),
            Err(gave_up) => (Err(gave_up), Vec::new()),
        };
        // With objectives, the backend's last model is that of some other script.
        let found_model = problem.script.clone().filter(|_| objectives.is_empty());
        let last = self.last.insert(LastCheck {
            mirrored: found_model.map(|script| (script, self.stack.entries().len())),
            problem,
            assumptions,
            outcome,
            optimality,
            time: start.elapsed(),
            constants: self.stack.signature.constants().count(),
        });
        let answer = last.answer();
        self.report(answer, &limits);

        self.interrupt.set_checking(false);
        Ok(answer)
    }

    /// The last check, if it answered `expected`, which is what it takes for there to be `what`.
    pub(super) fn last_answer(&self, expected: Answer, what: &str) -> Result<&LastCheck, String> {
        match &self.last {
            Some(last) if last.answer() == expected => Ok(last),
            Some(last) => {
                Err(format!("there is no {what}, because the last answer was {}", last.answer()))
            }
            None => Err(format!("there is no {what}, because {NO_CHECK}")),
        }
    }

    /// Starts a check: translates its list of assumptions, and gives it a number.
    pub(super) fn assume(&mut self, list: Option<Sexp>) -> Result<Vec<Assumption>, ScriptError> {
        let mark = self.stack.mark();
        let assumptions = list.map_or(Ok(Vec::new()), |list| self.assumptions(list));
        assumptions.inspect(|_| self.checks += 1).inspect_err(|_| self.stack.restore(mark))
    }

    fn assumptions(&mut self, list: Sexp) -> Result<Vec<Assumption>, ScriptError> {
        let mut assumptions = Vec::new();
        for term in list.items() {
            let assertion = Arc::new(self.stack.assumption(term)?);
            let verbatim = verbatim::for_backend(term, &self.stack.signature);
            assumptions.push(Assumption {
                assertion,
                text: term.to_string(),
                command: format!("(assert {verbatim})").into(),
            });
        }
        self.validate_assumptions(&assumptions).map_err(|cause| list.error(cause))?;
        Ok(assumptions)
    }

    pub(super) fn objectives(&self) -> impl Iterator<Item = (&Entry, Objective)> {
        let entries = self.stack.entries().iter();
        entries.filter_map(|entry| match entry.statement {
            Statement::Objective(_, objective) => Some((entry, objective)),
            _ => None,
        })
    }

    /// The entries of the stack whose positions `keeps` accepts.
    pub(super) fn entries(&self, keeps: impl Fn(usize) -> bool) -> impl Iterator<Item = &Entry> {
        let entries = self.stack.entries().iter().enumerate();
        entries.filter_map(move |(position, entry)| keeps(position).then_some(entry))
    }

    /// The assertions among the entries that `keeps` accepts, and then the assumptions.
    pub(super) fn claims(
        &self,
        keeps: impl Fn(usize) -> bool,
        assumptions: &[Assumption],
    ) -> Vec<Claim> {
        let asserted = self.entries(keeps).filter_map(|entry| {
            Some(Claim { assertion: entry.assertion()?.clone(), scope: entry.scope })
        });
        let assumed = assumptions
            .iter()
            .map(|it| Claim { assertion: it.assertion.clone(), scope: Claim::TEMPORARY });
        asserted.chain(assumed).collect()
    }

    /// The same as a problem for the search.
    pub(super) fn problem(
        &mut self,
        keeps: impl Fn(usize) -> bool,
        assumptions: &[Assumption],
    ) -> Problem {
        let claims = self.claims(&keeps, assumptions);
        let is_foreign = claims.iter().any(|claim| claim.assertion.outside.is_some());
        let script = is_foreign.then(|| self.script(&keeps, assumptions));
        self.search.problem(claims, script)
    }
}
