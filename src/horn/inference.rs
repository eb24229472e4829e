//! What is inductive in one domain after another, and then the few conjuncts that rule out the queries.

use std::collections::VecDeque;
use std::time::Instant;

use itertools::Itertools;

use super::candidates::{Bounds, Candidates, Conjunct, Domain};
use super::clause::{Application, Clause, Graph, Horn};
use super::equations::vanishing;
use super::fixpoint::{Conjunctions, Fixpoint};
use super::images::images;
use super::obligation::Premises;
use super::runs::Execution;
use crate::algebra::{Constraint, Feasibility, Poly, Rational, Simplex};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::engine::Task;
use crate::problem::Formula;

/// So many terms from the guards get bounds, and so many states start them.
const MAX_TERMS: usize = 20;
const MAX_STATES: usize = 300;
/// The prover's efforts for a query or a guess, where products are involved.
pub const EFFORTS: usize = 2;

pub struct Inference<'a> {
    task: &'a Task,
    horn: &'a Horn,
    graph: Graph,
    pub execution: Execution<'a>,
    pub known: Conjunctions,
    /// After this no further domain is finished.
    pub deadline: Option<Instant>,
    has_tried: bool,
    thresholds: Vec<Rational>,
    /// For each predicate, what the guards say of it, and then what they say of its neighbours.
    conditions: Vec<Vec<Constraint>>,
}

impl<'a> Inference<'a> {
    pub fn new(task: &'a Task, horn: &'a Horn) -> Self {
        let (graph, mut execution) = (horn.graph(), Execution::new(task, horn));
        execution.run_briefly();
        let predicates = 0..horn.predicates.len();
        let wanted = |it: usize| task.checkpoint().map(|()| horn.conditions(&graph, it));
        let own = predicates.clone().map(|it| wanted(it).unwrap_or_default()).collect_vec();
        let few = own.iter().map(|all| all.iter().take(MAX_TERMS).cloned().collect()).collect_vec();
        let both =
            |it: usize| [own[it].clone(), horn.conditions_of_neighbours(&graph, it, &few)].concat();
        Inference {
            task,
            horn,
            conditions: predicates.map(both).collect(),
            graph,
            execution,
            known: vec![Some(Vec::new()); horn.predicates.len()],
            deadline: None,
            has_tried: false,
            thresholds: horn.numbers(),
        }
    }

    /// Whether what is known leaves states on both sides of a condition.
    pub fn divides(&self, predicate: usize, condition: &Constraint) -> bool {
        let Some(known) = &self.known[predicate] else {
            return false;
        };
        let known = Simplex::with(100_000, known.iter().filter_map(Conjunct::constraint));
        let sides = condition.violations().map(Constraint::tightened).chain([condition.clone()]);
        let is_inhabited = |side: &Constraint| {
            let mut simplex = known.clone();
            simplex.assert(side);
            !matches!(simplex.solve(), Feasibility::Infeasible(_))
        };
        sides.filter(is_inhabited).count() > 1
    }

    /// What rules out the queries, after the first of the `domains` that has it. Each with new equations
    /// of a higher degree is followed by the bounds that those may give.
    pub fn try_domains(&mut self, domains: &[Domain]) -> Result<Option<Conjunctions>, Failure> {
        for &domain in domains {
            if self.execution.has_failed() {
                break;
            }
            if !self.strengthen(domain)? {
                continue;
            }
            let mut needed = self.needed(domain.efforts);
            if needed.is_none() && domain.degree > 1 {
                needed = self.needed(EFFORTS);
            }
            if needed.is_none()
                && domain.degree > 1
                && self.strengthen(Domain { bounds: Bounds::Pairs, ..domain })?
            {
                needed = self.needed(EFFORTS);
            }
            if needed.is_some() {
                return Ok(needed);
            }
        }
        Ok(None)
    }

    /// Makes the [`images`] of earlier loops the first terms to get bounds. Tells whether any is new.
    pub fn add_images(&mut self) -> bool {
        let mut is_any_new = false;
        for (own, mut images) in
            self.conditions.iter_mut().zip(images(self.horn, &self.graph, &self.execution))
        {
            images.retain(|it| !it.is_equality() && it.poly.variable_terms().len() > 1);
            is_any_new |= images.iter().any(|it| !own.contains(it));
            own.splice(0..0, images);
        }
        is_any_new
    }

    /// Adds what is inductive in `domain`, and tells whether the queries are worth another attempt.
    pub fn strengthen(&mut self, domain: Domain) -> Result<bool, Failure> {
        self.task.report(format!("degree {}", domain.degree));
        let candidates = (0..self.horn.predicates.len()).map(|it| self.candidates(it, domain));
        let candidates: Vec<_> = candidates.collect::<Result<_, _>>()?;
        let mut exact = candidates.iter().flat_map(|it| &it.exact).filter_map(Conjunct::constraint);
        if domain.degree > 1 && !exact.any(|it| it.poly.degree() == domain.degree) {
            return Ok(false);
        }
        let Inference { task, horn, graph, known, thresholds, .. } = &*self;
        let fixpoint =
            Fixpoint { task, horn, graph, known, candidates, thresholds, efforts: domain.efforts };
        let stronger = fixpoint.reach(&|| self.checkpoint())?;
        let is_stronger = stronger != self.known;
        self.known = stronger;
        log::trace!("inductive: {:?}", self.known);
        Ok(!std::mem::replace(&mut self.has_tried, true) || is_stronger || domain.efforts > 1)
    }

    fn checkpoint(&self) -> Result<(), Failure> {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        self.task.checkpoint().and(if is_late { Err(Failure::Stopped) } else { Ok(()) })
    }

