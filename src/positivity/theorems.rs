//! The generators of each theorem, as the paper by Chatterjee et al. (arXiv 2408.03796) has them.

use itertools::Itertools;

use super::generator::ideal;
pub use super::generator::{monoid, simple_squares};
use super::{Generator, Shape, TooLarge};
use crate::algebra::Monomial;
use crate::problem::Entailment;

/// The largest Gram basis that a backend is given. Its factor has quadratically many entries.
const MAX_GRAM_BASIS: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theorem {
    Farkas,
    Handelman,
    Putinar,
}

/// The paper's four degree parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Degrees {
    /// Of Handelman's products, and of Putinar's multipliers.
    pub sat: usize,
    /// Of the multipliers in U1.
    pub nonstrict_unsat: usize,
    /// Of the multipliers in U2.
    pub strict_unsat: usize,
    /// The power of the strict premise in U2.
    pub strict_power: usize,
}

impl Theorem {
    /// The cheapest theorem that is made for an entailment of this form.
    pub fn suited_to(entailment: &Entailment) -> Theorem {
        if entailment.premises().iter().any(|premise| premise.poly.bound_degree() > 1) {
            Theorem::Putinar
        } else if entailment.degree() > 1 {
            Theorem::Handelman
        } else {
            Theorem::Farkas
        }
    }

    /// The ways to prove an entailment, of which one is enough: first from premises that may hold,
    /// then from premises that are empty. Assume-SAT leaves the latter out, unless there is no goal.
    pub fn cases(
        self,
        entailment: &Entailment,
        degrees: Degrees,
        assume_sat: bool,
    ) -> Vec<Result<Vec<Generator>, TooLarge>> {
        let mut cases = Vec::new();
        if let Some(goal) = entailment.goal() {
            let premises = match self {
                Theorem::Farkas => Ok(farkas(entailment)),
                Theorem::Handelman => handelman(entailment, degrees.sat),
                Theorem::Putinar => putinar(entailment, degrees.sat),
            };
            cases.push(with_unit(premises, vec![goal]));
            if assume_sat || entailment.premises().is_empty() {
                return cases;
            }
        }
        let premises = entailment.premises();
        let strict = (0..premises.len()).filter(|index| premises[*index].is_strict());
        if self == Theorem::Putinar {
            // U1: -1 is a combination of the premises.
            cases.push(with_unit(putinar(entailment, degrees.nonstrict_unsat), vec![]));
            // U2: so is minus a power of a strict premise. The paper writes that power as `w^2d`,
            // with a slack variable for `premise = w^2`; here the slack variables are eliminated.
            let power = |index| vec![index; degrees.strict_power];
            let strict = strict.filter(|_| degrees.strict_power > 0);
            cases.extend(
                strict.map(|index| {
                    with_unit(putinar(entailment, degrees.strict_unsat), power(index))
                }),
            );
        } else {
            // F2: -1 is a combination of the premises. F3: so is 0, with a strict premise in it.
            cases.push(with_unit(Ok(farkas(entailment)), vec![]));
            cases.extend(strict.take(1).map(|_| Ok(farkas(entailment))));
        }
        cases
    }
}

fn with_unit(
    generators: Result<Vec<Generator>, TooLarge>,
    factors: Vec<usize>,
) -> Result<Vec<Generator>, TooLarge> {
    let degree_is_moderate = factors.len() <= 16;
    let mut generators =
        generators.and_then(|all| degree_is_moderate.then_some(all).ok_or(TooLarge))?;
    generators.push(Generator::unit(factors));
    Ok(generators)
}

/// Farkas' cases, none of which is ever too large.
pub fn farkas_cases(entailment: &Entailment, assume_sat: bool) -> Vec<Vec<Generator>> {
    let degrees = Degrees { sat: 1, nonstrict_unsat: 1, strict_unsat: 1, strict_power: 1 };
    let cases = Theorem::Farkas.cases(entailment, degrees, assume_sat).into_iter();
    cases.collect::<Result<_, _>>().expect("single premises have no size limit")
}

/// Each premise on its own.
pub fn farkas(entailment: &Entailment) -> Vec<Generator> {
    (0..entailment.premises().len())
        .map(|index| Generator::single(&entailment.hypotheses, index))
        .collect()
}

fn handelman(entailment: &Entailment, degree: usize) -> Result<Vec<Generator>, TooLarge> {
    let premises = (0..entailment.premises().len()).filter(|_| degree > 0).collect_vec();
    monoid(&entailment.hypotheses, &premises, &entailment.bound_vars(), degree)
}

fn putinar(entailment: &Entailment, degree: usize) -> Result<Vec<Generator>, TooLarge> {
    let vars = entailment.bound_vars();
    let basis = Monomial::all_up_to(&vars, degree / 2, MAX_GRAM_BASIS).ok_or(TooLarge)?;
    let gram = |factors| {
        (basis.len() > 1).then(|| Generator { factors, shape: Shape::Gram(basis.clone()) })
    };
    let mut generators = Vec::from_iter(gram(vec![]));
    for (index, premise) in entailment.premises().iter().enumerate() {
        if premise.is_equality() {
            generators.extend(ideal(index, &vars, degree)?);
            continue;
        }
        generators.extend(gram(vec![index]));
        // Only a constant multiplier passes on strictness.
        if premise.is_strict() || basis.len() == 1 {
            generators.push(Generator::weighted(vec![index]));
        }
    }
    Ok(generators)
}
