//! Inequalities that are tight where a function has a rational value, as `sin(x) <= x` is at 0.
//!
//! No cell around such a point is refuted by bounds with an error. So each term gives way to a Taylor
//! polynomial that is exact there, and the polynomial prover does the rest. That also serves a cell
//! without an end, on which intervals cannot compare two terms that grow.

use itertools::Itertools;

use super::bounds::{Expansion, middle};
use super::cell::Cell;
use crate::algebra::{Constraint, Elementary, Poly, Var};
use crate::certificate::{Application, Argument};
use crate::prover::Prover;
use crate::prover::derivation::{Derivation, Sum};

const MAX_DEGREE: usize = 30;
const MAX_TERMS: usize = 300;

impl Cell<'_> {
    /// Whether the interval of some argument ends at the rational point of its function.
    pub fn touches_rational_point(&self) -> bool {
        self.terms.iter().any(|term| {
            let (point, range) = (term.function.rational_point(), self.arguments.get(&term.value));
            point.zip(range).is_some_and(|((point, _), range)| {
                range.low != range.high
                    && [&range.low, &range.high].iter().any(|end| end.finite() == Some(&point))
            })
        })
    }

    pub fn refute_by_polynomials(&mut self, order: usize, prover: &mut Prover) -> Option<Argument> {
        let mut derivation = Derivation::new(self.facts.clone());
        for term in self.terms.iter().rev() {
            if !derivation.facts.iter().any(|fact| fact.poly.has_var(term.value)) {
                continue;
            }
            let bounds = self.taylor_bounds(term, order);
            for at in 0..derivation.facts.len() {
                let fact = derivation.facts[at].clone();
                if let Some(without) = self.eliminate(&mut derivation, &fact, term.value, &bounds) {
                    derivation.facts[at] = without;
                }
            }
            if derivation.facts.iter().any(|fact| fact.poly.has_var(term.value)) {
                derivation.facts.extend(bounds.into_iter().flatten());
            }
        }
        let bounds = self.reasons(derivation.facts.iter().flat_map(|fact| fact.poly.vars()));
        let argument = prover.refute(&bounds.iter().chain(&derivation.facts).collect_vec(), 0)?;
        Some(derivation.close(argument))
    }

    /// Where there is no Taylor bound, the term's range gives one.
    fn taylor_bounds(&mut self, term: &Application, order: usize) -> [Option<Constraint>; 2] {
        let interval = self.argument(term).filter(|_| order * term.argument.degree() <= MAX_DEGREE);
        let exact = term.function.rational_point().map(|(point, _)| point);
        let expansion = interval.as_ref().and_then(|interval| {
            let start = interval.low.finite().filter(|_| term.function == Elementary::Exp);
            let (center, degree) =
                match (exact.filter(|it| interval.contains(it)), middle(interval)) {
                    (Some(point), _) => (point, order),
                    (_, Some(middle)) => (middle, order - 1),
                    _ => (start?.clone(), order),
                };
            Some(self.expand(term, &Expansion { interval, center: &center, degree, order }))
        });
        let [lower, upper] = expansion.unwrap_or_default();
        let [low, high] =
            self.sides.get(&term.value).map(|side| side.reasons.clone()).unwrap_or_default();
        [lower.or(low), upper.or(high)]
    }

    /// The inequality with a bound in place of `var`, if it is monotone in that.
    fn eliminate(
        &mut self,
        derivation: &mut Derivation,
        fact: &Constraint,
        var: Var,
        bounds: &[Option<Constraint>; 2],
    ) -> Option<Constraint> {
        (fact.poly.has_var(var) && !fact.is_equality()).then_some(())?;
        bounds.iter().flatten().filter(|bound| !bound.is_equality()).find_map(|bound| {
            let (_, without) = fact.poly.pseudo_remainder(var, &bound.poly, MAX_TERMS)?;
            let slope = Constraint::weak((&without - &fact.poly).exact_quotient(&bound.poly)?);
            (without.degree() <= MAX_DEGREE && self.establish(&slope)).then_some(())?;
            derivation.derive(match Poly::as_constant(&slope.poly) {
                Some(weight) => Sum::of([fact]).plus(weight, [bound]),
                None => Sum::of([fact]).plus(1.into(), [&slope, bound]),
            })
        })
    }
}
