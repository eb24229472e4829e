//! A better answer to the last check, once somebody asks for more than the verdict. Each may turn out
//! to be the opposite answer, or none.

use std::time::Duration;

use super::{Query, Solver};
use crate::algebra::Sort;
use crate::backend::{Cancellation, Solution};
use crate::certificate::Model;
use crate::engine::{Decided, GaveUp, Limits, arbitrate, shared};
use crate::plan::{Name, Purpose, times};
use crate::proxy::vouched_for;
use crate::solver::synthesis::SpacersEvidence;
use crate::strategy::Extras;

impl Solver {
    /// Definitions or instantiations of our own, in place of a backend's word on unknown functions.
    pub fn prove_by_functions(
        &mut self,
        query: Query,
        decided: Decided,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        if decided.is_proved() || decided.checked.is_about_functions() {
            return Ok(decided);
        }
        let purpose = Purpose::ProofByFunctions { is_sat: decided.is_sat() };
        let mut strategies = self.on_functions(query, limits);
        if strategies.iter().any(|(name, _)| *name == Name::Spacer) {
            let evidence = SpacersEvidence(self.subsolver(limits), decided.is_sat());
            strategies.push((Name::SpacersEvidence, shared(evidence)));
        }
        self.follow_up(
            query,
            purpose,
            &Extras { strategies, known: Some(decided), ..Extras::default() },
            limits,
        )
    }

    /// A backend's `sat` with its `values`, which are checked as far as they can be.
    pub fn with_values(
        &mut self,
        query: Query,
        decided: &Decided,
        model: &Model,
        limits: &Limits,
    ) -> Option<Decided> {
        let mut values =
            Solution { values: model.values.clone(), irrational: model.irrational.clone() };
        // What cannot be read of another sort is left at zero, which may well do.
        values.irrational.retain(|var, _| var.sort() == Sort::Real);
        let mut task =
            self.portfolio.engine.task(self.portfolio.engine.related_problem(query.system()));
        task.cancellation = Cancellation::by(limits.extended(times::FOR_A_REPLY).alarm()).into();
        Some(
            vouched_for(&task, query.question(), [values.clone(), values])
                .ok()?
                .by(decided.strategy),
        )
    }

    /// Proofs in place of trusted steps, and in as few summands as can be found.
    pub fn prove(
        &mut self,
        query: Query,
        decided: Decided,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        let problem = self.portfolio.engine.related_problem(query.system());
        Ok(self.portfolio.certify(&problem, decided, limits)?.shortened(&problem, limits))
    }

    /// A plain model in place of one with an irrational or an open value, and the main backend's in place
    /// of the second one's, which is gone. The check has taken the time `after`.
    pub fn settle_model(
        &mut self,
        query: Query,
        first: Decided,
        after: Duration,
        limits: &Limits,
    ) -> Result<Decided, GaveUp> {
        let is_second = first.strategy == Name::SecondBackend;
        if !first.is_sat()
            || first.is_proved()
            || first.checked.lacks_values()
            || (first.is_plain() && !is_second)
        {
            return Ok(first);
        }
        let (purpose, extras) = match is_second {
            true => (Purpose::LastingModel { after }, self.pass_through(query, self.proxy.main())),
            false => (Purpose::PlainModel { after }, Extras::default()),
        };
        let Ok(other) =
            self.follow_up(query, purpose, &extras, &limits.extended(times::FOR_A_REPLY))
        else {
            return Ok(first);
        };
        let answers = if is_second { vec![other, first] } else { vec![first, other] };
        arbitrate(answers, &self.statistics).ok_or_else(GaveUp::untried)
    }
}
