//! Models by sampling and refutations by enclosures, in rounds of growing effort.
//!
//! A `forall` takes part through its instances. Where a candidate fails an entailment, the point at which it
//! fails most becomes one more.

use itertools::Itertools;

use super::exact;
use super::execution::{Program, Step};
use super::sampler::Sampler;
use crate::algebra::{Poly, Role, Valuation, Var};
use crate::backend::Failure;
use crate::certificate::{Application, Certificate, Evidence, Model, Refutation};
use crate::engine::prove::{self, Effort};
use crate::engine::{Key, Strategy, Task, Verdict, certify};
use crate::problem::{Definition, Formula, Instantiation, System};
use crate::prover::Prover;
use crate::reduce::{Instances, Reduction};

/// The work of the sampler in the first round. Each takes four times as much.
const SAMPLING: usize = 60_000;
/// The most candidates in the first round. Each takes twice as many.
const CANDIDATES: usize = 6;

pub struct Enclosures;

struct Refinement<'a> {
    task: &'a Task,
    rng: fastrand::Rng,
    instantiations: Vec<Instantiation>,
    effort: usize,
}

impl Strategy for Enclosures {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let rng = fastrand::Rng::with_seed(task.settings.seed.into());
        let mut refinement = Refinement { task, rng, instantiations: Vec::new(), effort: 0 };
        for effort in 0..Prover::EFFORTS {
            task.report(format!("effort {}", effort + 1));
            refinement.effort = effort;
            if let Some(verdict) = refinement.find_model().or_else(|| refinement.refute()) {
                return Ok(verdict);
            }
            task.checkpoint()?;
        }
        Err(Failure::Exhausted)
    }
}

/// The formulas of a system without its entailments, and the unknowns that stand for terms.
fn ground_part(system: &System) -> (Vec<Formula>, Vec<(Var, Definition)>) {
    let assertions = system.assertions.iter();
    let terms = assertions.clone().flat_map(|it| it.defined_unknowns()).unique_by(|(var, _)| *var);
    (
        assertions.map(|it| it.formula.map_entailments(|_| Formula::TRUE)).collect(),
        terms.cloned().collect(),
    )
}

impl Refinement<'_> {
    fn refute(&self) -> Option<Verdict> {
        let (task, efforts) = (self.task, self.effort..self.effort + 1);
        let instances = self.instances()?;
        let (formulas, terms) = ground_part(instances.reduced());
        let argument = prove::by_enclosures(task, &formulas, &Application::among(&terms), efforts)?;
        let refutation = instances.refutation(Refutation::new(Vec::new(), argument))?;
        task.conclude(Certificate::Unsat(refutation)).ok()
    }

    fn instances(&self) -> Option<Instances> {
        Instances::new(&self.task.problem.system, self.instantiations.clone().into())
    }

    fn find_model(&mut self) -> Option<Verdict> {
        self.task.problem.is_native().then_some(())?;
        for _ in 0..CANDIDATES << self.effort {
            let (model, count) = (self.candidate()?, self.instantiations.len());
            let (task, values) = (self.task, model.values.clone());
            if let Ok(verdict) =
                certify::with_support(task, model, |key| self.evidence(key, &values))
            {
                return Some(verdict);
            }
            (self.instantiations.len() > count).then_some(())?;
        }
        None
    }

    /// Values that satisfy the assertions as far as the instances tell.
    fn candidate(&mut self) -> Option<Model> {
        let (task, system) = (self.task, &self.task.problem.system);
        let (mut formulas, own_terms) = ground_part(system);
        let (implied, terms) = ground_part(self.instances()?.reduced());
        formulas.extend(implied.into_iter().skip(system.assertions.len()));
        let terms = own_terms.into_iter().chain(terms).unique_by(|(var, _)| *var).collect_vec();
        let quantified = system.assertions.iter().filter(|it| !it.entailments.is_empty());
        let rational = quantified.flat_map(|it| it.unknowns()).unique().collect_vec();
        // The best value that the instances allow is one that the entailments do not.
        let objective = task.problem.objective.clone().filter(|_| rational.is_empty());
        let program =
            Program::new(&formulas, &terms, &rational, &objective.clone().unwrap_or_default());
        let mut model = self.sample(&program, objective.is_some(), |steps| {
            let (model, evaluator) = exact::model(&program, steps, &terms)?;
            let holds = |it| evaluator.settle(it).holds(&model.values, &mut |_| true);
            system.assertions.iter().all(|assertion| holds(assertion)).then_some(model)
        })?;
        let unknowns = task.problem.unknowns();
        let is_own = |var: &Var| unknowns.binary_search(var).is_ok();
        model.exact.retain(|var, _| is_own(var));
        model.irrational.retain(|var, _| is_own(var));
        model.values = unknowns.iter().map(|var| (*var, model.values.get(*var))).collect();
        Some(model)
    }

    fn sample<T>(
        &mut self,
        program: &Program,
        has_objective: bool,
        accept: impl FnMut(&[(usize, Step)]) -> Option<T>,
    ) -> Option<T> {
        let (task, work_left) = (self.task, SAMPLING << (2 * self.effort));
        let stop = || task.checkpoint().is_err();
        Sampler { program, rng: &mut self.rng, work_left, stop: &stop }
            .search(has_objective, accept)
    }

    /// A proof of an entailment under the values. If it seems to be false, it gains an instance instead.
    fn evidence(&mut self, key: Key, values: &Valuation) -> Option<Evidence> {
        let task = self.task;
        if let Some(evidence) = prove::entailment(task, key, values, Effort::Light) {
            return Some(evidence);
        }
        if let Some(instantiation) = self.counterexample(key, values) {
            self.instantiations.push(instantiation);
            return None;
        }
        prove::analytic_entailment(task, key, values, 0..self.effort + 1)
    }

    fn counterexample(
        &mut self,
        (position, index): Key,
        values: &Valuation,
    ) -> Option<Instantiation> {
        let assertion = &self.task.problem.items[position].assertion;
        let claim = assertion.entailments[index].instantiate(values);
        let mut used = claim.bound_vars();
        let mut terms = Vec::new();
        for (var, definition) in
            assertion.definitions.iter().rev().filter(|(var, _)| var.is_bound())
        {
            if used.contains(var) {
                used.extend(definition.vars());
                terms.push((*var, definition.map(|poly| poly.instantiate(values))));
            }
        }
        terms.reverse();
        used.retain(|var| var.role() == Role::Bound);
        let formulas = claim.hypotheses.iter().cloned().map(Formula::Atom).collect_vec();
        let violation = claim.goal().map(|goal| &claim.hypotheses[goal].poly);
        let program = Program::new(&formulas, &terms, &used, violation.unwrap_or(&Poly::zero()));
        let point = self.sample(&program, violation.is_some(), |steps| {
            let (point, evaluator) = exact::model(&program, steps, &terms)?;
            let may_hold = |hypothesis| evaluator.truth(hypothesis) != Some(false);
            claim.hypotheses.iter().all(may_hold).then_some(point.values)
        })?;
        // The bound variables that stand for no term are those of the quantifiers, in their order.
        let is_term = |index: &usize| {
            assertion.definitions.iter().any(|(var, _)| var.is_bound() && var.index() == *index)
        };
        let value = |index| used.iter().find(|var| var.index() == index).map(|var| point.get(*var));
        let universals = (0..assertion.bound_names.len()).filter(|index| !is_term(index));
        let instantiation =
            (position, universals.map(|index| value(index).unwrap_or_default().into()).collect());
        (assertion.origin.is_some() && !self.instantiations.contains(&instantiation))
            .then_some(instantiation)
    }
}
