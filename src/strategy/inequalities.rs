//! Refuting the quantifier-free part by cases, with a positivity certificate for each. This is what
//! proves a verifier's negated goal.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::algebra::{Poly, Sort, Var};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::certificate::{Argument, Certificate, Instance, Location, Refutation};
use crate::engine::{Strategy, Task, Verdict, certify, prove};
use crate::problem::Entailment;
use crate::prover::Prover;

/// So many choices of terms are tried for all entailments together.
const MAX_TRIALS: usize = 3000;
const MAX_INSTANCES: usize = 16;

pub struct Inequalities;

impl Strategy for Inequalities {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let refutation = Refutation::new(matching_instances(task)?, Argument::Evident);
        let formulas =
            refutation.ground_formulas(task.problem.assertions()).map_err(|_| Failure::Rejected)?;
        match prove::by_cases(task, &formulas, Prover::EFFORTS) {
            Decision::Unsat(argument) => {
                task.conclude(Certificate::Unsat(Refutation { argument, ..refutation }))
            }
            Decision::Sat(values)
                if task.problem.is_native()
                    && task
                        .problem
                        .items
                        .iter()
                        .all(|it| it.assertion.closed().holds_outright(&values)) =>
            {
                certify::with_evidence(task, &values, |_| None)
            }
            _ => task.checkpoint().and(Err(Failure::Exhausted)),
        }
    }
}

/// Instances at unknowns, or at their sums and differences, in which the goal is about the same
/// polynomial as an atom.
fn matching_instances(task: &Task) -> Result<Vec<Instance>, Failure> {
    let (items, mut instances) = (&task.problem.items, Vec::new());
    if !task.problem.is_quantified() {
        return Ok(instances);
    }
    let atoms = items.iter().flat_map(|item| item.assertion.formula.atoms());
    let shapes: FxHashSet<Poly> = atoms.filter_map(|atom| shape(&atom.poly)).collect();
    let unknowns =
        task.problem.unknowns().into_iter().filter(|var| var.sort() != Sort::Bool).collect_vec();
    let mut trials = MAX_TRIALS;
    for (position, item) in items.iter().enumerate() {
        for (index, entailment) in item.assertion.entailments.iter().enumerate() {
            let Some(goal) = entailment.goal().filter(|_| !entailment.is_open) else {
                continue;
            };
            for terms in choices(entailment, &unknowns, &mut trials) {
                task.checkpoint()?;
                let at_terms = entailment.hypotheses[goal].poly.substitute(|var| terms.get(&var));
                let location = Location::Terms(terms);
                if shape(&at_terms).is_some_and(|it| shapes.contains(&it))
                    && location.consequence(entailment).is_ok()
                {
                    instances.push(Instance { assertion: position, entailment: index, location });
                }
            }
        }
    }
    instances.truncate(MAX_INSTANCES);
    Ok(instances)
}

/// The polynomial up to a constant summand and a factor.
fn shape(poly: &Poly) -> Option<Poly> {
    let (_, leading) = poly.variable_terms().last()?;
    Some(poly.variable_part().scaled(&leading.recip()))
}

/// As many ways to give each bound variable a term as the `trials` that are left allow.
fn choices(
    entailment: &Entailment,
    unknowns: &[Var],
    trials: &mut usize,
) -> Vec<BTreeMap<Var, Poly>> {
    const MAX_DEGREE: usize = 6;
    let vars = entailment.bound_vars();
    let count = |terms: usize| terms.checked_pow(vars.len() as u32).filter(|count| count <= trials);
    let (singles, all) =
        (count(unknowns.len()), count(unknowns.len() * (3 * unknowns.len()).saturating_sub(1) / 2));
    let Some(count) = all.or(singles).filter(|_| entailment.degree() <= MAX_DEGREE) else {
        return Vec::new();
    };
    *trials -= count;
    let mut terms = unknowns.iter().map(|var| Poly::from(*var)).collect_vec();
    if all.is_some() {
        let pairs = terms.iter().tuple_combinations().flat_map(|(a, b)| [a + b, a - b, b - a]);
        terms.extend(pairs.collect_vec());
    }
    let each = vars.iter().map(|var| terms.iter().map(|term| (*var, term.clone())));
    each.multi_cartesian_product().map(BTreeMap::from_iter).collect()
}
