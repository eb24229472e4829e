//! What is known in one case of a case distinction.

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
            Formula::Literal(var, truth) => {
                self.is_absurd |= self.literals.contains(&(*var, !truth));
                self.literals.push((*var, *truth));
            }
            Formula::Entailment(_) => {}
            Formula::And(parts) => parts.iter().for_each(|part| self.add(part)),
            Formula::Or(parts) if parts.is_empty() => self.is_absurd = true,
            Formula::Or(parts) => self.disjunctions.push(parts),
        }
    }

    pub fn with(&self, formula: &'a Formula) -> Self {
        let mut facts = self.clone();
        facts.add(formula);
        facts
    }
}
