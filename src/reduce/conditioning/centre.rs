//! Where the origin of the bound variables belongs.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::Frame;
use super::bounds::Bounds;
use crate::algebra::{Monomial, Poly, Rational, Valuation, Var};
use crate::problem::Entailment;

/// A centre with longer numbers is taken for chance, and rounded to so many binary digits.
const SHORT_BITS: u64 = 48;
const ROUNDED_DIGITS: u32 = 24;
/// Coefficients within so many binary places of each other show no far origin.
const NARROW_RANGE: f64 = 12.0;
/// So many goals are asked for their equilibrium.
const MAX_GOALS: usize = 16;

/// An equilibrium if there is one: the squares of a proof all vanish there, which is plain to see only at
/// the origin. Otherwise the point that the `polys` were evidently written around, or the middle of the `hull`.
pub fn centre(
    entailments: &[Entailment],
    polys: &[&Poly],
    equations: &[&Poly],
    hull: &Bounds,
) -> Valuation {
    let is_near = |point: &Valuation| {
        hull.iter().all(|(var, [low, high])| {
            let width = high - low;
            (low - &width..=high + &width).contains(&point.get(*var))
        })
    };
    let mut plain = natural_origin(polys).filter(is_near).unwrap_or_default();
    if plain.iter().next().is_none() {
        // A template of a high degree needs the middle. A claim may be tight at short points, and keeps those.
        let has_unknowns = polys.iter().any(|it| !it.is_concrete());
        let off_centre = hull.iter().filter(|(_, [low, high])| {
            let distance = low.clone().max(-high);
            if has_unknowns { !distance.is_negative() } else { distance > high - low }
        });
        plain =
            off_centre.map(|(var, [low, high])| (*var, (low + high) / Rational::from(2))).collect();
    }
    let goals = entailments.iter().filter_map(|it| Some(&it.hypotheses[it.goal()?].poly));
    let goals = goals.filter(|it| !it.is_concrete() && it.bound_degree() > 1).unique();
    let goals =
        goals.take(MAX_GOALS).map(|it| families(&modulo(it, equations), |_| true)).collect_vec();
    let guesses = [Valuation::default(), plain.clone()];
    let candidates =
        goals.iter().cartesian_product(&guesses).map(|(goal, it)| common_zero(goal, it));
    let tight_goals = |point: &Valuation| {
        goals.iter().filter(|goal| goal.iter().all(|it| it.evaluate(point).is_zero())).count()
    };
    let equilibria = candidates.filter(|it| is_near(it) && tight_goals(it) > 0);
    equilibria.min_by_key(|it| std::cmp::Reverse(tight_goals(it))).unwrap_or(plain)
}

/// The coefficients of `poly` as a polynomial in the unknowns, and in the bound variables that `is_kept` rejects.
pub(super) fn families(poly: &Poly, is_kept: impl Fn(Var) -> bool) -> Vec<Poly> {
    let mut families = BTreeMap::<Monomial, Vec<_>>::new();
    for (monomial, coefficient) in poly.terms() {
        let part = |is_inner: bool| {
            let vars = monomial.vars().iter().copied();
            vars.filter(|var| (var.is_bound() && is_kept(*var)) == is_inner).collect()
        };
        families.entry(part(false)).or_default().push((part(true), coefficient.clone()));
    }
    families.into_values().map(Poly::from).collect()
}

/// The polynomial without one variable of each linear equation.
fn modulo(poly: &Poly, equations: &[&Poly]) -> Poly {
    let solved = solve(equations.iter().map(|it| (*it).clone()), usize::MAX);
    poly.substitute(|var| solved.get(&var))
}

/// Values for some variables, in terms of the others, that satisfy each of the linear `equations` unless
/// the earlier ones contradict it. It stops once it has `enough`.
pub(super) fn solve(equations: impl Iterator<Item = Poly>, enough: usize) -> BTreeMap<Var, Poly> {
    let mut solved = BTreeMap::<Var, Poly>::new();
    let mut has_others = BTreeSet::new();
    for equation in equations {
        let equation = equation.substitute(|var| solved.get(&var));
        let Some(var) = equation.vars().next() else {
            continue;
        };
        let value = equation.solved_for(var);
        for earlier in &has_others {
            solved.entry(*earlier).and_modify(|it| *it = it.with_value(var, &value));
        }
        has_others.extend((value.degree() > 0).then_some(var));
        solved.insert(var, value);
        if solved.len() == enough {
            break;
        }
    }
    solved
}

