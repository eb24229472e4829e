//! The boxes in which premises plainly keep their variables.

use std::collections::BTreeMap;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Var};

/// The least and the greatest value of each variable that has both.
pub type Bounds = BTreeMap<Var, [Rational; 2]>;

/// What bounds on single variables, and ellipsoids along the axes, tell. An irrational end is rounded.
pub fn bounds(constraints: &[Constraint]) -> Bounds {
    let (mut lows, mut highs) = (BTreeMap::new(), BTreeMap::new());
    let mut narrow = |var: Var, low: Option<Rational>, high: Option<Rational>| {
        if let Some(low) = low.into_iter().chain(lows.remove(&var)).max() {
            lows.insert(var, low);
        }
        if let Some(high) = high.into_iter().chain(highs.remove(&var)).min() {
            highs.insert(var, high);
        }
    };
    for constraint in constraints.iter().filter(|it| it.poly.is_concrete()) {
        let poly = &constraint.poly;
        if let [(monomial, slope)] = poly.variable_terms()
            && let [var] = monomial.vars()
            && !constraint.is_equality()
        {
            let end = Some(-poly.constant_term() / slope);
            if slope.is_positive() { narrow(*var, end, None) } else { narrow(*var, None, end) }
        }
        let opposite = || constraint.is_equality().then(|| ellipsoid(&-poly)).flatten();
        for (var, [low, high]) in ellipsoid(poly).or_else(opposite).unwrap_or_default() {
            narrow(var, Some(low), Some(high));
        }
    }
    let both = |(var, low): (Var, Rational)| {
        highs.remove(&var).filter(|high| low < *high).map(|high| (var, [low, high]))
    };
    lows.into_iter().filter_map(both).collect()
}

/// The smallest box that holds all of these.
pub fn hull(boxes: impl Iterator<Item = Bounds>) -> Bounds {
    let mut hull = Bounds::new();
    for (var, [low, high]) in boxes.flatten() {
        let [least, greatest] = hull.remove(&var).unwrap_or([low.clone(), high.clone()]);
        hull.insert(var, [least.min(low), greatest.max(high)]);
    }
    hull
}

/// The box around `poly >= 0`, if that is `r - a (x - c)^2 - ... >= 0` with positive numbers `a`.
fn ellipsoid(poly: &Poly) -> Option<Bounds> {
    (poly.degree() == 2).then_some(())?;
    let (mut top, mut axes) = (poly.constant_term(), Vec::new());
    for (monomial, coefficient) in poly.variable_terms() {
        match *monomial.vars() {
            [x] if poly.coefficient(&Monomial::from_iter([x, x])).is_negative() => {}
            [x, y] if x == y && coefficient.is_negative() => {
                let centre = -poly.coefficient(&x.into()) / (coefficient * Rational::from(2));
                top -= &(coefficient * &centre * &centre);
                axes.push((x, centre, -coefficient));
            }
            _ => return None,
        }
    }
    top.is_positive().then_some(())?;
    let ends = |(var, centre, curvature): (Var, Rational, Rational)| {
        let square = &top / curvature;
        let radius = square.root(2).or_else(|| Rational::near(square.to_f64().sqrt(), 6))?;
        Some((var, [&centre - &radius, centre + radius]))
    };
    axes.into_iter().map(ends).collect()
}
