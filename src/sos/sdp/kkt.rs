//! The linear system behind a Newton step.
//!
//! With `A` the coefficients of the block entries and `F` those of the free variables, the matrix is
//!
//! ```text
//! [ M   F ]      M[i][j] = <A[i], W A[j] W>
//! [ F'  J ]
//! ```
//!
//! `J` is zero but for the two entries of a [`Ratio`], which are left out of the factorisation, as are
//! the equations of a [`Slack`]. Two equations meet in `M` only if they share a block. The equations are
//! eliminated before the free variables, which keeps the factorisation stable without pivoting.
//! Dependent equations are met by regularisation, and the caller refines the solution.

use std::borrow::Cow;

use super::cone::Cone;
use super::dense::Dense;
use super::matrix::{Column, Matrix, REGULARISATION, Sparse};
use super::pattern::Pattern;
use super::slack::Slack;
use super::sparse::{Row, add_scaled, dot};
use super::{Failure, Layout, Place, threads};

/// A matrix counts as dense from this order on, if one block joins three quarters of its indices.
const LEAST_DENSE: usize = 48;
/// The columns that a thread assembles as one task.
const STRIP: usize = 64;

/// Two free variables whose quotient is to be largest: `J[objective][one] = weight = -J[one][objective]`.
#[derive(Clone, Copy)]
pub(super) struct Ratio {
    pub objective: usize,
    pub one: usize,
}

/// The terms that one equation has in one block, or one free variable in a [`Slack`].
struct Part<'a> {
    /// Its row and column in the matrix.
    index: usize,
    terms: Cow<'a, [(usize, f64)]>,
}

pub(super) struct Kkt<'a> {
    places: &'a [Place],
    /// The equations that define no slack. They are the first indices, and the free variables follow.
    kept: Vec<usize>,
    /// For each block, its parts by ascending index.
    parts: Vec<Vec<Part<'a>>>,
    /// For each index, the blocks it touches and its position among their parts.
    touched: Vec<Vec<(usize, usize)>>,
    /// The columns of `F`, by index.
    free: Vec<Row>,
    slacks: Vec<Slack>,
    /// For each block that is a slack, its cone with `W^-1` in place of `W`.
    inverses: Vec<Option<Box<dyn Cone>>>,
    matrix: Box<dyn Matrix>,
    /// The symmetric scaling that was applied to the matrix.
    scales: Vec<f64>,
    /// The number of equations and free variables.
    size: usize,
    /// For the objective and for one: its row, and that column of the inverse without `J`.
    coupling: Option<[(usize, Vec<f64>); 2]>,
    /// Set at the first iterate, such that the least dual solution is about as large as that.
    weight: Option<f64>,
}

impl<'a> Kkt<'a> {
    /// Plans the factorisation for equations whose terms are sorted by variable.
    pub fn new(
        layout: &'a Layout,
        equations: &'a [Row],
        ratio: Option<Ratio>,
    ) -> Result<Self, Failure> {
        let places = layout.places();
        let block_of = |variable: usize| match places[variable] {
            Place::Free => None,
            Place::Entry { block, .. } => Some(block),
        };
        let (mut positions, mut free) = (vec![0; places.len()], Vec::new());
        for variable in layout.free_variables() {
            positions[variable] = free.len();
            free.push(Row::new());
        }
        let slacks = Slack::all(layout, equations, &positions);
        let mut is_kept = vec![true; equations.len()];
        slacks.iter().flat_map(Slack::equations).for_each(|equation| is_kept[equation] = false);
        let kept: Vec<usize> = (0..equations.len()).filter(|&it| is_kept[it]).collect();

        let mut parts: Vec<Vec<Part>> = layout.blocks().iter().map(|_| Vec::new()).collect();
        let mut touched = vec![Vec::new(); kept.len() + free.len()];
        let mut add = |block: usize, index: usize, terms| {
            touched[index].push((block, parts[block].len()));
            parts[block].push(Part { index, terms });
        };
        for (index, &equation) in kept.iter().enumerate() {
            for terms in equations[equation].chunk_by(|a, b| block_of(a.0) == block_of(b.0)) {
                match block_of(terms[0].0) {
                    Some(block) => add(block, index, Cow::Borrowed(terms)),
                    None => terms.iter().for_each(|&(j, a)| free[positions[j]].push((index, a))),
                }
            }
        }
        for slack in &slacks {
            for (position, terms) in &slack.columns {
                add(slack.block.index, kept.len() + position, Cow::Owned(terms.clone()));
            }
        }
        let row = |variable: usize| (equations.len() + positions[variable], Vec::new());
        Ok(Self {
            matrix: matrix(kept.len(), &parts, &free)?,
            weight: None,
            coupling: ratio.map(|it| [row(it.objective), row(it.one)]),
            scales: vec![1.0; touched.len()],
            size: equations.len() + free.len(),
            inverses: parts.iter().map(|_| None).collect(),
            places,
            kept,
            parts,
            touched,
            free,
            slacks,
        })
    }