/// Where the linear ones of `polys` vanish, and those that then become linear. The `guess` gives what is
/// left open.
fn common_zero(polys: &[Poly], guess: &Valuation) -> Valuation {
    let (mut equations, mut solved) = (Vec::new(), BTreeMap::new());
    let low = polys.iter().filter(|it| it.degree() <= 3).collect_vec();
    loop {
        // Only values that are numbers are put in, so that nothing grows.
        let known = |var: Var| solved.get(&var).and_then(Poly::as_constant);
        equations.extend(low.iter().map(|it| it.assign(known)).filter(|it| it.degree() == 1));
        let more = solve(equations.iter().cloned(), usize::MAX);
        if more.len() == solved.len() {
            break;
        }
        solved = more;
    }
    let mut point = guess.clone();
    solved.iter().for_each(|(var, value)| point.set(*var, value.evaluate(guess)));
    point
}

/// The point around which the terms just below the highest degree vanish, as far as they can, as in
/// Tschirnhaus' substitution. `None` unless the polynomials are much simpler there.
fn natural_origin(polys: &[&Poly]) -> Option<Valuation> {
    const PASSES: usize = 3;
    let curved = polys.iter().copied().filter(|it| it.bound_degree() > 1).collect_vec();
    let mut open: BTreeSet<Var> =
        curved.iter().flat_map(|it| it.vars()).filter(|it| it.is_bound()).collect();
    let (mut origin, mut shifted) =
        (Valuation::default(), curved.iter().copied().cloned().collect_vec());
    let is_wide = curved.iter().any(|it| range(it) > NARROW_RANGE);
    // A variable that is in no term of the highest degree shows once the others are settled.
    for _ in 0..PASSES {
        let groups = shifted.iter().flat_map(|it| families(it, |var| open.contains(&var)));
        let equations = groups.flat_map(|it| second_highest_terms(&it));
        let solved = solve(equations.sorted_by_key(|it| it.variable_terms().len()), open.len());
        let mut step = Valuation::default();
        for (var, value) in solved {
            open.remove(&var);
            let value = match value.constant_term() {
                value if value.is_zero() => continue,
                value if value.bits() <= SHORT_BITS => value,
                value => Rational::near(value.to_f64(), ROUNDED_DIGITS).filter(|_| is_wide)?,
            };
            origin.set(var, value.clone());
            step.set(var, value);
        }
        shifted = Frame::new(&step, &BTreeMap::new()).try_enter(&shifted.iter().collect_vec())?;
        if open.is_empty() {
            break;
        }
    }
    let (before, there) = (Measure::of(curved.iter().copied()), Measure::of(shifted.iter()));
    if there.terms <= 0.75 * before.terms {
        return Some(origin);
    }
    (there.terms <= before.terms && there.bits < before.bits - 4.0).then_some(())?;
    // It is only roughly the middle. A whole point that does as well leaves short zeros short.
    let whole: Valuation =
        origin.iter().map(|(var, it)| (var, it.round_to(&Rational::ONE))).collect();
    let nearby = Frame::new(&whole, &BTreeMap::new()).try_enter(&curved)?;
    Some(if Measure::of(nearby.iter()).bits < there.bits + 2.0 { whole } else { origin })
}

struct Measure {
    terms: f64,
    /// The mean binary logarithm of the coefficients.
    bits: f64,
}

impl Measure {
    fn of<'a>(polys: impl Iterator<Item = &'a Poly>) -> Measure {
        let logarithms =
            polys.flat_map(Poly::terms).map(|(_, it)| it.to_f64().abs().log2()).collect_vec();
        let terms = logarithms.len() as f64;
        Measure { terms, bits: logarithms.iter().sum::<f64>() / terms }
    }
}

/// For each monomial just below the highest degree, its coefficient after a shift, as a linear polynomial
/// in the shift.
fn second_highest_terms(poly: &Poly) -> Vec<Poly> {
    let mut equations = BTreeMap::<Monomial, Vec<_>>::new();
    let highest = poly.terms().iter().filter(|(it, _)| it.degree() == poly.degree());
    for (monomial, coefficient) in highest {
        for (var, exponent) in monomial.powers() {
            let term = (var.into(), coefficient * Rational::from(exponent as i64));
            equations.entry(monomial.without(var).unwrap_or_default()).or_default().push(term);
        }
    }
    let with_constant =
        |(lower, terms): (Monomial, Vec<_>)| &Poly::from(terms) + &poly.coefficient(&lower).into();
    equations.into_iter().map(with_constant).collect()
}

/// The number of binary places from the least coefficient to the greatest.
pub(super) fn range(poly: &Poly) -> f64 {
    let logarithms = poly.terms().iter().map(|(_, it)| it.to_f64().abs().log2());
    logarithms.minmax().into_option().map_or(0.0, |(least, greatest)| greatest - least)
}
