//! Jumping over the rounds of a loop, where each round takes the same clauses and adds the same numbers.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Valuation, Var};
use crate::backend::embedded::{self, Decision};
use crate::engine::Task;
use crate::horn::clause::{Application, Clause, Graph, Horn, substitute};
use crate::problem::Formula;

/// Fewer rounds are simply run.
const FEW_ROUNDS: i64 = 16;
const MAX_WORK: usize = 50_000;

/// The number of the round, from 0.
pub fn round() -> Var {
    Var::new(Role::Auxiliary, Sort::Int, 0)
}

pub struct Cycle {
    /// The clauses of one round, in which [`round`] is the only variable.
    pub clauses: Vec<Clause>,
    /// How many rounds there are.
    pub count: Rational,
}

impl Cycle {
    /// The continuation of `steps`, if they end in two like rounds. It goes as far as the guards allow, or
    /// to where another clause can take over.
    pub fn find(
        task: &Task,
        horn: &Horn,
        graph: &Graph,
        steps: &[(usize, &Valuation)],
        rng: &mut Rng,
    ) -> Option<Cycle> {
        let clauses = (1..=steps.len() / 2).find_map(|period| {
            let (first, second) = steps[steps.len() - 2 * period..].split_at(period);
            first
                .iter()
                .zip(second)
                .all(|(a, b)| a.0 == b.0)
                .then(|| extrapolate(horn, first, second))?
        })?;
        let mut ends = Vec::new();
        for atom in clauses.iter().flat_map(|clause| clause.guard.atoms()) {
            ends.extend(first_failure(atom)?);
        }
        let end = ends.into_iter().min();
        if end.as_ref().is_some_and(|end| *end < FEW_ROUNDS.into()) {
            return None;
        }

        let may_leave = end.is_none() || rng.usize(..3) == 0;
        let mut exits = Vec::new();
        for start in clauses.iter().map(|clause| &clause.body[0]) {
            let numbers = graph.outgoing[start.predicate].iter();
            let others = numbers.filter(|number| steps.iter().all(|(taken, _)| taken != *number));
            exits.extend(others.map(|number| (start, &horn.clauses[*number])));
        }
        exits.retain(|(_, exit)| exit.body.len() == 1 && (may_leave || exit.head.is_none()));
        rng.shuffle(&mut exits);
        exits.sort_by_key(|(_, exit)| exit.head.is_some());
        let exit =
            exits.into_iter().find_map(|(start, exit)| enabled_at(task, exit, start, end.as_ref()));
        Some(Cycle { clauses, count: exit.or(end)? })
    }

    pub fn period(&self) -> usize {
        self.clauses.len()
    }

    /// Where each round starts.
    pub fn start(&self) -> &Application {
        &self.clauses[0].body[0]
    }

    pub fn last_state(&self) -> Vec<Rational> {
        let values = Valuation::from_iter([(round(), self.count.clone())]);
        self.start().arguments.iter().map(|argument| argument.evaluate(&values)).collect()
    }
}

/// The clauses of the rounds after these two, if each of them leads to the next.
fn extrapolate(
    horn: &Horn,
    first: &[(usize, &Valuation)],
    second: &[(usize, &Valuation)],
) -> Option<Vec<Clause>> {
    let goes_on = |((number, before), (_, after)): (&(usize, &Valuation), &(usize, &Valuation))| {
        let clause = &horn.clauses[*number];
        let later = |var: Var| {
            (var, after.get(var) + (after.get(var) - before.get(var)) * Rational::from(FEW_ROUNDS))
        };
        clause.body.len() == 1
            && clause.is_path()
            && clause.guard.holds_outright(&clause.guard.vars().map(later).collect())
    };
    first.iter().zip(second).all(goes_on).then_some(())?;
    let mut clauses = Vec::<Clause>::new();
    for ((number, before), (_, after)) in first.iter().zip(second) {
        let clause = &horn.clauses[*number];
        let mut lines = FxHashMap::default();
        for var in clause.vars().unique() {
            let stride = after.get(var) - before.get(var);
            (stride.is_zero() || var.sort() != Sort::Bool).then_some(())?;
            lines.insert(
                var,
                &Poly::from(round()).scaled(&stride) + &(after.get(var) + stride).into(),
            );
        }
        clauses.push(clause.substitute(&|var| lines.get(&var)));
    }
    let start = &clauses[0].body[0];
    let at = |value: Poly| start.map(|poly| poly.with_value(round(), &value));
    let (number, values) = second.last()?;
    let reached = horn.clauses[*number].head.as_ref()?.map(|poly| poly.evaluate(values).into());
    let next_starts = clauses[1..]
        .iter()
        .map(|it| it.body[0].clone())
        .chain([at(&Poly::from(round()) + &Poly::one())]);
    let are_linked =
        clauses.iter().zip(next_starts).all(|(clause, next)| clause.head == Some(next));
    let may_hold = clauses.iter().all(|clause| clause.guard != Formula::FALSE);
    (are_linked && may_hold && reached == at(Poly::zero())).then_some(clauses)
}

/// A round from which on `atom` may fail, unless it never does. The outer `None` is for a curve.
fn first_failure(atom: &Constraint) -> Option<Option<Rational>> {
    let (slope, start) = atom.poly.divide_by(round());
    let (slope, start) = (slope.as_constant()?, start.constant_term());
    Some(match () {
        _ if atom.is_equality() || !atom.relation.holds(&start) => Some(Rational::ZERO),
        _ if slope.is_positive() => None,
        _ if atom.is_strict() => Some((start / -slope).ceil()),
        _ => Some((start / -slope).floor() + Rational::ONE),
    })
}

/// A round up to `end`, and not one of the first, in which `exit` applies to `start`.
fn enabled_at(
    task: &Task,
    exit: &Clause,
    start: &Application,
    end: Option<&Rational>,
) -> Option<Rational> {
    let guard = substitute(&exit.guard, &|var| start.arguments.get(var.index()));
    let round = Poly::from(round());
    let mut formulas = vec![guard, Formula::atom(Constraint::weak(&round - &Poly::one()))];
    formulas.extend(
        end.map(|end| Formula::atom(Constraint::strict(&Poly::from(end.clone()) - &round))),
    );
    match embedded::decide(&formulas, MAX_WORK, None, &task.cancellation) {
        Decision::Sat(values) => {
            Some(round.evaluate(&values)).filter(|it| *it >= FEW_ROUNDS.into())
        }
        _ => None,
    }
}
