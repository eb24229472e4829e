//! Ever richer invariants, until they clause out the queries; and then the few conjuncts that do.

use itertools::Itertools;

use super::Horn;
use super::candidates::{Candidates, Conjunct, Domain};
use super::equations::vanishing;
use super::execution::{Execution, Firing};
use super::fixpoint::{Conjunctions, Fixpoint};
use super::obligation::Premises;
use crate::algebra::{Constraint, Feasibility, Poly, Rational, Simplex};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::engine::Task;
use crate::problem::{Application, HornClause, Instantiation};

const MAX_DEGREE: usize = 5;
const MAX_SPLITS: usize = 16;
/// So many terms from the guards get bounds, and so many states start them.
const MAX_TERMS: usize = 16;
const MAX_STATES: usize = 300;
/// The prover's efforts for a query, once there are nonlinear invariants.
const EFFORTS: usize = 2;

pub enum Invariant {
    False,
    All(Vec<Conjunct>),
    /// The first where the condition holds, and the second elsewhere.
    Split(Constraint, Box<[Invariant; 2]>),
}

pub enum Inferred {
    Invariants(Vec<Invariant>),
    /// The steps to a query.
    Counterexample(Vec<Instantiation>),
}

/// With `degree` the invariants have at most that. Without `extras`, they are conjunctions of constraints.
pub fn infer(
    task: &Task,
    horn: &Horn,
    degree: Option<usize>,
    extras: bool,
) -> Result<Inferred, Failure> {
    let mut inference = Inference::new(task, horn);
    let linear = [false, true]
        .into_iter()
        .filter(|it| extras || !it)
        .map(|has_congruences| Domain { degree: 1, has_congruences });
    let higher =
        (2..=degree.unwrap_or(MAX_DEGREE)).map(|degree| Domain { degree, has_congruences: false });
    let mut domains = linear.chain(higher).collect_vec();
    // Splits come before high degrees, unless the clauses have products.
    let is_linear =
        horn.clauses.iter().flat_map(|clause| &clause.guard).all(|it| it.poly.degree() <= 1);
    let later = domains.split_off(
        domains.iter().position(|it| is_linear && it.degree > 2).unwrap_or(domains.len()),
    );
    if let Some(inferred) = inference.try_domains(&domains)? {
        return Ok(inferred);
    }
    inference.run_long();
    if let Some(inferred) = inference.counterexample() {
        return Ok(inferred);
    }
    let splits = (0..horn.predicates.len())
        .flat_map(|it| horn.conditions(it).into_iter().map(move |condition| (it, condition)));
    let splits = splits.filter(|(_, it)| extras && it.poly.degree() == 1 && !it.is_equality());
    for (predicate, condition) in splits
        .unique_by(|(at, it)| (*at, side(it)))
        .filter(|(at, it)| inference.divides(*at, it))
        .take(MAX_SPLITS)
    {
        task.report("a case split".into());
        let split = horn.split(predicate, &condition);
        let Some(Inferred::Invariants(mut all)) = Inference::new(task, &split)
            .try_domains(&[Domain { degree: 1, has_congruences: true }])?
        else {
            continue;
        };
        let sides = [
            std::mem::replace(&mut all[predicate], Invariant::False),
            all.remove(horn.predicates.len()),
        ];
        all[predicate] = Invariant::Split(condition, sides.into());
        return Ok(Inferred::Invariants(all));
    }
    inference.try_domains(&later)?.ok_or(Failure::Exhausted)
}

/// The same for a condition and its negation.
fn side(condition: &Constraint) -> Option<Constraint> {
    condition.violations().map(Constraint::tightened).chain([condition.clone()]).min()
}

struct Inference<'a> {
    task: &'a Task,
    horn: &'a Horn,
    execution: Execution<'a>,
    known: Conjunctions,
    thresholds: Vec<Rational>,
}

