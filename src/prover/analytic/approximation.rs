//! Polynomial premises that hold the analytic functions of an entailment, whatever its unknowns are.
//!
//! On a bounded interval a function lies between two polynomials near its Chebyshev interpolant. They are
//! found in floating point, and proved piece by piece. Around the function's rational point they are exact
//! to the first order, so that an equilibrium stays one. Elsewhere there are tangents and sectors.

use std::f64::consts::PI;

use itertools::Itertools;

use super::Trail;
use super::bounds::{Expansion, middle};
use super::cell::{Cell, absurdity, bound};
use crate::algebra::{Constraint, Elementary, End, Interval, Poly, Rational, Role, Sort, Var};
use crate::certificate::{Application, Argument, Taylor, as_bound};
use crate::problem::Entailment;
use crate::prover::derivation::Sum;

pub const LEVELS: usize = 3;
/// For each level: the error that suffices, as a part of the function's range, and the highest degree.
const ACCURACY: [(f64, usize); LEVELS] = [(0.03, 4), (1e-3, 6), (1e-5, 10)];
const BITS: u32 = 40;
/// How often the interval of a bound is halved at most, to prove it.
const MAX_HALVINGS: usize = 7;
const SAMPLES: usize = 400;

/// An entailment with more premises, and the steps by which they follow from the original's.
pub struct Enclosed {
    pub entailment: Entailment,
    pub trail: Trail,
}

/// `terms` are those that the entailment has. A higher `level` gives closer bounds, of a higher degree.
pub fn enclose(entailment: &Entailment, terms: &[Application], level: usize) -> Enclosed {
    let domains = terms.iter().flat_map(|term| term.function.domain(&term.argument)).collect_vec();
    let premises =
        entailment.premises().iter().filter(|it| it.poly.is_concrete() || domains.contains(it));
    let mut cell = Cell::new(terms, premises, BITS);
    cell.narrow_by_ellipsoids();
    let mut added = cell.apply_laws(false);
    cell.narrow(6);
    if cell.is_refuted() {
        added = vec![absurdity()];
    } else {
        added.extend(approximations(&mut cell, &entailment.hypotheses.iter().collect_vec(), level));
    }
    log::trace!("enclosures at level {level}: {added:?}");
    let (premises, goal) = entailment.hypotheses.split_at(entailment.premises().len());
    let hypotheses = premises.iter().chain(&added).unique().chain(goal).cloned().collect();
    Enclosed { entailment: Entailment { hypotheses, ..*entailment }, trail: cell.trail }
}

/// The value of a function in floating point, which is not a number outside its domain.
pub fn approximate(function: Elementary, x: f64) -> f64 {
    match function {
        Elementary::Pi => PI,
        Elementary::Exp => x.exp(),
        Elementary::Log if x <= 0.0 => f64::NAN,
        Elementary::Log => x.ln(),
        Elementary::Sin => x.sin(),
        Elementary::Cos => x.cos(),
        Elementary::Tanh => x.tanh(),
        Elementary::Asin => x.asin(),
        Elementary::Acos => x.acos(),
        Elementary::Atan => x.atan(),
    }
}

/// Facts about each term of a cell, for a proof about these `hypotheses`.
pub fn approximations(
    cell: &mut Cell,
    hypotheses: &[&Constraint],
    level: usize,
) -> Vec<Constraint> {
    let mut facts = Vec::new();
    let degree = hypotheses.iter().map(|it| it.poly.bound_degree()).max().unwrap_or(0);
    for term in cell.terms {
        let Some(interval) = cell.argument(term) else {
            continue;
        };
        let mut is_close = false;
        if is_coupled(term, cell.terms, hypotheses) {
            let fit = cell.interpolant(term, &interval, level, degree);
            is_close = fit.as_ref().is_some_and(|(_, is_close)| *is_close);
            facts.extend(fit.into_iter().flat_map(|(bounds, _)| bounds));
            if !is_close {
                facts.extend(cell.tangents(term, &interval));
            }
        }
        if !is_close {
            facts.extend(cell.numeric_bounds(term, level));
        }
    }
    facts
}