    /// Beside the usual terms, those of the guards get bounds, and those that the loops leave as they are.
    fn candidates(&self, predicate: usize, domain: Domain) -> Result<Candidates, Failure> {
        self.checkpoint()?;
        let (parameters, mut terms) = (&self.horn.predicates[predicate].parameters, Vec::new());
        if domain.bounds != Bounds::None {
            let strides = self.execution.strides(predicate);
            let conserved = vanishing(parameters, &strides.iter().collect_vec(), 1, 1);
            let guarded =
                self.conditions[predicate].iter().map(|it| it.poly.variable_part().primitive());
            let most = self.task.settings.max_template_degree.unwrap_or(usize::MAX);
            let all = conserved.into_iter().chain(guarded.filter(|it| it.degree() <= most));
            let compound = all.filter(|it| it.terms().len() > 1 || it.degree() > 1);
            terms.extend(compound.unique_by(|it| it.clone().min(-it)).take(MAX_TERMS));
        }
        let count = self.execution.states(predicate).len();
        let states = self.execution.states(predicate).enumerate();
        let states = states.filter(|(at, _)| *at < MAX_STATES || at + 1 == count);
        Ok(Candidates::new(parameters, domain, &terms, states.map(|(_, it)| it.clone()).collect()))
    }

    fn applies(&self, clause: &Clause) -> bool {
        clause.body.iter().all(|it| self.known[it.predicate].is_some())
    }

    /// The queries that what is known does not plainly rule out.
    pub fn open_queries(&self) -> Vec<&'a Clause> {
        let queries = self.horn.clauses.iter().filter(|it| it.head.is_none() && self.applies(it));
        queries
            .filter(|it| !it.is_linear() || self.support(it, None, &self.known, 1).is_none())
            .collect()
    }

    /// Those of the `conjuncts` with which `clause` leads to `goal`, or else does not apply.
    fn support(
        &self,
        clause: &Clause,
        goal: Option<&Conjunct>,
        conjuncts: &Conjunctions,
        efforts: usize,
    ) -> Option<Vec<(usize, Conjunct)>> {
        let premises = Premises::new(clause, |it| conjuncts[it].clone().unwrap_or_default());
        match premises.decide(
            self.task,
            clause.head.as_ref().zip(goal.map(std::slice::from_ref)),
            efforts,
        ) {
            Decision::Unsat(argument) => Some(premises.used_by(&argument)),
            _ => None,
        }
    }

    /// If what is known rules out the queries: the part of it that they need, and that this needs in turn.
    pub fn needed(&self, efforts: usize) -> Option<Conjunctions> {
        let mut needed: Conjunctions =
            self.known.iter().map(|it| it.as_ref().map(|_| Vec::new())).collect();
        let clauses = self.horn.clauses.iter().filter(|clause| self.applies(clause));
        let dead_ends =
            clauses.filter(|it| it.head_predicate().is_none_or(|head| self.known[head].is_none()));
        let queries_first = dead_ends.sorted_by_key(|clause| clause.head.is_some());
        let mut pending: VecDeque<(&Clause, Option<Conjunct>)> =
            queries_first.map(|it| (it, None)).collect();
        while let Some((clause, goal)) = pending.pop_front() {
            let support = self.support(clause, goal.as_ref(), &needed, 1);
            let support =
                support.or_else(|| self.support(clause, goal.as_ref(), &self.known, efforts));
            let support = match (support, &clause.head) {
                (Some(support), _) => support,
                (None, None) => return None,
                // The fixpoint has shown it in another way, from all that is known.
                (None, Some(_)) => {
                    clause.body.iter().flat_map(|it| self.all_of(it.predicate)).collect()
                }
            };
            for (predicate, conjunct) in support {
                if let Some(all) = needed[predicate].as_mut().filter(|all| !all.contains(&conjunct))
                {
                    let entries =
                        self.graph.incoming[predicate].iter().map(|it| &self.horn.clauses[*it]);
                    let entries = entries.filter(|entry| self.applies(entry));
                    pending.extend(entries.map(|entry| (entry, Some(conjunct.clone()))));
                    all.push(conjunct);
                }
            }
        }
        Some(self.thinned(needed))
    }

    fn all_of(&self, predicate: usize) -> impl Iterator<Item = (usize, Conjunct)> {
        self.known[predicate].iter().flatten().map(move |conjunct| (predicate, conjunct.clone()))
    }

    /// Without each conjunct that the others imply.
    pub fn thinned(&self, mut conjunctions: Conjunctions) -> Conjunctions {
        for (predicate, all) in
            conjunctions.iter_mut().enumerate().filter_map(|(at, it)| Some((at, it.as_mut()?)))
        {
            let arguments = self.horn.predicates[predicate]
                .parameters
                .iter()
                .map(|var| Poly::from(*var))
                .collect();
            let itself = Application { predicate, arguments };
            let clause = Clause {
                body: vec![itself.clone()],
                guard: Formula::TRUE,
                head: None,
                instances: Vec::new(),
            };
            // Inequalities and long equations go first.
            all.sort_by_key(|it| match it {
                Conjunct::Holds(it) => (!it.is_equality(), it.poly.degree(), it.poly.terms().len()),
                Conjunct::Multiple(..) => (true, 0, 0),
            });
            for index in (0..all.len()).rev() {
                let others = [&all[..index], &all[index + 1..]].concat();
                let premises = Premises::new(&clause, |_| others.clone());
                if matches!(
                    premises.decide(self.task, Some((&itself, &all[index..=index])), 1),
                    Decision::Unsat(_)
                ) {
                    *all = others;
                }
            }
        }
        conjunctions
    }
}
