//! Branch and bound: the domain is split until each cell is refuted.

use itertools::Itertools;

use super::approximation::{LEVELS, approximations};
use super::bounds::middle;
use super::cell::{Cell, bound, by_absurdity};
use crate::algebra::{Constraint, Interval, Poly, Rational, Sort, magnitude};
use crate::certificate::{Application, Argument};
use crate::prover::Prover;

/// For each effort: the most cells, the most splits on the way to one, and the precision.
const EFFORTS: [(usize, usize, u32); Prover::EFFORTS] =
    [(40, 14, 40), (300, 24, 64), (2000, 40, 128), (10_000, 60, 256), (40_000, 100, 1024)];
/// A try of the polynomial prover counts as this many cells.
const POLYNOMIAL_COST: usize = 4;
/// It gets none where more variables are split.
const MAX_POLYNOMIAL_AXES: usize = 3;

/// Something to split: a variable, or an argument that the variables do not bound.
#[derive(Clone)]
struct Axis {
    poly: Poly,
    /// The magnitude of its interval when that was first bounded.
    scale: Option<i64>,
    /// How often it was split before that.
    splits: i64,
}

struct Search<'p, 'a> {
    prover: &'p mut Prover<'a>,
    effort: usize,
    cells_left: usize,
}

/// An argument against `facts`, where the `terms` have their values. `effort` is as for the [`Prover`].
pub fn refute(
    facts: &[&Constraint],
    terms: &[Application],
    effort: usize,
    prover: &mut Prover,
) -> Option<Argument> {
    let (cells_left, depth, bits) = EFFORTS[effort];
    let terms = &relevant(terms, facts.iter().copied());
    let mut cell = Cell::new(terms, facts.iter().copied(), bits);
    let mut lemmas = cell.apply_laws(false);
    cell.narrow_by_ellipsoids();
    cell.narrow(12);
    if cell.is_refuted() {
        return Some(cell.trail.close(by_absurdity()));
    }
    // The conclusion of one law may be the condition of another.
    for _ in 0..3 {
        let added = cell.apply_laws(true);
        if added.is_empty() || prover.is_stopped() {
            break;
        }
        lemmas.extend(added);
        cell.narrow(4);
    }
    let mut by_polynomials = |lemmas: &[Constraint], effort: usize| {
        prover.refute(&facts.iter().copied().chain(lemmas).collect_vec(), effort)
    };
    if let Some(argument) = by_polynomials(&lemmas, effort.min(1)) {
        return Some(cell.trail.close(argument));
    }
    if let Some(order) = open_order(&mut cell).filter(|_| effort > 0) {
        let case =
            |side: Constraint| refute(&[facts, &[&side]].concat(), terms, effort - 1, prover);
        if let Some(cases) = Argument::split(&order).into_iter().map(case).collect() {
            return Some(Argument::Split(order, cases));
        }
    }
    let mut search = Search { prover, effort, cells_left };
    let whole = cell.part(&Constraint::weak(Poly::zero()));
    let argument = search.refute(whole, axes(&cell), depth).or_else(|| {
        // What holds on an unbounded domain, or is tight in several variables, takes sums of squares.
        lemmas.extend(approximations(&mut cell, facts, effort.checked_sub(1)?.min(LEVELS - 1)));
        search.prover.refute(&facts.iter().copied().chain(&lemmas).collect_vec(), effort)
    })?;
    Some(cell.trail.close(argument))
}

impl Search<'_, '_> {
    fn refute(
        &mut self,
        mut cell: Cell,
        mut axes: Vec<Axis>,
        depth_left: usize,
    ) -> Option<Argument> {
        self.cells_left = self.cells_left.checked_sub(1).filter(|_| !self.prover.is_stopped())?;
        cell.narrow(3);
        if cell.is_refuted() {
            return Some(cell.trail.close(by_absurdity()));
        }
        let is_unbounded = axes.iter().any(|axis| cell.range(&axis.poly).ends().is_none());
        if axes.len() <= MAX_POLYNOMIAL_AXES && (is_unbounded || cell.touches_rational_point()) {
            self.cells_left = self.cells_left.saturating_sub(POLYNOMIAL_COST);
            // A low order may hold on a whole half-line, and a high one is closer.
            let order = 3 + depth_left % (3 + 2 * self.effort);
            if let Some(argument) = cell.refute_by_polynomials(order, self.prover) {
                return Some(cell.trail.close(argument));
            }
        }
        let depth_left = depth_left.checked_sub(1)?;
        let cut = open_domain(&mut cell).or_else(|| next_cut(&cell, &mut axes))?;
        let whole = (cut.poly.is_integral() && !cut.is_strict()).then(|| &cut.poly + &Poly::one());
        let sides = match &whole {
            Some(poly) => vec![Constraint::weak(-poly), cut.clone()],
            None => Argument::split(&cut),
        };
        let mut arguments = Vec::new();
        for side in &sides {
            let argument = self.refute(cell.part(side), axes.clone(), depth_left)?;
            if !argument.hypotheses().contains(&side) {
                return Some(cell.trail.close(argument));
            }
            arguments.push(argument);
        }
        Some(cell.trail.close(match whole {
            Some(poly) => Argument::Branch(poly, arguments.try_into().ok()?),
            None => Argument::Split(cut, arguments),
        }))
    }
}

