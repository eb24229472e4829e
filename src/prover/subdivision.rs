//! Splitting the domain until, on each cell, some fact has the wrong sign term by term.
//!
//! A cell is a simplex, of which some vertices may lie at infinity. It is bounded by linear *forms*, and
//! each fact is kept as a homogeneous polynomial in those: its Bernstein form. Splitting an edge puts
//! `f - g` in place of a form `f`. For symmetric inequalities that is the method of ordering the variables,
//! and it makes a vertex of the point at which they are tight.

use itertools::Itertools;

use super::derivation::Sum;
use crate::algebra::{Constraint, Poly, Rational, Var};
use crate::certificate::Argument;

const MAX_VARIABLES: usize = 9;
const MAX_DEPTH: usize = 40;
/// The most terms that a fact can come to have.
const MAX_TERMS: f64 = 6000.0;

#[derive(Clone)]
struct Cell {
    /// The form that each coordinate stands for. The last may be `1 > 0`, which needs no stating.
    forms: Vec<Constraint>,
    /// Opposite each form, in the coordinates of the first cell.
    vertices: Vec<Vec<f64>>,
    /// The facts that may still fail here, by position, in the coordinates.
    facts: Vec<(usize, Poly)>,
}

struct Search<'a> {
    facts: &'a [Constraint],
    coordinates: Vec<Var>,
    work_left: usize,
    stop: &'a dyn Fn() -> bool,
}

pub fn by_subdivision(
    facts: &[Constraint],
    work: usize,
    stop: &dyn Fn() -> bool,
) -> Option<Argument> {
    let vars = facts.iter().flat_map(|it| it.poly.vars()).sorted_unstable().dedup().collect_vec();
    let degree = facts.iter().map(|it| it.poly.degree()).max()?;
    let is_homogeneous = facts.iter().all(|it| it.poly.is_homogeneous());
    let dimension = vars.len().checked_sub(usize::from(is_homogeneous))?;
    let terms: f64 = (1..=dimension).map(|k| (degree + k) as f64 / k as f64).product();
    if vars.len() > MAX_VARIABLES || terms > MAX_TERMS {
        return None;
    }
    let last = *vars.last()?;
    let one = (!is_homogeneous).then(|| Var::new(last.role(), last.sort(), last.index() + 1));
    let mut search = Search {
        facts,
        coordinates: vars.iter().copied().chain(one).collect(),
        work_left: work,
        stop,
    };
    search.start(&vars, one, Vec::new())
}

