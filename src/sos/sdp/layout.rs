//! Which variables are free, and which are entries of which semidefinite block.

use std::ops::Range;

/// The variables of a conic system, numbered from zero.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    places: Vec<Place>,
    blocks: Vec<Block>,
}

/// What one variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Free,
    /// An entry of the lower triangle of a block: `column <= row`.
    Entry {
        block: usize,
        row: usize,
        column: usize,
    },
}

/// A symmetric matrix whose lower triangle, row by row, is a run of consecutive variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The position of the block in its layout.
    pub index: usize,
    pub order: usize,
    start: usize,
}

impl Layout {
    pub fn add_free(&mut self) -> usize {
        self.places.push(Place::Free);
        self.places.len() - 1
    }

    pub fn add_block(&mut self, order: usize) -> Block {
        let index = self.blocks.len();
        let block = Block { index, order, start: self.places.len() };
        let place = |(_, row, column)| Place::Entry { block: index, row, column };
        self.places.extend(block.entries().map(place));
        self.blocks.push(block);
        block
    }

    /// The place of every variable.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn free_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&variable| self.places[variable] == Place::Free)
    }
}

impl Block {
    /// The variable at a position on either side of the diagonal.
    pub fn entry(self, i: usize, j: usize) -> usize {
        self.start + triangle(i.max(j)) + i.min(j)
    }

    /// Each variable with its row and column.
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.order).flat_map(move |i| (0..=i).map(move |j| (self.entry(i, j), i, j)))
    }

    pub fn variables(self) -> Range<usize> {
        self.start..self.start + triangle(self.order)
    }
}

fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}
