//! Where a sparse symmetric matrix has entries, and in which order to eliminate them.

use faer::Side;
use faer::dyn_stack::MemStack;
use faer::perm::PermRef;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{FaerError, SymbolicSparseColMatRef};

use super::{Failure, memory};

/// Together these keep the matrix and its factor under 500 MB.
const MAX_ENTRIES: usize = 8_000_000;
const MAX_FACTOR_ENTRIES: usize = 20_000_000;

/// Compressed sparse columns of an upper triangle. Each column ends with its diagonal entry.
pub struct Pattern {
    starts: Vec<u32>,
    pub rows: Vec<u32>,
}

impl Pattern {
    /// The matrix with an entry wherever two indices are in the same ascending list.
    pub fn of_cliques(size: usize, cliques: &[Vec<usize>]) -> Result<Pattern, Failure> {
        let mut earlier: Vec<Vec<&[usize]>> = vec![Vec::new(); size];
        for clique in cliques {
            (0..clique.len()).for_each(|k| earlier[clique[k]].push(&clique[..k]));
        }
        let mut pattern = Pattern { starts: vec![0], rows: Vec::new() };
        let mut seen_by = vec![usize::MAX; size];
        for (j, earlier) in earlier.iter().enumerate() {
            let is_new = |&i: &usize| std::mem::replace(&mut seen_by[i], j) != j;
            let mut above: Vec<usize> =
                earlier.iter().copied().flatten().copied().filter(is_new).collect();
            above.sort_unstable();
            pattern.push(above.into_iter())?;
        }
        Ok(pattern)
    }

    /// For each index, one that represents its connected component.
    pub fn components(&self) -> Vec<usize> {
        fn root(parents: &mut [usize], mut i: usize) -> usize {
            while parents[i] != i {
                parents[i] = parents[parents[i]];
                i = parents[i];
            }
            i
        }
        let mut parents: Vec<usize> = (0..self.starts.len() - 1).collect();
        for j in 0..parents.len() {
            for &i in &self.rows[self.column(j)] {
                let joined = root(&mut parents, i as usize);
                parents[joined] = j;
            }
        }
        (0..parents.len()).map(|i| root(&mut parents, i)).collect()
    }

    /// Adds a column.
    pub fn push(&mut self, above: impl ExactSizeIterator<Item = usize>) -> Result<(), Failure> {
        let diagonal = self.starts.len() - 1;
        self.rows.try_reserve(above.len() + 1).map_err(|_| memory::shortage())?;
        self.rows.extend(above.chain([diagonal]).map(|row| row as u32));
        self.starts.push(self.rows.len() as u32);
        if self.rows.len() > MAX_ENTRIES { Err(Failure::TooLarge) } else { Ok(()) }
    }

    pub fn column(&self, j: usize) -> std::ops::Range<usize> {
        self.starts[j] as usize..self.starts[j + 1] as usize
    }

    pub fn view(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }

    pub fn minimum_degree_order(&self) -> Result<Vec<u32>, Failure> {
        let size = self.starts.len() - 1;
        let (mut order, mut inverse) = (vec![0; size], vec![0; size]);
        let mut scratch = memory::scratch(amd::order_scratch::<u32>(size, self.rows.len()))?;
        let stack = MemStack::new(&mut scratch);
        amd::order(&mut order, &mut inverse, self.view(), amd::Control::default(), stack)
            .map_err(failure)?;
        Ok(order)
    }

    pub fn analyse(&self, order: &[u32]) -> Result<SymbolicCholesky<u32>, Failure> {
        let mut inverse = vec![0; order.len()];
        for (position, &column) in (0..).zip(order) {
            inverse[column as usize] = position;
        }
        let ordering =
            SymmetricOrdering::Custom(PermRef::new_checked(order, &inverse, order.len()));
        let symbolic =
            factorize_symbolic_cholesky(self.view(), Side::Upper, ordering, Default::default())
                .map_err(failure)?;
        if symbolic.len_val() > MAX_FACTOR_ENTRIES { Err(Failure::TooLarge) } else { Ok(symbolic) }
    }
}

fn failure(error: FaerError) -> Failure {
    match error {
        FaerError::OutOfMemory => memory::shortage(),
        _ => Failure::TooLarge,
    }
}
