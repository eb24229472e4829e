//! Does a clause lead from some conjuncts to another?

use itertools::Itertools;

use super::candidates::Conjunct;
use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Var};
use crate::backend::embedded::{self, Decision};
use crate::certificate::Argument;
use crate::engine::Task;
use crate::problem::Formula;
use crate::problem::{Application, HornClause};
use crate::prover::Prover;

const MAX_WORK: usize = 100_000;
/// No variable of a clause has so high an index.
const FIRST_FRESH: usize = 1 << 24;

/// What is known when a clause applies.
pub struct Premises {
    pub constraints: Vec<Constraint>,
    /// For each constraint after the guard, the predicate and the conjunct that it comes from.
    sources: Vec<(usize, Conjunct)>,
}

impl Premises {
    pub fn new(clause: &HornClause, conjuncts: impl Fn(usize) -> Vec<Conjunct>) -> Self {
        let mut premises = Premises { constraints: clause.guard.clone(), sources: Vec::new() };
        for application in &clause.body {
            for conjunct in conjuncts(application.predicate) {
                premises.constraints.push(match &conjunct {
                    Conjunct::Holds(it) => it.map(|poly| application.of(poly)),
                    Conjunct::Multiple(it, period) => Constraint::equal(
                        &application.of(it) - &multiple(period, 1 + premises.sources.len()),
                    ),
                });
                premises.sources.push((application.predicate, conjunct));
            }
        }
        premises
    }

    pub fn is_linear(&self) -> bool {
        self.constraints.iter().all(|it| it.poly.degree() <= 1)
    }

    /// Whether they have a solution at which `goal` fails. `efforts` are those of the prover.
    pub fn decide(
        &self,
        task: &Task,
        goal: Option<(&Application, &Conjunct)>,
        efforts: usize,
    ) -> Decision<Argument> {
        let negation = match goal {
            None => Formula::TRUE,
            Some((head, Conjunct::Holds(it))) => Formula::violated(&it.map(|poly| head.of(poly))),
            Some((head, Conjunct::Multiple(it, period))) => {
                let rest = &head.of(it) - &multiple(period, 0);
                let sides = [&Poly::from(period.clone()) - &rest, rest];
                Formula::and(sides.map(|side| Formula::atom(Constraint::strict(side).tightened())))
            }
        };
        let stop = || task.checkpoint().is_err();
        let mut prover = Prover::new(&stop);
        let mut decide = |constraints: Vec<&Constraint>, efforts: usize| {
            let formulas = constraints
                .into_iter()
                .cloned()
                .map(Formula::Atom)
                .chain([negation.clone()])
                .collect_vec();
            // After a failure the search splits further and asks again, but most goals that fail are false.
            let mut failures = 0;
            let mut nonlinear = |facts: &[&Constraint]| {
                let efforts = if failures < efforts.pow(4) { efforts } else { 0 };
                let argument = (0..efforts).find_map(|effort| prover.refute(facts, effort));
                failures += usize::from(argument.is_none());
                argument
            };
            embedded::decide(&formulas, MAX_WORK, Some(&mut nonlinear), &task.cancellation)
        };
        // Nonlinear equations mostly do without the many bounds, and are much faster so.
        let (guard, others) =
            self.constraints.split_at(self.constraints.len() - self.sources.len());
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
        let (used, (guard, others)) = (
            argument.hypotheses(),
            self.constraints.split_at(self.constraints.len() - self.sources.len()),
        );
        let pairs = others.iter().zip(&self.sources).unique_by(|(it, _)| *it);
        pairs
            .filter(|(it, _)| used.contains(it) && !guard.contains(it))
            .map(|(_, source)| source.clone())
            .collect()
    }
}

fn multiple(period: &Rational, number: usize) -> Poly {
    Poly::from(Var::new(Role::Bound, Sort::Int, FIRST_FRESH + number)).scaled(period)
}