    /// Factors the matrix at the current iterate, and tells whether that succeeded.
    pub fn factor(
        &mut self,
        cones: &[Box<dyn Cone>],
        stop: &dyn Fn() -> bool,
    ) -> Result<bool, Failure> {
        for Slack { block, .. } in &self.slacks {
            self.inverses[block.index] = Some(cones[block.index].inverse());
        }
        self.assemble(cones, stop)?;
        let mut signs = vec![1; self.kept.len()];
        signs.resize(self.scales.len(), -1);
        self.equilibrate(&signs);
        let is_factored = self.matrix.factor(&signs, stop)?;
        let mut coupling = self.coupling.take();
        for (row, column) in coupling.iter_mut().flatten() {
            *column = vec![0.0; self.size];
            column[*row] = 1.0;
            self.substitute(column);
        }
        if let Some([(row, column), _]) = &coupling {
            self.weight.get_or_insert(column[*row].abs().sqrt().recip().min(1.0));
        }
        self.coupling = coupling;
        Ok(is_factored)
    }

    /// Overwrites a right-hand side, equations first, with the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.substitute(vector);
        // Woodbury's identity.
        if let Some([(i, p), (j, q)]) = &self.coupling {
            let inverse = self.weight().recip();
            let [[a, b], [c, d]] = [[inverse - q[*i], p[*i]], [-q[*j], inverse + p[*j]]];
            let (first, second, determinant) = (vector[*i], vector[*j], a * d - b * c);
            add_scaled(vector, (d * first - b * second) / determinant, q);
            add_scaled(vector, (c * first - a * second) / determinant, p);
        }
    }

    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }

    fn substitute(&mut self, vector: &mut [f64]) {
        let (equations, free) = vector.split_at_mut(self.size - self.free.len());
        let slacks = self.slacks.iter();
        let slacks = slacks.filter_map(|it| Some((it, self.inverses[it.block.index].as_deref()?)));
        let width = if self.slacks.is_empty() { 0 } else { self.places.len() };
        let mut scratch = [vec![0.0; width], vec![0.0; width]];
        for (slack, inverse) in slacks.clone() {
            slack.eliminate(inverse, equations, free, &mut scratch);
        }
        let known = self.kept.iter().map(|&equation| &equations[equation]).chain(&*free);
        let mut reduced: Vec<f64> = known.zip(&self.scales).map(|(x, scale)| x * scale).collect();
        self.matrix.solve(&mut reduced);
        reduced.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x *= scale);
        self.kept.iter().zip(&reduced).for_each(|(&equation, y)| equations[equation] = *y);
        free.copy_from_slice(&reduced[self.kept.len()..]);
        for (slack, inverse) in slacks {
            slack.solve(inverse, equations, free, &mut scratch);
        }
    }

    fn assemble(
        &mut self,
        cones: &[Box<dyn Cone>],
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Failure> {
        let Kkt { places, kept, parts, touched, free, inverses, matrix, .. } = self;
        let add_column = |j: usize, sums: &mut [f64], weighted: &mut [f64]| {
            for &(block, position) in &touched[j] {
                let (cone, sign) = match &inverses[block] {
                    Some(inverse) => (inverse, -1.0),
                    None => (&cones[block], 1.0),
                };
                cone.weigh(&parts[block][position].terms, places, weighted);
                for part in &parts[block][..=position] {
                    sums[part.index] += sign * dot(&part.terms, weighted);
                }
            }
            if let Some(position) = j.checked_sub(kept.len()) {
                free[position].iter().for_each(|&(i, a)| sums[i] = a);
            }
        };
        let new_worker = || {
            let (mut sums, mut weighted) = (vec![0.0; touched.len()], vec![0.0; places.len()]);
            move |(number, strip): (usize, &mut [Column])| {
                for (j, Column { rows, values }) in (number * STRIP..).zip(strip) {
                    add_column(j, &mut sums, &mut weighted);
                    for (value, &i) in values.iter_mut().zip(*rows) {
                        *value = std::mem::take(&mut sums[i as usize]);
                    }
                }
            }
        };
        let largest = parts.iter().map(Vec::len).max().unwrap_or(0);
        let mut columns = matrix.columns();
        threads::share(largest, columns.chunks_mut(STRIP).enumerate().rev(), new_worker, stop)
    }

    /// Scales to 1 the diagonal of `M`, then the columns of the free variables, then the rows that `M`
    /// lacks. Then it regularises the diagonal.
    fn equilibrate(&mut self, signs: &[i8]) {
        let reciprocal = |size: f64, otherwise| if size > 0.0 { size.recip() } else { otherwise };
        let (equations, scales) = (self.kept.len(), &mut self.scales);
        let columns = self.matrix.columns();
        let root_of_diagonal = |j: usize| {
            let diagonal = columns[j].values.last().unwrap_or(&0.0);
            (diagonal * f64::from(signs[j])).sqrt()
        };
        for (i, scale) in scales[..equations].iter_mut().enumerate() {
            *scale = reciprocal(root_of_diagonal(i), 0.0);
        }
        let mut largest = vec![0.0; equations];
        for (j, terms) in (equations..).zip(&self.free) {
            let scaled = terms.iter().map(|&(i, a)| (a * scales[i]).abs());
            scales[j] = reciprocal(scaled.fold(root_of_diagonal(j), f64::max), 1.0);
            terms.iter().for_each(|&(i, a)| largest[i] = (a * scales[j]).abs().max(largest[i]));
        }
        for (scale, largest) in scales.iter_mut().zip(largest).filter(|(scale, _)| **scale == 0.0) {
            *scale = reciprocal(largest, 1.0);
        }
        for (j, Column { rows, values }) in columns.into_iter().enumerate() {
            for (value, &i) in values.iter_mut().zip(rows) {
                *value *= scales[j] * scales[i as usize];
            }
            values[rows.len() - 1] += f64::from(signs[j]) * REGULARISATION;
        }
    }
}

