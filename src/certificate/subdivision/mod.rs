//! A domain that is cut into cells, on each of which some hypothesis has the wrong sign term by term.
//!
//! A cell has an *axis* for each variable: a linear polynomial, whose sign may be known. Each hypothesis is kept as
//! a homogeneous polynomial in the axes, which is its Bernstein form. Where no axis is negative, a form with no
//! positive term is not positive either. A split puts another axis in place of one, and rewrites the forms.

#[cfg(test)]
mod tests;

use std::cmp::Ordering::{self, Greater, Less};
use std::iter::repeat_n;

use itertools::Itertools;

use super::{Lemma, Multiplier, Proof, Summand};
use crate::algebra::{Constraint, Exponents, Form, Poly, Rational, Relation};

/// The most terms that the forms of a cell may have together.
const MAX_TERMS: f64 = 200_000.0;
const MAX_RATIO_BITS: u64 = 512;
const MAX_AXES: usize = 16;

#[derive(Clone, Debug)]
pub struct Subdivision {
    /// Each is linear in a variable of its own. The last may be `1 > 0`, which allows terms of any degree.
    pub axes: Vec<Axis>,
    pub hypotheses: Vec<Constraint>,
    pub cells: Cells,
}

#[derive(Clone, Debug)]
pub enum Axis {
    /// One that is known not to be negative.
    Bound(Constraint),
    /// The same, in a cell where it is not positive either.
    Zero(Constraint),
    Free(Poly),
}

#[derive(Clone, Debug)]
pub enum Cells {
    /// One cell, on which the hypothesis at this position fails.
    Against(usize),
    /// The cells on which the split's constraint holds, and those on which it does not.
    Split(Split, Box<[Cells; 2]>),
}

#[derive(Clone, Debug)]
pub enum Split {
    /// The axis at this position is not negative.
    Sign(usize),
    /// The axis at this position, which is not negative, is positive.
    Positive(usize),
    /// The first axis is at least this positive multiple of the second.
    Cut([usize; 2], Rational),
}

#[derive(Clone)]
pub struct Cell {
    pub axes: Vec<Axis>,
    /// Hypotheses by position, each in terms of the axes.
    pub forms: Vec<(usize, Form)>,
}

impl Axis {
    pub fn poly(&self) -> &Poly {
        match self {
            Axis::Bound(bound) | Axis::Zero(bound) => &bound.poly,
            Axis::Free(poly) => poly,
        }
    }

    pub fn bound(&self) -> Option<&Constraint> {
        match self {
            Axis::Bound(bound) | Axis::Zero(bound) => Some(bound),
            Axis::Free(_) => None,
        }
    }

    pub fn one() -> Axis {
        Axis::Bound(Constraint::strict(Poly::one()))
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Axis::Zero(_))
    }

    pub fn is_positive(&self) -> bool {
        self.bound().is_some_and(Constraint::is_strict)
    }

    fn is_one(&self) -> bool {
        self.is_positive() && *self.poly() == Poly::one()
    }
}

impl Cells {
    pub fn count(&self) -> usize {
        match self {
            Cells::Against(_) => 1,
            Cells::Split(_, sides) => sides.iter().map(Cells::count).sum(),
        }
    }

    pub fn uses(&self, hypothesis: usize) -> bool {
        match self {
            Cells::Against(position) => *position == hypothesis,
            Cells::Split(_, sides) => sides.iter().any(|side| side.uses(hypothesis)),
        }
    }
}

impl Subdivision {
    /// All that it takes as known.
    pub fn premises(&self) -> impl Iterator<Item = &Constraint> {
        let bounds = self.axes.iter().filter(|axis| !axis.is_one()).filter_map(Axis::bound);
        bounds.chain(&self.hypotheses)
    }

    pub fn rewrite(&mut self, change: &impl Fn(&Poly) -> Poly) {
        for axis in &mut self.axes {
            let (Axis::Bound(Constraint { poly, .. })
            | Axis::Zero(Constraint { poly, .. })
            | Axis::Free(poly)) = axis;
            *poly = change(poly);
        }
        self.hypotheses.iter_mut().for_each(|it| it.poly = change(&it.poly));
    }

