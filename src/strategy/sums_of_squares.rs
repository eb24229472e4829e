//! Sums of squares: which conic programs of a problem are tried, and in which order.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cegis::refute_matrices;
use super::nonconvex::{Proposal, Search, integral};
use crate::algebra::{Constraint, Poly, Valuation, Var};
use crate::backend::Failure;
use crate::backend::embedded::{self, Decision};
use crate::certificate::{Argument, Certificate, Instance, Location, Proof, Refutation};
use crate::engine::{Key, Strategy, Task, Verdict, certify, points, prove};
use crate::problem::{Entailment, Formula};
use crate::reduce::{Conditioned, is_vacuous, sign_bounds};
use crate::sos::{self, Alternation, Budget, Conjunction, Guess, Level, SosProgram, Witness};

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
        let stop = || task.checkpoint().is_err();
        let search = || Attempt::new(task, None).search(&Budget::unlimited(&stop));
        match sos::sdp::watch_memory(|| search().or_else(|| refute_matrices(task))) {
            (Some(verdict), _) => Ok(verdict),
            (None, true) => task.checkpoint().and(Err(Failure::Memory)),
            (None, false) => task.checkpoint().and(Err(Failure::Exhausted)),
        }
    }
}

/// A problem that is ready for conic programs. It numbers the entailments of all assertions together.
pub struct Attempt {
    pub(super) task: Task,
    pub(super) levels: Vec<Level>,
    /// For each entailment, the position of its assertion and its number there.
    places: Vec<Key>,
    /// All assertions as one formula, without the entailments that can be settled on their own.
    pub(super) conditioned: Conditioned,
    /// Proofs that are good for all values of the unknowns.
    proofs: FxHashMap<Key, Proof>,
    /// The entailments whose premises the asserted signs of the unknowns rule out.
    vacuous: FxHashSet<Key>,
}

impl Attempt {
    pub fn new(task: &Task, objective: Option<Var>) -> Self {
        let (settings, highest) = (&task.settings, task.problem.degree());
        let levels = match settings.theorem {
            None if task.problem.has_large_matrices() => vec![Level::LADDER[1]],
            theorem => Level::allowed(theorem, settings.degrees(highest).sat, highest),
        };
        let (mut places, mut entailments, mut proofs) =
            (Vec::new(), Vec::new(), FxHashMap::default());
        let asserted = task.problem.assertions().iter().flat_map(|it| it.formula.asserted_atoms());
        let (asserted, mut vacuous) = (sign_bounds(asserted), FxHashSet::default());
        let items = task.problem.items.iter().enumerate().map(|(position, item)| {
            let simplified = task.simplified(item);
            simplified.formula.map_entailments(|index| {
                let entailment = &simplified.entailments[index].entailment;
                if task.checkpoint().is_err() {
                    return Formula::FALSE;
                }
                if is_vacuous(&item.assertion.entailments[index], &asserted) {
                    vacuous.insert((position, index));
                    return Formula::TRUE;
                }
                if let Some(proof) = Self::prove_alone(task, entailment, &levels) {
                    proofs.insert((position, index), proof);
                    return Formula::TRUE;
                }
                if settings.theorem.is_none() && entailment.vars().all(|var| var.is_bound()) {
                    return Formula::FALSE;
                }
                places.push((position, index));
                entailments.push((entailment, &item.assertion.bound_names[..]));
                Formula::Entailment(entailments.len() - 1)
            })
        });
        let formula = Formula::and(items);
        let conditioned = Conditioned::new(&formula, &entailments, objective);
        Attempt { task: task.clone(), levels, places, conditioned, proofs, vacuous }
    }

