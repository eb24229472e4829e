//! The strategy behind each name.

use std::sync::Arc;

use super::cegis::{Cegis, InProcess};
use super::enclosures::{Enclosures, FinerEnclosures};
use super::inequalities::Inequalities;
use super::invariants::Invariants;
use super::last_model::LastModel;
use super::linear::Linear;
use super::local::LocalSearch;
use super::nonlinear::{Heuristic, Nonlinear};
use super::quantified::Quantified;
use super::small_queries::SmallQueries;
use super::sums_of_squares::SumsOfSquares;
use super::widening::Widening;
use crate::backend::{Backends, Oracle};
use crate::engine::{Shared, shared};
use crate::plan::Name;
use crate::strategy::encoding::Summands;

/// A member that keeps nothing from one check to the next.
pub fn stateless(name: Name) -> Option<Shared> {
    Some(match name {
        Name::LastModel => shared(LastModel),
        Name::Simplex => shared(SmallQueries),
        Name::FirstInstances => shared(InProcess::BRIEF),
        Name::Inequalities => shared(Inequalities),
        Name::Enclosures => shared(Enclosures),
        Name::FinerEnclosures => shared(FinerEnclosures),
        Name::LocalSearch => shared(LocalSearch),
        Name::SumsOfSquares => shared(SumsOfSquares),
        Name::Invariants => shared(Invariants),
        _ => return None,
    })
}

/// A member that keeps its encodings and its backend.
pub fn with_backend(name: Name, backends: &Arc<Backends>) -> Option<Shared> {
    let nonlinear = |heuristic| shared(Nonlinear::new(heuristic, Oracle::new(backends)));
    Some(match name {
        Name::Linear => shared(Linear::new(backends, Summands::Hypotheses)),
        Name::Products => shared(Linear::new(backends, Summands::Products)),
        Name::Counterexamples => shared(Cegis::new(backends)),
        Name::Widening => shared(Widening::new(backends, false)),
        Name::OtherGrid => shared(Widening::new(backends, true)),
        Name::AssumeSat => nonlinear(Heuristic::AssumeSat),
        Name::Nonlinear => nonlinear(Heuristic::None),
        Name::SecondOpinion => {
            shared(Nonlinear::new(Heuristic::None, Oracle::second_opinion(backends)))
        }
        Name::Quantified => shared(Quantified::default()),
        Name::CoreRefinement => nonlinear(Heuristic::CoreRefinement),
        _ => return None,
    })
}
