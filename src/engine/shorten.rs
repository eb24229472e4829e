//! Fewer summands, for evidence that a person is to read.
//!
//! A solution from inside the cone uses every product that it may. A few of them are contradictory
//! already, and the simplex method finds such a few. A subdivision into many cells may give way to one identity.

use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Constraint, Feasibility, Poly, Rational, Relation, Simplex};
use crate::certificate::{
    Argument, Certificate, Evidence, Lemma, Multiplier, Proof, Subdivision, Summand, Support,
};
use crate::prover::Prover;

/// Lemmas with so many squares are worth the work, and can be done in it.
const SQUARES: std::ops::Range<usize> = 12..1500;
const MANY_SQUARES: usize = 100;
/// A subdivision with no more summands in its lemmas is short enough.
const FEW_SUMMANDS: usize = 30;
/// The [`length`] of such a summand.
const SUMMAND_LENGTH: u64 = 60;
/// For all lemmas of a certificate together.
const MAX_WORK: usize = 10_000_000;
const MAX_IDENTITIES: usize = 8;

/// Tells whether anything has changed.
pub fn shorten(certificate: &mut Certificate, stop: &dyn Fn() -> bool) -> bool {
    let (mut work, mut identities_left, mut has_changed) = (MAX_WORK, MAX_IDENTITIES, false);
    let mut visit = |argument: &mut Argument| {
        if let Argument::Subdivide(subdivision) = argument
            && subdivision.summands() > FEW_SUMMANDS
            && identities_left > 0
        {
            // After one failure the evidence stays long in any case.
            match identity(subdivision, stop) {
                Some(lemma) => {
                    (*argument, has_changed) = (Argument::Lemma(lemma), true);
                    identities_left -= 1;
                }
                None => identities_left = 0,
            }
        }
        if let Argument::Lemma(lemma) = argument
            && let Some(shorter) = thinned(lemma, &mut work, stop)
            && length(&shorter) < length(lemma)
        {
            (*lemma, has_changed) = (shorter, true);
        }
    };
    match certificate {
        Certificate::Unsat(refutation) => refutation.argument.for_each_end(&mut visit),
        Certificate::Sat(model) => {
            for support in &mut model.support {
                if let Support::Negation(argument) = support {
                    Arc::make_mut(argument).for_each_end(&mut visit);
                }
                let Support::Entailments(all) = support else {
                    continue;
                };
                for evidence in Arc::make_mut(all).values_mut() {
                    match evidence {
                        Evidence::Lemma(lemma) => {
                            let mut argument = Argument::Lemma(lemma.clone());
                            visit(&mut argument);
                            if let Argument::Lemma(shorter) = argument {
                                *lemma = shorter;
                            }
                        }
                        Evidence::Argument(argument) => argument.for_each_end(&mut visit),
                        Evidence::Trusted => {}
                    }
                }
            }
        }
    }
    has_changed
}

/// One lemma in place of a subdivision, if it is shorter than the lemmas for all cells.
fn identity(subdivision: &Subdivision, stop: &dyn Fn() -> bool) -> Option<Lemma> {
    let lemma = Prover::new(stop).by_one_identity(subdivision.premises().cloned().collect())?;
    (length(&lemma) < SUMMAND_LENGTH * subdivision.summands() as u64).then_some(lemma)
}

/// A summand for each square, without its weight.
fn parts(lemma: &Lemma) -> Vec<Summand> {
    let of_summand = |Summand { factors, multiplier }: &Summand| {
        let multipliers = match multiplier {
            Multiplier::Free(_) => vec![multiplier.clone()],
            Multiplier::Squares(all) => all
                .iter()
                .map(|(_, base)| Multiplier::Squares(vec![(Rational::ONE, base.clone())]))
                .collect(),
        };
        multipliers
            .into_iter()
            .map(|multiplier| Summand { factors: factors.clone(), multiplier })
            .collect_vec()
    };
    lemma.proof.summands.iter().flat_map(of_summand).collect()
}

fn thinned(lemma: &Lemma, work: &mut usize, stop: &dyn Fn() -> bool) -> Option<Lemma> {
    let parts =
        Some(parts(lemma)).filter(|it| SQUARES.contains(&it.len()) && *work > 0 && !stop())?;
    let fact = |part: &Summand| {
        (!stop()).then_some(())?;
        let relation = match part.multiplier {
            Multiplier::Free(_) => Relation::Equal,
            _ if part.is_strict(&lemma.hypotheses).ok()? => Relation::Strict,
            _ => Relation::Weak,
        };
        Some(Constraint::new(
            Proof { summands: vec![part.clone()] }.sum(&lemma.hypotheses).ok()?,
            relation,
        ))
    };
    let facts: Vec<Constraint> = parts.iter().map(fact).collect::<Option<_>>()?;
    // The simplex method may keep a summand for each monomial. With large matrices that is nearly all.
    let monomials = facts.iter().flat_map(|fact| fact.poly.terms()).map(|(monomial, _)| monomial);
    if facts.len() > MANY_SQUARES && 5 * monomials.unique().count() > 4 * facts.len() {
        return None;
    }
    let mut simplex = Simplex::with(*work, &facts);
    let feasibility = simplex.solve_until(stop);
    *work = simplex.work_left();
    let Feasibility::Infeasible(weights) = feasibility else {
        return None;
    };
    let slack: Rational =
        weights.iter().map(|(at, weight)| -facts[*at].poly.constant_term() * weight).sum();
    let weighted = |(at, weight): (usize, Rational)| {
        let multiplier = match &parts[at].multiplier {
            Multiplier::Free(poly) => Multiplier::Free(poly.scaled(&weight)),
            Multiplier::Squares(square) => Multiplier::Squares(vec![(weight, square[0].1.clone())]),
        };
        Summand { factors: parts[at].factors.clone(), multiplier }
    };
    let slack = Summand { factors: Vec::new(), multiplier: Multiplier::weight(slack) };
    let proof = Proof { summands: weights.into_iter().map(weighted).chain([slack]).collect() };
    Some(Lemma::new(proof, |at| lemma.hypotheses[at].clone()))
}

/// About how many characters its identity takes.
fn length(lemma: &Lemma) -> u64 {
    let of_poly = |poly: &Poly| poly.terms().iter().map(|(_, it)| 6 + it.bits() / 3).sum::<u64>();
    let of_summand = |summand: &Summand| {
        let multiplier = match &summand.multiplier {
            Multiplier::Free(poly) => of_poly(poly),
            Multiplier::Squares(all) => {
                all.iter().map(|(weight, base)| weight.bits() / 3 + of_poly(base)).sum()
            }
        };
        multiplier
            + summand.factors.iter().map(|at| of_poly(&lemma.hypotheses[*at].poly)).sum::<u64>()
    };
    lemma.proof.summands.iter().map(of_summand).sum()
}
