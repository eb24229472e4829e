//! Refuting by instances of the user's quantifiers. An unknown function is opaque in them, so that no
//! function of any shape is a model.

use itertools::Itertools;

use crate::algebra::{Poly, Rational, Sort};
use crate::backend::embedded::{self, Decision};
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::certificate::{Argument, Certificate, Refutation};
use crate::engine::{Strategy, Task, Verdict, irreducible_subset, prove};
use crate::problem::{Consequences, Formula};
use crate::reduce::{Instances, Reduction};
use crate::smtlib::Op;

/// For each round, the most instances of one assertion.
const ROUNDS: [usize; 3] = [9, 50, 400];
/// And of all together, unless each has only one.
const MAX_INSTANCES: usize = 4000;
/// So many formulas in all are looked at, to drop instances that a refutation does not need.
const MAX_SHRINKING: usize = 10_000;
const MAX_WORK: usize = 1_000_000;

/// Tries grids of the script's own numbers, and of small ones.
pub struct Grids;

impl Strategy for Grids {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let system = &task.problem.system;
        let universals = system.universals().collect_vec();
        let operators = system.terms().flat_map(|term| term.ids().map(|part| term.op(part)));
        let numerals = operators
            .filter_map(|op| if let Op::Number(value) = op { Some(value.clone()) } else { None });
        let own = numerals
            .unique()
            .sorted_by_key(Rational::bits)
            .take(8)
            .flat_map(|it| [it.clone(), -it]);
        let small = (2..200).flat_map(|it| [it, -it]).map(Rational::from);
        let numbers = [0, 1, -1]
            .map(Rational::from)
            .into_iter()
            .chain(own)
            .chain(small)
            .unique()
            .collect_vec();
        let rounds = ROUNDS.map(|most| {
            let most = most.min(MAX_INSTANCES / universals.len().max(1));
            universals
                .iter()
                .enumerate()
                .flat_map(|(at, sorts)| grid(sorts, &numbers, most).map(move |it| (at, it)))
                .collect_vec()
        });
        for instances in rounds.into_iter().dedup().filter(|all| !all.is_empty()) {
            task.report(format!("{} instances", instances.len()));
            match refute(task, instances.into()) {
                Err(Failure::Exhausted) => {}
                outcome => return outcome,
            }
        }
        Err(Failure::Exhausted)
    }
}

/// All tuples of the first few `numbers`, as long as they are at `most` so many.
fn grid(
    sorts: &[Sort],
    numbers: &[Rational],
    most: usize,
) -> impl Iterator<Item = Vec<Poly>> + use<> {
    let side = ((most as f64 + 0.5).powf(1.0 / sorts.len().max(1) as f64) as usize).max(1);
    let axis = |sort: &Sort| {
        let fitting = numbers.iter().filter(|it| *sort == Sort::Real || it.is_integer());
        fitting
            .take(if *sort == Sort::Bool { side.min(2) } else { side })
            .cloned()
            .map(Poly::from)
            .collect_vec()
    };
    sorts
        .iter()
        .map(axis)
        .collect_vec()
        .into_iter()
        .multi_cartesian_product()
        .filter(|it| !it.is_empty())
}

/// `unsat` from the inductions, and as few of the instantiations as will do.
pub fn refute(task: &Task, consequences: Consequences) -> Result<Verdict, Failure> {
    let Consequences { inductions, instantiations, .. } = consequences;
    let relax = |instantiations| {
        let consequences = Consequences {
            inductions: inductions.clone(),
            instantiations,
            congruences: Vec::new(),
        };
        Instances::new(&task.problem.system, consequences).ok_or(Failure::Exhausted)
    };
    let mut oracle = Oracle::new(&task.backends);
    let mut is_refuted = |formulas: Vec<Formula>| match embedded::decide(
        &formulas,
        MAX_WORK,
        None,
        &task.cancellation,
    ) {
        Decision::Undecided => {
            let query = [Vec::new(), formulas.into_iter().map(Block::of).collect()];
            matches!(oracle.check(&query, None, &task.cancellation), Ok(Outcome::Unsat(_)))
        }
        decision => matches!(decision, Decision::Unsat(_)),
    };
    let all = relax(instantiations.clone())?;
    let formulas = ground_parts(&all);
    if !is_refuted(formulas.clone()) {
        return task.checkpoint().and(Err(Failure::Exhausted));
    }
    let (own, consequences) = formulas.split_at(formulas.len() - instantiations.len());
    let mut work_left = MAX_SHRINKING;
    let kept = irreducible_subset((0..consequences.len()).collect(), |kept| {
        work_left = work_left.checked_sub(own.len() + kept.len())?;
        task.checkpoint().ok()?;
        Some(is_refuted(
            own.iter().chain(kept.iter().map(|at| &consequences[*at])).cloned().collect(),
        ))
    });
    let few = relax(kept.into_iter().map(|at| instantiations[at].clone()).collect())?;
    let argument = match prove::by_cases(task, &ground_parts(&few), 3) {
        Decision::Unsat(argument) => argument,
        _ => Argument::Trusted("the quantifier-free part with these instances".into()),
    };
    let refutation =
        few.refutation(Refutation::new(Vec::new(), argument)).ok_or(Failure::Exhausted)?;
    task.conclude(Certificate::Unsat(refutation))
}

fn ground_parts(instances: &Instances) -> Vec<Formula> {
    let assertions = instances.reduced().assertions.iter();
    assertions.map(|it| it.formula.map_entailments(|_| Formula::TRUE)).collect()
}
