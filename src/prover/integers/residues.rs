//! The modulus for an argument by [`Residues`].

use itertools::Itertools;

use crate::algebra::{Constraint, Rational};
use crate::certificate::{Argument, Residues};

/// The moduli that are tried for equations, beside those that the facts have.
const SMALL_MODULI: [u32; 8] = [2, 3, 4, 5, 7, 8, 9, 16];

/// An argument with a modulus at which the residues take at most this `work`.
pub fn by_residues(facts: &[Constraint], work: usize) -> Option<Argument> {
    let whole =
        facts.iter().filter(|it| it.poly.is_integral() && !it.is_strict()).cloned().collect_vec();
    let confined = |fact: &&Constraint| Residues::width(fact, &whole).is_some();
    let hypotheses = whole.iter().filter(confined).cloned().collect_vec();
    let terms = hypotheses.iter().flat_map(|it| it.poly.variable_terms());
    let own =
        terms.filter(|(it, _)| it.degree() == 1).map(|(_, it)| it.abs()).unique().collect_vec();
    let common = own.iter().fold(Rational::ONE, |multiple, it| &multiple * it / multiple.gcd(it));
    let own = own.iter().chain([&common]).filter_map(|it| u32::try_from(it.to_i64()?).ok());
    let moduli = own.chain(SMALL_MODULI).filter(|it| *it > 1).sorted().dedup();
    let refutes = |residues: &Residues| residues.check(work).is_ok();
    let mut found =
        moduli.map(|modulus| Residues { modulus, hypotheses: hypotheses.clone() }).find(refutes)?;
    for position in (0..found.hypotheses.len()).rev() {
        let hypothesis = found.hypotheses.remove(position);
        if !refutes(&found) {
            found.hypotheses.insert(position, hypothesis);
        }
    }
    Some(Argument::Residues(found))
}