/// Whether it matters how the term depends on its argument, and not just which values it takes.
fn is_coupled(term: &Application, terms: &[Application], hypotheses: &[&Constraint]) -> bool {
    let others = terms.iter().filter(|other| other.value != term.value && !is_partner(term, other));
    let polys = hypotheses.iter().filter(|it| as_bound(it).is_none()).map(|it| &it.poly);
    let mut vars = polys.chain(others.map(|other| &other.argument)).flat_map(Poly::vars);
    let is_constant =
        |var: Var| terms.iter().any(|it| it.value == var && it.argument.degree() == 0);
    vars.any(|var| term.argument.has_var(var) && !is_constant(var))
}

/// Whether they are the sine and the cosine of one angle.
fn is_partner(a: &Application, b: &Application) -> bool {
    use Elementary::{Cos, Sin};
    matches!((a.function, b.function), (Sin, Cos) | (Cos, Sin)) && a.argument == b.argument
}

impl Cell<'_> {
    /// The range of a term in short numbers, unless it is on the unit circle and may be anywhere there.
    fn numeric_bounds(&mut self, term: &Application, level: usize) -> Vec<Constraint> {
        let (side, value) = (self.side(term.value), Poly::from(term.value));
        let is_on_circle = self.terms.iter().any(|other| is_partner(term, other));
        let short = side.rounded(20 + 10 * level as u32);
        let ends = [(true, short.low), (false, short.high)].into_iter();
        let ends = ends.filter_map(|(is_lower, end)| Some((is_lower, end.finite()?.clone())));
        let ends = ends.filter(|(is_lower, end)| {
            !is_on_circle || *end != Rational::from(if *is_lower { -1 } else { 1 })
        });
        ends.map(|(is_lower, end)| bound(&value, is_lower, &end))
            .filter(|it| self.establish(it))
            .collect()
    }

    /// Bounds of low degree that touch the function at its rational point.
    fn tangents(&mut self, term: &Application, interval: &Interval) -> Vec<Constraint> {
        use Elementary::*;
        let Some((center, _)) =
            &term.function.rational_point().filter(|(point, _)| interval.contains(point))
        else {
            return Vec::new();
        };
        let mut of_order =
            |order| self.expand(term, &Expansion { interval, center, degree: order, order });
        match term.function {
            Sin | Tanh | Atan => {
                [1, 3].into_iter().filter_map(|order| self.sector(term, order)).collect()
            }
            Cos => {
                let ([below, _], [_, above]) = (of_order(2), of_order(4));
                below.into_iter().chain(above).collect()
            }
            _ => of_order(2).into_iter().flatten().collect(),
        }
    }

    /// That an odd function lies between its tangent at 0 and its lower bound of this order on the right.
    fn sector(&mut self, term: &Application, order: usize) -> Option<Constraint> {
        let (center, right) = (&Rational::ZERO, &Interval::at_least(Rational::ZERO));
        let on_the_right = |order| {
            self.proposals(term, &Expansion { interval: right, center, degree: order, order })
        };
        let ([below, _], [_, above]) = (on_the_right(order), on_the_right(1));
        let bounds = [below?, above?];
        let product = &bounds[0].statement(term)?.1.poly * &bounds[1].statement(term)?.1.poly;
        let (fact, sign) = (Constraint::weak(product), Constraint::weak(term.argument.clone()));
        let case = |(side, is_left): (&Constraint, bool)| {
            let mut part = self.part(side);
            let interval = if is_left { -right } else { right.clone() };
            let mirrored = |it: &Taylor| Taylor {
                is_lower: it.is_lower != is_left,
                interval: interval.clone(),
                ..it.clone()
            };
            let factors = [
                part.by_taylor(term, mirrored(&bounds[0]))?,
                part.by_taylor(term, mirrored(&bounds[1]))?,
            ];
            let sum = Sum::of(&factors).plus(Rational::ONE, &fact.violations().collect_vec());
            Some(part.trail.close(Argument::Lemma(sum.into_lemma())))
        };
        let cases =
            Argument::split(&sign).iter().zip([false, true]).map(case).collect::<Option<_>>()?;
        self.trail.cut(fact.clone(), Argument::Split(sign, cases));
        Some(fact)
    }

    /// A lower and an upper bound of the least degree that suffices, and whether any does. A proof has
    /// the `free_degree` in any case, so up to that they are as close as they can be.
    fn interpolant(
        &mut self,
        term: &Application,
        interval: &Interval,
        level: usize,
        free_degree: usize,
    ) -> Option<(Vec<Constraint>, bool)> {
        let (tolerance, most) = ACCURACY[level];
        let in_argument = |degree: usize| degree / term.argument.degree().max(1);
        let (free, (closest, highest)) = (in_argument(free_degree), ACCURACY[LEVELS - 1]);
        let degrees = 2..=in_argument(most).max(free.min(highest)).max(2);
        let fits = degrees.filter_map(|degree| Fit::new(term.function, interval, degree));
        let fits = fits.take_while_inclusive(|fit| {
            fit.error > if fit.bounds[0].len() <= free { closest } else { tolerance }
        });
        let fit = fits.reduce(|best, next| if next.error < 0.8 * best.error { next } else { best });
        let Fit { center, bounds, error } = fit.filter(|fit| fit.error < 0.5)?;
        let mut proved = Vec::new();
        for (is_lower, coefficients) in [true, false].into_iter().zip(bounds) {
            let (interval, center, order) =
                (interval.clone(), center.clone(), coefficients.len() + 4);
            let taylor = Taylor {
                term: term.value,
                is_lower,
                interval,
                center,
                order,
                bits: self.bits,
                coefficients,
            };
            let (_, fact) = taylor.statement(term)?;
            let argument =
                self.by_pieces(term, &taylor, &fact, taylor.interval.clone(), MAX_HALVINGS)?;
            self.trail.cut(fact.clone(), argument);
            proved.push(fact);
        }
        Some((proved, error <= tolerance))
    }

    /// An argument against the negation of `fact`, which `whole` states, where the argument is in `piece`.
    fn by_pieces(
        &self,
        term: &Application,
        whole: &Taylor,
        fact: &Constraint,
        piece: Interval,
        halvings: usize,
    ) -> Option<Argument> {
        let half = middle(&piece)?;
        let center =
            if piece.contains(&whole.center) { whole.center.clone() } else { half.clone() };
        let coefficients = shifted(&whole.coefficients, &(&center - &whole.center));
        let mut cell = self.part(&Constraint::weak(Poly::zero()));
        let local = Taylor { interval: piece.clone(), center, coefficients, ..whole.clone() };
        if let Some(bound) = cell.by_taylor(term, local) {
            let sum = Sum::of([&bound]).plus(Rational::ONE, &fact.violations().collect_vec());
            return Some(cell.trail.close(Argument::Lemma(sum.into_lemma())));
        }
        let (cut, halvings) = (bound(&term.argument, true, &half), halvings.checked_sub(1)?);
        let halves = [
            Interval { low: End::At(half.clone()), high: piece.high },
            Interval { low: piece.low, high: End::At(half) },
        ];
        let case = |(side, piece)| self.part(&side).by_pieces(term, whole, fact, piece, halvings);
        let cases =
            Argument::split(&cut).into_iter().zip(halves).map(case).collect::<Option<_>>()?;
        Some(Argument::Split(cut, cases))
    }
}

