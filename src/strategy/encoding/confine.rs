//! Making an identity linear by confining to a few values each multiplier that meets an unknown.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::project::project;
use crate::algebra::{Constraint, Poly, Rational, Sort, Var, VarSupply};
use crate::backend::Choice;
use crate::problem::Formula;

/// For each confined multiplier, the values that it may take beside zero.
pub struct Domains(pub BTreeMap<Var, Vec<Rational>>);

impl Domains {
    /// The number of ways to give all multipliers their values.
    pub fn combinations(&self) -> usize {
        self.0.values().fold(1, |count, values| count.saturating_mul(values.len() + 1))
    }

    /// One disjunct for each combination, with the `free` multipliers eliminated where that is cheap.
    pub fn enumerate(&self, conditions: &Formula, free: &[Var]) -> Formula {
        if let Some(truth) = conditions.truth() {
            return Formula::constant(truth);
        }
        let conditions = project(conditions.atoms().cloned().collect(), free);
        let choices = self
            .0
            .iter()
            .map(|(var, values)| values.iter().chain([&Rational::ZERO]).map(move |it| (*var, it)));
        let case = |combination: Vec<(Var, &Rational)>| {
            let value = |var| {
                combination
                    .iter()
                    .find(|(confined, _)| *confined == var)
                    .map(|(_, it)| (*it).clone())
            };
            let assigned =
                conditions.iter().map(|condition| condition.map(|poly| poly.assign(value)));
            Formula::and(project(assigned.collect(), free).into_iter().map(Formula::atom))
        };
        Formula::or(choices.multi_cartesian_product().map(case))
    }

    /// Bools select the value of each multiplier, and each product with it is a new choice.
    pub fn select(
        &self,
        conditions: &Formula,
        supply: &mut VarSupply,
        choices: &mut Vec<Choice>,
    ) -> Formula {
        let mut selector = |_| supply.auxiliary(Sort::Bool);
        let selectors = self
            .0
            .values()
            .map(|values| values.iter().map(&mut selector).collect_vec())
            .collect_vec();
        let mut define = |position: usize, values: &[Rational], var, factor: &Poly| {
            let cases = selectors[position]
                .iter()
                .copied()
                .zip(values.iter().map(|value| factor.scaled(value)));
            choices.push(Choice { var, cases: cases.collect() });
        };
        for (position, (var, values)) in self.0.iter().enumerate() {
            define(position, values, *var, &Poly::one());
        }
        let mut products = BTreeMap::<(Var, Poly), Var>::new();
        let mut linearize = |condition: &Constraint| {
            let mut rest = condition.poly.clone();
            for (position, (var, values)) in self.0.iter().enumerate() {
                let (factor, others) = rest.divide_by(*var);
                if factor.degree() > 0 {
                    let product =
                        products.entry((*var, factor)).or_insert_with_key(|(_, factor)| {
                            let product = supply.auxiliary(Sort::Real);
                            define(position, values, product, factor);
                            product
                        });
                    rest = &others + &(*product).into();
                }
            }
            Constraint::new(rest, condition.relation)
        };
        conditions.map(&mut |leaf| match leaf {
            Formula::Atom(condition) if condition.poly.degree() > 1 => {
                Formula::atom(linearize(condition))
            }
            _ => leaf.clone(),
        })
    }
}
