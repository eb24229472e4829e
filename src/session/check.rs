//! `check-sat`.

use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;

use super::last_check::{Assumption, LastCheck, NO_CHECK};
use super::{Answer, Session};
use crate::engine::{Claim, Contender, GaveUp, Limits, Phase, Problem};
use crate::optimize::optimize;
use crate::problem::{Entry, Objective, Outside, Statement};
use crate::proxy::{PASS_THROUGH, PassThrough, Script};
use crate::smtlib::{ScriptError, Sexp, verbatim};

impl Session {
    pub fn check_sat(&mut self, assumptions: Option<Sexp>) -> Result<Answer, ScriptError> {
        let (limits, assumptions) = (self.limits(), self.assume(assumptions)?);
        Ok(self.decide(assumptions, &limits))
    }

    pub(super) fn decide(&mut self, assumptions: Vec<Assumption>, limits: &Limits) -> Answer {
        let start = Instant::now();
        self.update_search();
        self.interrupt.set_checking(true);

        let problem = self.portfolio.engine.problem(self.claims(&assumptions));
        self.emit(&problem, limits);
        let objectives = self.objectives().map(|(_, it)| it).collect_vec();
        let script = (!problem.is_native()).then(|| Arc::new(self.script(|_| true, &assumptions)));
        let guest = script.clone().and_then(|script| self.pass_through(&problem, script));
        let optimized = match self.options.emit_only {
            true => Err(GaveUp::untried()),
            false => self.statistics.time(Phase::Solve, || {
                optimize(&mut self.portfolio, guest.as_ref(), &problem, &objectives, limits)
            }),
        };
        let (outcome, optimality) = match optimized {
            Ok(optimized) => (Ok(optimized.decided), optimized.optimality),
            Err(gave_up) => (Err(gave_up), Vec::new()),
        };
        // With objectives, the backend's last model is that of some other script.
        let found_model = script.filter(|_| objectives.is_empty());
        self.last = Some(LastCheck {
            core: None,
            mirrored: found_model.map(|script| (script, self.stack.entries().len())),
            problem,
            assumptions,
            outcome,
            optimality,
            time: start.elapsed(),
            constants: self.stack.signature.constants().count(),
        });
        let answer = self.report(limits);

        self.interrupt.set_checking(false);
        answer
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

    /// The assertions in force, and then the assumptions.
    pub(super) fn claims(&self, assumptions: &[Assumption]) -> Vec<Claim> {
        let asserted = self.stack.entries().iter().filter_map(|entry| {
            Some(Claim { assertion: entry.assertion()?.clone(), scope: entry.scope })
        });
        let assumed = assumptions
            .iter()
            .map(|it| Claim { assertion: it.assertion.clone(), scope: Claim::TEMPORARY });
        asserted.chain(assumed).collect()
    }

    /// The strategy that hands a backend `script`, which says the same as `problem`.
    pub(super) fn pass_through(&self, problem: &Problem, script: Arc<Script>) -> Option<Contender> {
        let is_too_large = problem.outside().any(|it| matches!(it, Outside::Limit(_)));
        let strategy =
            PassThrough { mirror: self.mirror.clone(), script, items: problem.items.len() };
        (self.options.search.selects(PASS_THROUGH, true) && !is_too_large)
            .then(|| Contender::new(PASS_THROUGH, 8, Arc::new(std::sync::Mutex::new(strategy))))
    }
}
