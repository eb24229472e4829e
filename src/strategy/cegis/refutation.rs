//! From a backend's `unsat` on many instances to few instances, and an argument of our own.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::{Abstraction, Proposal};
use super::{Cegis, vertices};
use crate::algebra::{Sort, VarSupply};
use crate::backend::embedded::{self, Decision};
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::certificate::{Argument, Certificate, Instance, Refutation};
use crate::engine::{Task, Verdict, irreducible_subset, prove};
use crate::problem::Formula;
use crate::prover::Prover;

/// What the embedded solver may spend on the instances of a core, and on the fewest that will do.
const WORK_ON_CORE: usize = 3_000_000;
const WORK_ON_FEWEST: usize = 300_000_000;
/// Vertices are finitely many, but the weights of crossings are not.
const VERTEX_ROUNDS: usize = 200;
/// Up to so many instances, each is tried for whether the refutation can do without it.
const FEW: usize = 12;

/// Some assertions, by position, that are unsatisfiable with some of their instances.
struct Core {
    assertions: Vec<usize>,
    instances: Vec<Instance>,
}

/// A refutation that starts from `instances`, or finds its own if there are none. It is trusted only
/// if no argument turns up. A model may turn up instead.
pub fn prove_unsat(task: &Task, instances: &[Instance]) -> Result<Verdict, Failure> {
    let mut oracle = Oracle::new(&task.backends);
    let mut instances = instances.to_vec();
    if instances.is_empty() {
        if let Some(argument) = argue(task, &[], WORK_ON_CORE) {
            return task.conclude(Certificate::Unsat(Refutation::new(instances, argument)));
        }
        let verdict = refute_by_instances(task, &mut oracle)?;
        let Certificate::Unsat(refutation) = verdict.checked.certificate() else {
            return Ok(verdict);
        };
        instances.clone_from(&refutation.instances);
    }
    let mut instances = smallest_core(task, &mut oracle, instances);
    let mut argument =
        (instances.len() > FEW).then(|| argue(task, &instances, WORK_ON_CORE)).flatten();
    if argument.is_none() {
        instances = irreducible_subset(instances, |kept| {
            task.checkpoint().ok().map(|()| is_unsatisfiable(task, &mut oracle, kept))
        });
        argument = argue(task, &instances, WORK_ON_FEWEST);
    }
    let trusted = || Argument::Trusted("the quantifier-free part with these instances".into());
    task.conclude(Certificate::Unsat(Refutation::new(instances, argument.unwrap_or_else(trusted))))
}

/// The positions of some assertions that are unsatisfiable together.
pub fn blamed_assertions(task: &Task) -> Result<Vec<usize>, Failure> {
    let (mut oracle, mut instances) = (Oracle::new(&task.backends), Vec::new());
    if task.problem.is_quantified() {
        let verdict = refute_by_instances(task, &mut oracle)?;
        let Certificate::Unsat(refutation) = verdict.checked.certificate() else {
            return Err(Failure::Exhausted);
        };
        instances.clone_from(&refutation.instances);
    }
    Ok(core(task, &mut oracle, &instances)?.assertions)
}

/// Vertices come first. They refute what the Farkas encoding does, where the full loop may creep.
fn refute_by_instances(task: &Task, oracle: &mut Oracle) -> Result<Verdict, Failure> {
    let mut abstraction = Abstraction::without_instances(task)?;
    for _ in 0..VERTEX_ROUNDS {
        let values = match abstraction.propose(task, oracle)? {
            Proposal::Candidate(values) => values,
            Proposal::Refuted(refutation) => return task.conclude(Certificate::Unsat(refutation)),
        };
        let known = abstraction.len();
        for key in abstraction.relied_on(task, &values) {
            let entailment = &task.problem.items[key.0].assertion.entailments[key.1];
            for location in vertices::violations(entailment, &values) {
                abstraction.learn(task, key, location);
            }
        }
        if abstraction.len() == known {
            break;
        }
    }
    Cegis::new(&task.backends).refine(task)
}

fn ground_formulas(task: &Task, instances: &[Instance]) -> Option<Vec<Formula>> {
    let refutation = Refutation::new(instances.to_vec(), Argument::Evident);
    refutation.ground_formulas(task.problem.assertions()).ok()
}

fn argue(task: &Task, instances: &[Instance], work: usize) -> Option<Argument> {
    let formulas = ground_formulas(task, instances)?;
    let is_nonlinear = formulas.iter().flat_map(Formula::atoms).any(|it| it.poly.degree() > 1);
    let decision = match embedded::decide(&formulas, work, None, &task.cancellation) {
        Decision::Undecided if is_nonlinear => prove::by_cases(task, &formulas, Prover::EFFORTS),
        decision => decision,
    };
    match decision {
        Decision::Unsat(argument) => Some(argument),
        _ => None,
    }
}

fn is_unsatisfiable(task: &Task, oracle: &mut Oracle, instances: &[Instance]) -> bool {
    let Some(formulas) = ground_formulas(task, instances) else {
        return false;
    };
    let scopes = [Vec::new(), formulas.into_iter().map(Block::of).collect()];
    matches!(oracle.check(&scopes, None, &task.cancellation), Ok(Outcome::Unsat(_)))
}

/// Asks for the core of the core, for as long as that is smaller.
fn smallest_core(task: &Task, oracle: &mut Oracle, mut instances: Vec<Instance>) -> Vec<Instance> {
    while instances.len() > FEW
        && let Ok(core) = core(task, oracle, &instances)
        && core.instances.len() < instances.len()
    {
        instances = core.instances;
    }
    instances
}

/// What a backend blames, with a guard on each assertion and on each instance.
fn core(task: &Task, oracle: &mut Oracle, instances: &[Instance]) -> Result<Core, Failure> {
    let (items, mut supply) = (&task.problem.items, VarSupply::default());
    let guards =
        (0..instances.len() + items.len()).map(|_| supply.auxiliary(Sort::Bool)).collect_vec();
    let (of_instances, of_assertions) = guards.split_at(instances.len());
    let guarded = |guard, formula| Formula::or([Formula::Literal(guard, false), formula]);

    let mut consequences = FxHashMap::<_, Vec<_>>::default();
    for (Instance { assertion, entailment, location }, guard) in instances.iter().zip(of_instances)
    {
        let consequence =
            location.consequence(&items[*assertion].assertion.entailments[*entailment]);
        let consequence = guarded(*guard, consequence.map_err(|_| Failure::Rejected)?);
        consequences.entry((*assertion, *entailment)).or_default().push(consequence);
    }
    let mut blocks = Vec::new();
    for (position, (item, guard)) in items.iter().zip(of_assertions).enumerate() {
        let formula = item.assertion.formula.map_entailments(|index| {
            Formula::and(consequences.get(&(position, index)).cloned().unwrap_or_default())
        });
        blocks.push(Block::of(guarded(*guard, formula)));
    }
    let Outcome::Unsat(blamed) =
        oracle.check(&[Vec::new(), blocks], Some(&guards), &task.cancellation)?
    else {
        return Err(Failure::Exhausted);
    };
    let blamed: FxHashSet<_> = blamed.into_iter().collect();
    let kept = instances.iter().zip(of_instances).filter(|(_, guard)| blamed.contains(guard));
    Ok(Core {
        assertions: of_assertions.iter().positions(|guard| blamed.contains(guard)).collect(),
        instances: kept.map(|(instance, _)| instance.clone()).collect(),
    })
}
