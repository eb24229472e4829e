//! The start of a check.

use super::{Examiner, Response, Script};
use crate::problem::Assumption;
use crate::smtlib::{Check, ScriptError};

impl Script {
    /// Translates the assumptions of a check, and gives it a number. After an error, everything is as it was.
    pub fn assume(
        &mut self,
        check: Check,
        examiner: &mut dyn Examiner,
    ) -> Result<Vec<Assumption>, ScriptError> {
        let mark = self.stack.mark();
        let assumptions = self.assumptions(check, examiner);
        match assumptions {
            Ok(_) => self.checks += 1,
            Err(_) => self.stack.restore(mark),
        }
        assumptions
    }

    fn assumptions(
        &mut self,
        check: Check,
        examiner: &mut dyn Examiner,
    ) -> Result<Vec<Assumption>, ScriptError> {
        let (mut assumptions, mut doubt) = (Vec::new(), None);
        for term in check.assumptions() {
            assumptions.push(
                match self.stack.assumption(term).map_err(|error| self.doubt(error)) {
                    Err(error) if error.is_doubtful => {
                        doubt.get_or_insert(error);
                        self.stack.unread_assumption(term)
                    }
                    outcome => outcome?,
                },
            );
        }
        let foreign: Vec<_> = assumptions.iter().filter(|it| it.assertion.is_foreign()).collect();
        if foreign.is_empty() || self.stack.signature.has_derivative(check.0) {
            return doubt.map_or(Ok(assumptions), Err);
        }
        match (examiner.examine(&self.stack, &foreign), doubt) {
            (Response::Accepted, _) => Ok(assumptions),
            (_, Some(error)) => Err(error),
            (Response::Refused(at, cause), _) if at == self.stack.entries().len() => {
                Err(check.arguments().error(cause))
            }
            _ => Ok(assumptions),
        }
    }
}
