//! Splitting the domain until, on each cell, some fact has the wrong sign term by term.
//!
//! A [`Cell`] is a simplex, of which some vertices may lie at infinity, and its longest edge is split first. For
//! symmetric inequalities that is the method of ordering the variables, and it makes a vertex of the point at
//! which they are tight.

use std::cmp::Ordering::{Greater, Less};

use itertools::Itertools;

use crate::algebra::{Constraint, Exponents, Form, Rational, Relation, Var};
use crate::certificate::{Argument, Axis, Cell, Cells, Split, Subdivision};

const MAX_VARIABLES: usize = 9;
const MAX_DEPTH: usize = 70;
/// Up to this depth, cuts look for the points at which the facts are tight.
const SHALLOW: usize = 14;
/// The most terms that a fact can come to have.
const MAX_TERMS: f64 = 6000.0;
/// Forms with no more terms are tried on a cell before the others are computed for it.
const FEW_TERMS: usize = 100;
/// So many additions of coefficients count as one operation on a term.
const ADDITIONS: usize = 12;

/// The vertex opposite each axis of a cell, in the coordinates of the first cell.
type Vertices = Vec<Vec<f64>>;

struct Search<'a> {
    facts: &'a [Constraint],
    work_left: usize,
    stop: &'a dyn Fn() -> bool,
}

pub fn by_subdivision(
    facts: &[Constraint],
    work: usize,
    stop: &dyn Fn() -> bool,
) -> Option<Argument> {
    let vars = facts.iter().flat_map(|it| it.poly.vars()).sorted_unstable().dedup().collect_vec();
    let is_homogeneous = facts.iter().all(|it| it.poly.is_homogeneous());
    let degree = facts.iter().map(|it| it.poly.degree()).max()?;
    let terms = Form::size(vars.len() + usize::from(!is_homogeneous), degree);
    if vars.len() > MAX_VARIABLES || terms > MAX_TERMS {
        return None;
    }
    let axes = vars.iter().map(|var| axis(*var, facts));
    let axes = axes.chain((!is_homogeneous).then(Axis::one)).collect_vec();
    let unit = |i: usize| (0..axes.len()).map(|j| f64::from(i == j)).collect();
    let vertices = (0..axes.len()).map(unit).collect();
    // For large facts, the other methods are costlier still.
    let mut search = Search {
        facts,
        work_left: work.saturating_mul(ADDITIONS * (1 + terms as usize / FEW_TERMS)),
        stop,
    };
    let mut cells = search.refute(Cell::whole(&axes, facts)?, vertices, 0)?;
    let used = (0..facts.len()).filter(|position| cells.uses(*position)).collect_vec();
    renumber(&mut cells, &used);
    let hypotheses = used.into_iter().map(|position| facts[position].clone()).collect();
    let subdivision = Subdivision { axes, hypotheses, cells };
    match subdivision.cells {
        Cells::Against(_) => subdivision.as_lemmas(),
        Cells::Split(..) => Some(Argument::Subdivide(subdivision.into())),
    }
}

/// A bound on the variable, from below if there is one.
fn axis(var: Var, facts: &[Constraint]) -> Axis {
    let is_bound =
        |it: &&Constraint| !it.is_equality() && it.poly.degree() == 1 && it.poly.vars().eq([var]);
    let rank = |it: &&Constraint| (it.poly.coefficient(&var.into()).is_positive(), it.is_strict());
    let bound = facts.iter().filter(is_bound).max_by_key(rank);
    bound.cloned().map_or(Axis::Free(var.into()), Axis::Bound)
}

fn renumber(cells: &mut Cells, used: &[usize]) {
    match cells {
        Cells::Against(position) => *position = used.partition_point(|other| other < position),
        Cells::Split(_, sides) => sides.iter_mut().for_each(|side| renumber(side, used)),
    }
}

impl Search<'_> {
    fn refute(&mut self, mut cell: Cell, vertices: Vertices, depth: usize) -> Option<Cells> {
        if let Some(closed) = self.closed(&cell) {
            return Some(closed);
        }
        (depth < MAX_DEPTH && !(self.stop)()).then_some(())?;
        let (split, depth) = match cell.axes.iter().position(|axis| axis.bound().is_none()) {
            Some(free) => (Split::Sign(free), depth),
            None => {
                let mut forms = std::mem::take(&mut cell.forms);
                forms.retain(|(at, form)| !holds_throughout(&cell, self.facts[*at].relation, form));
                cell.forms = forms;
                let split = self.face(&cell).or_else(|| linear_cut(&cell));
                (split.or_else(|| longest_edge(&cell, &vertices, depth))?, depth + 1)
            }
        };
        let mut side = |holds: bool| {
            let is_small = |form: &Form| form.signs().len() <= FEW_TERMS;
            let mut part = cell.part(&split, holds, |_, form| is_small(form))?;
            if self.closed(&part).is_none() {
                part.forms.extend(cell.part(&split, holds, |_, form| !is_small(form))?.forms);
            }
            self.spend(&part, depth)?;
            self.refute(part, moved(&vertices, &split, holds), depth)
        };
        let sides = [side(true)?, side(false)?];
        Some(Cells::Split(split, sides.into()))
    }

    /// A weak fact with no positive term can only hold on a face of the cell. This splits such a face off.
    fn face(&self, cell: &Cell) -> Option<Split> {
        let weak = cell.forms.iter().filter(|(at, _)| self.facts[*at].relation == Relation::Weak);
        let (_, form) = weak.into_iter().find(|(_, form)| cell.lacks(form, Greater))?;
        let open = |exponents| support(exponents).filter(|at| !cell.axes[*at].is_positive());
        let negative = cell.signs(form).filter(|(_, sign)| sign.is_lt());
        let (exponents, _) = negative.min_by_key(|(exponents, _)| open(exponents).count())?;
        open(exponents).next().map(Split::Positive)
    }

    fn closed(&self, cell: &Cell) -> Option<Cells> {
        let fails = |(at, form): &&(usize, Form)| cell.excludes(self.facts[*at].relation, form);
        cell.forms.iter().find(fails).map(|(at, _)| Cells::Against(*at))
    }

    /// Counts the work that has gone into a cell. Its numbers are longer the deeper it lies.
    fn spend(&mut self, cell: &Cell, depth: usize) -> Option<()> {
        const FOR_A_CELL: usize = 500;
        let additions = |form: &Form| form.signs().len() * (2 + form.degree() / cell.axes.len());
        let work: usize = cell.forms.iter().map(|(_, form)| additions(form)).sum();
        self.work_left = self.work_left.checked_sub(FOR_A_CELL + work * (1 + depth / 16))?;
        Some(())
    }
}

