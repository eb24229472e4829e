//! Cutting planes whose divisor may be a term.
//!
//! If two facts add up to `d * k - c >= 0`, with `d >= 0` and a number `c > 0`, then `k` is positive, and so at
//! least 1. For two remainders by `d` that compares their quotients, which makes those unique. Each cut is a
//! branch, of which one side is refuted at once. The rest is a linear program over the monomials.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::whole::divide;
use crate::algebra::{Constraint, Feasibility, Monomial, Poly, Rational, Simplex};
use crate::certificate::{Argument, Lemma, Proof};
use crate::prover::derivation::{Derivation, Sum};

const ROUNDS: usize = 4;
const MAX_CUTS: usize = 80;
/// So many divisors are terms, and so many are numbers.
const MAX_DIVISORS: usize = 8;

enum Divisor {
    Number(Rational),
    /// The polynomial of the fact plus the number, which is not negative.
    Term(Constraint, Rational),
}

/// That the whole polynomial `poly` is at least 1.
struct Cut {
    poly: Poly,
    /// Against `poly <= 0`.
    below: Argument,
    /// From `poly >= 1` to its product with the divisor.
    above: Derivation,
}

pub fn by_cuts(facts: &[Constraint], work: usize, stop: &dyn Fn() -> bool) -> Option<Argument> {
    let (mut facts, mut cuts, mut seen) = (facts.to_vec(), Vec::new(), FxHashSet::default());
    let (divisors, mut whole) = (divisors(&facts), whole_inequalities(&facts));
    let mut refutation = linear_refutation(&facts, work);
    for _ in 0..ROUNDS {
        let known = cuts.len();
        for divisor in divisors.iter().take_while(|_| refutation.is_none() && !stop()) {
            for (poly, reasons) in divisor.cuts(&whole) {
                if cuts.len() < MAX_CUTS
                    && seen.insert((poly.clone(), divisor.poly()))
                    && let Some(cut) = Cut::new(poly, reasons, divisor, work)
                {
                    whole.push((&cut.poly - &Poly::one(), cut.above.facts[0].clone()));
                    facts.extend(cut.above.facts.iter().cloned());
                    cuts.push(cut);
                }
            }
        }
        if cuts.len() == known {
            break;
        }
        refutation = linear_refutation(&facts, work);
    }
    let refutation = refutation.or_else(|| with_products(facts, work).filter(|_| !stop()))?;
    Some(cuts.into_iter().rev().fold(refutation, |rest, cut: Cut| cut.around(rest)))
}

/// A linear refutation that may also use each product of two inequalities that brings no new product of variables.
fn with_products(facts: Vec<Constraint>, work: usize) -> Option<Argument> {
    let known: FxHashSet<&Monomial> =
        facts.iter().flat_map(|it| it.poly.terms()).map(|(it, _)| it).collect();
    let factors =
        facts.iter().filter(|it| !it.is_equality() && it.poly.degree() > 0).unique().collect_vec();
    let is_useful = |(a, b): &(&&Constraint, &&Constraint)| {
        let mut pairs = a
            .poly
            .variable_terms()
            .iter()
            .rev()
            .cartesian_product(b.poly.variable_terms().iter().rev());
        pairs.all(|((a, _), (b, _))| known.contains(&a.times(b)))
    };
    let mut derivation = Derivation::new(facts.clone());
    for (a, b) in factors.iter().tuple_combinations().filter(is_useful).take(MAX_CUTS) {
        let product = derivation.derive(Sum::of([*a, *b]))?;
        derivation.facts.push(product);
    }
    let refutation = linear_refutation(&derivation.facts, work)?;
    Some(derivation.close(refutation))
}

/// Whole polynomials that are not negative, each with the fact that says so.
fn whole_inequalities(facts: &[Constraint]) -> Vec<(Poly, Constraint)> {
    let whole = facts.iter().filter(|it| it.poly.is_integral());
    let signs =
        |fact: &Constraint| [Some(fact.poly.clone()), fact.is_equality().then(|| -&fact.poly)];
    whole.flat_map(|fact| signs(fact).into_iter().flatten().map(|it| (it, fact.clone()))).collect()
}

/// Terms with a lower bound whose leading monomial divides a longer one, and the coefficients of single
/// variables. Those are what a quotient is multiplied by.
fn divisors(facts: &[Constraint]) -> Vec<Divisor> {
    let terms =
        || facts.iter().filter(|it| it.poly.is_integral()).flat_map(|it| it.poly.variable_terms());
    let is_divisor = |fact: &&Constraint| {
        fact.poly.is_integral()
            && !fact.is_equality()
            && fact.poly.variable_terms().last().is_some_and(|(leading, _)| {
                terms().any(|(it, _)| it != leading && it.over(leading).is_some())
            })
    };
    let bounds = facts
        .iter()
        .filter(is_divisor)
        .sorted_by_key(|it| (it.poly.variable_terms().len(), it.poly.constant_term()));
    let offsets = |fact: &Constraint| {
        [Rational::ONE, -fact.poly.constant_term()].into_iter().filter(|it| !it.is_negative()).rev()
    };
    let with_offsets =
        bounds.flat_map(|fact| offsets(fact).map(|offset| Divisor::Term(fact.clone(), offset)));
    let numbers = terms().map(|(_, number)| number.abs()).filter(|it| !it.is_one()).unique();
    let numbers = numbers.take(MAX_DIVISORS).map(Divisor::Number);
    with_offsets.unique_by(Divisor::poly).take(MAX_DIVISORS).chain(numbers).collect()
}

