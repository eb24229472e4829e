//! Homogeneous conic programs, and their exact solutions.

use crate::algebra::{RankOne, Rational, SparseRow};
use crate::sos::sdp::{Block, Layout};

/// The variable that stands for the number one. It is positive, and a solution is divided by it.
pub const ONE: usize = 0;

/// Equations `= 0` over free variables and positive semidefinite blocks.
#[derive(Clone)]
pub struct Program {
    pub layout: Layout,
    pub equations: Vec<SparseRow>,
    /// Variables `1..=parameters` are free, and should get the shortest numbers.
    pub(super) parameters: usize,
    /// Whether a solution is to stay well inside the cone, rather than be short.
    pub is_central: bool,
    /// In each of these groups of blocks, one must not be zero.
    pub nonzero: Vec<Vec<Block>>,
    /// The magnitude of each variable, once a linear program has been balanced.
    pub(super) units: Option<Vec<f64>>,
}

pub struct Solution {
    /// The value of each free variable, by its number.
    pub values: Vec<Rational>,
    /// Each block as a sum.
    pub blocks: Vec<Vec<RankOne>>,
}

impl Program {
    pub fn new(parameters: usize) -> Self {
        let mut layout = Layout::default();
        let one = layout.add_block(1);
        for _ in 0..parameters {
            layout.add_free();
        }
        Program {
            layout,
            equations: Vec::new(),
            parameters,
            is_central: false,
            units: None,
            nonzero: vec![vec![one]],
        }
    }
}