    pub(super) fn branches(&self, budget: &Budget) -> Vec<Conjunction<'_>> {
        sos::branches(&self.conditioned.formula, &self.conditioned.entailments, &|| budget.stop())
    }

    /// A model, or a refutation that the dual of a convex program points to.
    pub fn search(&self, budget: &Budget) -> Option<Verdict> {
        let branches = self.branches(budget);
        let (convex, others): (Vec<_>, Vec<_>) =
            branches.iter().partition(|it| Alternation::new(it, budget).is_none());
        self.solve_convex(&convex, budget).or_else(|| self.alternate(&others, budget))
    }

    /// A proof from the hypotheses without unknowns. Most often it says that the premises are empty.
    fn prove_alone(task: &Task, entailment: &Entailment, levels: &[Level]) -> Option<Proof> {
        let (is_free, stop) = (task.settings.theorem.is_none(), || task.checkpoint().is_err());
        if is_free && entailment.vars().all(|var| var.is_bound()) {
            return sos::refute(entailment.hypotheses.clone(), levels, &stop);
        }
        let or_trivial = |p: &Constraint| {
            if p.poly.is_concrete() { p.clone() } else { Constraint::weak(Poly::one()) }
        };
        let premises = entailment.premises().iter().map(or_trivial).collect_vec();
        // The simplifier has already dealt with linear premises.
        let is_nonlinear = premises.iter().any(|premise| premise.poly.degree() > 1);
        is_nonlinear
            .then(|| sos::refute(premises, &levels[..levels.len().min(EMPTINESS_LEVELS)], &stop))?
    }

    /// Tries each level in turn on branches that are linear in the unknowns.
    fn solve_convex(&self, branches: &[&Conjunction], budget: &Budget) -> Option<Verdict> {
        let (mut seen, stop) = (FxHashSet::default(), || budget.stop());
        let guess = Guess::default();
        for (count, number) in (1..=self.levels.len()).cartesian_product(0..branches.len()) {
            let (levels, branch) = (&self.levels[..count], branches[number]);
            self.task.report(format!("level {count}"));
            let program = SosProgram::new(branch, &guess, levels, &stop);
            let Some(program) = program.filter(|it| seen.insert((number, it.size()))) else {
                continue;
            };
            budget.spend(program.work())?;
            let verdict = match program.solve(&stop) {
                Some(witness) => integral(branch, witness, &guess, levels, &stop)
                    .and_then(|it| self.verdict(branch, it)),
                None if count == REFUTING_LEVEL && branches.len() == 1 => {
                    self.refute(branch, &program, &stop)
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
    fn refute(
        &self,
        branch: &Conjunction,
        program: &SosProgram,
        stop: &dyn Fn() -> bool,
    ) -> Option<Verdict> {
        self.task.settings.is_unconfined().then_some(())?;
        let instances = self.instances(branch, &program.obstacles(&program.infeasibility(stop)?));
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
    pub(super) fn instances(
        &self,
        branch: &Conjunction,
        points: &[Vec<Valuation>],
    ) -> Vec<Instance> {
        let mut instances = Vec::new();
        for (number, points) in branch.numbers.iter().zip(points) {
            let (assertion, entailment) = self.places[*number];
            let claim = &self.task.problem.items[assertion].assertion.entailments[entailment];
            let points = points.iter().map(|point| self.conditioned.old_point(*number, point));
            let locations = points.map(|point| Location::At(points::to_point(&point)));
            let useful =
                locations.filter(|it| it.consequence(claim).is_ok_and(|it| it != Formula::TRUE));
            instances.extend(useful.map(|location| Instance { assertion, entailment, location }));
        }
        instances.truncate(MAX_INSTANCES);
        instances
    }

    /// Tries each proposal in turn on the other branches. Linear entailments are left to the
    /// strategies that search the small domains exactly.
    fn alternate(&self, branches: &[&Conjunction], budget: &Budget) -> Option<Verdict> {
        if self.task.problem.degree() <= 1 && self.levels.len() == 1 {
            return None;
        }
        let mut searches = branches.iter().map(|it| Search::new(it)).collect_vec();
        Proposal::all().take_while(|_| !budget.stop()).find_map(|proposal| {
            searches.iter_mut().zip(branches).find_map(|(search, branch)| {
                self.task.report(proposal.to_string());
                self.verdict(branch, search.advance(proposal, &self.levels, budget)?)
            })
        })
    }

    /// `sat`, if the checker accepts a witness for a branch of the conditioned formula.
    pub(super) fn verdict(&self, branch: &Conjunction, witness: Witness) -> Option<Verdict> {
        let mut values = self.conditioned.old_values(&witness.values);
        for &(var, truth) in &branch.literals {
            values.set(var, truth.into());
        }
        let old = |(number, proof): (&usize, Proof)| {
            (self.places[*number], self.conditioned.old_proof(*number, proof))
        };
        let found: FxHashMap<_, _> = branch.numbers.iter().zip(witness.proofs).map(old).collect();
        let evidence = |(position, index): Key| {
            if self.vacuous.contains(&(position, index)) {
                return prove::by_signs(&self.task, (position, index), &values);
            }
            let item = &self.task.problem.items[position];
            let proof = found.get(&(position, index)).or(self.proofs.get(&(position, index)))?;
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
        certify::with_evidence(&self.task, &values, evidence).ok()
    }
}
