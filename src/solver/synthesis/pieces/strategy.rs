//! The strategy `pieces`.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::proof;
use super::search::{Found, Search};
use super::specification::{Requirement, Specification};
use super::text::definition;
use crate::algebra::{Poly, Valuation};
use crate::backend::Failure;
use crate::engine::prove::Effort;
use crate::engine::{Strategy, Task, Verdict};
use crate::problem::{Formula, Instantiation};
use crate::solver::synthesis::instances::refute;
use crate::solver::synthesis::search::{Subsolver, unknown_functions};

/// Up to so many pieces, a proof is sought with all means.
const FEW_PIECES: usize = 4;

pub struct Pieces(pub Subsolver);

impl Strategy for Pieces {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let system = &task.problem.system;
        let specification = system.objectives.is_empty().then(|| Specification::of(system));
        let Specification { mut variables, results, requirements } =
            specification.flatten().ok_or(Failure::Exhausted)?;
        let mut solved = Vec::new();
        for (functions, group) in groups(&requirements) {
            let formula = Formula::and(group.iter().map(|it| it.formula.clone()));
            match Search::new(task, &mut variables).run(&formula)? {
                Found::Pieces(pieces) => solved.push((functions, pieces)),
                Found::Impossible(inputs) => {
                    return refute(task, instances(&group, &inputs).into());
                }
            }
        }
        let terms = solved.iter().flat_map(|(_, pieces)| pieces).flat_map(|it| it.1.terms.values());
        let degree = terms.map(Poly::degree).max().unwrap_or(0);
        if task.settings.max_template_degree.is_some_and(|most| degree > most) {
            return Err(Failure::Exhausted);
        }
        let mut definitions = Vec::new();
        for (position, function) in unknown_functions(system)?.iter().enumerate() {
            let found = match solved.iter().find(|(functions, _)| functions.contains(&position)) {
                Some((_, pieces)) => definition(function, results[&position], pieces, &variables),
                None => Some(function.zero()),
            };
            definitions.push(Arc::new(found.ok_or(Failure::Exhausted)?));
        }
        match solved.iter().all(|(_, pieces)| pieces.len() <= FEW_PIECES) {
            true => self.0.conclude_with(task, definitions, &Valuation::default(), Effort::Utmost),
            false => proof::conclude(task, definitions),
        }
    }
}

/// The requirements in groups that share no function, each with its functions.
fn groups(requirements: &[Requirement]) -> Vec<(BTreeSet<usize>, Vec<&Requirement>)> {
    let mut sets = Vec::<BTreeSet<usize>>::new();
    for Requirement { functions, .. } in requirements {
        let joined = sets.extract_if(.., |set| !set.is_disjoint(functions)).flatten();
        let joined = joined.chain(functions.iter().copied()).collect();
        sets.push(joined);
    }
    let members = |set: &BTreeSet<usize>| {
        requirements.iter().filter(|it| it.functions.is_subset(set)).collect()
    };
    sets.into_iter().map(|set| (set.clone(), members(&set))).collect()
}

/// The assertions of some requirements, at these inputs.
fn instances(requirements: &[&Requirement], inputs: &Valuation) -> Vec<Instantiation> {
    let origins = requirements.iter().map(|it| &it.origin).filter(|(_, all)| !all.is_empty());
    let value = |input: &Option<_>| input.map_or(Poly::zero(), |var| inputs.get(var).into());
    origins.map(|(position, all)| (*position, all.iter().map(value).collect())).unique().collect()
}
