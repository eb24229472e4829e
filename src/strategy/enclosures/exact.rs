//! The exact model that the steps of an execution stand for.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::execution::{Program, Step};
use crate::algebra::{Poly, Rational, Sort, Var};
use crate::certificate::{Evaluator, Model, value_text};
use crate::problem::Definition;

/// A value that is given by terms comes with its text, and with a number near it to this many bits.
const BITS: u32 = 50;

/// The model, without support, and its values as the checker has them. `terms` are those of the program.
pub fn model(
    program: &Program,
    steps: &[(usize, Step)],
    terms: &[(Var, Definition)],
) -> Option<(Model, Evaluator)> {
    let (mut model, mut rational) = (Model::default(), FxHashSet::default());
    for &(number, step) in steps {
        let var = program.vars[number];
        let value: Poly = match step {
            Step::Number(whole, exponent) => {
                let unit = Rational::from(10).pow(exponent.unsigned_abs());
                (Rational::from(whole) * if exponent < 0 { unit.recip() } else { unit }).into()
            }
            Step::Root(atom) => {
                let known = |var| rational.contains(&var).then(|| model.values.get(var));
                let [rest, slope] =
                    program.atoms[atom].0.poly.assign(known).coefficients(var).try_into().ok()?;
                rest.scaled(&-slope.as_constant()?.recip())
            }
            Step::Term => {
                let definition = program.definition(number)?;
                let is_rational = definition.vars().iter().all(|var| rational.contains(var));
                match definition.evaluate(&model.values).filter(|_| is_rational) {
                    Some(value) => value.into(),
                    None => continue,
                }
            }
        };
        match value.as_constant() {
            Some(value) => {
                model.values.set(var, value);
                rational.insert(var);
            }
            None => drop(model.exact.insert(var, value)),
        }
    }
    let evaluator = model.evaluator(terms.iter());
    let mut exact = BTreeMap::new();
    for var in program.vars.iter().copied() {
        let value = evaluator.value(&var.into())?;
        let near = value
            .as_constant()
            .or_else(|| evaluator.range(&value).rounded(BITS).low.finite().cloned());
        model.values.set(var, near?);
        if let Some(poly) = model.exact.remove(&var).filter(|_| value.degree() > 0) {
            (var.sort() == Sort::Real).then_some(())?;
            model.irrational.insert(var, value_text(&evaluator, &value)?);
            exact.insert(var, poly);
        }
    }
    Some((Model { exact, ..model }, evaluator))
}
