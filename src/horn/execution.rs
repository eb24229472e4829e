//! Reachable states, from running the clauses with small random numbers for what they leave open.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Horn;
use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation, Var};
use crate::problem::HornClause;

/// A run ends where its numbers have grown beyond this.
const MAX_BITS: u64 = 100;
const ATTEMPTS: usize = 6;

/// A value for each parameter of a predicate.
pub type State = Vec<Rational>;

/// One use of a clause.
pub struct Firing {
    pub clause: usize,
    pub values: Valuation,
    /// The firings that gave the states for its body.
    premises: Vec<usize>,
    state: State,
}

pub struct Execution<'a> {
    horn: &'a Horn,
    rng: Rng,
    firings: Vec<Firing>,
    /// For each predicate, the firings that reached its distinct states.
    reached: Vec<Vec<usize>>,
    seen: FxHashSet<(usize, State)>,
    /// A firing of a query.
    failure: Option<usize>,
}

impl<'a> Execution<'a> {
    pub fn new(horn: &'a Horn) -> Self {
        let reached = vec![Vec::new(); horn.predicates.len()];
        Execution {
            horn,
            rng: Rng::with_seed(0),
            firings: Vec::new(),
            reached,
            seen: FxHashSet::default(),
            failure: None,
        }
    }

    pub fn states(&self, predicate: usize) -> impl Iterator<Item = &State> {
        self.reached[predicate].iter().map(|it| &self.firings[*it].state)
    }

    /// The changes that the loops on `predicate` have made.
    pub fn strides(&self, predicate: usize) -> Vec<State> {
        let steps = self.reached[predicate].iter().filter_map(|after| {
            let after = &self.firings[*after];
            let before = self.horn.clauses[after.clause]
                .body
                .iter()
                .position(|it| it.predicate == predicate)?;
            Some(
                after
                    .state
                    .iter()
                    .zip(&self.firings[after.premises[before]].state)
                    .map(|(a, b)| a - b)
                    .collect(),
            )
        });
        steps.unique().collect()
    }

    /// The firings that lead to a query, if some have.
    pub fn counterexample(&self) -> Option<Vec<&Firing>> {
        let (mut pending, mut needed) = (vec![self.failure?], BTreeSet::new());
        while let Some(next) = pending.pop() {
            if needed.insert(next) {
                pending.extend(&self.firings[next].premises);
            }
        }
        Some(needed.into_iter().map(|it| &self.firings[it]).collect())
    }

    /// One run of up to `steps` steps, whose inputs are about as large as `size`.
    pub fn run(&mut self, steps: usize, size: i64, stop: &dyn Fn() -> bool) {
        let (clauses, mut last) = (&self.horn.clauses, None::<usize>);
        for _ in 0..steps {
            let at =
                last.and_then(|it| Some(clauses[self.firings[it].clause].head.as_ref()?.predicate));
            let applies = |clause: &HornClause| {
                at.map_or(clause.body.is_empty(), |at| {
                    clause.body.iter().any(|it| it.predicate == at)
                })
            };
            let mut order = clauses.iter().positions(applies).collect_vec();
            self.rng.shuffle(&mut order);
            // A loop that may be left at any time is left now and then.
            let stays = self.rng.usize(..8) > 0;
            order.sort_by_key(|it| {
                clauses[*it].head.as_ref().map(|head| stays && Some(head.predicate) != at)
            });
            last = order.into_iter().find_map(|clause| self.fire(clause, last.zip(at), size));
            if last.is_none() || self.failure.is_some() || stop() {
                return;
            }
        }
    }

    /// `from` is a firing and its predicate. The other states for the body are drawn from those reached.
    fn fire(&mut self, number: usize, from: Option<(usize, usize)>, size: i64) -> Option<usize> {
        let (clause, mut from) = (&self.horn.clauses[number], from);
        let mut premises = Vec::new();
        for application in &clause.body {
            let own =
                from.take_if(|(_, at)| *at == application.predicate).map(|(firing, _)| firing);
            premises.push(
                own.or_else(|| self.rng.choice(&self.reached[application.predicate]).copied())?,
            );
        }
        let given = clause
            .body
            .iter()
            .zip(&premises)
            .flat_map(|(it, firing)| it.arguments.iter().zip(&self.firings[*firing].state));
        let links = given
            .map(|(argument, value)| Constraint::equal(argument - &value.clone().into()))
            .collect_vec();
        let outputs = clause.head.iter().flat_map(|head| &head.arguments);
        let values = solve(
            &links.iter().chain(&clause.guard).collect_vec(),
            outputs.clone().flat_map(Poly::vars),
            size,
            &mut self.rng,
        )?;
        let state = outputs.map(|it| it.evaluate(&values)).collect_vec();
        state.iter().all(|it| it.bits() <= MAX_BITS).then_some(())?;
        match &clause.head {
            Some(head) if self.seen.insert((head.predicate, state.clone())) => {
                self.reached[head.predicate].push(self.firings.len())
            }
            Some(_) => {}
            None => self.failure = Some(self.firings.len()),
        }
        self.firings.push(Firing { clause: number, values, premises, state });
        Some(self.firings.len() - 1)
    }
}

