//! Faces of the cone: how one is guessed, and how a program is confined to it.

use itertools::{Itertools, iproduct};

use super::{Program, Solution, rounding};
use crate::algebra::{RankOne, Rational, SparseRow, sparse_row};
use crate::sos::sdp::{Block, Estimate, Layout, Place, Point};

/// How far the entries of a computed range may be from the rationals that they stand for.
const TOLERANCES: [f64; 5] = [1e-7, 1e-5, 1e-3, 1e-9, 3e-2];
const MAX_DENOMINATOR_BITS: u64 = 40;

/// Restriction makes equations dense, so their size needs a bound of its own.
const MAX_TERMS: usize = 3_000_000;

/// For each block `X`, the columns of a matrix `V` such that `X = V Y V'` with `Y` semidefinite.
#[derive(PartialEq)]
pub struct Face(Vec<Vec<SparseRow>>);

impl Face {
    /// The face that signs alone force: diagonal entries that add up to zero are all zero, and so
    /// are their rows. `None` if that is the whole cone.
    pub fn from_signs(program: &Program) -> Option<Face> {
        let (places, blocks) = (program.layout.places(), program.layout.blocks());
        let mut zero = vec![false; places.len()];
        let mut progress = true;
        while std::mem::take(&mut progress) {
            for equation in &program.equations {
                let live = equation.iter().filter(|term| !zero[term.0]);
                let is_diagonal = |variable: usize| matches!(places[variable], Place::Entry { row, column, .. } if row == column);
                let forced = live.clone().nth(1).is_none()
                    || live.clone().all(|term| is_diagonal(term.0))
                        && live.clone().map(|term| term.1.is_positive()).all_equal();
                if !forced {
                    continue;
                }
                for variable in live.map(|term| term.0).collect_vec() {
                    (zero[variable], progress) = (true, true);
                    if let Place::Entry { block, row, column } = places[variable]
                        && row == column
                    {
                        let block = blocks[block];
                        (0..block.order).for_each(|i| zero[block.entry(row, i)] = true);
                    }
                }
            }
        }
        Face::without_diagonal(&program.layout, &|variable| zero[variable])
    }

    /// The proper faces that a numeric solution may lie in, likeliest first.
    pub fn suggested_by(point: &Point, layout: &Layout) -> Vec<Face> {
        if let Some(face) = Face::without_diagonal(layout, &|variable| point.vanishes(variable)) {
            return vec![face];
        }
        let range = |&block: &Block| (block.order > 1).then(|| point.range(block)).flatten();
        let ranges = layout.blocks().iter().map(range).collect_vec();
        if ranges.iter().all(Option::is_none) {
            return Vec::new();
        }
        let rationalised = |tolerance: &f64| {
            let basis = |(block, range): (&Block, &Option<Vec<_>>)| match range {
                Some(vectors) => recognise(vectors, *tolerance),
                None => Some((0..block.order).map(unit_vector).collect()),
            };
            layout.blocks().iter().zip(&ranges).map(basis).collect::<Option<_>>().map(Face)
        };
        let mut faces = Vec::new();
        for face in TOLERANCES.iter().filter_map(rationalised) {
            if !faces.contains(&face) {
                faces.push(face);
            }
        }
        faces
    }

    fn without_diagonal(layout: &Layout, vanishes: &dyn Fn(usize) -> bool) -> Option<Face> {
        let kept = |block: &Block| {
            let indices = (0..block.order).filter(|&i| !vanishes(block.entry(i, i)));
            indices.map(unit_vector).collect_vec()
        };
        let bases = layout.blocks().iter().map(kept).collect_vec();
        let shrinks =
            layout.blocks().iter().zip(&bases).any(|(block, basis)| basis.len() < block.order);
        shrinks.then_some(Face(bases))
    }

