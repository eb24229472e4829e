//! The linear system behind a Newton step, and its sparse factorisation.
//!
//! With `A` the coefficients of the block entries and `F` those of the free variables, the matrix is
//!
//! ```text
//! [ M   F ]      M[i][j] = <A[i], W A[j] W>
//! [ F'  J ]
//! ```
//!
//! `J` is zero but for the two entries of a [`Ratio`], which are left out of the factorisation.
//! Two equations meet in `M` only if they share a block. The equations are eliminated before the
//! free variables, each in minimum-degree order, which keeps the factorisation stable without
//! pivoting. Dependent equations are met by regularisation, and the caller refines the solution.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky};
use faer::{Conj, MatMut, Par, Side};

use super::cone::Cone;
use super::pattern::Pattern;
use super::sparse::{Row, add_scaled};
use super::{Failure, Layout, Place, memory};

/// Added to the diagonal once that is scaled to 1.
const REGULARISATION: f64 = 1e-13;

/// Two free variables whose quotient is to be largest: `J[objective][one] = weight = -J[one][objective]`.
#[derive(Clone, Copy)]
pub(super) struct Ratio {
    pub objective: usize,
    pub one: usize,
}

/// The terms that one equation has in one block.
struct Part<'a> {
    equation: usize,
    terms: &'a [(usize, f64)],
}

pub(super) struct Kkt<'a> {
    places: &'a [Place],
    /// For each block, its parts by ascending equation.
    parts: Vec<Vec<Part<'a>>>,
    /// For each equation, the blocks it touches and its position among their parts.
    touched: Vec<Vec<(usize, usize)>>,
    /// The columns of `F`.
    free: Vec<Row>,
    upper: Pattern,
    values: Vec<f64>,
    /// The symmetric scaling that was applied to `values`.
    scales: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
    scratch: MemBuffer,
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
        let mut parts: Vec<Vec<Part>> = layout.blocks().iter().map(|_| Vec::new()).collect();
        let mut touched = vec![Vec::new(); equations.len()];
        let mut columns = vec![Row::new(); places.len()];
        for (equation, row) in equations.iter().enumerate() {
            for terms in row.chunk_by(|a, b| block_of(a.0) == block_of(b.0)) {
                if let Some(block) = block_of(terms[0].0) {
                    touched[equation].push((block, parts[block].len()));
                    parts[block].push(Part { equation, terms });
                } else {
                    terms.iter().for_each(|&(j, a)| columns[j].push((equation, a)));
                }
            }
        }
        let free: Vec<Row> =
            layout.free_variables().map(|j| std::mem::take(&mut columns[j])).collect();

        let sharing_a_block =
            parts.iter().map(|parts| parts.iter().map(|part| part.equation).collect());
        let mut upper = Pattern::of_cliques(equations.len(), &sharing_a_block.collect::<Vec<_>>())?;
        let mut order = upper.minimum_degree_order()?;
        let remainder = Pattern::of_cliques(free.len(), &coupled(&upper.components(), &free))?;
        order.extend(remainder.minimum_degree_order()?.iter().map(|j| j + equations.len() as u32));
        for column in &free {
            upper.push(column.iter().map(|&(i, _)| i))?;
        }

        let symbolic = upper.analyse(&order)?;
        let scratch = symbolic
            .factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default())
            .or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let scratch = memory::scratch(scratch)?;
        let row = |variable| {
            (
                equations.len() + layout.free_variables().take_while(|j| *j < variable).count(),
                Vec::new(),
            )
        };
        Ok(Self {
            weight: None,
            coupling: ratio.map(|it| [row(it.objective), row(it.one)]),
            values: memory::zeros(upper.rows.len())?,
            scales: vec![1.0; order.len()],
            factor: memory::zeros(symbolic.len_val())?,
            scratch,
            places,
            parts,
            touched,
            free,
            upper,
            symbolic,
        })
    }

    /// Factors the matrix at the current iterate, and tells whether that succeeded.
    pub fn factor(
        &mut self,
        cones: &[Box<dyn Cone>],
        stop: &dyn Fn() -> bool,
    ) -> Result<bool, Failure> {
        self.assemble(cones, stop)?;
        self.equilibrate();
        let mut signs = vec![1; self.touched.len()];
        signs.resize(self.scales.len(), -1);
        for (j, &sign) in signs.iter().enumerate() {
            self.values[self.upper.column(j).end - 1] += f64::from(sign) * REGULARISATION;
        }
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_epsilon: REGULARISATION / 10.0,
            dynamic_regularization_delta: 1e-4,
        };
        let factored = self.symbolic.factorize_numeric_ldlt(
            &mut self.factor,
            SparseColMatRef::new(self.upper.view(), &self.values),
            Side::Upper,
            regularisation,
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
        let is_factored = factored.is_ok();
        let mut coupling = self.coupling.take();
        for (row, column) in coupling.iter_mut().flatten() {
            *column = vec![0.0; self.scales.len()];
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
        let scale =
            |vector: &mut [f64]| vector.iter_mut().zip(&self.scales).for_each(|(x, s)| *x *= s);
        scale(vector);
        let column = MatMut::from_column_major_slice_mut(vector, self.scales.len(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
        scale(vector);
    }

    fn assemble(
        &mut self,
        cones: &[Box<dyn Cone>],
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Failure> {
        let mut weighted = vec![0.0; self.places.len()];
        let mut column = vec![0.0; self.touched.len()];
        for (j, touched) in self.touched.iter().enumerate() {
            if j % 256 == 0 && stop() {
                return Err(Failure::Stopped);
            }
            for &(block, position) in touched {
                let parts = &self.parts[block][..=position];
                cones[block].weigh(parts[position].terms, self.places, &mut weighted);
                for part in parts {
                    column[part.equation] +=
                        part.terms.iter().map(|&(k, a)| a * weighted[k]).sum::<f64>();
                }
            }
            for k in self.upper.column(j) {
                self.values[k] = std::mem::take(&mut column[self.upper.rows[k] as usize]);
            }
        }
        for (j, terms) in (self.touched.len()..).zip(&self.free) {
            let coefficients = terms.iter().map(|&(_, a)| a).chain([0.0]);
            self.upper.column(j).zip(coefficients).for_each(|(k, a)| self.values[k] = a);
        }
        Ok(())
    }

    /// Scales to 1 the diagonal of `M`, then the columns of `F`, then the rows that `M` lacks.
    fn equilibrate(&mut self) {
        let reciprocal = |size: f64, otherwise| if size > 0.0 { size.recip() } else { otherwise };
        let equations = self.touched.len();
        for i in 0..equations {
            self.scales[i] = reciprocal(self.values[self.upper.column(i).end - 1].sqrt(), 0.0);
        }
        let mut largest = vec![0.0; equations];
        for (j, terms) in (equations..).zip(&self.free) {
            let scaled = terms.iter().map(|&(i, a)| (a * self.scales[i]).abs());
            self.scales[j] = reciprocal(scaled.fold(0.0, f64::max), 1.0);
            terms
                .iter()
                .for_each(|&(i, a)| largest[i] = (a * self.scales[j]).abs().max(largest[i]));
        }
        for (scale, largest) in
            self.scales.iter_mut().zip(largest).filter(|(scale, _)| **scale == 0.0)
        {
            *scale = reciprocal(largest, 1.0);
        }
        for (j, scale) in self.scales.iter().enumerate() {
            for k in self.upper.column(j) {
                self.values[k] *= scale * self.scales[self.upper.rows[k] as usize];
            }
        }
    }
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
