//! The polynomials that vanish on some states, by the algorithm of Buchberger and Möller.

use itertools::Itertools;

use super::runs::State;
use crate::algebra::{Monomial, Poly, Rational, Var};

const MAX_MONOMIALS: usize = 90;
/// A polynomial with longer coefficients is an accident of the states.
const MAX_BITS: u64 = 24;

/// Generators up to `degree`, with whole coefficients. `lowest` is 1 for those without a constant term.
pub fn vanishing(parameters: &[Var], states: &[&State], lowest: usize, degree: usize) -> Vec<Poly> {
    // Each polynomial with its values, and the first state at which it is 1. The later ones are 0 there.
    let mut independent: Vec<(Poly, Vec<Rational>, usize)> = Vec::new();
    let (mut leading, mut found) = (Vec::<Monomial>::new(), Vec::new());
    let monomials =
        Monomial::all_up_to(parameters, degree, 100 * MAX_MONOMIALS).unwrap_or_default();
    for monomial in monomials.into_iter().filter(|it| it.degree() >= lowest) {
        if leading.iter().any(|it| monomial.over(it).is_some()) {
            continue;
        }
        // A few states lie on many curves.
        if monomial.degree() > 1
            && (independent.len() + 4 > states.len() || independent.len() > MAX_MONOMIALS)
        {
            break;
        }
        let value =
            |state: &&State| monomial.vars().iter().map(|var| state[var.index()].clone()).product();
        let (mut poly, mut values) =
            (Poly::from(monomial.clone()), states.iter().map(value).collect::<Vec<Rational>>());
        for (other, theirs, pivot) in &independent {
            let factor = -&values[*pivot];
            if !factor.is_zero() {
                poly = &poly + &other.scaled(&factor);
                values.iter_mut().zip(theirs).for_each(|(it, other)| *it += &(other * &factor));
            }
        }
        match values.iter().position(|it| !it.is_zero()) {
            Some(pivot) => {
                let scale = values[pivot].recip();
                independent.push((
                    poly.scaled(&scale),
                    values.iter().map(|it| it * &scale).collect_vec(),
                    pivot,
                ));
            }
            None => {
                leading.push(monomial);
                found.push(poly.primitive());
            }
        }
    }
    found.retain(|it| {
        it.degree() == 1 || it.terms().iter().all(|(_, factor)| factor.bits() <= MAX_BITS)
    });
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Role, Sort};

    #[test]
    fn a_parabola_in_a_plane_has_two_equations() {
        let vars = [0, 1, 2].map(|index| Var::new(Role::Bound, Sort::Int, index));
        let states =
            (0..20).map(|n| [n, n * n, 2 * n + 1].map(Rational::from).to_vec()).collect_vec();
        let found = vanishing(&vars, &states.iter().collect_vec(), 0, 3);
        let names = |var: Var| ["n", "s", "t"][var.index()];
        assert_eq!(
            found.iter().map(|it| it.infix(names)).collect_vec(),
            ["-2*n + t - 1", "n^2 - s"]
        );
    }
}