    /// Succeeds only if the premises have no common real solution.
    pub fn check(&self) -> Result<(), &'static str> {
        let cell = Cell::whole(&self.axes, &self.hypotheses)
            .ok_or("its hypotheses cannot be written in its axes")?;
        self.fold(&self.cells, &cell, &|_, _, _| (), &|_, _| ())
            .ok_or("a split is malformed, or a cell is not closed by the signs of its terms")
    }

    /// Combines the lemmas for all cells, from the innermost splits outwards.
    pub(super) fn fold_lemmas<T>(
        &self,
        closed: impl Fn(Lemma) -> T,
        split: impl Fn(Constraint, [T; 2]) -> T,
    ) -> Option<T> {
        let lemma = |cell: &Cell, hypothesis: &Constraint, form: &Form| {
            closed(cell.lemma(hypothesis, form))
        };
        self.fold(&self.cells, &Cell::whole(&self.axes, &self.hypotheses)?, &lemma, &split)
    }

    /// About how many summands those lemmas have.
    pub fn summands(&self) -> usize {
        let degree = self.hypotheses.iter().map(|it| it.poly.degree()).max().unwrap_or(0);
        self.cells.count().saturating_mul(Form::size(self.axes.len(), degree) as usize)
    }

    /// Goes through the `cells` within `cell`. It fails unless each is closed.
    fn fold<T>(
        &self,
        cells: &Cells,
        cell: &Cell,
        closed: &impl Fn(&Cell, &Constraint, &Form) -> T,
        split: &impl Fn(Constraint, [T; 2]) -> T,
    ) -> Option<T> {
        match cells {
            Cells::Against(position) => {
                let (_, form) = cell.forms.iter().find(|(other, _)| other == position)?;
                let hypothesis = &self.hypotheses[*position];
                cell.excludes(hypothesis.relation, form).then(|| closed(cell, hypothesis, form))
            }
            Cells::Split(how, sides) => {
                let side = |holds: bool, cells: &Cells| {
                    let part = cell.part(how, holds, |position, _| cells.uses(position))?;
                    self.fold(cells, &part, closed, split)
                };
                Some(split(
                    cell.constraint(how)?,
                    [side(true, &sides[0])?, side(false, &sides[1])?],
                ))
            }
        }
    }
}

impl Cell {
    /// The whole domain, unless the axes do not suit the hypotheses or a form would be too large.
    pub fn whole(axes: &[Axis], hypotheses: &[Constraint]) -> Option<Cell> {
        let terms: f64 = hypotheses.iter().map(|it| Form::size(axes.len(), it.poly.degree())).sum();
        (terms <= MAX_TERMS && !axes.iter().any(Axis::is_zero)).then_some(())?;
        // Without this axis, nothing can fill a term up to its degree, or shift a variable.
        let one = axes.last().filter(|_| axes.len() <= MAX_AXES)?.is_one().then(|| axes.len() - 1);
        let linear = |axis: &Axis| match axis.poly().variable_terms() {
            [(monomial, slope)] if monomial.degree() == 1 => {
                Some((monomial.vars()[0], slope.clone(), axis.poly().constant_term()))
            }
            _ => None,
        };
        let lines: Vec<_> =
            axes[..one.unwrap_or(axes.len())].iter().map(linear).collect::<Option<_>>()?;
        lines.iter().map(|(var, ..)| var).all_unique().then_some(())?;
        let form = |poly: &Poly| {
            let degree = u8::try_from(poly.degree()).ok()?;
            let mut terms = Vec::new();
            for (monomial, coefficient) in poly.terms() {
                let mut exponents = Exponents::from_elem(0, axes.len());
                for (var, times) in monomial.powers() {
                    exponents[lines.iter().position(|(other, ..)| *other == var)?] = times as u8;
                }
                if monomial.degree() < poly.degree() {
                    exponents[one?] = degree - monomial.degree() as u8;
                }
                terms.push((exponents, coefficient));
            }
            // So far the coordinates are the variables, each of which is `(axis - offset) / slope`.
            let mut form = Form::new(axes.len(), degree, &terms);
            for (i, (_, slope, offset)) in lines.iter().enumerate() {
                match offset.is_zero() {
                    true => form.stretch(i, &slope.recip()),
                    false => form.substitute([i, one?], &slope.recip(), &-(offset / slope)),
                }
            }
            Some(form)
        };
        let forms = hypotheses.iter().enumerate().map(|(at, it)| Some((at, form(&it.poly)?)));
        Some(Cell { axes: axes.to_vec(), forms: forms.collect::<Option<_>>()? })
    }

    fn constraint(&self, split: &Split) -> Option<Constraint> {
        let axis = |position: &usize| self.axes.get(*position).map(Axis::poly);
        match split {
            Split::Sign(i) => Some(Constraint::weak(axis(i)?.clone())),
            Split::Positive(i) if self.axes.get(*i)?.is_positive() => None,
            Split::Positive(i) => Some(Constraint::strict(axis(i)?.clone())),
            Split::Cut([i, j], ratio)
                if i != j && ratio.is_positive() && ratio.bits() <= MAX_RATIO_BITS =>
            {
                Some(Constraint::weak(axis(i)? - &axis(j)?.scaled(ratio)))
            }
            Split::Cut(..) => None,
        }
    }

