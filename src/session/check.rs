//! `check-sat`.

use std::time::Instant;

use super::last_check::{LastCheck, NO_CHECK};
use super::{Answer, Session};
use crate::engine::{GaveUp, Phase};
use crate::problem::Assumption;
use crate::proxy::{Question, Vetting};
use crate::smtlib::{Check, ScriptError};
use crate::solver::Request;

impl Session {
    /// A check without assumptions.
    pub fn check_sat(&mut self) -> Answer {
        self.script.checks += 1;
        self.decide(None, Vec::new())
    }

    /// Starts a check: translates its assumptions, and gives it a number.
    pub(super) fn assume(&mut self, check: Check) -> Result<Vec<Assumption>, ScriptError> {
        let limits = self.limits_outside_a_check();
        self.script.assume(check, &mut Vetting::new(&mut self.solver.proxy, limits))
    }

    pub(super) fn decide(&mut self, check: Option<Check>, assumptions: Vec<Assumption>) -> Answer {
        let (start, limits) = (Instant::now(), self.limits());
        self.interrupt.set_checking(true);
        (self.last, self.posed) = (None, None);
        let stack = &self.script.stack;
        let mut question =
            Question::of_check(self.solver.proxy.transcript(stack), stack, check, &assumptions);
        question.is_posed = self.is_posed;
        let (request, declared) = (Request::new(question, assumptions), stack.signature.mark());
        self.emit(&request, &limits);
        let query = request.on(&self.script.stack);

        let solved = match self.options.emit_only {
            true => Err(GaveUp::untried()),
            false => self
                .solver
                .statistics
                .clone()
                .time(Phase::Solve, || self.solver.solve(query, &limits)),
        };
        let (outcome, statuses) = match solved {
            Ok(optimized) => (Ok(optimized.decided), optimized.statuses),
            Err(gave_up) => (Err(gave_up), Vec::new()),
        };
        self.last = Some(LastCheck {
            number: self.script.checks,
            request,
            outcome,
            statuses,
            time: start.elapsed(),
            declared,
            core: None,
            is_settled: false,
            is_certified: false,
            has_sought_functions: false,
            reported: Default::default(),
        });
        let answer = self.report(&limits);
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
}
