//! An assertion, with what strategies share about it for as long as it is in force.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::simplify::Simplified;
use crate::certificate::Location;
use crate::problem::{Assertion, Entailment};

pub struct Item {
    /// No other item ever has it.
    pub id: u64,
    pub assertion: Arc<Assertion>,
    pub(super) simplified: OnceLock<Simplified>,
    /// The places where its entailments, by number, have refuted a candidate.
    pub instances: Mutex<Vec<(usize, Location)>>,
    /// The highest degree in bound variables.
    pub degree: usize,
    pub(super) has_nonlinear_atom: bool,
    /// How closely its analytic functions are enclosed.
    pub(super) level: usize,
}

impl Item {
    pub fn new(assertion: Arc<Assertion>) -> Arc<Item> {
        Item::at_level(assertion, 0)
    }

    pub fn at_level(assertion: Arc<Assertion>, level: usize) -> Arc<Item> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let has_nonlinear_atom = assertion.formula.atoms().any(|atom| atom.poly.degree() > 1);
        let degree = assertion.entailments.iter().map(Entailment::degree).max().unwrap_or(0);
        // The enclosures of an analytic function are not linear.
        let is_enclosed = degree > 0 && assertion.is_analytic();
        Arc::new(Item {
            id: NEXT_ID.fetch_add(1, Relaxed),
            degree: if is_enclosed { degree.max(2) } else { degree },
            level,
            has_nonlinear_atom,
            assertion,
            simplified: OnceLock::new(),
            instances: Mutex::default(),
        })
    }
}
