//! One `assert`, translated.

use std::sync::Arc;

use super::{Entailment, Formula, Outside};
use crate::algebra::Var;
use crate::smtlib::Place;

/// The assertion holds exactly if, for some values of the witnesses, its formula does.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub place: Place,
    pub formula: Formula,
    pub entailments: Vec<Entailment>,
    /// Unknowns that the translation introduced: for existential variables, and to name parts.
    pub witnesses: Vec<Var>,
    /// The user's name for each bound variable, by its index.
    pub bound_names: Vec<Arc<str>>,
    /// If set, the formula is `TRUE`, which is enough to refute but never to satisfy.
    pub outside: Option<Outside>,
}

impl Assertion {
    pub fn outside(reason: Outside, place: Place) -> Self {
        Assertion { outside: Some(reason), ..Assertion::of(Formula::TRUE, place) }
    }

    /// What stands for a command that only a backend can read.
    pub fn unread(place: Place) -> Self {
        Assertion::outside(Outside::Theory("something that only a backend knows".into()), place)
    }

    /// An assertion without entailments.
    pub fn of(formula: Formula, place: Place) -> Self {
        Assertion {
            place,
            formula,
            entailments: Vec::new(),
            witnesses: Vec::new(),
            bound_names: Vec::new(),
            outside: None,
        }
    }

    /// Every occurrence of an unknown.
    pub fn unknowns(&self) -> impl Iterator<Item = Var> {
        let in_entailments = self.entailments.iter().flat_map(Entailment::vars);
        self.formula.vars().chain(in_entailments.filter(|var| !var.is_bound()))
    }
}
