//! What to branch on. Between `2x - 2y >= 1` and `2x - 2y <= 1` no branching on variables ever ends.

use crate::algebra::{Constraint, Poly, Sort, Valuation};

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
        if let Some((unit, sign)) =
            form.terms().iter().rev().find(|(_, it)| is_equality && it.abs().is_one())
        {
            for (other, _) in &mut forms {
                let coefficient = other.coefficient(unit);
                if !coefficient.is_zero() {
                    *other = (&*other - &form.scaled(&(coefficient * sign))).primitive();
                }
            }
        }
    }
    let fractional = forms.into_iter().filter(|(form, _)| !form.evaluate(values).is_integer());
    fractional
        .max_by_key(|(form, is_equality)| (*is_equality, form.terms().len() > 1))
        .map(|(form, _)| form)
}
