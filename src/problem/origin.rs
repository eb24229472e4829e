//! The term from which an assertion was translated.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algebra::Var;
use crate::smtlib::{Function, Op, Term, Traits};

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

    /// The term, in which these foreign `predicates` are declared functions. Any other term of another
    /// theory stays, so what holds for all values of those holds of the text.
    pub fn with_predicates(
        &self,
        predicates: &FxHashMap<String, Arc<Function>>,
    ) -> Option<Cow<'_, Term>> {
        if let Some(term) = self.exact() {
            return Some(Cow::Borrowed(term));
        }
        let is_plain =
            self.has_loose_reading() && !self.term.has(|op| matches!(op, Op::Partial(_)));
        is_plain.then(|| self.term.ignoring_arguments(predicates))?.map(Cow::Owned)
    }

    /// Whether it may be read loosely, to refute.
    pub fn has_loose_reading(&self) -> bool {
        self.objective.is_none() && self.traits.has_loose_reading()
    }
}
