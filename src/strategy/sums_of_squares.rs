//! Sums of squares: which conic programs of a problem are tried, and in which order.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cegis::refute_matrices;
use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation};
use crate::backend::Failure;
use crate::backend::embedded::{self, Decision};
use crate::certificate::{Argument, Certificate, Instance, Location, Proof, Refutation};
use crate::engine::{Key, Strategy, Task, Verdict, certify, points};
use crate::problem::{Entailment, Formula};
use crate::sos::{self, Alternation, Conjunction, Guess, Level, SosProgram, Witness};

/// Alternation solves many programs, so it stays on the first few levels.
const ALTERNATION_LEVELS: usize = 6;
/// Premises are seldom empty, so only the first few levels try to show that.
const EMPTINESS_LEVELS: usize = 4;
/// The first level with squares. Where that fails, its dual is asked why.
const REFUTING_LEVEL: usize = 2;
/// The most instances from one dual solution, and the work on refuting them.
const MAX_INSTANCES: usize = 600;
const MAX_WORK: usize = 3_000_000;

pub struct SumsOfSquares;

impl Strategy for SumsOfSquares {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        match sos::sdp::watch_memory(|| Self::search(task)) {
            (Err(Failure::Exhausted), true) => Err(Failure::Memory),
            (outcome, _) => outcome,
        }
    }
}

impl SumsOfSquares {
    fn search(task: &Task) -> Result<Verdict, Failure> {
        let stop = || task.checkpoint().is_err();
        let mut attempt = Attempt::new(task, &stop);
        let formula = attempt.gather();
        let branches = sos::branches(&formula, &attempt.entailments, &stop);
        let (mut linear, mut bilinear) = (Vec::new(), Vec::new());
        for branch in &branches {
            match Alternation::new(branch) {
                Some(alternation) => bilinear.push((branch, alternation)),
                None => linear.push(branch),
            }
        }
        let verdict = attempt.solve_convex(&linear).or_else(|| attempt.alternate(&bilinear));
        let verdict = verdict.or_else(|| refute_matrices(task));
        task.checkpoint()?;
        verdict.ok_or(Failure::Exhausted)
    }
}

/// One run of the strategy. It numbers the entailments of all assertions together.
pub(super) struct Attempt<'a> {
    task: &'a Task,
    stop: &'a dyn Fn() -> bool,
    pub levels: Vec<Level>,
    /// For each entailment, the position of its assertion and its number there.
    places: Vec<Key>,
    pub entailments: Vec<&'a Entailment>,
    /// Proofs that are good for all values of the unknowns.
    proofs: FxHashMap<Key, Proof>,
}

impl<'a> Attempt<'a> {
    pub fn new(task: &'a Task, stop: &'a dyn Fn() -> bool) -> Self {
        let (settings, highest) = (&task.settings, task.problem.degree());
        let levels = match settings.theorem {
            None if task.problem.has_large_matrices() => vec![Level::LADDER[1]],
            theorem => Level::allowed(theorem, settings.degrees(highest).sat, highest),
        };
        Attempt {
            task,
            stop,
            levels,
            places: Vec::new(),
            entailments: Vec::new(),
            proofs: FxHashMap::default(),
        }
    }

    /// All assertions as one formula, without the entailments that can be settled on their own.
    pub fn gather(&mut self) -> Formula {
        let task = self.task;
        let items = task.problem.items.iter().enumerate().map(|(position, item)| {
            let simplified = task.simplified(item);
            simplified.formula.map_entailments(|index| {
                let entailment = &simplified.entailments[index].entailment;
                if (self.stop)() {
                    return Formula::FALSE;
                }
                if let Some(proof) = self.prove_alone(entailment) {
                    self.proofs.insert((position, index), proof);
                    return Formula::TRUE;
                }
                if task.settings.theorem.is_none() && entailment.vars().all(|var| var.is_bound()) {
                    return Formula::FALSE;
                }
                self.places.push((position, index));
                self.entailments.push(entailment);
                Formula::Entailment(self.entailments.len() - 1)
            })
        });
        Formula::and(items)
    }

    /// A proof from the hypotheses without unknowns. Most often it says that the premises are empty.
    fn prove_alone(&self, entailment: &Entailment) -> Option<Proof> {
        let is_free = self.task.settings.theorem.is_none();
        if is_free && entailment.vars().all(|var| var.is_bound()) {
            return sos::refute(entailment.hypotheses.clone(), &self.levels, self.stop);
        }
        let or_trivial = |p: &Constraint| {
            if p.poly.is_concrete() { p.clone() } else { Constraint::weak(Poly::one()) }
        };
        let premises = entailment.premises().iter().map(or_trivial).collect_vec();
        // The simplifier has already dealt with linear premises.
        let is_nonlinear = premises.iter().any(|premise| premise.poly.degree() > 1);
        is_nonlinear.then(|| {
            sos::refute(
                premises,
                &self.levels[..self.levels.len().min(EMPTINESS_LEVELS)],
                self.stop,
            )
        })?
    }

    /// Tries each level in turn on branches that are linear in the unknowns.
    fn solve_convex(&self, branches: &[&Conjunction]) -> Option<Verdict> {
        let mut seen = FxHashSet::default();
        let guess = Guess::default();
        for (count, number) in (1..=self.levels.len()).cartesian_product(0..branches.len()) {
            let (levels, branch) = (&self.levels[..count], branches[number]);
            self.task.report(format!("level {count}"));
            let program = SosProgram::new(branch, &guess, levels, self.stop);
            let Some(program) = program.filter(|it| seen.insert((number, it.size()))) else {
                continue;
            };
            let verdict = match program.solve(self.stop) {
                Some(witness) => self.conclude(branch, witness, &guess, levels),
                None if count == REFUTING_LEVEL && branches.len() == 1 => {
                    self.refute(branch, &program)
                }
                None => None,
            };
            if verdict.is_some() {
                return verdict;
            }
        }
        None
    }