/// The storage for a matrix with so many `equations`. If it is sparse, those and the free variables are
/// each eliminated in minimum-degree order.
fn matrix(equations: usize, parts: &[Vec<Part>], free: &[Row]) -> Result<Box<dyn Matrix>, Failure> {
    let size = equations + free.len();
    if size >= LEAST_DENSE && parts.iter().any(|parts| 4 * parts.len() >= 3 * size) {
        return Ok(Box::new(Dense::new(size)?));
    }
    let (mut of_equations, mut of_free) = (Vec::new(), Vec::new());
    for parts in parts {
        let indices = parts.iter().map(|part| part.index);
        match parts.first().is_some_and(|part| part.index >= equations) {
            true => of_free.push(indices.map(|index| index - equations).collect()),
            false => of_equations.push(indices.collect()),
        }
    }
    let mut upper = Pattern::of_cliques(equations, &of_equations)?;
    let mut order = upper.minimum_degree_order()?;
    let among_free = Pattern::of_cliques(free.len(), &of_free)?;
    of_free.extend(coupled(&upper.components(), free));
    let remainder = Pattern::of_cliques(free.len(), &of_free)?;
    order.extend(remainder.minimum_degree_order()?.iter().map(|j| j + equations as u32));
    for (j, column) in free.iter().enumerate() {
        let others = among_free.rows[among_free.column(j)].iter().map(|&i| i as usize);
        let others = others.filter(|&i| i != j).map(|i| i + equations);
        let above: Vec<usize> = column.iter().map(|&(i, _)| i).chain(others).collect();
        upper.push(above.into_iter())?;
    }
    Ok(Box::new(Sparse::new(upper, &order)?))
}

/// For each connected component of `M`, the free variables that its elimination ties together.
fn coupled(components: &[usize], free: &[Row]) -> Vec<Vec<usize>> {
    let mut cliques = vec![Vec::new(); components.len()];
    for (j, column) in free.iter().enumerate() {
        column.iter().for_each(|&(i, _)| cliques[components[i]].push(j));
    }
    cliques.iter_mut().for_each(Vec::dedup);
    cliques
}