/// The coefficients of `p(t + by)`.
fn shifted(coefficients: &[Rational], by: &Rational) -> Vec<Rational> {
    let t = Var::new(Role::Auxiliary, Sort::Real, 0);
    let image = &Poly::from(t) + &by.clone().into();
    let poly = coefficients
        .iter()
        .rev()
        .fold(Poly::zero(), |sum, it| &(&sum * &image) + &it.clone().into());
    poly.coefficients(t).iter().map(Poly::constant_term).collect()
}

/// Two polynomials that seem to hold a function between them.
struct Fit {
    center: Rational,
    /// The coefficients of the lower and of the upper one, by rising power of the distance from the centre.
    bounds: [Vec<Rational>; 2],
    /// Half their greatest distance, as a part of the function's range.
    error: f64,
}

impl Fit {
    /// The function is `tangent(t) + t^m * rest(t)`, where `m` is 2 around a rational point and else 0.
    /// It is the rest that is interpolated.
    fn new(function: Elementary, interval: &Interval, degree: usize) -> Option<Fit> {
        let exact = function
            .rational_point()
            .map(|(point, _)| point)
            .filter(|point| interval.contains(point));
        let tangent = exact.as_ref().and_then(|point| {
            let coefficients = function.coefficients(&point.clone().into(), 1, BITS);
            coefficients.iter().map(Interval::middle).collect::<Option<Vec<_>>>()
        });
        let (center, tangent) = match exact.zip(tangent) {
            Some(exact) => exact,
            None => (middle(interval)?, Vec::new()),
        };
        let (m, origin, (low, high)) = (tangent.len() as i32, center.to_f64(), interval.ends()?);
        let (low, high) = (low.to_f64() - origin, high.to_f64() - origin);
        let (radius, floats) =
            (low.abs().max(high), tangent.iter().map(Rational::to_f64).collect_vec());
        let value = |t: f64| approximate(function, origin + t);
        let rest = |t: f64| {
            let t = if m > 0 && t.abs() < 1e-3 * radius {
                1e-3 * radius.copysign(low + high)
            } else {
                t
            };
            (value(t) - horner(&floats, t)) / t.powi(m)
        };
        let at = |cosine: f64| (low + high) / 2.0 + cosine * (high - low) / 2.0;
        let count = degree + 1 - m as usize;
        let nodes =
            (0..count).map(|k| at((PI * (k as f64 + 0.5) / count as f64).cos())).collect_vec();
        let samples =
            (0..=SAMPLES).map(|k| at((PI * k as f64 / SAMPLES as f64).cos())).collect_vec();
        let errors =
            |fit: &[f64]| samples.iter().map(|t| rest(*t) - horner(fit, *t)).minmax().into_option();
        let fit = interpolate(&nodes, rest);
        let (least, greatest) = errors(&fit)?;
        let spread = (greatest - least).max(1e-9 * rest(at(0.0)).abs());

        // Each coefficient is a short decimal, and all together are off by a small part of the error.
        let round =
            |number: f64, k: usize| decimal(number, spread / (40.0 * radius.powi(k as i32)));
        let fit =
            fit.iter().enumerate().map(|(k, it)| round(*it, k)).collect::<Option<Vec<_>>>()?;
        let (least, greatest) = errors(&fit.iter().map(Rational::to_f64).collect_vec())?;
        let margins = [round(least - 0.15 * spread, 0)?, round(greatest + 0.15 * spread, 0)?];
        let bounds = margins.map(|margin| [&tangent[..], &[&fit[0] + margin], &fit[1..]].concat());
        let (smallest, largest) = samples.iter().map(|t| value(*t)).minmax().into_option()?;
        let error = 0.65 * spread * radius.powi(m) / (largest - smallest);
        (error.is_finite() && samples.iter().all(|t| value(*t).is_finite())).then_some(Fit {
            center,
            bounds,
            error,
        })
    }
}

fn horner(coefficients: &[f64], t: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * t + coefficient)
}

/// The coefficients of the polynomial that agrees with `function` at the nodes, by Newton's differences.
fn interpolate(nodes: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut table = nodes.iter().map(|node| function(*node)).collect_vec();
    for gap in 1..nodes.len() {
        for k in (gap..nodes.len()).rev() {
            table[k] = (table[k] - table[k - 1]) / (nodes[k] - nodes[k - gap]);
        }
    }
    for (start, node) in nodes.iter().enumerate().rev() {
        for k in start..nodes.len() - 1 {
            table[k] -= node * table[k + 1];
        }
    }
    table
}

/// `number`, rounded to a power of ten that is at most `step`.
fn decimal(number: f64, step: f64) -> Option<Rational> {
    let exponent = Some(step.log10().floor()).filter(|it| it.abs() < 100.0)?;
    let digits = Some((number / 10f64.powf(exponent)).round()).filter(|it| it.abs() < 1e18)?;
    let unit = Rational::from(10).pow(exponent.abs() as u32);
    Some(Rational::from(digits as i64) * if exponent < 0.0 { unit.recip() } else { unit })
}
