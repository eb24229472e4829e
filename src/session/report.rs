//! What comes with an answer: the certificate, the explanation, the statistics and hints.

use std::sync::Arc;

use super::last_check::NO_CHECK;
use super::{Answer, Reply, Session, files};
use crate::backend::Failure;
use crate::certificate::{self, Checked, Names};
use crate::problem::Assertion;
use crate::search::Limits;

/// An answer's certificate, with all that it takes to put it into words.
pub struct Justified {
    pub checked: Arc<Checked>,
    pub assertions: Vec<Arc<Assertion>>,
    pub names: Names<'static>,
}

impl Session {
    pub(super) fn report(&mut self, answer: Answer, limits: &Limits) {
        match self.options.certificate.clone() {
            Some(path) if answer != Answer::Unknown => {
                let text = self.certificate_text(limits).map(|text| text + "\n");
                self.has_written_certificate |= self.write(&path, text);
            }
            // What is there would pass for evidence of this answer.
            Some(path) if self.has_written_certificate => files::remove(&path),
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
        const NO_BACKEND: &str =
            "hint: there is no backend solver; run scripts/install-backends, or put z3 on the PATH";
        let attempts = &self.last.as_ref()?.outcome.as_ref().err()?.attempts;
        let broken = attempts.iter().find(|it| matches!(it.failure, Failure::Broken(_)));
        match broken {
            Some(attempt) => Some(format!("warning: {}", attempt.failure)),
            None if self.search.has_backend() || attempts.is_empty() => None,
            None => Some(NO_BACKEND.into()),
        }
    }

    /// The last answer's certificate, with as few trusted steps as can be had.
    pub(super) fn justified(&mut self, limits: &Limits) -> Result<Justified, String> {
        let none = |cause: &str| format!("there is no evidence, because {cause}");
        let last = self.last.as_mut().ok_or_else(|| none(NO_CHECK))?;
        let decided = (last.outcome.as_mut()).map_err(|_| none("the last answer was unknown"))?;
        decided.checked = self.search.justify(last.problem.clone(), decided, limits);
        let assertions = last.problem.assertions();
        let constants = self.stack.signature.constants().take(last.constants);
        Ok(Justified {
            checked: decided.checked.clone(),
            names: Names::of_unknowns(constants, &assertions),
            assertions,
        })
    }

    pub(super) fn get_proof(&mut self) -> Result<Reply, String> {
        self.certificate_text(&self.limits()).map(Reply::Text)
    }

    fn certificate_text(&mut self, limits: &Limits) -> Result<String, String> {
        let it = self.justified(limits)?;
        let (certificate, number) = (it.checked.certificate(), self.checks);
        Ok(certificate::write(certificate, number, &it.assertions, &it.names))
    }
}