    /// The program in terms of the blocks `Y`, unless it plainly has no solution or is too large.
    pub fn restrict(&self, program: &Program) -> Option<Program> {
        let mut layout = Layout::default();
        // Each old variable as a combination of new ones.
        let mut images: Vec<SparseRow> = Vec::new();
        let mut blocks = Vec::new();
        let mut terms = 0;
        while let Some(place) = program.layout.places().get(images.len()) {
            let Place::Entry { block, .. } = *place else {
                images.push(unit_vector(layout.add_free()));
                continue;
            };
            let (old, basis) = (program.layout.blocks()[block], &self.0[block]);
            let new = (!basis.is_empty()).then(|| layout.add_block(basis.len()));
            let mut rows = vec![SparseRow::new(); old.order];
            for (k, vector) in basis.iter().enumerate() {
                vector.iter().for_each(|(i, x)| rows[*i].push((k, x.clone())));
            }
            for (_, i, j) in old.entries() {
                terms += rows[i].len() * rows[j].len();
                if terms > MAX_TERMS {
                    return None;
                }
                let products = iproduct!(new, &rows[i], &rows[j]);
                images.push(
                    products.map(|(new, (k, x), (l, y))| (new.entry(*k, *l), x * y)).collect(),
                );
            }
            blocks.push(new);
        }

        let survivors =
            |group: &Vec<Block>| group.iter().filter_map(|old| blocks[old.index]).collect_vec();
        let nonzero = program.nonzero.iter().map(survivors).collect_vec();
        let terms: usize =
            program.equations.iter().flatten().map(|term| images[term.0].len()).sum();
        if nonzero.iter().any(Vec::is_empty) || terms > MAX_TERMS {
            return None;
        }
        // An equation that becomes empty stays, so that all keep their numbers.
        let equations =
            program.equations.iter().map(|equation| combine(equation, &images)).collect();
        let units = program.units.as_ref().map(|units| {
            let survivors = units.iter().zip(&images).filter(|(_, image)| !image.is_empty());
            survivors.map(|(unit, _)| *unit).collect()
        });
        Some(Program { layout, equations, nonzero, units, ..*program })
    }

    /// Turns a solution of the restricted program into one of the original.
    pub fn lift(&self, solution: Solution, restricted: &Layout, original: &Layout) -> Solution {
        let mut values = vec![Rational::ZERO; original.places().len()];
        for (old, new) in original.free_variables().zip(restricted.free_variables()) {
            values[old] = solution.values[new].clone();
        }
        let mut solved = solution.blocks.into_iter();
        let lift_block = |basis: &Vec<SparseRow>| {
            let terms = (!basis.is_empty()).then(|| solved.next()).flatten().unwrap_or_default();
            let lift_term = |term: RankOne| RankOne { form: combine(&term.form, basis), ..term };
            terms.into_iter().map(lift_term).collect()
        };
        Solution { values, blocks: self.0.iter().map(lift_block).collect() }
    }
}

/// The rational vectors that these estimate. If they are right, their entries share a denominator.
fn recognise(vectors: &[Vec<Estimate>], tolerance: f64) -> Option<Vec<SparseRow>> {
    let mut step = Rational::ONE;
    let mut entry = |(i, estimate): (usize, &Estimate)| {
        let entry = rounding::recognise(*estimate, tolerance)?;
        step = step.gcd(&entry);
        (step.bits() <= MAX_DENOMINATOR_BITS).then_some((i, entry))
    };
    let vector = |vector: &Vec<Estimate>| {
        vector.iter().enumerate().map(&mut entry).collect::<Option<_>>().map(sparse_row)
    };
    vectors.iter().map(vector).collect()
}

fn unit_vector(i: usize) -> SparseRow {
    vec![(i, Rational::ONE)]
}

/// The linear combination of `vectors` with the given coefficients.
fn combine(coefficients: &SparseRow, vectors: &[SparseRow]) -> SparseRow {
    let scaled =
        coefficients.iter().flat_map(|(k, c)| vectors[*k].iter().map(move |(i, x)| (*i, c * x)));
    sparse_row(scaled.collect())
}
