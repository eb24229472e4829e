//! The order in which counterexamples and invariants are looked for.
//!
//! Linear invariants are tried on all clauses together. What they leave open falls into parts, one for
//! each query, and each part gets products, phases and unrolling by itself. Models of the parts add up,
//! because what holds in two models of Horn clauses is a model again.

use std::time::Instant;

use itertools::Itertools;

use super::candidates::{Bounds, Conjunct, Domain};
use super::clause::{Clause, Horn};
use super::fixpoint::Conjunctions;
use super::inference::{EFFORTS, Inference};
use super::invariant::Invariant;
use super::reduce::{MAX_PHASES, Phases, Reduced};
use super::runs::{Counterexample, Execution};
use crate::algebra::Constraint;
use crate::backend::Failure;
use crate::engine::Task;

const MAX_DEGREE: usize = 5;
/// So many conditions are tried as the only one between two phases.
const MAX_SPLITS: usize = 16;

const EQUATIONS: Domain =
    Domain { degree: 1, bounds: Bounds::None, has_congruences: false, efforts: 1 };
const INTERVALS: Domain = Domain { bounds: Bounds::Single, ..EQUATIONS };
const OCTAGONS: Domain = Domain { bounds: Bounds::Pairs, ..EQUATIONS };
const CONGRUENCES: Domain = Domain { has_congruences: true, ..OCTAGONS };
/// The terms of the guards and the signs of the variables, with the full prover.
const GUESSES: Domain = Domain { efforts: EFFORTS, ..INTERVALS };
const LINEAR: [Domain; 3] = [EQUATIONS, INTERVALS, CONGRUENCES];

pub enum Solution {
    Model(Vec<Invariant>),
    Counterexample(Counterexample),
}

pub fn solve(task: &Task, horn: Horn) -> Result<Solution, Failure> {
    // A model has as many pieces as it has conjuncts only if no predicate is inlined.
    let keeps_predicates = task.settings.max_template_pieces.is_some();
    let exact = match keeps_predicates {
        true => Reduced::of(horn).by_paths(task)?,
        false => Reduced::of(horn).by_loop_heads(task)?,
    };
    let sliced = if keeps_predicates { exact.clone() } else { exact.sliced(task)? };
    log::trace!("reduced:\n{}", sliced.horn.clauses.iter().format("\n"));

    let mut inference = Inference::new(task, &sliced.horn);
    // With products, each attempt on the queries takes long.
    let domains = if sliced.horn.is_linear() { &LINEAR[..] } else { &[CONGRUENCES] };
    if let Some(needed) = inference.try_domains(domains)?.filter(|it| are_few(task, it.iter())) {
        return Ok(Solution::Model(sliced.model(invariants(&needed))));
    }
    task.report("runs".into());
    let mut execution = Execution::new(task, &exact.horn);
    execution.run_briefly();
    execution.run_long();
    if let Some(counterexample) = execution.counterexample() {
        return Ok(Solution::Counterexample(counterexample));
    }
    if inference.execution.has_failed() {
        return Err(Failure::Exhausted);
    }

    let mut model = vec![Invariant::constant(true); sliced.horn.predicates.len()];
    for part in parts(&sliced.horn, inference.open_queries()) {
        let found = Part { task, horn: &part }.solve(inference.known.clone())?;
        for ((own, other), predicate) in model.iter_mut().zip(found).zip(&part.predicates) {
            *own = own.and(&other, &predicate.parameters);
        }
    }
    Ok(Solution::Model(sliced.model(model)))
}

/// Conjunctions of constraints, up to `degree`, that rule out the queries.
pub fn conjunctions(task: &Task, horn: &Horn, degree: usize) -> Result<Conjunctions, Failure> {
    let domains = [OCTAGONS].into_iter().chain(polynomial(2..=degree)).collect_vec();
    Inference::new(task, horn).try_domains(&domains)?.ok_or(Failure::Exhausted)
}

/// Linear conjuncts that hold wherever each predicate is reached, whatever the queries are. By the
/// `deadline`, they may be fewer.
pub fn reachable(
    task: &Task,
    horn: Horn,
    deadline: Option<Instant>,
) -> Result<Conjunctions, Failure> {
    let clauses = horn.clauses.iter().filter(|clause| clause.head.is_some()).cloned();
    let horn = Reduced::of(horn.with(clauses)).by_paths(task)?.horn;
    let mut inference = Inference::new(task, &horn);
    inference.deadline = deadline;
    for domain in LINEAR {
        if inference.strengthen(domain).is_err() {
            break;
        }
    }
    task.checkpoint()?;
    Ok(inference.thinned(inference.known.clone()))
}