impl Search<'_> {
    /// The first cell has a bound on each variable for its forms. One without any is split at zero.
    fn start(
        &mut self,
        vars: &[Var],
        one: Option<Var>,
        mut forms: Vec<Constraint>,
    ) -> Option<Argument> {
        while let Some(&var) = vars.get(forms.len()) {
            let is_bound = |it: &&Constraint| {
                !it.is_equality() && it.poly.degree() == 1 && it.poly.vars().eq([var])
            };
            let Some(bound) = self
                .facts
                .iter()
                .filter(is_bound)
                .max_by_key(|it| it.poly.coefficient(&var.into()).is_positive())
            else {
                let sign = Constraint::weak(var.into());
                let sides = Argument::split(&sign)
                    .into_iter()
                    .map(|side| self.start(vars, one, [&forms[..], &[side]].concat()));
                return Some(Argument::Split(sign, sides.collect::<Option<_>>()?));
            };
            forms.push(bound.clone());
        }
        let unit = one.map_or(Poly::one(), Poly::from);
        let image = |(var, form): (&Var, &Constraint)| {
            let shifted = &Poly::from(*var) - &unit.scaled(&form.poly.constant_term());
            shifted.scaled(&form.poly.coefficient(&(*var).into()).recip())
        };
        let images = vars.iter().zip(&forms).map(image).collect_vec();
        let in_coordinates = |fact: &Constraint| {
            let degree = fact.poly.degree();
            let terms = fact.poly.terms().iter().map(|(monomial, coefficient)| {
                let filled =
                    monomial.vars().iter().copied().chain(one.into_iter().cycle()).take(degree);
                (filled.collect(), coefficient.clone())
            });
            terms
                .collect::<Poly>()
                .substitute(|var| images.get(vars.iter().position(|it| *it == var)?))
        };
        let facts = self.facts.iter().map(in_coordinates).enumerate().collect();
        forms.extend(one.map(|_| Constraint::strict(Poly::one())));
        let vertices = (0..forms.len())
            .map(|i| (0..forms.len()).map(|j| f64::from(i == j)).collect())
            .collect();
        self.refute(Cell { forms, vertices, facts }, 0)
    }

    fn refute(&mut self, mut cell: Cell, depth: usize) -> Option<Argument> {
        if let Some(argument) =
            cell.facts.iter().find_map(|(at, poly)| self.close(&cell, &self.facts[*at], poly))
        {
            return Some(argument);
        }
        cell.facts.retain(|(at, poly)| {
            self.facts[*at].is_equality() || poly.terms().iter().any(|(_, it)| it.is_negative())
        });
        let work = cell
            .facts
            .iter()
            .map(|(_, poly)| poly.terms().len() * (1 + poly.degree()) * (1 + depth / 4))
            .sum();
        self.work_left =
            self.work_left.checked_sub(work).filter(|_| depth < MAX_DEPTH && !(self.stop)())?;
        let (i, j, ratio) = self.linear_cut(&cell).or_else(|| self.longest_edge(&cell))?;
        let cut = Constraint::weak(&cell.forms[i].poly - &cell.forms[j].poly.scaled(&ratio));
        let above =
            self.refute(self.part(&cell, [i, j], &ratio, Rational::ONE, cut.clone()), depth + 1)?;
        let below =
            self.part(&cell, [j, i], &ratio.recip(), ratio.recip(), Constraint::strict(-&cut.poly));
        Some(Argument::Split(cut, vec![above, self.refute(below, depth + 1)?]))
    }

    /// The part of a cell that has `form` for its form number `i`. The old one is `scale` times that, plus
    /// `ratio` times form number `j`.
    fn part(
        &self,
        cell: &Cell,
        [i, j]: [usize; 2],
        ratio: &Rational,
        scale: Rational,
        form: Constraint,
    ) -> Cell {
        let (x, y) = (self.coordinates[i], self.coordinates[j]);
        let old = &Poly::from(x).scaled(&scale) + &Poly::from(y).scaled(ratio);
        let rewrite = |poly: &Poly| {
            poly.coefficients(x).iter().rev().fold(Poly::zero(), |sum, it| &(&sum * &old) + it)
        };
        let (mut forms, mut vertices) = (cell.forms.clone(), cell.vertices.clone());
        forms[i] = form;
        vertices[j] = cell.vertices[j]
            .iter()
            .zip(&cell.vertices[i])
            .map(|(a, b)| a + ratio.to_f64() * b)
            .collect();
        vertices[i].iter_mut().for_each(|it| *it *= scale.to_f64());
        Cell {
            forms,
            vertices,
            facts: cell.facts.iter().map(|(at, poly)| (*at, rewrite(poly))).collect(),
        }
    }

    fn index(&self, coordinate: &Var) -> usize {
        self.coordinates.partition_point(|other| other < coordinate)
    }

    /// The lemma against `fact`, if as `poly` it has the wrong sign in each term.
    fn close(&self, cell: &Cell, fact: &Constraint, poly: &Poly) -> Option<Argument> {
        let is_flipped =
            fact.is_equality() && poly.terms().first().is_some_and(|(_, it)| it.is_positive());
        let is_strict = |vars: &[Var]| vars.iter().all(|it| cell.forms[self.index(it)].is_strict());
        if poly.terms().iter().any(|(_, it)| it.is_positive() != is_flipped)
            || !(fact.is_strict() || poly.terms().iter().any(|(it, _)| is_strict(it.vars())))
        {
            return None;
        }
        let mut sum = if is_flipped {
            Sum::default().plus_multiple(-&Poly::one(), fact)
        } else {
            Sum::of([fact])
        };
        for (monomial, coefficient) in poly.terms() {
            let forms = monomial.vars().iter().map(|it| &cell.forms[self.index(it)]);
            sum = sum.plus(coefficient.abs(), forms.filter(|it| it.poly != Poly::one()));
        }
        Some(Argument::Lemma(sum.into_lemma()))
    }

    /// An edge, and the ratio of its forms at which a linear fact ceases to hold.
    fn linear_cut(&self, cell: &Cell) -> Option<(usize, usize, Rational)> {
        cell.facts.iter().filter(|(_, poly)| poly.degree() == 1).find_map(|(_, poly)| {
            let (inside, rise) = poly.terms().iter().find(|(_, it)| it.is_positive())?;
            let (outside, fall) = poly.terms().iter().find(|(_, it)| it.is_negative())?;
            Some((self.index(&inside.vars()[0]), self.index(&outside.vars()[0]), -(fall / rise)))
        })
    }

    /// The longest edge that a positive term has a part in. `None` if all facts may hold at a vertex.
    fn longest_edge(&self, cell: &Cell) -> Option<(usize, usize, Rational)> {
        let nonlinear =
            || cell.facts.iter().filter(|(_, poly)| poly.degree() > 1).map(|(_, poly)| poly);
        let at_vertex = |poly: &Poly, var: Var| {
            poly.coefficient(&std::iter::repeat_n(var, poly.degree()).collect())
        };
        if self
            .coordinates
            .iter()
            .any(|var| nonlinear().all(|poly| at_vertex(poly, *var).is_positive()))
        {
            return None;
        }
        let positive = nonlinear().flat_map(Poly::terms).filter(|(_, it)| it.is_positive());
        let edges = positive.flat_map(|(it, _)| {
            it.powers()
                .map(|(var, _)| self.index(&var))
                .collect_vec()
                .into_iter()
                .tuple_combinations()
        });
        let size = |i: usize| cell.vertices[i].iter().sum::<f64>();
        let length = |&(i, j): &(usize, usize)| -> f64 {
            cell.vertices[i]
                .iter()
                .zip(&cell.vertices[j])
                .map(|(a, b)| (a / size(i) - b / size(j)).powi(2))
                .sum()
        };
        let (i, j) = edges.unique().max_by(|a, b| length(a).total_cmp(&length(b)))?;
        // The sum of two vertices soon meets each short rational point, but of very unequal ones is no middle.
        let doublings = (size(j) / size(i)).log2().trunc().clamp(-30.0, 30.0) as i32;
        let ratio = if doublings.abs() < 2 {
            Rational::ONE
        } else {
            Rational::from(2).pow(doublings.unsigned_abs())
        };
        Some((i, j, if doublings < 0 { ratio.recip() } else { ratio }))
    }
}
