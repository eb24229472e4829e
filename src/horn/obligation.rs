//! Does a clause lead from some conjuncts to others?

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::candidates::Conjunct;
use super::clause::{Application, Clause, equation, parameter};
use crate::algebra::{Constraint, Poly, Sort, Var};
use crate::backend::embedded::{self, Decision};
use crate::certificate::Argument;
use crate::engine::Task;
use crate::problem::Formula;
use crate::prover::Prover;

/// For a guard without disjunctions, and for one with them.
const MAX_WORK: usize = 100_000;
const MAX_WORK_WITH_CASES: usize = 5_000_000;
/// No variable of a clause has so high an index.
const FIRST_FRESH: usize = 1 << 24;

/// What is known when a clause applies.
pub struct Premises {
    pub constraints: Vec<Constraint>,
    /// For each constraint after the guard, the predicate and the conjunct that it comes from.
    sources: Vec<(usize, Conjunct)>,
    /// The disjunctions of the guard, and those by which each Bool argument is 0 or 1.
    cases: Vec<Formula>,
}

impl Premises {
    pub fn new(clause: &Clause, conjuncts: impl Fn(usize) -> Vec<Conjunct>) -> Self {
        let (mut constraints, mut sources) =
            (clause.constraints().map(Cow::into_owned).collect_vec(), Vec::new());
        for application in &clause.body {
            for conjunct in conjuncts(application.predicate) {
                constraints.push(conjunct.at(application, fresh(1 + sources.len())));
                sources.push((application.predicate, conjunct));
            }
        }
        let others = clause.guard.conjuncts().iter().filter(|it| !matches!(it, Formula::Atom(_)));
        let arguments = clause.applications().flat_map(|it| &it.arguments).flat_map(Poly::vars);
        let bools = arguments.filter(|var| var.sort() == Sort::Bool).unique();
        Premises {
            constraints,
            sources,
            cases: others.cloned().chain(bools.map(as_number)).collect(),
        }
    }

    pub fn is_linear(&self) -> bool {
        self.constraints.iter().all(|it| it.poly.degree() <= 1)
    }

    /// Whether the Ints may have fewer solutions than their relaxation suggests, as with a quotient. That
    /// takes a factor other than 1.
    pub fn is_subtle(&self) -> bool {
        let mut terms = self.constraints.iter().flat_map(|it| it.poly.variable_terms());
        self.has_cases() || terms.any(|(_, factor)| !factor.abs().is_one())
    }

    /// Whether `conjunct` is one of them, at the arguments of `head`.
    pub fn has(&self, head: &Application, conjunct: &Conjunct) -> bool {
        let goal = conjunct.at(head, fresh(0));
        goal.truth() == Some(true) || self.constraints.contains(&goal)
    }

    /// Whether the constraints say less than all of it.
    pub fn has_cases(&self) -> bool {
        self.cases.iter().any(|it| matches!(it, Formula::Or(_)))
    }

    /// Whether they have a solution, at which one of the `goals` fails if there are any. `efforts` are
    /// those of the prover.
    pub fn decide(
        &self,
        task: &Task,
        goals: Option<(&Application, &[Conjunct])>,
        efforts: usize,
    ) -> Decision<Argument> {
        let negation = goals.map_or(Formula::TRUE, |(head, all)| {
            Formula::or(all.iter().map(|it| violation(head, it)))
        });
        let stop = || task.checkpoint().is_err();
        let mut prover = Prover::new(&stop);
        let work = if self.has_cases() { MAX_WORK_WITH_CASES } else { MAX_WORK * efforts.pow(4) };
        let mut decide = |constraints: Vec<&Constraint>, efforts: usize| {
            let atoms = constraints.into_iter().cloned().map(Formula::Atom);
            let formulas =
                atoms.chain(self.cases.iter().cloned()).chain([negation.clone()]).collect_vec();
            // After a failure the search splits further and asks again, but most goals that fail are false.
            let mut failures = 0;
            let mut nonlinear = |facts: &[&Constraint]| {
                let efforts = if failures < efforts.pow(4) { efforts } else { 0 };
                let argument = (0..efforts).find_map(|effort| prover.refute(facts, effort));
                failures += usize::from(argument.is_none());
                argument
            };
            embedded::decide(&formulas, work, Some(&mut nonlinear), &task.cancellation)
        };
        // Nonlinear equations mostly do without the many bounds, and are much faster so.
        let (guard, others) = self.split();
        if others.iter().any(|it| it.is_equality() && it.poly.degree() > 1)
            && let proved @ Decision::Unsat(_) =
                decide(guard.iter().chain(others.iter().filter(|it| it.is_equality())).collect(), 1)
        {
            return proved;
        }
        decide(self.constraints.iter().collect(), efforts)
    }

    /// The conjuncts that an argument rests on.
    pub fn used_by(&self, argument: &Argument) -> Vec<(usize, Conjunct)> {
        let (guard, others) = self.split();
        let used: FxHashSet<&Constraint> = argument.hypotheses().into_iter().collect();
        let pairs = others.iter().zip(&self.sources).unique_by(|(it, _)| *it);
        pairs
            .filter(|(it, _)| used.contains(it) && !guard.contains(it))
            .map(|(_, source)| source.clone())
            .collect()
    }

    /// The constraints of the guard, and those of the conjuncts.
    fn split(&self) -> (&[Constraint], &[Constraint]) {
        self.constraints.split_at(self.constraints.len() - self.sources.len())
    }
}

fn violation(head: &Application, conjunct: &Conjunct) -> Formula {
    let constraint = conjunct.at(head, fresh(0));
    match conjunct {
        Conjunct::Holds(_) => Formula::violated(&constraint),
        Conjunct::Multiple(_, period) => {
            let sides = [&Poly::from(period.clone()) - &constraint.poly, constraint.poly];
            Formula::and(sides.map(|side| Formula::atom(Constraint::strict(side).tightened())))
        }
    }
}

fn as_number(bool: Var) -> Formula {
    let case = |truth: bool| {
        Formula::and([Formula::Literal(bool, truth), Formula::Atom(equation(bool, truth.into()))])
    };
    Formula::or([case(false), case(true)])
}

fn fresh(number: usize) -> Var {
    parameter(FIRST_FRESH + number, Sort::Int)
}