    /// The part on which the split's constraint `holds` or fails, with the forms that it is to `keep`.
    pub fn part(
        &self,
        split: &Split,
        holds: bool,
        keep: impl Fn(usize, &Form) -> bool,
    ) -> Option<Cell> {
        let constraint = self.constraint(split)?;
        let (edge, scale, ratio) = split.old_axis(holds);
        let mut axes = self.axes.clone();
        axes[edge[0]] = match (split, holds) {
            (_, true) => Axis::Bound(constraint),
            (Split::Positive(i), false) => Axis::Zero(self.axes[*i].bound()?.clone()),
            (_, false) => Axis::Bound(Constraint::strict(-&constraint.poly)),
        };
        let kept = self.forms.iter().filter(|(position, form)| keep(*position, form));
        let mut forms = kept.cloned().collect_vec();
        forms.iter_mut().for_each(|(_, form)| form.substitute(edge, &scale, &ratio));
        Some(Cell { axes, forms })
    }

    /// The signs of the terms of a form, less those in which an axis is zero.
    pub fn signs<'a>(
        &self,
        form: &'a Form,
    ) -> impl Iterator<Item = (&'a Exponents, Ordering)> + use<'a> {
        let zeros = self.axes.iter().positions(Axis::is_zero).collect_vec();
        form.signs().filter(move |(exponents, _)| zeros.iter().all(|at| exponents[*at] == 0))
    }

    /// Whether no term of the form has the opposite of `sign`, and one has that sign on all of the cell.
    pub fn has_sign(&self, form: &Form, sign: Ordering) -> bool {
        let is_positive = |exponents: &Exponents| {
            exponents.iter().zip(&self.axes).all(|(times, axis)| *times == 0 || axis.is_positive())
        };
        self.lacks(form, sign.reverse())
            && self.signs(form).any(|(exponents, other)| other == sign && is_positive(exponents))
    }

    /// Whether no term of the form has this sign.
    pub fn lacks(&self, form: &Form, sign: Ordering) -> bool {
        self.signs(form).all(|(_, other)| other != sign)
    }

    /// Whether the signs of its terms keep the form from having this relation to zero.
    pub fn excludes(&self, relation: Relation, form: &Form) -> bool {
        self.axes.iter().all(|axis| axis.bound().is_some())
            && match relation {
                Relation::Strict => self.lacks(form, Greater),
                Relation::Weak => self.has_sign(form, Less),
                Relation::Equal => self.has_sign(form, Less) || self.has_sign(form, Greater),
            }
    }

    /// The identity behind a form that the cell excludes. Its hypotheses are the bounds on the axes, their
    /// opposites, and then the one that fails.
    fn lemma(&self, hypothesis: &Constraint, form: &Form) -> Lemma {
        let (count, is_flipped) = (self.axes.len(), !self.lacks(form, Greater));
        let multiplier = match is_flipped {
            true => Multiplier::Free(-&Poly::one()),
            false => Multiplier::weight(Rational::ONE),
        };
        let mut summands = vec![Summand { factors: vec![2 * count], multiplier }];
        for (exponents, coefficient) in form.terms() {
            let powers = exponents.iter().enumerate().filter(|(at, _)| !self.axes[*at].is_one());
            let mut factors =
                powers.flat_map(|(at, times)| repeat_n(at, (*times).into())).collect_vec();
            if coefficient.is_positive() != is_flipped
                && let Some(zero) = factors.iter_mut().find(|at| self.axes[**at].is_zero())
            {
                *zero += count;
            }
            summands.push(Summand { factors, multiplier: Multiplier::weight(coefficient.abs()) });
        }
        let known = |at: usize| match (at / count, &self.axes[at % count]) {
            (0, Axis::Bound(bound) | Axis::Zero(bound)) => bound.clone(),
            (1, axis) => Constraint::weak(-axis.poly()),
            _ => hypothesis.clone(),
        };
        Lemma::new(Proof { summands }, known)
    }
}

impl Split {
    /// `([i, j], scale, ratio)`: on this side, the axis `i` is replaced. The old one is `scale` times the new
    /// one, plus `ratio` times the axis `j`. Only a cut has a second axis, and else that ratio is zero.
    pub fn old_axis(&self, holds: bool) -> ([usize; 2], Rational, Rational) {
        match (self, holds) {
            (Split::Sign(i), true) | (Split::Positive(i), _) => {
                ([*i, *i], Rational::ONE, Rational::ZERO)
            }
            (Split::Sign(i), false) => ([*i, *i], -Rational::ONE, Rational::ZERO),
            (Split::Cut(edge, ratio), true) => (*edge, Rational::ONE, ratio.clone()),
            (Split::Cut([i, j], ratio), false) => ([*j, *i], ratio.recip(), ratio.recip()),
        }
    }
}