/// The terms that the facts have, directly or in the argument of another.
pub fn relevant<'c>(
    terms: &[Application],
    facts: impl Iterator<Item = &'c Constraint>,
) -> Vec<Application> {
    let mut used: rustc_hash::FxHashSet<_> = facts.flat_map(|fact| fact.poly.vars()).collect();
    let mut found = Vec::new();
    for term in terms.iter().unique_by(|term| term.value).collect_vec().into_iter().rev() {
        if used.contains(&term.value) {
            used.extend(term.argument.vars());
            found.push(term.clone());
        }
    }
    found.reverse();
    found
}

fn axes(cell: &Cell) -> Vec<Axis> {
    let arguments = cell.terms.iter().map(|term| &term.argument);
    let products =
        cell.facts.iter().flat_map(|fact| fact.poly.terms()).filter(|(it, _)| it.degree() > 1);
    let vars = arguments
        .clone()
        .flat_map(Poly::vars)
        .chain(products.flat_map(|(it, _)| it.vars().iter().copied()));
    let vars = vars.filter(|var| cell.terms.iter().all(|term| term.value != *var));
    let unbounded = arguments
        .filter(|it| it.variable_terms().len() > 1 && cell.on_the_box(it).ends().is_none());
    let polys = unbounded.cloned().chain(vars.map(Poly::from)).unique();
    polys.map(|poly| Axis { poly, scale: None, splits: 0 }).collect()
}

/// A condition of a function's domain that is not known to hold, or to fail.
fn open_domain(cell: &mut Cell) -> Option<Constraint> {
    let mut conditions = cell.terms.iter().flat_map(|term| term.function.domain(&term.argument));
    conditions.find(|it| !cell.establish(it) && !it.violations().any(|way| cell.establish(&way)))
}

/// The comparison of two arguments of one function, unless it is known. The laws can use each outcome.
fn open_order(cell: &mut Cell) -> Option<Constraint> {
    let pairs = cell.terms.iter().tuple_combinations().filter(|(a, b)| a.function == b.function);
    let mut differences = pairs.map(|(a, b)| &a.argument - &b.argument);
    let is_open =
        |it: &Poly| [it.clone(), -it].map(|it| cell.establish(&Constraint::weak(it))) == [false; 2];
    differences.find(is_open).map(Constraint::equal)
}

/// A cut across the axis that has been halved the least.
fn next_cut(cell: &Cell, axes: &mut [Axis]) -> Option<Constraint> {
    let halvings = |axis: &mut Axis| {
        let range = cell.range(&axis.poly);
        let Some((low, high)) = range.ends() else {
            return Some((axis.splits, range));
        };
        let width = Some(high - low).filter(Rational::is_positive)?;
        let scale = *axis
            .scale
            .get_or_insert_with(|| magnitude(&low.abs().max(high.abs()).max(width.clone())));
        Some((scale - magnitude(&width), range))
    };
    let measured = axes.iter_mut().filter_map(|axis| Some((halvings(axis)?, axis)));
    let ((_, range), axis) = measured.min_by_key(|((halvings, _), _)| *halvings)?;
    axis.splits += 1;
    // Where the argument is a single variable, its rational point is worth a cut of its own.
    let points = cell.terms.iter().filter_map(|term| {
        let (point, _) = term.function.rational_point()?;
        let (monomial, factor) = axis.poly.variable_terms().last()?;
        let slope =
            Some(term.argument.coefficient(monomial) / factor).filter(|it| !it.is_zero())?;
        Some((point - (&term.argument - &axis.poly.scaled(&slope)).as_constant()?) / slope)
    });
    let is_inside = |point: &Rational| {
        range.contains(point)
            && [&range.low, &range.high].iter().all(|end| end.finite() != Some(point))
    };
    let point = points.chain([Rational::ZERO]).find(is_inside).or_else(|| further_point(&range))?;
    let is_whole = axis.poly.vars().all(|var| var.sort() == Sort::Int);
    Some(bound(&axis.poly, true, &if is_whole { point.ceil() } else { point }))
}

/// The middle of an interval, or a point far out if it is unbounded. Zero is not inside it.
fn further_point(range: &Interval) -> Option<Rational> {
    let beyond = |end: &Rational| (end.abs() * Rational::from(3)).ceil() + Rational::ONE;
    match (range.low.finite(), range.high.finite()) {
        (Some(low), None) => Some(beyond(low)),
        (None, Some(high)) => Some(-beyond(high)),
        _ => middle(range),
    }
}