fn polynomial(degrees: impl Iterator<Item = usize>) -> impl Iterator<Item = Domain> {
    degrees.map(|degree| Domain { degree, ..EQUATIONS })
}

fn invariants(conjunctions: &Conjunctions) -> Vec<Invariant> {
    conjunctions.iter().map(|conjuncts| Invariant::of(conjuncts.as_deref())).collect()
}

/// Whether the user's limit on pieces allows each of these.
fn are_few<'a>(
    task: &Task,
    mut conjunctions: impl Iterator<Item = &'a Option<Vec<Conjunct>>>,
) -> bool {
    let most = task.settings.max_template_pieces.unwrap_or(usize::MAX);
    conjunctions.all(|conjuncts| conjuncts.as_ref().map_or(0, Vec::len) <= most)
}

/// The clauses with the `open` queries on the same predicates, for each such group, and with all other queries.
fn parts(horn: &Horn, open: Vec<&Clause>) -> Vec<Horn> {
    let group = |query: &Clause| {
        let is_open = open.iter().any(|it| std::ptr::eq(*it, query));
        is_open.then(|| query.body.iter().map(|it| it.predicate).sorted().collect_vec())
    };
    let groups = horn.clauses.iter().filter(|clause| clause.head.is_none()).map(group).unique();
    let part = |own| {
        horn.with(horn.clauses.iter().filter(|it| it.head.is_some() || group(it) == own).cloned())
    };
    groups.map(part).collect()
}

/// Clauses for which linear conjunctions may not do.
struct Part<'a> {
    task: &'a Task,
    horn: &'a Horn,
}