impl<'a> Inference<'a> {
    fn new(task: &'a Task, horn: &'a Horn) -> Self {
        let mut execution = Execution::new(horn);
        for (run, size) in [3, 6, 12, 30].into_iter().cycle().take(32).enumerate() {
            execution.run(if run < 4 { 50 } else { 16 }, size, &|| task.checkpoint().is_err());
        }
        let constants =
            horn.clauses.iter().flat_map(|clause| &clause.guard).map(|it| it.poly.constant_term());
        let near = constants.flat_map(|it| [-1, 0, 1].map(|shift| &it + Rational::from(shift)));
        let thresholds = near.flat_map(|it| [-&it, it]).sorted().dedup().collect();
        Inference {
            task,
            horn,
            execution,
            known: vec![Some(Vec::new()); horn.predicates.len()],
            thresholds,
        }
    }

    fn run_long(&mut self) {
        for (steps, size) in [(2500, 8), (300, 200), (300, 2000)].into_iter().chain([(30, 100); 30])
        {
            self.execution.run(steps, size, &|| self.task.checkpoint().is_err());
        }
    }

    fn counterexample(&self) -> Option<Inferred> {
        let step = |firing: &Firing| {
            let clause = &self.horn.clauses[firing.clause];
            (
                clause.origin,
                clause.universals.iter().map(|var| firing.values.get(*var).into()).collect(),
            )
        };
        Some(Inferred::Counterexample(
            self.execution.counterexample()?.into_iter().map(step).collect(),
        ))
    }

    /// Whether what is known leaves states on both sides of a condition.
    fn divides(&self, predicate: usize, condition: &Constraint) -> bool {
        let known = self.known[predicate].iter().flatten();
        let known =
            known.filter_map(|it| if let Conjunct::Holds(it) = it { Some(it) } else { None });
        condition.violations().map(Constraint::tightened).chain([condition.clone()]).all(|side| {
            let mut simplex = Simplex::with(100_000, known.clone());
            simplex.assert(&side);
            !matches!(simplex.solve(), Feasibility::Infeasible(_))
        })
    }

    fn try_domains(&mut self, domains: &[Domain]) -> Result<Option<Inferred>, Failure> {
        if let Some(counterexample) = self.counterexample() {
            return Ok(Some(counterexample));
        }
        let mut is_nonlinear = false;
        for &domain in domains {
            self.task.report(format!("degree {}", domain.degree));
            let candidates =
                (0..self.horn.predicates.len()).map(|it| self.candidates(it, domain)).collect_vec();
            let mut exact = candidates.iter().flat_map(Candidates::exact_conjuncts);
            let is_new = |it: Conjunct| matches!(it, Conjunct::Holds(it) if it.poly.degree() == domain.degree);
            if domain.degree > 1 && !exact.any(is_new) {
                continue;
            }
            let (task, horn, known, thresholds) =
                (self.task, self.horn, &self.known, &self.thresholds);
            self.known = Fixpoint { task, horn, known, candidates, thresholds }.reach()?;
            log::trace!("inductive: {:?}", self.known);
            if let Some(inferred) = self.invariants(1) {
                return Ok(Some(inferred));
            }
            is_nonlinear |= domain.degree > 1;
        }
        Ok(is_nonlinear.then(|| self.invariants(EFFORTS)).flatten())
    }

    fn invariants(&self, efforts: usize) -> Option<Inferred> {
        let needed = self.needed(efforts)?.into_iter();
        Some(Inferred::Invariants(
            needed.map(|it| it.map_or(Invariant::False, Invariant::All)).collect(),
        ))
    }

