//! The identity, matched monomial by monomial.

use super::{Generator, Shape};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Valuation, Var, VarSupply};
use crate::certificate::{Multiplier, Proof, Summand};
use crate::problem::Formula;

/// A proof with variables in place of its numbers.
pub struct Identity {
    summands: Vec<(Generator, Unknowns)>,
    /// The constant summand. It needs no variable: it is whatever the others leave over.
    slack: Poly,
}

/// The variables of one multiplier.
enum Unknowns {
    None,
    Weight(Var),
    /// The columns of a triangular Gram factor, as polynomials whose squares are added.
    Bases(Vec<Poly>),
}

impl Identity {
    /// The identity, and the constraints on unknowns and multipliers under which it is a proof.
    pub fn new(
        hypotheses: &[Constraint],
        generators: Vec<Generator>,
        supply: &mut VarSupply,
    ) -> (Identity, Formula) {
        let (mut summands, mut conditions) = (Vec::new(), Vec::new());
        let (mut terms, mut strict_weights) = (Vec::new(), Vec::new());
        for generator in generators {
            let product = generator.expand(hypotheses);
            let (multiplier, unknowns) = match &generator.shape {
                Shape::Unit => (Poly::one(), Unknowns::None),
                Shape::Gram(basis) => {
                    let bases = gram_factor(basis, supply);
                    (bases.iter().map(|base| base * base).sum(), Unknowns::Bases(bases))
                }
                shape => {
                    let weight = supply.auxiliary(Sort::Real);
                    if matches!(shape, Shape::Square(_)) {
                        conditions.push(Constraint::weak(weight.into()));
                    }
                    (weight.into(), Unknowns::Weight(weight))
                }
            };
            terms.append(&mut (&multiplier * &product).into_terms());
            if generator.is_strict(hypotheses) {
                strict_weights.push(multiplier);
            }
            summands.push((generator, unknowns));
        }

        let mut coefficients = Poly::from(terms).bound_coefficients();
        let slack = -&coefficients.remove(&Monomial::one()).unwrap_or_default();
        conditions.extend(coefficients.into_values().map(Constraint::equal));
        if !strict_weights.is_empty() {
            conditions.push(Constraint::weak(slack.clone()));
        }
        if !strict_weights.contains(&Poly::one()) {
            conditions
                .push(Constraint::strict(strict_weights.into_iter().chain([slack.clone()]).sum()));
        }
        (Identity { summands, slack }, Formula::and(conditions.into_iter().map(Formula::atom)))
    }

    /// Each multiplier that is a single number, with its generator.
    pub fn weights(&self) -> impl Iterator<Item = (Var, &Generator)> {
        self.summands.iter().filter_map(|(generator, unknowns)| match unknowns {
            Unknowns::Weight(weight) => Some((*weight, generator)),
            _ => None,
        })
    }

    /// What is a proof if `values` satisfy the constraints.
    pub fn proof(&self, values: &Valuation) -> Proof {
        let summands = self.summands.iter().filter_map(|(generator, unknowns)| match unknowns {
            Unknowns::None => Some(generator.summand(Rational::ONE)),
            Unknowns::Weight(weight) => {
                let weight = values.get(*weight);
                (!weight.is_zero()).then(|| generator.summand(weight))
            }
            Unknowns::Bases(bases) => {
                let squares = bases.iter().map(|base| (Rational::ONE, base.instantiate(values)));
                let multiplier =
                    Multiplier::Squares(squares.filter(|(_, base)| !base.is_zero()).collect());
                Some(Summand { factors: generator.factors.clone(), multiplier })
            }
        });
        let slack = Generator::unit(Vec::new()).summand(self.slack.evaluate(values));
        Proof { summands: summands.chain([slack]).collect() }
    }
}

fn gram_factor(basis: &[Monomial], supply: &mut VarSupply) -> Vec<Poly> {
    let mut entry =
        |monomial: &Monomial| (monomial.times(&supply.auxiliary(Sort::Real).into()), Rational::ONE);
    (0..basis.len()).map(|column| basis[column..].iter().map(&mut entry).collect()).collect()
}
