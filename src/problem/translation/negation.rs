//! A term to its [`Negation`].

use super::circuit::Circuit;
use super::lower;
use super::translate::to_circuit;
use crate::algebra::VarSupply;
use crate::problem::{Formula, Glossary, Negation, Outside};
use crate::smtlib::{Place, Term, Terms};

/// `supply` has given all constants of `term`, which has no declared function.
pub fn negate(term: Term, mut supply: VarSupply) -> Result<Negation, Outside> {
    let (term, mut glossary) = (term.edit(Terms::not), Glossary::default());
    let (mut circuit, root) = to_circuit(&term, Circuit::new(&mut supply, Some(&mut glossary)))?;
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
    let terms = negated.defined_unknowns().cloned().collect();
    Ok(Negation { formula: negated.formula.map_entailments(|_| Formula::TRUE), variables, terms })
}
