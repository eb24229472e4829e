//! The shape of the identity that is to refute one list of hypotheses.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::level::{Level, Multipliers};
use super::shaper::Shaper;
use crate::algebra::{Constraint, Monomial, Poly};
use crate::certificate::{Proof, Summand};

const MAX_GENERATORS: usize = 3000;
/// The most coefficients that the equations of one conic program may have.
pub const MAX_TERMS: usize = 1_000_000;

/// Summands that are to add up to zero.
pub struct Ansatz {
    /// Those whose multiplier is settled. Only they may contain unknowns.
    pub settled: Vec<Summand>,
    pub settled_sum: Poly,
    pub open: Vec<OpenSummand>,
    /// How many coefficients the equations have, at most.
    pub terms: usize,
}

/// A product of hypotheses whose multiplier is sought.
pub struct OpenSummand {
    pub generator: Generator,
    pub kind: Kind,
    pub basis: Vec<Monomial>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Any combination of the basis.
    Free,
    /// A sum of squares of such combinations.
    Squares,
    /// A number on a strict product. Of these, one must be positive.
    Margin,
}

#[derive(Clone)]
pub struct Generator {
    pub factors: Vec<usize>,
    pub poly: Poly,
}

impl Ansatz {
    /// `None` if the identity would be too large at this level. No product has two of the `moving` hypotheses.
    pub fn new(
        hypotheses: &[Constraint],
        settled: Vec<Summand>,
        moving: &[usize],
        level: &Level,
    ) -> Option<Ansatz> {
        let settled_sum = Proof { summands: settled.clone() }.sum(hypotheses).ok()?;
        let of_hypotheses = hypotheses.iter().map(|h| h.poly.bound_degree()).max().unwrap_or(0);
        let degree = level.degree(of_hypotheses).max(settled_sum.bound_degree());
        let shaper = Shaper::new(hypotheses, &settled_sum, degree, level)?;
        let is_open = |&i: &usize| {
            hypotheses[i].poly.is_concrete()
                && hypotheses[i].truth() != Some(true)
                && !settled.iter().any(|summand| summand.factors == [i])
        };
        let (equalities, inequalities): (Vec<_>, Vec<_>) =
            (0..hypotheses.len()).filter(is_open).partition(|&i| hypotheses[i].is_equality());

        let is_allowed =
            |it: &Generator| it.factors.iter().filter(|i| moving.contains(i)).count() <= 1;
        let support =
            settled_sum.terms().iter().map(|(monomial, _)| monomial.split_bound().0).collect();
        let terms = weight(&settled_sum);
        let mut builder =
            Builder { open: Vec::new(), support, terms, max_equations: level.max_equations };
        if !settled.iter().any(|summand| summand.is_strict(hypotheses) == Ok(true)) {
            let strict =
                inequalities.iter().copied().filter(|&i| hypotheses[i].is_strict()).collect_vec();
            let length = if level.multipliers == Multipliers::Numbers {
                level.factors
            } else {
                degree.max(1)
            };
            for generator in products(hypotheses, &strict, degree, length, true) {
                if shaper.admits(generator.poly.degree()) && is_allowed(&generator) {
                    builder.add(generator, Kind::Margin, vec![Monomial::one()])?;
                }
            }
            // With no margin, all multipliers could be zero.
            builder.open.first()?;
        }
        for &i in &equalities {
            let generator = Generator { factors: vec![i], poly: hypotheses[i].poly.clone() };
            builder.add(generator, Kind::Free, shaper.free_basis(&hypotheses[i].poly)?)?;
        }
        let repeats = level.multipliers == Multipliers::Numbers;
        let mut generators =
            products(hypotheses, &inequalities, degree, level.factors, repeats).into_iter();
        let one = generators.next()?;
        let mut generators = generators.collect_vec();
        if level.joins_bounds && degree >= 2 && degree % 2 == 0 {
            generators = with_joined_bounds(generators, &is_allowed);
        }
        for generator in generators.into_iter().filter(is_allowed) {
            for basis in shaper.gram_bases(&generator.poly, &equalities)? {
                builder.add(generator.clone(), Kind::Squares, basis)?;
            }
        }
        for basis in shaper.plain_gram_bases(&builder.support, &equalities)? {
            builder.add(one.clone(), Kind::Squares, basis)?;
        }
        Some(Ansatz { settled, settled_sum, open: builder.open, terms: builder.terms })
    }
}

