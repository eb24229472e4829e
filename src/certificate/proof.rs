//! The one identity behind Farkas', Handelman's and Putinar's theorems.
//!
//! Suppose that a point satisfied all hypotheses. Then each summand would be non-negative there, and
//! one of them positive. If the summands add up to the zero polynomial, there is no such point.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Rational, Relation};

/// The most terms, weighted by degree, that one product in a proof may expand to.
const MAX_PRODUCT_SIZE: usize = 8_000_000;

#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub summands: Vec<Summand>,
}

/// A multiplier times a product of hypotheses.
#[derive(Clone, Debug)]
pub struct Summand {
    /// Positions of hypotheses, with repeats. The empty product is 1.
    pub factors: Vec<usize>,
    pub multiplier: Multiplier,
}

#[derive(Clone, Debug)]
pub enum Multiplier {
    /// The sum of `weight * base^2` over these pairs. No weight may be negative.
    Squares(Vec<(Rational, Poly)>),
    /// Any polynomial. One of the factors must be an equality.
    Free(Poly),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error(
        "it uses a hypothesis that is not there, so it may be about other values or another script"
    )]
    MissingHypothesis,
    #[error("a square has a negative weight")]
    NegativeWeight,
    #[error("an inequality has a multiplier that may be negative")]
    FreeMultiplier,
    #[error("no summand is strictly positive")]
    NotStrict,
    #[error("the summands do not add up to zero")]
    NotZero,
    #[error("a product is too large to expand")]
    TooLarge,
    #[error("a divisor is not a positive factor of the sum")]
    BadDivisor,
}

impl Multiplier {
    pub fn weight(weight: Rational) -> Self {
        Multiplier::Squares(vec![(weight, Poly::one())])
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Multiplier::Squares(squares) => {
                squares.iter().all(|(w, base)| w.is_zero() || base.is_zero())
            }
            Multiplier::Free(poly) => poly.is_zero(),
        }
    }

    fn expand(&self) -> Result<Poly, Flaw> {
        match self {
            Multiplier::Free(poly) => Ok(poly.clone()),
            Multiplier::Squares(squares) => {
                let mut counted = squares.iter().filter(|(weight, _)| !weight.is_zero());
                counted.try_for_each(|(_, base)| check_size(base, base))?;
                Ok(Poly::sum_of_squares(squares))
            }
        }
    }
}

impl Summand {
    /// Whether the summand is positive, and not just non-negative, wherever the hypotheses hold.
    pub fn is_strict(&self, hypotheses: &[Constraint]) -> Result<bool, Flaw> {
        let factors = self.factors.iter().map(|index| hypotheses.get(*index));
        let factors: Vec<_> = factors.collect::<Option<_>>().ok_or(Flaw::MissingHypothesis)?;
        match &self.multiplier {
            Multiplier::Free(_) if factors.iter().any(|factor| factor.is_equality()) => Ok(false),
            Multiplier::Free(_) => Err(Flaw::FreeMultiplier),
            Multiplier::Squares(squares)
                if squares.iter().any(|(weight, _)| weight.is_negative()) =>
            {
                Err(Flaw::NegativeWeight)
            }
            Multiplier::Squares(squares) => {
                let is_positive = |(weight, base): &(Rational, Poly)| {
                    weight.is_positive() && base.degree() == 0 && !base.is_zero()
                };
                Ok(squares.iter().any(is_positive)
                    && factors.iter().all(|factor| factor.is_strict()))
            }
        }
    }
}

impl Proof {
    /// The proof by a weighted sum of hypotheses that is constant, as the simplex method finds them.
    pub fn linear<'a>(
        weights: Vec<(usize, Rational)>,
        hypothesis: impl Fn(usize) -> &'a Constraint,
    ) -> Proof {
        let constants =
            weights.iter().map(|(index, weight)| hypothesis(*index).poly.constant_term() * weight);
        let slack = Summand {
            factors: Vec::new(),
            multiplier: Multiplier::weight(-constants.sum::<Rational>()),
        };
        let summands = weights.into_iter().map(|(index, weight)| Summand {
            factors: vec![index],
            multiplier: match hypothesis(index).is_equality() {
                true => Multiplier::Free(weight.into()),
                false => Multiplier::weight(weight),
            },
        });
        Proof { summands: summands.chain([slack]).collect() }
    }

    /// Succeeds only if the hypotheses have no common real solution.
    pub fn check(&self, hypotheses: &[Constraint]) -> Result<(), Flaw> {
        let mut strict = self.summands.iter().map(|summand| summand.is_strict(hypotheses));
        if !strict.fold_ok(false, |any, is_strict| any || is_strict)? {
            return Err(Flaw::NotStrict);
        }
        if self.sum(hypotheses)?.is_zero() { Ok(()) } else { Err(Flaw::NotZero) }
    }

    pub fn sum(&self, hypotheses: &[Constraint]) -> Result<Poly, Flaw> {
        // Horner's scheme: summands whose factors start alike are added before they are multiplied.
        let (mut total, mut open) = (Vec::new(), Vec::<(usize, Vec<_>)>::new());
        let summands = self.summands.iter().sorted_by_key(|summand| &summand.factors);
        for summand in summands.map(Some).chain([None]) {
            let factors = summand.map_or(&[][..], |it| &it.factors);
            let shared = open.iter().zip(factors).take_while(|((a, _), b)| a == *b).count();
            while open.len() > shared
                && let Some((factor, terms)) = open.pop()
            {
                let factor = &hypotheses.get(factor).ok_or(Flaw::MissingHypothesis)?.poly;
                let product = multiply(&terms.into(), factor)?;
                open.last_mut()
                    .map_or(&mut total, |(_, outer)| outer)
                    .append(&mut product.into_terms());
            }
            open.extend(factors[shared..].iter().map(|factor| (*factor, Vec::new())));
            if let Some(summand) = summand {
                let mut terms = summand.multiplier.expand()?.into_terms();
                open.last_mut().map_or(&mut total, |(_, inner)| inner).append(&mut terms);
            }
        }
        Ok(total.into())
    }
}

