//! The arithmetic behind a verifier's functions.
//!
//! Verifiers hide `*`, `div` and `mod` behind declared functions, each with axioms that define it. The instances
//! of those axioms at each application bring the arithmetic back. Of any other function we add that equal
//! arguments give equal results. The rest of the prelude stays opaque, so this can only refute.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Poly, Var};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::certificate::{Argument, Certificate, Refutation};
use crate::engine::{Strategy, Task, Verdict, prove};
use crate::problem::{Consequences, Definition, Instantiation, System, by_symbol, triggers};
use crate::reduce::{Instances, Reduction};
use crate::smtlib::print;

/// How deep definitions are followed into each other.
const DEPTH: usize = 3;
const MAX_INSTANCES: usize = 300;
const MAX_CONGRUENCES: usize = 40;
/// A verifier waits for this search when its goal is false, so it stays below the costly efforts.
const EFFORTS: usize = 3;

pub struct Unfolding;

impl Strategy for Unfolding {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let system = &task.problem.system;
        let (axioms, mut consequences) = (Axioms::of(system), Consequences::default());
        consequences.congruences = congruences(system, &axioms);
        let mut relaxed = None::<Instances>;
        for _ in 0..DEPTH {
            task.checkpoint()?;
            let current = relaxed.as_ref().map_or(system, Instances::reduced);
            let instances = axioms.instances(current, system);
            if relaxed.is_some() && instances.len() == consequences.instantiations.len() {
                break;
            }
            consequences.instantiations = instances;
            relaxed =
                Instances::new(system, consequences.clone()).filter(|_| !consequences.is_empty());
        }
        let relaxed = relaxed.ok_or(Failure::Exhausted)?;
        let refutation = Refutation::new(Vec::new(), Argument::Evident);
        let formulas = refutation
            .ground_formulas(&relaxed.reduced().assertions)
            .map_err(|_| Failure::Rejected)?;
        let Decision::Unsat(argument) = prove::by_cases(task, &formulas, EFFORTS) else {
            return task.checkpoint().and(Err(Failure::Exhausted));
        };
        let refutation =
            relaxed.refutation(Refutation { argument, ..refutation }).ok_or(Failure::Exhausted)?;
        task.conclude(Certificate::Unsat(refutation))
    }
}

#[derive(Default)]
struct Axioms {
    /// For the name of a function: the position of each axiom that it triggers, and for each variable of that the
    /// position of its argument.
    triggered: FxHashMap<String, Vec<(usize, Vec<usize>)>>,
    /// The names of the functions that some axiom defines.
    defined: FxHashSet<String>,
}

impl Axioms {
    fn of(system: &System) -> Self {
        let mut axioms = Axioms::default();
        for (position, assertion) in system.assertions.iter().enumerate() {
            let all = assertion.origin.as_ref().map_or(Vec::new(), |it| triggers(&it.term));
            let is_alone = all.len() == 1;
            for trigger in all {
                let name = print::symbol(&trigger.function.name);
                axioms.defined.extend((trigger.is_defined && is_alone).then(|| name.clone()));
                axioms.triggered.entry(name).or_default().push((position, trigger.order));
            }
        }
        axioms
    }

    /// Those at the applications in `current` whose arguments the `original` system can name.
    fn instances(&self, current: &System, original: &System) -> Vec<Instantiation> {
        let mut instances = Vec::new();
        for (_, name, arguments) in applications(current) {
            if arguments.iter().flat_map(|it| it.vars()).all(|var| original.supply.has_given(var)) {
                for (position, order) in self.triggered.get(name).into_iter().flatten() {
                    let values = order.iter().map(|at| arguments.get(*at).copied().cloned());
                    instances.extend(values.collect::<Option<_>>().map(|it| (*position, it)));
                }
            }
        }
        instances.into_iter().unique().take(MAX_INSTANCES).collect()
    }
}

/// The applications outside quantifiers, the newest first: the variable of each, its function and its arguments.
fn applications(system: &System) -> impl Iterator<Item = (Var, &str, Vec<&Poly>)> {
    let terms = system
        .assertions
        .iter()
        .rev()
        .flat_map(|it| it.defined_unknowns())
        .unique_by(|(var, _)| *var);
    terms.filter_map(|(var, term)| match term {
        Definition::Foreign(name, arguments, _) => {
            Some((*var, &**name, arguments.iter().map(|(it, _)| it).collect()))
        }
        _ => None,
    })
}

/// Pairs of applications of one declared function without a definition, whose arguments may be equal.
fn congruences(system: &System, axioms: &Axioms) -> Vec<[Var; 2]> {
    let declared: FxHashSet<String> = by_symbol(system.functions.iter()).into_keys().collect();
    let open = applications(system)
        .filter(|(_, name, _)| declared.contains(*name) && !axioms.defined.contains(*name));
    let open = open.take(2 * MAX_CONGRUENCES).collect_vec();
    let pairs = open.iter().tuple_combinations().filter(|((_, f, xs), (_, g, ys))| {
        f == g && xs.iter().zip(ys).all(|(x, y)| x == y || (*x - *y).degree() > 0)
    });
    pairs.map(|((a, ..), (b, ..))| [*a, *b]).take(MAX_CONGRUENCES).collect()
}
