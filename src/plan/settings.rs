//! The options that steer the search.

use super::Name;
use crate::positivity::{Degrees, Theorem};

/// Which variables UNSAT-core refinement first assumes to be zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CoreVariables {
    /// As in the paper.
    Multipliers,
    /// As in PolyQEnt's code.
    Unknowns,
    #[default]
    Both,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub backends: Vec<String>,
    pub seed: u32,
    /// If any are named, no other strategy runs.
    pub strategies: Vec<Name>,
    pub quick: bool,
    /// Whether every strategy runs to its end, so that their answers can be compared.
    pub cross_check: bool,
    /// If set, the search is confined to this theorem and its degrees.
    pub theorem: Option<Theorem>,
    pub degree: Option<usize>,
    pub degree_of_nonstrict_unsat: Option<usize>,
    pub degree_of_strict_unsat: Option<usize>,
    pub strict_power: Option<usize>,
    pub assume_sat: bool,
    pub core_refinement: bool,
    pub core_variables: CoreVariables,
    /// Bounds on the templates for unknown functions.
    pub min_template_degree: Option<usize>,
    pub max_template_degree: Option<usize>,
    pub max_template_pieces: Option<usize>,
}

impl Settings {
    /// Whether `--strategy` leaves a strategy in.
    pub fn allows(&self, name: Name) -> bool {
        self.strategies.is_empty() || self.strategies.contains(&name)
    }

    /// The same, and under `--quick` it must be named or cheap.
    pub fn selects(&self, name: Name) -> bool {
        let is_quick = self.quick && !self.core_refinement && self.strategies.is_empty();
        self.allows(name) && (!is_quick || Name::CHEAP.contains(&name))
    }

    /// Whether neither a theorem nor core refinement is forced.
    pub fn is_unconfined(&self) -> bool {
        self.theorem.is_none() && !self.core_refinement
    }

    /// As in the paper, a degree that is not given is the highest of the problem.
    pub fn degrees(&self, highest: usize) -> Degrees {
        let highest = highest.max(1);
        Degrees {
            sat: self.degree.unwrap_or(highest),
            nonstrict_unsat: self.degree_of_nonstrict_unsat.unwrap_or(highest),
            strict_unsat: self.degree_of_strict_unsat.unwrap_or(highest),
            strict_power: self.strict_power.unwrap_or(highest),
        }
    }
}
