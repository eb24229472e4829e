//! The term from which an assertion was translated.

use crate::algebra::Var;
use crate::smtlib::{Term, Traits};

#[derive(Debug)]
pub struct Origin {
    pub term: Term,
    pub traits: Traits,
    /// For an objective, the unknown that the term equates with it.
    pub objective: Option<Var>,
}

impl Origin {
    /// The term, if it says all that the text does. Its declared functions are then all that it lacks.
    pub fn exact(&self) -> Option<&Term> {
        (!self.traits.has_other_theory).then_some(&self.term)
    }

    /// Whether it may be read loosely, to refute.
    pub fn has_loose_reading(&self) -> bool {
        self.objective.is_none() && self.traits.has_loose_reading()
    }
}
