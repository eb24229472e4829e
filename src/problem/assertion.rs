//! One `assert`, translated.

use std::sync::Arc;

use super::{Entailment, Formula, lower, translate};
use crate::algebra::{Var, VarSupply};
use crate::smtlib::{Place, TermId, Terms};

/// Why an assertion has no translation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Outside {
    /// A symbol of another theory, whose use only a backend can check.
    #[error("it uses {0}, which is not arithmetic")]
    Theory(String),
    /// Arithmetic, but not of our shape.
    #[error("it holds {0}")]
    Fragment(String),
    /// Its arithmetic is too large for anyone.
    #[error("{0}")]
    Limit(String),
}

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
    /// Translates a closed Bool term, with witnesses from `supply`.
    pub fn translate(terms: &Terms, term: TermId, supply: &mut VarSupply, place: Place) -> Self {
        let translation = translate::to_circuit(terms, term, supply)
            .and_then(|(circuit, root)| lower::to_assertion(circuit, root, place));
        translation.unwrap_or_else(|reason| Assertion::outside(reason, place))
    }

    pub fn outside(reason: Outside, place: Place) -> Self {
        Assertion { outside: Some(reason), ..Assertion::of(Formula::TRUE, place) }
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