/// Products of up to `length` of the `chosen` hypotheses and up to `degree`, shortest first from
/// the empty one, and cut off once there are too many.
fn products(
    hypotheses: &[Constraint],
    chosen: &[usize],
    degree: usize,
    length: usize,
    repeats: bool,
) -> Vec<Generator> {
    let mut products = vec![Generator { factors: Vec::new(), poly: Poly::one() }];
    let (mut next, mut work) = (0, 0);
    while let Some(shorter) =
        products.get(next).filter(|p| p.factors.len() < length.min(degree.max(1))).cloned()
    {
        let follows =
            |i: usize| shorter.factors.last().is_none_or(|&last| last < i || repeats && last == i);
        for &i in chosen.iter().filter(|&&i| follows(i)) {
            let factor = &hypotheses[i].poly;
            if shorter.poly.degree() + factor.degree() > degree {
                continue;
            }
            work += weight(&shorter.poly) * weight(factor);
            if products.len() == MAX_GENERATORS || work > MAX_TERMS {
                return products;
            }
            let factors = shorter.factors.iter().copied().chain([i]).collect();
            products.push(Generator { factors, poly: &shorter.poly * factor });
        }
        next += 1;
    }
    products
}

/// The generators with each pair of opposite bounds on a variable as their product, where that `is_allowed`.
fn with_joined_bounds(
    generators: Vec<Generator>,
    is_allowed: &dyn Fn(&Generator) -> bool,
) -> Vec<Generator> {
    let (mut joined, mut single) = (Vec::<Generator>::new(), FxHashMap::default());
    for generator in generators {
        if let [(monomial, slope)] = generator.poly.variable_terms()
            && let &[var] = monomial.vars()
        {
            if let Some(at) = single.remove(&(var, !slope.is_positive())) {
                let other: &Generator = &joined[at];
                let product = Generator {
                    factors: [&other.factors[..], &generator.factors].concat(),
                    poly: &other.poly * &generator.poly,
                };
                if is_allowed(&product) {
                    joined[at] = product;
                    continue;
                }
            }
            single.insert((var, slope.is_positive()), joined.len());
        }
        joined.push(generator);
    }
    joined
}

/// The number of terms, with a long coefficient counted several times.
fn weight(poly: &Poly) -> usize {
    poly.terms().iter().map(|(_, coefficient)| 1 + coefficient.bits() as usize / 64).sum()
}

/// Collects summands for as long as the identity stays small enough.
struct Builder {
    open: Vec<OpenSummand>,
    /// The monomials of the identity, each of which becomes an equation.
    support: FxHashSet<Monomial>,
    terms: usize,
    max_equations: usize,
}

impl Builder {
    fn add(&mut self, generator: Generator, kind: Kind, basis: Vec<Monomial>) -> Option<()> {
        let entries =
            if kind == Kind::Free { basis.len() } else { basis.len() * (basis.len() + 1) / 2 };
        self.terms += entries * weight(&generator.poly);
        if self.terms > MAX_TERMS {
            return None;
        }
        // Most levels that are too large show it early, so the size is looked at as it grows.
        let mut multiplier = FxHashSet::default();
        for (i, monomial) in basis.iter().enumerate() {
            match kind {
                Kind::Free => multiplier.extend([monomial.clone()]),
                _ => multiplier.extend(basis[..=i].iter().map(|other| other.times(monomial))),
            }
            (multiplier.len() <= self.max_equations || generator.poly.is_zero()).then_some(())?;
        }
        for (monomial, _) in generator.poly.terms() {
            self.support.extend(multiplier.iter().map(|other| other.times(monomial)));
            (self.support.len() <= self.max_equations).then_some(())?;
        }
        self.open.push(OpenSummand { generator, kind, basis });
        (self.support.len() <= self.max_equations).then_some(())
    }
}
