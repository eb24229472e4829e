//! One `assert`, translated.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Definition, Entailment, Formula, Negation, Origin, Outside};
use crate::algebra::{Constraint, Poly, Sort, Valuation, Var};
use crate::smtlib::{Place, Proviso};

/// The assertion holds exactly if, for some values of the witnesses, its formula does. Open values are
/// the exception: the formula lets an unknown take any, and an entailment must hold for all.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub place: Place,
    pub formula: Formula,
    pub entailments: Vec<Entailment>,
    /// Unknowns that the translation introduced: for existential variables, and to name parts.
    pub witnesses: Vec<Var>,
    /// The user's name for each bound variable, by its index.
    pub bound_names: Vec<Arc<str>>,
    /// The variables that stand for terms, bound or not, each after those in its operands.
    pub definitions: Vec<(Var, Definition)>,
    /// If set, the formula is a mere consequence, which is enough to refute but never to satisfy.
    pub outside: Option<Outside>,
    /// What that consequence takes for granted.
    pub provisos: BTreeSet<Proviso>,
    /// Missing if we cannot read the term, or have made the assertion ourselves.
    pub origin: Option<Arc<Origin>>,
    /// If set, the assertion has been translated in this way alone, and is outside.
    pub negation: Option<Arc<Negation>>,
    /// For the axiom of an induction, its counter.
    pub counter: Option<Var>,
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
            definitions: Vec::new(),
            outside: None,
            provisos: BTreeSet::new(),
            origin: None,
            negation: None,
            counter: None,
        }
    }

    /// Says that the declared constants in `others` have these values.
    pub fn of_values<'a>(
        others: impl IntoIterator<Item = &'a Assertion>,
        values: &Valuation,
    ) -> Self {
        let mut constants = BTreeSet::new();
        for other in others {
            let introduced: BTreeSet<_> =
                other.definitions.iter().map(|(var, _)| var).chain(&other.witnesses).collect();
            constants.extend(other.unknowns().filter(|var| !introduced.contains(var)));
        }
        let pin = |var: Var| match var.sort() {
            Sort::Bool => Formula::Literal(var, values.is_true(var)),
            _ => Formula::atom(Constraint::equal(&Poly::from(var) - &values.get(var).into())),
        };
        Assertion::of(Formula::and(constants.into_iter().map(pin)), Place::START)
    }

    /// Whether it has a symbol that is not arithmetic, whose use only a backend can check.
    pub fn is_foreign(&self) -> bool {
        matches!(self.outside, Some(Outside::Theory(_)))
    }

    /// The unknowns that stand for terms.
    pub fn defined_unknowns(&self) -> impl Iterator<Item = &(Var, Definition)> {
        self.definitions.iter().filter(|(var, _)| !var.is_bound())
    }

    /// Whether an unknown stands for the value of an analytic function.
    pub fn has_analytic_unknown(&self) -> bool {
        self.defined_unknowns().any(|(_, definition)| definition.is_analytic())
    }

    /// Whether any variable does.
    pub fn is_analytic(&self) -> bool {
        self.definitions.iter().any(|(_, definition)| definition.is_analytic())
    }

    /// That no unknown stands for an open value of arithmetic.
    pub fn closed(&self) -> Formula {
        Formula::and(
            self.defined_unknowns()
                .filter(|(_, it)| !it.is_foreign())
                .map(|(var, definition)| definition.closed(*var)),
        )
    }

    /// Every occurrence of an unknown.
    pub fn unknowns(&self) -> impl Iterator<Item = Var> {
        let in_entailments = self.entailments.iter().flat_map(Entailment::vars);
        let in_terms =
            self.defined_unknowns().flat_map(|(var, it)| it.vars().into_iter().chain([*var]));
        self.formula.vars().chain(in_entailments.filter(|var| !var.is_bound())).chain(in_terms)
    }
}
