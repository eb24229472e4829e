//! Cases for variables that an equation leaves two rational values, as `x^2 = 1` does.

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use crate::algebra::{Constraint, Poly, Rational};
use crate::certificate::Argument;

/// With more such variables the cases are too many.
const MAX_VARIABLES: usize = 10;

/// An argument by the values of one such variable, if `refute` has one for each. It is given the facts with a
/// linear equation in place of the quadratic.
pub fn by_values(
    facts: &[Constraint],
    refute: &mut dyn FnMut(Vec<Constraint>) -> Option<Argument>,
) -> Option<Argument> {
    let quadratics =
        facts.iter().enumerate().filter_map(|(at, it)| Some((at, lesser_root(it)?))).collect_vec();
    let (position, above_root) =
        quadratics.first().filter(|_| quadratics.len() <= MAX_VARIABLES)?;
    let at_root = Constraint::equal(above_root.clone());
    let case = |side: Constraint| {
        let mut derivation = Derivation::new(facts.to_vec());
        derivation.facts[*position] = match side.is_equality() {
            true => side.clone(),
            false => derivation.derive_quotient(Sum::of([&facts[*position]]), &[&side])?,
        };
        // Below the lesser root, the variable cannot be the greater.
        let rest = match side.poly.is_opposite(above_root) {
            true => vec![derivation.facts[*position].clone(), side],
            false => derivation.facts.clone(),
        };
        Some(derivation.close(refute(rest)?))
    };
    let cases = Argument::split(&at_root).into_iter().map(case).collect::<Option<_>>()?;
    Some(Argument::Split(at_root, cases))
}

/// `x - r`, if the fact is a quadratic equation in `x` alone with two rational roots, of which `r` is the lesser.
fn lesser_root(fact: &Constraint) -> Option<Poly> {
    let var = fact.poly.vars().all_equal_value().ok().filter(|_| fact.is_equality())?;
    let [c, b, a] = fact.poly.coefficients(var).iter().map(Poly::constant_term).collect_array()?;
    let middle = -b / (&a * Rational::from(2));
    let distance = Some(&middle * &middle - c / a).filter(Rational::is_positive)?.root(2)?;
    Some(&Poly::from(var) - &(middle - distance).into())
}
