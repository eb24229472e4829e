//! What is known in one case of a case distinction.

use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Var};
use crate::problem::Formula;

/// The conjuncts of some formulas, sorted by kind, each kind in the order in which they came.
#[derive(Clone, Default)]
pub struct Facts<'a> {
    pub constraints: Vec<&'a Constraint>,
    pub literals: Vec<(Var, bool)>,
    pub disjunctions: Vec<&'a [Formula]>,
    /// They hold `false`, or a Bool with both values.
    pub is_absurd: bool,
    /// The position of the first literal of each Bool.
    positions: FxHashMap<Var, usize>,
    /// For each disjunction, whether propagation has added a case of it.
    is_propagated: Vec<bool>,
}

impl<'a> Facts<'a> {
    pub fn of(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut facts = Facts::default();
        formulas.into_iter().for_each(|formula| facts.add(formula));
        facts
    }

    /// An entailment adds nothing.
    pub fn add(&mut self, formula: &'a Formula) {
        match formula {
            Formula::Atom(constraint) => self.constraints.push(constraint),
            Formula::Literal(var, truth) => self.assign(*var, *truth),
            Formula::Entailment(_) => {}
            Formula::And(parts) => parts.iter().for_each(|part| self.add(part)),
            Formula::Or(parts) if parts.is_empty() => self.is_absurd = true,
            Formula::Or(parts) => {
                self.disjunctions.push(parts);
                self.is_propagated.push(false);
            }
        }
    }

    pub fn assign(&mut self, var: Var, truth: bool) {
        self.is_absurd |= self.truth(var) == Some(!truth);
        self.positions.entry(var).or_insert(self.literals.len());
        self.literals.push((var, truth));
    }

    pub fn with(&self, formula: &'a Formula) -> Self {
        let mut facts = self.clone();
        facts.add(formula);
        facts
    }

    pub fn position(&self, var: Var) -> Option<usize> {
        self.positions.get(&var).copied()
    }

    pub fn truth(&self, var: Var) -> Option<bool> {
        self.position(var).map(|position| self.literals[position].1)
    }

    /// Whether the literals alone make `formula` false.
    pub fn exclude(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Literal(var, truth) => self.truth(*var) == Some(!truth),
            Formula::And(parts) => parts.iter().any(|part| self.exclude(part)),
            Formula::Or(parts) => parts.iter().all(|part| self.exclude(part)),
            Formula::Atom(_) | Formula::Entailment(_) => false,
        }
    }

    pub fn is_propagated(&self, disjunction: usize) -> bool {
        self.is_propagated[disjunction]
    }

    /// Unit propagation: where the literals leave one case of a disjunction, that holds, and where they
    /// leave none, the facts are absurd. `observe` gets the number of each such disjunction beforehand.
    pub fn propagate(&mut self, mut observe: impl FnMut(&Self, usize)) {
        let (mut number, mut literals_at_start) = (0, self.literals.len());
        while !self.is_absurd {
            if number == self.disjunctions.len() {
                if self.literals.len() == literals_at_start {
                    return;
                }
                (number, literals_at_start) = (0, self.literals.len());
                continue;
            }
            if !self.is_propagated[number] {
                let mut open = self.disjunctions[number].iter().filter(|it| !self.exclude(it));
                if let (only, None) = (open.next(), open.next()) {
                    observe(self, number);
                    self.is_propagated[number] = true;
                    match only {
                        Some(case) => self.add(case),
                        None => self.is_absurd = true,
                    }
                }
            }
            number += 1;
        }
    }

    pub fn propagated(&self) -> Self {
        let mut facts = self.clone();
        facts.propagate(|_, _| {});
        facts
    }
}
