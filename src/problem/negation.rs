//! What a counterexample to an assertion must satisfy.
//!
//! The negation of a `forall` has no quantifier, so it needs no normal form, and is as large as the text.
//! An open value may be any in it, and so may a term of another theory.

use std::sync::Arc;

use super::{Definition, Formula};
use crate::algebra::{Rational, Valuation, Var};

#[derive(Clone, Debug)]
pub struct Negation {
    pub(super) formula: Formula,
    /// Its own variables, each with a name: those of the quantifiers, and those that stand for terms.
    pub variables: Vec<(Var, Arc<str>)>,
    pub(super) terms: Vec<(Var, Definition)>,
}

impl Negation {
    /// The variables for terms, with `values` for the constants.
    pub fn terms(&self, values: &Valuation) -> Vec<(Var, Definition)> {
        let value = self.constants(values);
        self.terms.iter().map(|(var, term)| (*var, term.map(|poly| poly.assign(&value)))).collect()
    }

    fn constants(&self, values: &Valuation) -> impl Fn(Var) -> Option<Rational> {
        let mut own: Vec<Var> = self.variables.iter().map(|(var, _)| *var).collect();
        own.sort_unstable();
        move |var: Var| own.binary_search(&var).is_err().then(|| values.get(var))
    }

    /// With `values` for the constants. If that has no solution, the assertion holds.
    pub fn formula(&self, values: &Valuation) -> Formula {
        let value = &self.constants(values);
        self.formula.map(&mut |leaf| match leaf {
            Formula::Atom(atom) if atom.poly.vars().any(|var| value(var).is_some()) => {
                Formula::atom(atom.map(|poly| poly.assign(value)).tightened())
            }
            Formula::Literal(var, truth) if value(*var).is_some() => {
                Formula::constant(values.is_true(*var) == *truth)
            }
            _ => leaf.clone(),
        })
    }
}
