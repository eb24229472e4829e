//! What to branch on. Between `2x - 2y >= 1` and `2x - 2y <= 1` no branching on variables ever ends.

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Poly, Sort, Valuation};

const MAX_CONSTRAINTS: usize = 200;

/// A term with whole values that is fractional at `values`: the left side of a constraint over Ints, once
/// the equations have been solved for what they can, and the common factor is taken out.
pub fn fractional_form(constraints: &[&Constraint], values: &Valuation) -> Option<Poly> {
    let over_ints = constraints
        .iter()
        .filter(|it| it.poly.degree() == 1 && it.poly.vars().all(|var| var.sort() == Sort::Int));
    let mut forms: Vec<_> =
        over_ints.map(|it| (it.poly.variable_part().primitive(), it.is_equality())).collect();
    if forms.len() > MAX_CONSTRAINTS {
        return None;
    }
    for index in 0..forms.len() {
        let (form, is_equality) = forms[index].clone();
        if !form.evaluate(values).is_integer() && is_equality {
            return Some(form);
        }
        if let Some((unit, _)) =
            form.terms().iter().rev().find(|(_, it)| is_equality && it.abs().is_one())
        {
            for (other, _) in &mut forms {
                if !other.coefficient(unit).is_zero() {
                    *other = other.cancelled(unit, &form).primitive();
                }
            }
        }
    }
    let fractional = forms.into_iter().filter(|(form, _)| !form.evaluate(values).is_integer());
    fractional
        .max_by_key(|(form, is_equality)| (*is_equality, form.terms().len() > 1))
        .map(|(form, _)| form)
}

/// A difference `x - y` of two Ints that both multiply the same monomial, whose sign has not been branched on.
/// Nothing lies between `x * d` and `(x + 1) * d`, which is what makes a quotient unique.
pub fn open_comparison(constraints: &[&Constraint]) -> Option<Poly> {
    const MAX_PRODUCTS: usize = 40;
    const MAX_PAIRS: usize = 2;
    let monomials = constraints.iter().rev().flat_map(|it| it.poly.terms()).map(|(it, _)| it);
    let products = monomials
        .filter(|it| it.degree() > 1 && it.vars().iter().all(|var| var.sort() == Sort::Int));
    let products = products.unique().take(MAX_PRODUCTS).collect_vec();
    let difference = |(a, b): (&&Monomial, &&Monomial)| {
        a.vars().iter().find_map(|x| match b.over(&a.without(*x)?)?.vars() {
            [y] => Some(&Poly::from(*x) - &(*y).into()),
            _ => None,
        })
    };
    let pairs =
        products.iter().tuple_combinations().filter_map(difference).unique().take(MAX_PAIRS);
    let is_known = |side: Poly| constraints.iter().any(|it| it.poly == side);
    let is_open =
        |it: &Poly| ![-it, it - &Poly::one(), -&(it + &Poly::one())].into_iter().any(is_known);
    pairs.flat_map(|it| [-&it, it]).find(is_open)
}