    /// `unsat`, if the instances at which the dual points contradict each other.
    fn refute(&self, branch: &Conjunction, program: &SosProgram) -> Option<Verdict> {
        self.task.settings.is_unconfined().then_some(())?;
        let instances =
            self.instances(branch, &program.obstacles(&program.infeasibility(self.stop)?));
        let mut refutation = Refutation::new(instances, Argument::Evident);
        let formulas = refutation.ground_formulas(self.task.problem.assertions()).ok()?;
        let Decision::Unsat(argument) =
            embedded::decide(&formulas, MAX_WORK, None, &self.task.cancellation)
        else {
            return None;
        };
        refutation.argument = argument;
        self.task.conclude(Certificate::Unsat(refutation)).ok()
    }

    /// `points` has some for each entailment of the branch.
    pub fn instances(&self, branch: &Conjunction, points: &[Vec<Valuation>]) -> Vec<Instance> {
        let mut instances = Vec::new();
        for (number, points) in branch.numbers.iter().zip(points) {
            let (assertion, entailment) = self.places[*number];
            let claim = &self.task.problem.items[assertion].assertion.entailments[entailment];
            let locations = points.iter().map(|point| Location::At(points::to_point(point)));
            let useful =
                locations.filter(|it| it.consequence(claim).is_ok_and(|it| it != Formula::TRUE));
            instances.extend(useful.map(|location| Instance { assertion, entailment, location }));
        }
        instances.truncate(MAX_INSTANCES);
        instances
    }

    /// Tries each start in turn on the other branches. Linear entailments are left to the
    /// strategies that search the small domains exactly.
    fn alternate(&self, branches: &[(&Conjunction, Alternation)]) -> Option<Verdict> {
        if self.task.problem.degree() <= 1 && self.levels.len() == 1 {
            return None;
        }
        let mut seen = FxHashSet::default();
        let mut searches = (1..=self.levels.len().min(ALTERNATION_LEVELS))
            .cartesian_product(0..branches.len())
            .collect_vec();
        searches.retain(|&(count, number)| {
            let size = branches[number].1.size(&self.levels[..count], self.stop);
            size.is_some_and(|size| seen.insert((number, size)))
        });
        for (start, (count, number)) in (0..sos::STARTS).cartesian_product(searches) {
            let (levels, (branch, alternation)) = (&self.levels[..count], &branches[number]);
            self.task.report(format!("level {count}, start {}", start + 1));
            let scanned = (start == 0).then(|| alternation.scan(levels, self.stop)).flatten();
            if let Some((witness, guess)) =
                scanned.or_else(|| alternation.run(start, levels, self.stop))
                && let Some(verdict) = self.conclude(branch, witness, &guess, levels)
            {
                return Some(verdict);
            }
        }
        None
    }

    /// `sat`, if the witness can be made whole in the Int unknowns and the checker agrees.
    fn conclude(
        &self,
        branch: &Conjunction,
        witness: Witness,
        guess: &Guess,
        levels: &[Level],
    ) -> Option<Verdict> {
        self.verdict(branch, integral(branch, witness, guess, levels, self.stop)?)
    }

    pub fn verdict(
        &self,
        branch: &Conjunction,
        Witness { mut values, proofs }: Witness,
    ) -> Option<Verdict> {
        for &(var, truth) in &branch.literals {
            values.set(var, truth.into());
        }
        let found: FxHashMap<_, _> =
            branch.numbers.iter().map(|&number| self.places[number]).zip(&proofs).collect();
        let evidence = |(position, index): Key| {
            let item = &self.task.problem.items[position];
            let proof =
                found.get(&(position, index)).copied().or(self.proofs.get(&(position, index)))?;
            let simplified = self.task.simplified(item);
            let goal = simplified.entailments[index].entailment.goal();
            let uses = |goal| {
                proof
                    .summands
                    .iter()
                    .any(|it| it.factors.contains(&goal) && !it.multiplier.is_zero())
            };
            if self.task.settings.assume_sat && !goal.is_none_or(uses) {
                return None;
            }
            simplified.restore(&item.assertion, index, proof.clone(), &values)
        };
        certify::with_evidence(self.task, &values, evidence).ok()
    }
}

/// Pins the Int unknowns at whole numbers and solves for the rest again: at the nearest ones, or
/// else at a multiple, since a certificate function can often be scaled.
fn integral(
    branch: &Conjunction,
    witness: Witness,
    guess: &Guess,
    levels: &[Level],
    stop: &dyn Fn() -> bool,
) -> Option<Witness> {
    if witness.values.fractional_integer().is_none() {
        return Some(witness);
    }
    let mut integers = branch.unknowns();
    integers.retain(|var| var.sort() == Sort::Int && !guess.values.contains_key(var));
    let step = integers.iter().fold(Rational::ONE, |step, &var| step.gcd(&witness.values.get(var)));
    [Rational::ONE, Rational::from(4), step.recip()].iter().unique().find_map(|factor| {
        let whole = |&var| (var, (witness.values.get(var) * factor).round_to(&Rational::ONE));
        let mut guess = guess.clone();
        guess.values.extend(integers.iter().map(whole));
        SosProgram::new(branch, &guess, levels, stop)?.solve(stop)
    })
}
