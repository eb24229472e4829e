//! `check-sat`, and the files and reports that come with its answer.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::files::write_whole;
use super::{Answer, Session, emit};
use crate::backend::Failure;
use crate::certificate::{self, Checked, Names};
use crate::problem::{Assertion, Entry, Outside, Statement};
use crate::search::{Claim, Decided, GaveUp, Limits, Optimality, Phase, Problem, Reason, Script};
use crate::smtlib::{ScriptError, Sexp, verbatim};

#[derive(Clone)]
pub struct Assumption {
    pub assertion: Arc<Assertion>,
    /// As the user wrote it.
    pub text: String,
    /// The command that asserts it on a backend.
    command: Arc<str>,
}

pub struct LastCheck {
    pub problem: Problem,
    pub assumptions: Vec<Assumption>,
    pub outcome: Result<Decided, GaveUp>,
    /// One for each objective, after `sat`.
    pub optimality: Vec<Optimality>,
    pub time: Duration,
    /// How many commands were in force.
    pub entries: usize,
    /// The script with the model's values asserted, once a backend has had to evaluate a term.
    pub pinned: Option<Arc<Script>>,
}

impl LastCheck {
    pub fn answer(&self) -> Answer {
        match self.outcome.as_ref().map(|decided| decided.checked.model()) {
            Ok(Some(_)) => Answer::Sat,
            Ok(None) => Answer::Unsat,
            Err(_) => Answer::Unknown,
        }
    }
}

impl Session {
    pub(super) fn check_sat(&mut self, assumptions: Option<Sexp>) -> Result<Answer, ScriptError> {
        let (limits, start) = (self.limits(), Instant::now());
        let assumptions = self.assume(assumptions)?;
        self.update_search();
        self.interrupt.is_checking.store(true, Relaxed);

        let problem = self.problem(|_| true, &assumptions);
        if let Some(path) = self.options.emit.clone() {
            let text = self.emitted_script(&problem, &limits);
            self.write(&path, text);
        }
        let objectives = self
            .objectives()
            .map(|(_, objective)| objective)
            .collect_vec();
        let optimized = match self.options.emit_only {
            true => Err(GaveUp {
                reason: Reason::Exhausted,
                attempts: Vec::new(),
            }),
            false => self.statistics.time(Phase::Solve, || {
                self.search.optimize(problem.clone(), &objectives, &limits)
            }),
        };
        let optimality = optimized
            .as_ref()
            .map_or(Vec::new(), |it| it.optimality.clone());
        let (outcome, entries) = (optimized.map(|it| it.decided), self.stack.entries().len());
        let last = LastCheck {
            problem,
            assumptions,
            outcome,
            optimality,
            time: start.elapsed(),
            entries,
            pinned: None,
        };
        let answer = self.last.insert(last).answer();
        self.report(answer, &limits);

        self.interrupt.is_checking.store(false, Relaxed);
        self.interrupt.is_requested.store(false, Relaxed);
        Ok(answer)
    }

    /// Starts a check: translates its assumptions, and gives it a number.
    pub(super) fn assume(&mut self, terms: Option<Sexp>) -> Result<Vec<Assumption>, ScriptError> {
        let mark = self.stack.mark();
        let assumption = |term: Sexp| {
            let assertion = Arc::new(self.stack.assumption(term)?);
            let command = format!(
                "(assert {})",
                verbatim::for_backend(term, &self.stack.signature)
            )
            .into();
            Ok(Assumption {
                assertion,
                text: term.to_string(),
                command,
            })
        };
        let assumptions: Result<Vec<_>, ScriptError> = terms
            .iter()
            .flat_map(|list| list.items())
            .map(assumption)
            .collect();
        let assumptions = assumptions.and_then(|all| match terms {
            Some(list)
                if all
                    .iter()
                    .any(|it| matches!(it.assertion.outside, Some(Outside::Theory(_)))) =>
            {
                self.validate(&all)
                    .map(|()| all)
                    .map_err(|cause| list.error(cause))
            }
            _ => Ok(all),
        });
        assumptions
            .inspect(|_| self.checks += 1)
            .inspect_err(|_| self.stack.restore(mark))
    }

    pub(super) fn objectives(&self) -> impl Iterator<Item = (&Entry, crate::problem::Objective)> {
        self.stack
            .entries()
            .iter()
            .filter_map(|entry| match entry.statement {
                Statement::Objective(_, objective) => Some((entry, objective)),
                _ => None,
            })
    }