    /// Beside the usual terms, those of the guards get bounds, and those that the loops leave as they are.
    fn candidates(&self, predicate: usize, domain: Domain) -> Candidates {
        let parameters = &self.horn.predicates[predicate];
        let strides = self.execution.strides(predicate);
        let conserved = vanishing(parameters, &strides.iter().collect_vec(), 1, 1);
        let alike = self
            .horn
            .predicates
            .iter()
            .positions(|other| other == parameters)
            .sorted_by_key(|it| *it != predicate);
        let guarded = alike
            .flat_map(|it| self.horn.conditions(it))
            .map(|it| it.poly.variable_part().primitive());
        let guarded = guarded.filter(|it| {
            it.degree() <= self.task.settings.max_template_degree.unwrap_or(usize::MAX)
        });
        let terms = conserved
            .into_iter()
            .chain(guarded)
            .filter(|it| it.terms().len() > 1 || it.degree() > 1);
        let terms = terms.unique_by(|it| it.clone().min(-it)).take(MAX_TERMS).collect_vec();
        let count = self.execution.states(predicate).count();
        let states = self
            .execution
            .states(predicate)
            .enumerate()
            .filter(|(at, _)| *at < MAX_STATES || at + 1 == count);
        Candidates::new(parameters, domain, &terms, states.map(|(_, it)| it.clone()).collect())
    }

    /// If what is known clauses out the queries: the part of it that they need, and that this needs in turn.
    fn needed(&self, efforts: usize) -> Option<Conjunctions> {
        let mut needed: Conjunctions =
            self.known.iter().map(|it| it.as_ref().map(|_| Vec::new())).collect();
        let applies =
            |clause: &&HornClause| clause.body.iter().all(|it| self.known[it.predicate].is_some());
        let clauses = self.horn.clauses.iter().filter(applies).collect_vec();
        let is_query = |clause: &HornClause| {
            clause.head.as_ref().is_none_or(|head| self.known[head.predicate].is_none())
        };
        let mut pending = clauses
            .iter()
            .filter(|clause| is_query(clause))
            .map(|clause| (*clause, None::<Conjunct>))
            .collect_vec();
        while !pending.is_empty() {
            let (clause, goal) = pending.remove(0);
            let support = |conjuncts: &Conjunctions, efforts| {
                let premises =
                    Premises::new(clause, |it| conjuncts[it].clone().unwrap_or_default());
                match premises.decide(self.task, clause.head.as_ref().zip(goal.as_ref()), efforts) {
                    Decision::Unsat(argument) => Some(premises.used_by(&argument)),
                    _ => None,
                }
            };
            for (predicate, conjunct) in
                support(&needed, 1).or_else(|| support(&self.known, efforts))?
            {
                if let Some(all) = needed[predicate].as_mut().filter(|all| !all.contains(&conjunct))
                {
                    let entries = clauses.iter().filter(|clause| {
                        clause.head.as_ref().is_some_and(|it| it.predicate == predicate)
                    });
                    pending.extend(entries.map(|clause| (*clause, Some(conjunct.clone()))));
                    all.push(conjunct);
                }
            }
        }
        Some(self.thinned(needed))
    }

    /// Without each conjunct that the others imply.
    fn thinned(&self, mut needed: Conjunctions) -> Conjunctions {
        for (predicate, all) in
            needed.iter_mut().enumerate().filter_map(|(at, it)| Some((at, it.as_mut()?)))
        {
            let arguments =
                self.horn.predicates[predicate].iter().map(|var| Poly::from(*var)).collect();
            let itself = Application { predicate, arguments };
            let clause = HornClause { body: vec![itself.clone()], ..HornClause::default() };
            // Inequalities and long equations go first.
            all.sort_by_key(|it| match it {
                Conjunct::Holds(it) => (!it.is_equality(), it.poly.degree(), it.poly.terms().len()),
                Conjunct::Multiple(..) => (true, 0, 0),
            });
            for index in (0..all.len()).rev() {
                let others = [&all[..index], &all[index + 1..]].concat();
                let premises = Premises::new(&clause, |_| others.clone());
                if matches!(
                    premises.decide(self.task, Some((&itself, &all[index])), 1),
                    Decision::Unsat(_)
                ) {
                    *all = others;
                }
            }
        }
        needed
    }
}
