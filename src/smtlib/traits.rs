//! What elaboration finds out about a term, beside the term itself.

use std::collections::BTreeSet;

use super::power::Computed;

/// What the loose reading of a term takes for granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proviso {
    /// It has an operator of another theory whose sorts we do not know.
    WellSorted,
    /// It applies the chain rule to a declared function.
    Differentiable,
}

/// How far a term goes beyond arithmetic. A name hands these on from its definition.
#[derive(Clone, Debug, Default)]
pub struct Traits {
    /// Its first symbol that is not arithmetic, be it a declared function.
    pub foreign: Option<String>,
    /// Whether it has more than arithmetic and declared functions of it. Then the term says less
    /// than the text.
    pub has_other_theory: bool,
    /// Whether it has `**`, which the loose reading leaves aside.
    pub has_standard_power: bool,
    pub provisos: BTreeSet<Proviso>,
}

impl Traits {
    pub(super) fn inherit(&mut self, other: &Traits) {
        self.has_other_theory |= other.has_other_theory;
        self.has_standard_power |= other.has_standard_power;
        self.provisos.extend(&other.provisos);
    }

    pub fn has_loose_reading(&self) -> bool {
        self.foreign.is_none() || !self.has_standard_power
    }
}

pub struct Elaborated<T> {
    /// `None` if only a backend can read the text.
    pub value: Option<T>,
    pub traits: Traits,
    pub computed: Computed,
}

impl<T> Elaborated<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> Option<U>) -> Elaborated<U> {
        let Elaborated { value, traits, computed } = self;
        Elaborated { value: value.and_then(change), traits, computed }
    }
}
