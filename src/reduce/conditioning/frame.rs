//! A change of origin and units for the bound variables.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Valuation, Var};
use crate::certificate::{Multiplier, Proof};

/// A shift is left out where it could expand each term to more than so many, with some to spare.
const MAX_GROWTH: f64 = 100.0;
const SPARE_TERMS: f64 = 2000.0;

/// Each variable `x` is `centre + unit * y`, where the new variable `y` has the name of the old.
#[derive(Clone, Default)]
pub struct Frame {
    old_in_new: FxHashMap<Var, Poly>,
    new_in_old: FxHashMap<Var, Poly>,
    is_shifted: bool,
}

impl Frame {
    pub(super) fn new(centre: &Valuation, units: &BTreeMap<Var, Rational>) -> Frame {
        let moved = centre.iter().filter(|(_, it)| !it.is_zero()).map(|(var, _)| var).collect_vec();
        let mut frame = Frame { is_shifted: !moved.is_empty(), ..Frame::default() };
        for var in moved.into_iter().chain(units.keys().copied()) {
            let (own, centre) = (Poly::from(var), Poly::from(centre.get(var)));
            let unit = units.get(&var).unwrap_or(&Rational::ONE);
            frame.old_in_new.insert(var, &own.scaled(unit) + &centre);
            frame.new_in_old.insert(var, (&own - &centre).scaled(&unit.recip()));
        }
        frame
    }

    pub fn is_identity(&self) -> bool {
        self.old_in_new.is_empty()
    }

    pub(super) fn is_shifted(&self) -> bool {
        self.is_shifted
    }

    /// The same for some `variables`, each of which is given with its name here.
    pub(super) fn renamed(&self, variables: &BTreeMap<Var, Var>) -> Frame {
        let rename = |images: &FxHashMap<Var, Poly>| {
            let image =
                |(own, here): (&Var, &Var)| Some((*own, images.get(here)?.renamed(|_| *own)));
            variables.iter().filter_map(image).collect()
        };
        Frame {
            old_in_new: rename(&self.old_in_new),
            new_in_old: rename(&self.new_in_old),
            ..*self
        }
    }

    /// The polynomial in the new variables.
    pub fn enter(&self, poly: &Poly) -> Poly {
        if self.is_identity() {
            poly.clone()
        } else {
            poly.substitute(|it| self.old_in_new.get(&it))
        }
    }

    /// The polynomials in the new variables, unless they could grow too large.
    pub(super) fn try_enter(&self, polys: &[&Poly]) -> Option<Vec<Poly>> {
        let growth = |(var, exponent): (Var, usize)| {
            if self.old_in_new.contains_key(&var) { 1.0 + exponent as f64 } else { 1.0 }
        };
        let monomials = polys.iter().flat_map(|poly| poly.terms()).map(|(monomial, _)| monomial);
        let count = monomials.clone().count() as f64;
        let terms: f64 = monomials.map(|it| it.powers().map(growth).product::<f64>()).sum();
        (terms <= MAX_GROWTH * count + SPARE_TERMS)
            .then(|| polys.iter().map(|poly| self.enter(poly)).collect())
    }

    /// The hypotheses in the new variables, and the factor by which each has been brought to a size near 1.
    pub fn enter_all(&self, hypotheses: &[Constraint]) -> (Vec<Constraint>, Vec<Rational>) {
        let enter = |hypothesis: &Constraint| {
            let poly = self.enter(&hypothesis.poly);
            let mut varying = poly.terms().iter().filter(|(it, _)| it.bound_degree() > 0);
            // The values of a template are in the user's units, and keep them.
            let is_concrete = varying.clone().all(|(it, _)| it.bound_degree() == it.degree());
            let largest = varying.by_ref().map(|(_, it)| it.abs()).max();
            let factor = largest.filter(|_| is_concrete && !self.is_identity());
            let factor = factor.map_or(Rational::ONE, |it| it.recip());
            (Constraint::new(poly.scaled(&factor), hypothesis.relation), factor)
        };
        hypotheses.iter().map(enter).unzip()
    }

    /// A proof from the hypotheses that have [entered](Frame::enter_all) with these `factors`, as one from
    /// the old ones.
    pub fn leave(&self, mut proof: Proof, factors: &[Rational]) -> Proof {
        let old = |poly: &Poly| poly.substitute(|var| self.new_in_old.get(&var));
        for summand in proof.summands.iter_mut().filter(|_| !self.is_identity()) {
            let factor: Rational = summand.factors.iter().map(|at| factors[*at].clone()).product();
            match &mut summand.multiplier {
                Multiplier::Free(poly) => *poly = old(poly).scaled(&factor),
                Multiplier::Squares(squares) => {
                    for (weight, base) in squares {
                        *weight *= &factor;
                        *base = old(base);
                    }
                }
            }
        }
        proof
    }

    /// The old coordinates of a point.
    pub fn old_point(&self, point: &Valuation) -> Valuation {
        let mut old = point.clone();
        self.old_in_new.iter().for_each(|(var, image)| old.set(*var, image.evaluate(point)));
        old
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.old_in_new.iter().sorted().map(|(_, image)| format!("{image:?}")).format(", ").fmt(f)
    }
}
