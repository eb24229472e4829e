//! What to branch on. Between `2x - 2y >= 1` and `2x - 2y <= 1` no branching on variables ever ends.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Monomial, Poly, Sort, Valuation, Var};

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
    // A remainder has few values, and so has a term that is bounded on both sides as it is.
    let is_confined = |(form, is_equality): &&(Poly, bool)| {
        *is_equality
            || (form.terms().len() > 1 && forms.iter().any(|(other, _)| other.is_opposite(form)))
    };
    let confined = forms.iter().filter(is_confined).sorted_by_key(|(_, is_equality)| !is_equality);
    let confined = confined.map(|(form, _)| form.clone()).collect_vec();
    if confined.iter().flat_map(Poly::terms).any(|(_, factor)| !factor.abs().is_one())
        && let Some(form) = fractional_combination(confined, values.clone())
    {
        return Some(form);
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

/// A rational combination of `forms` with whole coefficients and a fractional value. There is one unless
/// the forms have their values at a whole point too. Euclid's algorithm changes the variables until each
/// form can be solved for one.
fn fractional_combination(mut forms: Vec<Poly>, mut values: Valuation) -> Option<Poly> {
    const MAX_BITS: u64 = 40;
    // What each changed variable stands for.
    let mut meanings = FxHashMap::<Var, Poly>::default();
    for index in 0..forms.len() {
        forms[index] = forms[index].primitive();
        while let Some((pivot, least)) =
            forms[index].terms().iter().min_by_key(|(_, it)| it.abs()).cloned()
        {
            let (form, var) = (forms[index].clone(), pivot.vars()[0]);
            if !form.evaluate(&values).is_integer() {
                let form = form.substitute(|var| meanings.get(&var));
                return form.terms().iter().all(|(_, it)| it.bits() <= MAX_BITS).then_some(form);
            }
            if least.abs().is_one() {
                forms[index..].iter_mut().for_each(|other| *other = other.cancelled(&pivot, &form));
                break;
            }
            let changed: Poly = form
                .terms()
                .iter()
                .map(|(it, factor)| (it.clone(), (factor / &least).floor()))
                .collect();
            meanings.insert(var, changed.substitute(|var| meanings.get(&var)));
            values.set(var, changed.evaluate(&values));
            let old = &Poly::from(var).scaled(&2.into()) - &changed;
            forms[index..]
                .iter_mut()
                .for_each(|other| *other = other.substitute(|it| (it == var).then_some(&old)));
        }
    }
    None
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

/// An Int in a product, or its negation, that may yet be zero and may be positive. A branch on it says that an
/// integer which is not zero is at least 1 in size.
pub fn open_sign(constraints: &[&Constraint]) -> Option<Poly> {
    const MAX_VARIABLES: usize = 4;
    let monomials = constraints.iter().flat_map(|it| it.poly.terms()).map(|(it, _)| it);
    let factors = monomials.filter(|it| it.degree() > 1).flat_map(Monomial::vars).unique();
    let factors = factors.filter(|var| var.sort() == Sort::Int).collect_vec();
    let is_at_least = |poly: &Poly, least: i64| {
        let says_so = |it: &&Constraint| {
            it.poly.variable_terms() == poly.terms() && it.poly.constant_term() <= (-least).into()
        };
        constraints.iter().any(says_so)
    };
    let signed = factors
        .iter()
        .take_while(|_| factors.len() <= MAX_VARIABLES)
        .flat_map(|var| [Poly::from(**var), -&Poly::from(**var)]);
    signed.into_iter().find(|it| !is_at_least(it, 1) && !is_at_least(&-it, 0))
}
