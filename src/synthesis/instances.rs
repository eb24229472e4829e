//! Refuting by instances of the user's quantifiers. An unknown function is opaque in them, so that no
//! function of any shape is a model.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::workshop::Workshop;
use crate::algebra::{Rational, Sort};
use crate::backend::embedded::{self, Decision};
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::certificate::{Argument, Certificate, Refutation};
use crate::engine::{Strategy, Task, Verdict, irreducible_subset, prove};
use crate::problem::{Formula, Supplement};
use crate::smtlib::{Kind, Sexp, read_constant};

/// For each round, the most instances of one assertion.
const ROUNDS: [usize; 3] = [9, 50, 400];
/// The time for dropping instances that a refutation does not need.
const SHRINKING: Duration = Duration::from_millis(300);
const MAX_WORK: usize = 1_000_000;

type Instance = (usize, Vec<Rational>);

/// Tries grids of the script's own numbers, and of small ones.
pub struct Instances(pub Workshop);

impl Strategy for Instances {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let script = &self.0.script;
        let universals = script.universals().map_err(|_| Failure::Exhausted)?;
        let numerals =
            script.commands().flat_map(Sexp::descendants).filter(|it| it.kind() == Kind::Number);
        let own = numerals
            .filter_map(read_constant)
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
            universals
                .iter()
                .enumerate()
                .flat_map(|(at, sorts)| grid(sorts, &numbers, most).map(move |it| (at, it)))
                .collect_vec()
        });
        for instances in rounds.into_iter().dedup().filter(|all| !all.is_empty()) {
            task.report(format!("{} instances", instances.len()));
            match refute(&self.0, task, instances) {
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
) -> impl Iterator<Item = Vec<Rational>> + use<> {
    let side = ((most as f64 + 0.5).powf(1.0 / sorts.len().max(1) as f64) as usize).max(1);
    let axis = |sort: &Sort| {
        let fitting = numbers.iter().filter(|it| *sort == Sort::Real || it.is_integer());
        fitting.take(if *sort == Sort::Bool { side.min(2) } else { side }).cloned().collect_vec()
    };
    sorts
        .iter()
        .map(axis)
        .collect_vec()
        .into_iter()
        .multi_cartesian_product()
        .filter(|it| !it.is_empty())
}

/// `unsat` from as few of the `instances` as will do.
pub fn refute(
    workshop: &Workshop,
    task: &Task,
    instances: Vec<Instance>,
) -> Result<Verdict, Failure> {
    let read = |instances: Vec<Instance>| {
        let supplement = Supplement { functions: Vec::new(), instances };
        let assertions =
            workshop.script.read(&supplement).map_err(|_| Failure::Exhausted)?.assertions;
        let formulas =
            assertions.iter().map(|it| it.formula.map_entailments(|_| Formula::TRUE)).collect_vec();
        Ok::<_, Failure>((task.about(&assertions), formulas, supplement))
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
    let (_, formulas, all) = read(instances)?;
    if !is_refuted(formulas.clone()) {
        return task.checkpoint().and(Err(Failure::Exhausted));
    }
    let (own, consequences) = formulas.split_at(formulas.len() - all.instances.len());
    let start = Instant::now();
    let kept = irreducible_subset((0..consequences.len()).collect(), |kept| {
        (start.elapsed() < SHRINKING && task.checkpoint().is_ok()).then_some(())?;
        Some(is_refuted(
            own.iter().chain(kept.iter().map(|at| &consequences[*at])).cloned().collect(),
        ))
    });
    let (task, formulas, supplement) =
        read(kept.into_iter().map(|at| all.instances[at].clone()).collect())?;
    // Without an instance, the checker would not read the script again.
    (!supplement.is_empty()).then_some(()).ok_or(Failure::Exhausted)?;
    let argument = match prove::by_cases(&task, &formulas, 3) {
        Decision::Unsat(argument) => argument,
        _ => Argument::Trusted("the quantifier-free part with these instances".into()),
    };
    let verdict =
        task.conclude(Certificate::Unsat(Refutation { instances: Vec::new(), argument }))?;
    Ok(Verdict::supplemented(verdict.checked, supplement))
}
