//! The paper's encoding: free multipliers, which make the query nonlinear.

use std::sync::Arc;

use super::{Encoded, Identities, is_linear_over_reals};
use crate::algebra::VarSupply;
use crate::backend::{Block, Failure};
use crate::positivity::{Degrees, Identity, Theorem};
use crate::problem::Formula;
use crate::search::problem::Item;
use crate::search::{Phase, Task};

/// The most terms in the encoding of a whole problem.
const MAX_TERMS: usize = 3_000_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Paper {
    /// `None` picks a theorem for each entailment.
    pub theorem: Option<Theorem>,
    pub degrees: Degrees,
    pub assume_sat: bool,
}

impl Paper {
    pub fn of(task: &Task) -> Self {
        let settings = &task.settings;
        Paper {
            theorem: settings.theorem,
            degrees: settings.degrees(task.problem.degree()),
            assume_sat: settings.assume_sat,
        }
    }

    /// `terms` counts what the problem has taken so far.
    pub fn encode(
        self,
        task: &Task,
        item: &Item,
        supply: &mut VarSupply,
        terms: &mut usize,
    ) -> Result<Arc<Encoded>, Failure> {
        let simplified = task.simplified(item);
        let (mut identities, mut is_complete) = (Identities::default(), true);
        let formula = simplified.formula.try_map_entailments(|index| {
            task.checkpoint()?;
            let entailment = &simplified.entailments[index].entailment;
            let theorem = self.theorem.unwrap_or_else(|| Theorem::suited_to(entailment));
            is_complete &= theorem == Theorem::Farkas && !self.assume_sat;
            is_complete &= is_linear_over_reals(&item.assertion.entailments[index]);
            // Premises that are known to hold somewhere need no empty-premise case.
            let is_concrete =
                entailment.premises().iter().all(|premise| premise.poly.is_concrete());
            let assume_sat =
                self.assume_sat || (is_concrete && simplified.entailments[index].is_inhabited);
            let mut cases = Vec::new();
            // Farkas' cases are never too large, so leaving one out spoils no complete encoding.
            for generators in
                theorem.cases(entailment, self.degrees, assume_sat).into_iter().flatten()
            {
                let encode = || Identity::new(&entailment.hypotheses, generators, supply);
                let (identity, case) = task.statistics.time(Phase::Encode, encode);
                *terms += case.atoms().map(|atom| atom.poly.terms().len()).sum::<usize>();
                if *terms > MAX_TERMS {
                    return Err(Failure::TooLarge);
                }
                identities.entry(index).or_default().push(identity);
                cases.push(case);
            }
            if cases.is_empty() {
                return Err(Failure::TooLarge);
            }
            Ok(Formula::or(cases))
        })?;
        Ok(Arc::new(Encoded { block: Block::of(formula), identities, is_complete }))
    }
}