impl Divisor {
    fn poly(&self) -> Poly {
        match self {
            Divisor::Number(number) => number.clone().into(),
            Divisor::Term(fact, offset) => &fact.poly + &offset.clone().into(),
        }
    }

    /// The quotient, and a remainder that is the opposite for the opposite polynomial, but for its constant.
    fn divide(&self, poly: &Poly) -> Option<(Poly, Poly)> {
        let divisor = self.poly();
        let Divisor::Number(number) = self else {
            return divide(poly, &divisor, &divisor.terms().last()?.0);
        };
        let whole = poly.variable_terms().iter().map(|(it, own)| (it.clone(), own / number));
        let quotient: Poly = whole.filter(|(_, it)| it.is_integer()).collect();
        Some((quotient.clone(), poly - &(&quotient * &divisor)))
    }

    /// Polynomials that are at least 1, each with the one or two facts from which that follows.
    fn cuts(&self, facts: &[(Poly, Constraint)]) -> Vec<(Poly, Vec<Constraint>)> {
        let divided =
            facts.iter().filter_map(|(poly, fact)| Some((self.divide(poly)?, vec![fact.clone()])));
        let divided = divided.chain([((Poly::zero(), Poly::zero()), Vec::new())]).collect_vec();
        let (mut by_remainder, mut cuts) = (FxHashMap::<Poly, Vec<_>>::default(), Vec::new());
        for entry @ ((quotient, rest), reasons) in &divided {
            let partners = by_remainder.get(&-&rest.variable_part()).into_iter().flatten();
            // Two multiples of the divisor each have a cut of their own.
            let partners = partners.filter(|_| rest.degree() > 0 || reasons.is_empty());
            for ((other_quotient, other_rest), other_reasons) in
                partners.copied::<&((Poly, Poly), Vec<_>)>()
            {
                let (sum, excess) =
                    (quotient + other_quotient, rest.constant_term() + other_rest.constant_term());
                if let Some(least) =
                    self.least_quotient(&excess).filter(|_| sum.degree() > 0 && sum.is_integral())
                {
                    cuts.push((
                        &sum - &(least - Rational::ONE).into(),
                        [&reasons[..], other_reasons].concat(),
                    ));
                }
            }
            by_remainder.entry(rest.variable_part()).or_default().push(entry);
        }
        cuts
    }

    /// A lower bound on `k` where `divisor * k + excess >= 0`, if that is more than a linear program sees.
    fn least_quotient(&self, excess: &Rational) -> Option<Rational> {
        match self {
            Divisor::Number(number) => {
                Some(-excess / number).filter(|it| !it.is_integer()).map(|it| it.ceil())
            }
            Divisor::Term(..) if excess.is_negative() => Some(Rational::ONE),
            Divisor::Term(_, offset) => (excess < offset).then_some(Rational::ZERO),
        }
    }

    /// The derivation from `side` to its product with the divisor. Its facts are those two.
    fn multiply(&self, side: Constraint) -> Derivation {
        let mut derivation = Derivation::new(vec![side.clone()]);
        if let Divisor::Term(fact, _) = self {
            let product = derivation.derive(Sum::of([fact, &side]));
            derivation.facts.extend(product);
        }
        derivation
    }
}

impl Cut {
    fn new(
        poly: Poly,
        mut reasons: Vec<Constraint>,
        divisor: &Divisor,
        work: usize,
    ) -> Option<Cut> {
        let [below, above] =
            [-&poly, &poly - &Poly::one()].map(|it| divisor.multiply(Constraint::weak(it)));
        reasons.extend(below.facts.iter().cloned());
        if let Divisor::Term(fact, _) = divisor {
            reasons.push(fact.clone());
        }
        Some(Cut { below: below.close(linear_refutation(&reasons, work)?), above, poly })
    }

    /// The argument that begins with this cut, if the `rest` needs it.
    fn around(self, rest: Argument) -> Argument {
        let side = self.above.facts[0].clone();
        let rest = self.above.close(rest);
        match rest.hypotheses().contains(&&side) {
            true => Argument::Branch(self.poly, [self.below, rest].into()),
            false => rest,
        }
    }
}

fn linear_refutation(facts: &[Constraint], work: usize) -> Option<Argument> {
    let Feasibility::Infeasible(weights) = Simplex::with(work, facts).solve() else {
        return None;
    };
    Some(Argument::Lemma(Lemma::new(Proof::linear(weights, |at| &facts[at]), |at| {
        facts[at].clone()
    })))
}