    /// The assertions among the entries that `keeps` accepts by position, and then the assumptions.
    pub(super) fn claims(
        &self,
        keeps: impl Fn(usize) -> bool,
        assumptions: &[Assumption],
    ) -> Vec<Claim> {
        let entries = self
            .stack
            .entries()
            .iter()
            .enumerate()
            .filter(|(position, _)| keeps(*position));
        let asserted = entries.filter_map(|(_, entry)| {
            Some(Claim {
                assertion: entry.assertion()?.clone(),
                scope: entry.scope,
            })
        });
        let assumed = assumptions.iter().map(|it| Claim {
            assertion: it.assertion.clone(),
            scope: Claim::TEMPORARY,
        });
        asserted.chain(assumed).collect()
    }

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

    /// The same for a backend. An objective is a constant there, which equals its term.
    pub(super) fn script(
        &self,
        keeps: impl Fn(usize) -> bool,
        assumptions: &[Assumption],
    ) -> Script {
        let signature = &self.stack.signature;
        let entries = self
            .stack
            .entries()
            .iter()
            .enumerate()
            .filter(|(position, _)| keeps(*position));
        let commands = entries.map(|(_, entry)| (entry.scope, entry.text(signature).clone()));
        let assumed = assumptions
            .iter()
            .map(|it| (Claim::TEMPORARY, it.command.clone()));
        let constants = signature
            .constants()
            .map(|(var, written)| (var, verbatim::constant(written, signature)));
        let objectives = self
            .objectives()
            .map(|(_, objective)| (objective.var, objective.var.to_string()));
        Script {
            commands: commands.chain(assumed).collect(),
            constants: constants.chain(objectives).collect(),
        }
    }

    fn emitted_script(&self, problem: &Problem, limits: &Limits) -> Result<String, String> {
        if let Some(reason) = problem.outside().next() {
            return Err(format!("an assertion has no encoding, because {reason}"));
        }
        let blocks = self
            .search
            .encode(problem.clone(), limits)
            .map_err(|failure| format!("the problem is not encoded: {failure}"))?;
        Ok(emit::script(&blocks, &self.stack.signature))
    }

    fn write(&mut self, path: &Path, text: Result<String, String>) -> bool {
        let outcome =
            text.and_then(|text| write_whole(path, &text).map_err(|error| error.to_string()));
        if let Err(cause) = &outcome {
            self.diagnostics
                .push(format!("error: cannot write {}: {cause}", path.display()));
            self.has_failed_to_write = true;
        }
        outcome.is_ok()
    }

    fn report(&mut self, answer: Answer, limits: &Limits) {
        match self.options.certificate.clone() {
            Some(path) if answer != Answer::Unknown => {
                let text = self.certificate_text(limits).map(|text| text + "\n");
                self.has_written_certificate |= self.write(&path, text);
            }
            // What is there would pass for evidence of this answer.
            Some(path) if self.has_written_certificate && path.is_file() => {
                drop(std::fs::remove_file(path))
            }
            _ => {}
        }
        if self.options.explain {
            let explanation = self.explanation(limits);
            self.diagnostics.push(explanation);
        }
        if self.options.stats {
            self.diagnostics.push(self.statistics_text());
        }
        if let Some(hint) = self.backend_hint().filter(|_| !self.has_hinted) {
            self.diagnostics.push(hint);
            self.has_hinted = true;
        }
    }

    /// After `unknown`: a line on backends, if there is none or none that works.
    fn backend_hint(&self) -> Option<String> {
        let attempts = &self.last.as_ref()?.outcome.as_ref().err()?.attempts;
        let broken = attempts
            .iter()
            .find(|it| matches!(it.failure, Failure::Broken(_)));
        match broken {
            Some(attempt) => Some(format!("warning: {}", attempt.failure)),
            None if self.search.has_backend() || attempts.is_empty() => None,
            None => Some("hint: there is no backend solver; run scripts/install-backends, or put z3 on the PATH".into()),
        }
    }

    /// The last answer's certificate, with as few trusted steps as can be had.
    pub(super) fn justified(
        &mut self,
        limits: &Limits,
    ) -> Result<(Arc<Checked>, Vec<Arc<Assertion>>), String> {
        let last = self.last.as_mut().ok_or(super::model::NO_CHECK)?;
        let decided = last
            .outcome
            .as_mut()
            .map_err(|_| "there is no evidence, because the last answer was unknown")?;
        decided.checked = self.search.justify(last.problem.clone(), decided, limits);
        Ok((decided.checked.clone(), last.problem.assertions()))
    }

    pub(super) fn certificate_text(&mut self, limits: &Limits) -> Result<String, String> {
        let (checked, assertions) = self.justified(limits)?;
        let names = Names::of_unknowns(&self.stack.signature, &assertions);
        Ok(certificate::write(
            checked.certificate(),
            self.checks,
            &assertions,
            &names,
        ))
    }
}