#[derive(Clone, Default)]
struct Slot {
    var: Option<Var>,
    value: Option<Rational>,
    least: Option<Rational>,
    most: Option<Rational>,
}

/// Propagates what is forced, draws one of the other variables, and so on. It may miss a solution.
fn solve(
    constraints: &[&Constraint],
    outputs: impl Iterator<Item = Var>,
    size: i64,
    rng: &mut Rng,
) -> Option<Valuation> {
    let mut start = Vec::new();
    for var in constraints.iter().flat_map(|it| it.poly.vars()).chain(outputs) {
        start.resize(start.len().max(var.index() + 1), Slot::default());
        start[var.index()].var = Some(var);
    }
    propagate(constraints, &mut start)?;
    (0..ATTEMPTS).find_map(|_| {
        let mut slots = start.clone();
        let bounds =
            |it: &&mut Slot| usize::from(it.least.is_none()) + usize::from(it.most.is_none());
        while let Some(slot) =
            slots.iter_mut().filter(|it| it.var.is_some() && it.value.is_none()).min_by_key(bounds)
        {
            let offset = Rational::from(rng.i64(0..=size));
            slot.value =
                Some(match (&slot.least, &slot.most) {
                    (Some(least), Some(most)) if slot.var?.sort() == Sort::Real => {
                        least + (most - least) * Rational::new(rng.i64(0..=4), 4)
                    }
                    (Some(least), Some(most)) => {
                        least
                            + Rational::from(rng.i64(
                                0..=(most - least).to_i64().map_or(size, |it| it.clamp(0, size)),
                            ))
                    }
                    (Some(least), None) => least + offset,
                    // Far below a large bound are the small numbers.
                    (None, Some(most)) => most.clone().min(size.into()) - offset,
                    (None, None) => offset - Rational::from(size / 3),
                });
            propagate(constraints, &mut slots)?;
        }
        Some(slots.into_iter().filter_map(|it| it.var.zip(it.value)).collect())
    })
}

/// Uses each constraint that has one variable left, and is linear in it. `None` if one is false.
fn propagate(constraints: &[&Constraint], slots: &mut [Slot]) -> Option<()> {
    let mut is_changing = true;
    while std::mem::take(&mut is_changing) {
        for constraint in constraints {
            let Some((open, slope, rest)) = partial(&constraint.poly, slots) else {
                continue;
            };
            let Some(var) = open.filter(|_| !slope.is_zero()) else {
                constraint.relation.holds(&rest).then_some(())?;
                continue;
            };
            let (slot, root, is_int) =
                (&mut slots[var.index()], -rest / &slope, var.sort() == Sort::Int);
            if constraint.is_equality() {
                if is_int && !root.is_integer() {
                    return None;
                }
                slot.value = Some(root);
                is_changing = true;
            } else if slope.is_positive() {
                slot.least = slot.least.take().max(Some(if is_int { root.ceil() } else { root }));
            } else {
                slot.most = slot
                    .most
                    .take()
                    .into_iter()
                    .chain([if is_int { root.floor() } else { root }])
                    .min();
            }
            if slot.value.is_none() && slot.least.is_some() && slot.least == slot.most {
                slot.value = slot.least.clone();
                is_changing = true;
            }
        }
    }
    Some(())
}

/// `poly` as `slope * var + rest`, if at most one variable has no value.
fn partial(poly: &Poly, slots: &[Slot]) -> Option<(Option<Var>, Rational, Rational)> {
    let (mut open, mut slope, mut rest) = (None, Rational::ZERO, Rational::ZERO);
    for (monomial, coefficient) in poly.terms() {
        let (mut product, mut is_open) = (coefficient.clone(), false);
        for var in monomial.vars() {
            match &slots[var.index()].value {
                Some(value) => product *= value,
                None if is_open || open.is_some_and(|other| other != *var) => return None,
                None => (open, is_open) = (Some(*var), true),
            }
        }
        *if is_open { &mut slope } else { &mut rest } += &product;
    }
    Some((open, slope, rest))
}
