//! What a counterexample to an assertion must satisfy.
//!
//! The negation of a `forall` has no quantifier, so it needs no normal form, and is as large as the text.
//! An open value may be any in it, and so may a term of another theory.

use std::sync::Arc;

use super::circuit::Circuit;
use super::lower;
use super::translate::to_circuit;
use crate::algebra::{Valuation, Var, VarSupply};
use crate::problem::{Formula, Glossary, Outside};
use crate::smtlib::{Place, Term, Terms};

#[derive(Clone, Debug)]
pub struct Negation {
    formula: Formula,
    /// Its own variables, each with a name: those of the quantifiers, and those that stand for terms.
    pub variables: Vec<(Var, Arc<str>)>,
}

impl Negation {
    /// `supply` has given all constants of `term`, which has no declared function.
    pub fn of(term: Term, mut supply: VarSupply) -> Result<Negation, Outside> {
        let (term, mut glossary) = (term.edit(Terms::not), Glossary::default());
        let (mut circuit, root) =
            to_circuit(&term, Circuit::new(&mut supply, Some(&mut glossary)))?;
        let mut variables = std::mem::take(&mut circuit.quantified_witnesses);
        let quantified = variables.len();
        let negated = lower::to_assertion(circuit, root, Place::START)?;
        for (index, witness) in negated.witnesses.iter().enumerate() {
            if variables[..quantified].binary_search_by_key(witness, |(var, _)| *var).is_err() {
                variables.push((*witness, format!("witness!{}", index + 1).into()));
            }
        }
        for (index, (var, _)) in negated.defined_unknowns().enumerate() {
            variables.push((*var, format!("term!{}", index + 1).into()));
        }
        Ok(Negation { formula: negated.formula.map_entailments(|_| Formula::TRUE), variables })
    }

    /// With `values` for the constants. If that has no solution, the assertion holds.
    pub fn formula(&self, values: &Valuation) -> Formula {
        let mut own: Vec<Var> = self.variables.iter().map(|(var, _)| *var).collect();
        own.sort_unstable();
        let value = |var: Var| own.binary_search(&var).is_err().then(|| values.get(var));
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
