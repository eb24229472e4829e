//! `check-sat`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::add::{Ruling, is_of_another_theory};
use super::last_check::{Assumption, LastCheck, NO_CHECK};
use super::{Answer, Session};
use crate::engine::{Claim, Contender, GaveUp, Limits, Phase, Problem};
use crate::optimize::{Optimized, optimize};
use crate::problem::{Assertion, Statement};
use crate::proxy::{Question, Transcript};
use crate::smtlib::{Check, ScriptError, Sexp};

/// How long the search for functions goes on after the backend has answered `unknown`.
const LONG_PATIENCE: Duration = Duration::from_secs(30);

impl Session {
    pub fn check_sat(&mut self) -> Result<Answer, ScriptError> {
        let (limits, assumptions) = (self.limits(), self.assume(None)?);
        Ok(self.decide(None, assumptions, limits))
    }

    pub(super) fn decide(
        &mut self,
        check: Option<Check>,
        assumptions: Vec<Assumption>,
        limits: Limits,
    ) -> Answer {
        let start = Instant::now();
        self.interrupt.set_checking(true);
        let transcript = self.transcript();
        let problem = self.portfolio.engine.problem(self.claims(&assumptions));
        self.emit(&problem, &limits);

        let tactic =
            check.filter(|it| it.has_tactic()).map(|it| transcript.spelling().command(it.0));
        let question = question(transcript, &assumptions, tactic);
        let mut guests = self.guests(&problem, &question);
        let budgeted = self.budgeted(&limits, &problem, check.and_then(Check::milliseconds));
        let mut synthesizers = Vec::new();
        if self.has_unknown_functions(&problem, &assumptions) {
            if !question.is_steered() {
                guests.iter_mut().for_each(|guest| guest.patience = Some(LONG_PATIENCE));
            }
            synthesizers = self.synthesizers(&assumptions, &budgeted);
        }
        let statistics = self.statistics.clone();
        let search = || self.search(&problem, &guests, &synthesizers, &budgeted);
        let (outcome, standings) = match statistics.time(Phase::Solve, search) {
            Ok(optimized) => (Ok(optimized.decided), optimized.standings),
            Err(gave_up) => (Err(gave_up), Vec::new()),
        };
        self.last = Some(LastCheck {
            core: None,
            is_settled: false,
            reported: Default::default(),
            question,
            problem,
            assumptions,
            outcome,
            standings,
            time: start.elapsed(),
            constants: self.stack.signature.constants().count(),
        });
        let answer = self.report(&limits);

        self.interrupt.set_checking(false);
        answer
    }

    fn search(
        &mut self,
        problem: &Problem,
        guests: &[Contender],
        synthesizers: &[Contender],
        limits: &Limits,
    ) -> Result<Optimized, GaveUp> {
        let optimized = if self.options.emit_only {
            return Err(GaveUp::untried());
        } else if self.is_left_to_backend() {
            let decided = self.portfolio.delegate(problem.clone(), limits, guests)?;
            Optimized { decided, standings: Vec::new() }
        } else {
            let objectives = self.objectives().map(|(_, it)| it).collect_vec();
            optimize(&mut self.portfolio, guests, synthesizers, problem, &objectives, limits)?
        };
        let lacks_a_command =
            self.stack.entries().iter().any(|it| matches!(it.statement, Statement::Unsupported));
        if lacks_a_command && optimized.decided.is_sat() {
            Err(GaveUp::untried())
        } else {
            Ok(optimized)
        }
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

    /// Starts a check: translates its assumptions, and gives it a number.
    pub(super) fn assume(&mut self, check: Option<Check>) -> Result<Vec<Assumption>, ScriptError> {
        let mark = self.stack.mark();
        let assumptions = check.map_or(Ok(Vec::new()), |check| self.assumptions(check));
        assumptions.inspect(|_| self.checks += 1).inspect_err(|_| self.stack.restore(mark))
    }

    fn assumptions(&mut self, check: Check) -> Result<Vec<Assumption>, ScriptError> {
        let (mut assumptions, mut doubt) = (Vec::new(), None);
        for term in check.assumptions() {
            let assertion = match self.stack.assumption(term).map_err(|error| self.doubt(error)) {
                Err(error) if error.is_doubtful => {
                    doubt.get_or_insert(error);
                    Assertion::unread(term.place())
                }
                outcome => outcome?,
            };
            assumptions.push(self.assumption(term, assertion));
        }
        if self.stack.signature.has_derivative(check.0) {
            return doubt.map_or(Ok(assumptions), Err);
        }
        let foreign = assumptions.iter().filter(|it| is_of_another_theory(&it.assertion));
        let commands = foreign.map(|it| format!("(assert {})", it.for_backend));
        let commands = commands.collect_vec();
        if commands.is_empty() {
            return Ok(assumptions);
        }
        match (self.ruling_with(&commands), doubt) {
            (Ruling::Taken, _) => Ok(assumptions),
            (_, Some(error)) => Err(error),
            (Ruling::Refused(at, cause), _) if at == self.stack.entries().len() => {
                Err(check.arguments().error(cause))
            }
            _ => Ok(assumptions),
        }
    }

    fn assumption(&mut self, term: Sexp, assertion: Assertion) -> Assumption {
        let mut spelling = self.transcript().spelling();
        let ambiguities = std::mem::take(&mut self.stack.signature.terms.ambiguities);
        spelling.has_integer_powers = ambiguities.has_integer_power;
        Assumption {
            assertion: Arc::new(assertion),
            text: term.to_string(),
            for_backend: spelling.term(term),
            is_read_otherwise: ambiguities.has_any,
        }
    }

    /// The assertions in force, and then the assumptions. One more stands for all forwarded commands.
    pub(super) fn claims(&self, assumptions: &[Assumption]) -> Vec<Claim> {
        let entries = self.stack.entries();
        let asserted = entries.iter().filter_map(|entry| {
            Some(Claim { assertion: entry.assertion()?.clone(), scope: entry.scope })
        });
        let forwarded = entries.iter().find(|it| matches!(it.statement, Statement::Forwarded));
        let forwarded =
            forwarded.map(|entry| Assertion::unread(entry.source.root().place()).into());
        let temporary = assumptions.iter().map(|it| it.assertion.clone()).chain(forwarded);
        asserted
            .chain(temporary.map(|assertion| Claim { assertion, scope: Claim::TEMPORARY }))
            .collect()
    }
}

pub fn question(
    transcript: Transcript,
    assumptions: &[Assumption],
    tactic: Option<String>,
) -> Question {
    let assumed = assumptions.iter().map(|it| it.for_backend.clone()).collect();
    let is_read_otherwise = assumptions.iter().any(|it| it.is_read_otherwise);
    Question { is_read_otherwise, ..Question::new(transcript, assumed, tactic) }
}
