//! The paper's encoding: free multipliers, which make the query nonlinear.

use itertools::Itertools;

use super::encoded::Encoder;
use super::{Implied, Part};
use crate::algebra::VarSupply;
use crate::backend::Failure;
use crate::engine::{Item, Task};
use crate::positivity::{Degrees, Theorem};

#[derive(Clone, Copy, PartialEq)]
pub struct PaperEncoding {
    /// `None` picks a theorem for each entailment.
    pub theorem: Option<Theorem>,
    pub degrees: Degrees,
    pub assume_sat: bool,
}

impl PaperEncoding {
    pub fn of(task: &Task) -> Self {
        let settings = &task.settings;
        PaperEncoding {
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
    ) -> Result<Part, Failure> {
        let simplified = task.simplified(item);
        let is_farkas = self.theorem.is_none_or(|it| it == Theorem::Farkas) && !self.assume_sat;
        if (is_farkas || simplified.unproved().next().is_none())
            && let Some(implied) = Implied::bilinear(task, item, supply, terms)?
        {
            return Ok(Part::Implied(implied));
        }
        let mut encoder = Encoder::new(task, supply);
        let formula = simplified.formula.try_map_entailments(&mut |index| {
            let reduced = &simplified.entailments[index];
            let entailment = &reduced.entailment;
            let theorem = self.theorem.unwrap_or_else(|| Theorem::suited_to(entailment));
            let assume_sat = self.assume_sat || reduced.has_satisfiable_premises();
            let cases = theorem.cases(entailment, self.degrees, assume_sat);
            let moderate = cases.into_iter().flatten().collect_vec();
            if moderate.is_empty() {
                return Err(Failure::TooLarge);
            }
            encoder.free(index, &entailment.hypotheses, moderate, terms)
        })?;
        Ok(Part::Restriction(encoder.finish(formula)))
    }
}
