//! The member of the portfolio: which relaxations of a problem are tried, and in which order.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alternation::{self, Alternation};
use super::branches::{self, Conjunction};
use super::level::Level;
use super::refute_within;
use super::relaxation::{Guess, Relaxation, Witness};
use crate::algebra::{Constraint, Poly, Rational, Sort};
use crate::backend::Failure;
use crate::certificate::{Checked, Proof};
use crate::problem::{Entailment, Formula};
use crate::search::{Strategy, Task};

/// Alternation solves many programs, so it stays on the first few levels.
const ALTERNATION_LEVELS: usize = 5;
/// Premises are seldom empty, so only the first few levels try to show that.
const EMPTINESS_LEVELS: usize = 3;

pub struct SumsOfSquares;

impl Strategy for SumsOfSquares {
    fn run(&mut self, task: &Task) -> Result<Checked, Failure> {
        let stop = || task.checkpoint().is_err();
        let levels = Level::allowed(&task.settings, task.problem.degree());
        let mut attempt = Attempt {
            task,
            stop: &stop,
            levels,
            places: Vec::new(),
            entailments: Vec::new(),
            proofs: FxHashMap::default(),
        };
        let formula = attempt.gather();
        let branches = branches::branches(&formula, &attempt.entailments, &stop);
        let (mut linear, mut bilinear) = (Vec::new(), Vec::new());
        for branch in &branches {
            match Alternation::new(branch) {
                Some(alternation) => bilinear.push((branch, alternation)),
                None => linear.push(branch),
            }
        }
        let checked = attempt.climb(&linear).or_else(|| attempt.alternate(&bilinear));
        task.checkpoint()?;
        checked.ok_or(Failure::Exhausted)
    }
}

/// One run of the strategy. It numbers the entailments of all assertions together.
struct Attempt<'a> {
    task: &'a Task,
    stop: &'a dyn Fn() -> bool,
    levels: Vec<Level>,
    /// For each entailment, the position of its assertion and its number there.
    places: Vec<(usize, usize)>,
    entailments: Vec<&'a Entailment>,
    /// Proofs that are good for all values of the unknowns.
    proofs: FxHashMap<(usize, usize), Proof>,
}

impl Attempt<'_> {
    /// All assertions as one formula, without the entailments that can be settled on their own.
    fn gather(&mut self) -> Formula {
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
            return refute_within(entailment.hypotheses.clone(), &self.levels, self.stop);
        }
        let or_trivial = |p: &Constraint| {
            if p.poly.is_concrete() { p.clone() } else { Constraint::weak(Poly::one()) }
        };
        let premises = entailment.premises().iter().map(or_trivial).collect_vec();
        // The simplifier has already dealt with linear premises.
        let is_nonlinear = premises.iter().any(|premise| premise.poly.degree() > 1);
        is_nonlinear.then(|| {
            refute_within(
                premises,
                &self.levels[..self.levels.len().min(EMPTINESS_LEVELS)],
                self.stop,
            )
        })?
    }

    /// Tries each level in turn on branches that are linear in the unknowns.
    fn climb(&self, branches: &[&Conjunction]) -> Option<Checked> {
        let mut seen = FxHashSet::default();
        let guess = Guess::default();
        (1..=self.levels.len()).cartesian_product(0..branches.len()).find_map(|(count, number)| {
            let (levels, branch) = (&self.levels[..count], branches[number]);
            self.task.report(format!("level {count}"));
            let relaxation = Relaxation::new(branch, &guess, levels, self.stop)?;
            let witness =
                seen.insert((number, relaxation.size())).then(|| relaxation.solve(self.stop))??;
            self.conclude(branch, witness, &guess, levels)
        })
    }

    /// Tries each start in turn on the other branches. Linear entailments are left to the
    /// strategies that search the small domains exactly.
    fn alternate(&self, branches: &[(&Conjunction, Alternation)]) -> Option<Checked> {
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
        (0..alternation::STARTS).cartesian_product(searches).find_map(|(start, (count, number))| {
            let (levels, (branch, alternation)) = (&self.levels[..count], &branches[number]);
            self.task.report(format!("level {count}, start {}", start + 1));
            let (witness, guess) = alternation.run(start, levels, self.stop)?;
            self.conclude(branch, witness, &guess, levels)
        })
    }

    /// `sat`, if the witness can be made whole in the Int unknowns and the checker agrees.
    fn conclude(
        &self,
        branch: &Conjunction,
        witness: Witness,
        guess: &Guess,
        levels: &[Level],
    ) -> Option<Checked> {
        let Witness { mut values, proofs } = integral(branch, witness, guess, levels, self.stop)?;
        branch.literals.iter().for_each(|&(var, truth)| values.set(var, truth.into()));
        let found: FxHashMap<_, _> =
            branch.numbers.iter().map(|&number| self.places[number]).zip(&proofs).collect();
        let evidence = |position: usize, index| {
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
        self.task.satisfied(&values, evidence).ok()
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
        Relaxation::new(branch, &guess, levels, stop)?.solve(stop)
    })
}
