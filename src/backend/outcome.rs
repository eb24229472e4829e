//! Answers to a quantifier-free query.

use std::collections::BTreeMap;

use crate::algebra::{Valuation, Var};

/// What a backend proposes. It may be rounded, or plain wrong.
#[derive(Default)]
pub struct Solution {
    pub values: Valuation,
    /// The values that are not rational, as the backend wrote them.
    pub irrational: BTreeMap<Var, String>,
}

pub enum Outcome {
    Sat(Solution),
    /// With the assumptions that are to blame.
    Unsat(Vec<Var>),
    Unknown,
}
