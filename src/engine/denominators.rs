//! Multiplying quotients out of an entailment, and the way back from a proof without them.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Valuation, Var};
use crate::certificate::{Multiplier, Proof, Summand};
use crate::problem::Entailment;

/// A quotient stays where a hypothesis would have more terms without it.
const MAX_TERMS: usize = 20_000;

/// The removal of one variable `q`, by its equation `d * q = n` and by premises that make `d` positive.
pub struct Clearing {
    before: Vec<Constraint>,
    equation: usize,
    /// Each new hypothesis is the product of these old ones, up to a multiple of the equation.
    products: Vec<Vec<usize>>,
}

impl Clearing {
    /// Leaves an entailment that is equivalent over the reals.
    pub fn of(entailment: &mut Entailment, var: Var) -> Option<Clearing> {
        let before = &entailment.hypotheses;
        let positive = || {
            let premises = entailment.premises().iter().enumerate();
            premises
                .filter(|(_, it)| it.is_strict() && !it.poly.has_var(var))
                .map(|(at, it)| (at, &it.poly))
        };
        let (equation, factors, scaled) =
            before.iter().enumerate().rev().find_map(|(at, it)| {
                let [_, denominator] =
                    it.is_equality().then(|| it.poly.coefficients(var))?.try_into().ok()?;
                let (factors, number) = Poly::factor_out(&denominator, positive());
                Some((at, factors, it.poly.scaled(&number.as_constant()?.recip())))
            })?;
        let (mut hypotheses, mut products) = (Vec::new(), Vec::new());
        for (position, hypothesis) in before.iter().enumerate().filter(|(at, _)| *at != equation) {
            let (times, poly) = hypothesis.poly.pseudo_remainder(var, &scaled, MAX_TERMS)?;
            hypotheses.push(Constraint::new(poly, hypothesis.relation));
            products.push([vec![position], factors.repeat(times)].concat());
        }
        Some(Clearing {
            before: std::mem::replace(&mut entailment.hypotheses, hypotheses),
            equation,
            products,
        })
    }

    /// Turns a proof under `values` into one of the entailment as it was before.
    pub fn restore(&self, mut proof: Proof, values: &Valuation) -> Option<Proof> {
        for summand in &mut proof.summands {
            summand.factors =
                summand.factors.iter().flat_map(|at| &self.products[*at]).copied().collect();
        }
        let before =
            self.before.iter().map(|it| it.map(|poly| poly.instantiate(values))).collect_vec();
        let rest = proof.sum(&before).ok()?;
        if !rest.is_zero() {
            let multiplier = Multiplier::Free(-&rest.exact_quotient(&before[self.equation].poly)?);
            proof.summands.push(Summand { factors: vec![self.equation], multiplier });
        }
        Some(proof)
    }
}