impl Part<'_> {
    fn solve(&self, known: Conjunctions) -> Result<Vec<Invariant>, Failure> {
        let (reduced, known) = Reduced::of(self.horn.clone()).in_cone_with(known);
        let part = Part { horn: &reduced.horn, ..*self };
        Ok(reduced.model(part.solve_in_cone(known)?))
    }

    fn solve_in_cone(&self, known: Conjunctions) -> Result<Vec<Invariant>, Failure> {
        let Part { task, horn } = *self;
        let mut inference = Inference::new(task, horn);
        inference.known = known;
        let highest = task.settings.max_template_degree.unwrap_or(MAX_DEGREE);
        // Phases come before high degrees, unless the clauses have products.
        let early = if horn.is_linear() { highest.min(2) } else { highest };
        let conjunctive = |inference: &mut Inference, domains: Vec<Domain>| {
            let needed = inference.try_domains(&domains)?.filter(|it| are_few(task, it.iter()));
            Ok::<_, Failure>(needed.as_ref().map(invariants))
        };
        if inference.open_queries().is_empty()
            && let Some(needed) = inference.needed(1).filter(|it| are_few(task, it.iter()))
        {
            return Ok(invariants(&needed));
        }
        if horn.clauses.iter().all(|clause| clause.head.is_none() || clause.is_linear())
            && inference.add_images()
            && let Some(model) = conjunctive(&mut inference, vec![INTERVALS])?
        {
            return Ok(model);
        }
        if let Some(model) = conjunctive(&mut inference, polynomial(2..=early).collect())? {
            return Ok(model);
        }
        if !horn.is_linear()
            && let Some(model) = conjunctive(&mut inference, vec![GUESSES])?
        {
            return Ok(model);
        }
        let (broad, single) = self.phases(&inference);
        for phases in &broad {
            if let Some(model) = self.by_phases(phases, &inference.known, &LINEAR)? {
                return Ok(model);
            }
        }
        if let Some(model) = self.by_unrolling()? {
            return Ok(model);
        }
        for phases in &single {
            if let Some(model) = self.by_phases(phases, &inference.known, &[CONGRUENCES])? {
                return Ok(model);
            }
        }
        if let Some(model) = conjunctive(&mut inference, polynomial(early + 1..=highest).collect())?
        {
            return Ok(model);
        }
        let domains = [INTERVALS].into_iter().chain(polynomial(2..=highest.min(3))).collect_vec();
        for phases in &broad {
            if let Some(model) = self.by_phases(phases, &inference.known, &domains)? {
                return Ok(model);
            }
        }
        Err(Failure::Limit(format!(
            "no run reaches a query, and no invariant up to degree {highest} with up to {MAX_PHASES} phases rules it out"
        )))
    }

    /// Phases by all conditions of the loops, then by remainders too, and then by the queries too. And
    /// those by a single condition.
    fn phases(&self, inference: &Inference) -> (Vec<Phases>, Vec<Phases>) {
        let Part { task, horn } = *self;
        let (graph, undivided) = (horn.graph(), Phases::new(horn));
        let divides = |(predicate, condition): &(usize, Constraint)| {
            condition.poly.degree() == 1 && inference.divides(*predicate, condition)
        };
        let tests = |of_queries: bool| {
            let clauses = horn.clauses.iter().filter(move |it| it.head.is_none() == of_queries);
            clauses.flat_map(|clause| horn.tests(clause)).unique_by(side).filter(divides)
        };

        let (mut phases, mut broad) = (undivided.clone(), Vec::new());
        tests(false)
            .for_each(|(predicate, test)| phases.divide_by_condition(task, predicate, &test));
        broad.push(phases.clone());
        for (predicate, term, period) in horn.clauses.iter().flat_map(Clause::remainders).unique() {
            phases.divide_by_remainder(task, predicate, &term, period);
        }
        broad.push(phases.clone());
        tests(true)
            .for_each(|(predicate, test)| phases.divide_by_condition(task, predicate, &test));
        broad.push(phases);
        broad.dedup();
        broad.retain(|phases| *phases != undivided);

        let conditions = (0..horn.predicates.len()).flat_map(|it| {
            horn.conditions(&graph, it).into_iter().map(move |condition| (it, condition))
        });
        let conditions =
            conditions.filter(|(_, it)| !it.is_equality()).unique_by(side).filter(divides);
        let single = conditions.take(MAX_SPLITS).map(|(predicate, condition)| {
            let mut phases = undivided.clone();
            phases.divide_by_condition(task, predicate, &condition);
            phases
        });
        let single = single.filter(|phases| !broad.contains(phases)).collect();
        (broad, single)
    }

    /// What is `known` of a predicate holds in each of its phases.
    fn by_phases(
        &self,
        phases: &Phases,
        known: &Conjunctions,
        domains: &[Domain],
    ) -> Result<Option<Vec<Invariant>>, Failure> {
        self.task.report(format!("{} phases", phases.cells().count()));
        let Some(split) = Reduced::of(self.horn.clone()).by_phases(self.task, phases.clone())?
        else {
            return Ok(None);
        };
        let mut inference = Inference::new(self.task, &split.horn);
        inference.known = phases.cells().map(|(predicate, _)| known[predicate].clone()).collect();
        let mut needed = inference.try_domains(domains)?;
        if needed.is_none() && domains == LINEAR && inference.add_images() {
            needed = inference.try_domains(&[INTERVALS])?;
        }
        let Some(needed) = needed else {
            return Ok(None);
        };
        let mut pieces = vec![Some(Vec::new()); known.len()];
        for ((predicate, _), conjuncts) in phases.cells().zip(&needed) {
            pieces[predicate].get_or_insert_default().extend(conjuncts.iter().flatten().cloned());
        }
        Ok(are_few(self.task, pieces.iter()).then(|| split.model(invariants(&needed))))
    }

    fn by_unrolling(&self) -> Result<Option<Vec<Invariant>>, Failure> {
        self.task.report("unrolling".into());
        let unrolled = Reduced::of(self.horn.clone()).unrolled(self.task)?;
        let Some(unrolled) = unrolled.filter(|_| self.task.settings.max_template_pieces.is_none())
        else {
            return Ok(None);
        };
        let needed = Inference::new(self.task, &unrolled.horn).try_domains(&LINEAR)?;
        Ok(needed.map(|needed| unrolled.model(invariants(&needed))))
    }
}

/// The same for a condition and its negation.
fn side((predicate, condition): &(usize, Constraint)) -> (usize, Option<Constraint>) {
    let negation =
        condition.violations().map(Constraint::tightened).filter(|_| !condition.is_equality());
    (*predicate, negation.chain([condition.clone()]).min())
}