pub(super) fn multiply(a: &Poly, b: &Poly) -> Result<Poly, Flaw> {
    check_size(a, b).map(|()| a * b)
}

fn check_size(a: &Poly, b: &Poly) -> Result<(), Flaw> {
    let size = a.terms().len() * b.terms().len() * (1 + (a.degree() + b.degree()) / 4);
    if size > MAX_PRODUCT_SIZE { Err(Flaw::TooLarge) } else { Ok(()) }
}

/// A proof with the hypotheses that it uses, so that it can be read on its own.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub hypotheses: Vec<Constraint>,
    pub proof: Proof,
}

impl Lemma {
    /// Keeps what `proof` needs of the hypotheses, which `hypothesis` gives by position.
    pub fn new(mut proof: Proof, hypothesis: impl Fn(usize) -> Constraint) -> Self {
        proof.summands.retain(|summand| !summand.multiplier.is_zero());
        let factors = proof.summands.iter().flat_map(|summand| &summand.factors);
        let used = factors.copied().sorted_unstable().dedup().collect_vec();
        for factor in proof.summands.iter_mut().flat_map(|summand| &mut summand.factors) {
            *factor = used.partition_point(|index| index < factor);
        }
        Lemma { hypotheses: used.into_iter().map(hypothesis).collect(), proof }
    }

    /// Succeeds only if the `known` constraints have no common real solution.
    pub fn refutes<'a>(
        &self,
        known: impl Iterator<Item = &'a Constraint> + Clone,
    ) -> Result<(), Flaw> {
        self.rests_on(known)?;
        self.proof.check(&self.hypotheses)
    }

    pub(super) fn rests_on<'a>(
        &self,
        known: impl Iterator<Item = &'a Constraint> + Clone,
    ) -> Result<(), Flaw> {
        let is_known = |hypothesis| known.clone().any(|fact| fact == hypothesis);
        self.hypotheses.iter().all(is_known).then_some(()).ok_or(Flaw::MissingHypothesis)
    }

    pub fn rewrite(&mut self, change: &impl Fn(&Poly) -> Poly) {
        self.hypotheses.iter_mut().for_each(|it| it.poly = change(&it.poly));
        for summand in &mut self.proof.summands {
            match &mut summand.multiplier {
                Multiplier::Free(poly) => *poly = change(poly),
                Multiplier::Squares(all) => {
                    all.iter_mut().for_each(|(_, base)| *base = change(base))
                }
            }
        }
    }
}

/// Summands that need not add up to zero. Their sum, divided by some strict hypotheses, is a new fact.
#[derive(Clone, Debug)]
pub struct Step {
    pub lemma: Lemma,
    pub divisors: Vec<usize>,
}

impl Step {
    /// What holds wherever the hypotheses do.
    pub fn conclusion(&self) -> Result<Constraint, Flaw> {
        let Lemma { hypotheses, proof } = &self.lemma;
        let mut relation = Relation::Equal;
        for summand in &proof.summands {
            if summand.is_strict(hypotheses)? {
                relation = Relation::Strict;
            } else if relation == Relation::Equal
                && !summand.factors.iter().any(|at| hypotheses[*at].is_equality())
            {
                relation = Relation::Weak;
            }
        }
        let mut poly = proof.sum(hypotheses)?;
        for &position in &self.divisors {
            let divisor = hypotheses.get(position).filter(|it| it.is_strict());
            poly = divisor.and_then(|it| poly.exact_quotient(&it.poly)).ok_or(Flaw::BadDivisor)?;
        }
        Ok(Constraint::new(poly, relation))
    }
}