/// Then the fact is of no more use.
fn holds_throughout(cell: &Cell, relation: Relation, form: &Form) -> bool {
    match relation {
        Relation::Weak => cell.lacks(form, Less),
        Relation::Strict => cell.has_sign(form, Greater),
        Relation::Equal => false,
    }
}

/// The vertices of one side of a split.
fn moved(vertices: &Vertices, split: &Split, holds: bool) -> Vertices {
    let mut moved = vertices.clone();
    if let Split::Cut(..) = split {
        let ([i, j], scale, ratio) = split.old_axis(holds);
        let (scale, ratio) = (scale.to_f64(), ratio.to_f64());
        moved[j] = vertices[j].iter().zip(&vertices[i]).map(|(a, b)| a + ratio * b).collect();
        moved[i].iter_mut().for_each(|it| *it *= scale);
    }
    moved
}

/// The axes that a monomial has.
fn support(exponents: &Exponents) -> impl Iterator<Item = usize> + Clone {
    (0..exponents.len()).filter(|at| exponents[*at] > 0)
}

/// A cut of an edge, at the point where a linear fact ceases to hold.
fn linear_cut(cell: &Cell) -> Option<Split> {
    cell.forms.iter().filter(|(_, form)| form.degree() == 1).find_map(|(_, form)| {
        let terms =
            form.terms().filter_map(|(exponents, it)| Some((support(exponents).next()?, it)));
        let terms = terms.filter(|(axis, _)| !cell.axes[*axis].is_zero()).collect_vec();
        let (inside, rise) = terms.iter().rfind(|(_, it)| it.is_positive())?;
        let (outside, fall) = terms.iter().rfind(|(_, it)| it.is_negative())?;
        Some(Split::Cut([*inside, *outside], -(fall / rise)))
    })
}

/// A cut of the longest edge that a positive term has a part in. `None` if all facts may hold at a vertex.
fn longest_edge(cell: &Cell, vertices: &Vertices, depth: usize) -> Option<Split> {
    // Sets of axes are bit masks.
    let (mut may_hold, mut neighbours) = (u32::MAX, vec![0_u32; vertices.len()]);
    for (_, form) in cell.forms.iter().filter(|(_, form)| form.degree() > 1) {
        let (mut holds, may_fail) = (0, !cell.lacks(form, Less));
        for (exponents, _) in cell.signs(form).filter(|(_, sign)| sign.is_gt()) {
            let axes: u32 = support(exponents).map(|at| 1 << at).sum();
            holds |= if axes.is_power_of_two() { axes } else { 0 };
            support(exponents).filter(|_| may_fail).for_each(|at| neighbours[at] |= axes);
        }
        may_hold &= holds;
    }
    (may_hold == 0).then_some(())?;
    let size = |i: usize| vertices[i].iter().sum::<f64>();
    let length = |&(i, j): &(usize, usize)| -> f64 {
        let ends = vertices[i].iter().zip(&vertices[j]);
        ends.map(|(a, b)| (a / size(i) - b / size(j)).powi(2)).sum()
    };
    // To go on with the edges of single terms could leave ever thinner cells of one length.
    let rank = |&(i, j): &(usize, usize)| {
        let is_in_a_term = depth < SHALLOW && neighbours[i] >> j & 1 == 1;
        usize::from(is_in_a_term) + [i, j].iter().filter(|end| neighbours[**end] != 0).count()
    };
    let edges = cell.axes.iter().positions(|axis| !axis.is_zero()).collect_vec();
    let edges = edges.into_iter().tuple_combinations().filter(|edge| rank(edge) > 0);
    let (i, j) =
        edges.max_by(|a, b| rank(a).cmp(&rank(b)).then(length(a).total_cmp(&length(b))))?;
    // The sum of two vertices soon meets each short rational point, but of very unequal ones is no middle.
    let doublings = (size(j) / size(i)).log2().clamp(-30.0, 30.0);
    let doublings = match depth < SHALLOW && doublings.abs() < 2.0 {
        true => 0.0,
        false if depth < SHALLOW => doublings.trunc(),
        false => doublings.round(),
    };
    Some(Split::Cut([i, j], Rational::power_of_two(doublings as i64)))
}
