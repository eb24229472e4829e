//! The strategies that are made for one query. The plan decides which of them run.

use std::sync::{Arc, Mutex};

use super::{Query, Solver};
use crate::backend::Need;
use crate::engine::{Limits, Problem, Shared, shared};
use crate::plan::{Name, ScriptFeatures, Shape};
use crate::problem::{Definition, Outside};
use crate::proxy::{PassThrough, SecondBackend, SharedMirror};
use crate::solver::synthesis::{Grids, Growth, HornClauses, Subsolver};
use crate::strategy::{Extras, Portfolio};

impl Solver {
    /// All that can take the check itself.
    pub(super) fn offers(&mut self, query: &Query, problem: &Problem, limits: &Limits) -> Extras {
        let mut extras = self.pass_through(query, self.proxy.main());
        extras.strategies.extend(self.second_backend(query, problem));
        extras.strategies.extend(self.on_functions(query, limits));
        extras
    }

    /// Only the user's script, on this mirror.
    pub(super) fn pass_through(&self, query: &Query, mirror: Option<SharedMirror>) -> Extras {
        let Query { system, question } = query;
        let script = ScriptFeatures {
            is_left_to_backend: question.transcript.is_left_to_backend,
            is_steered: question.is_steered(),
            has_time_limit: question.transcript.preamble.timeout.is_some(),
            is_backend_known: self.proxy.profile().is_some_and(|profile| profile.is_known()),
            backend_keeps_limits: self.proxy.keeps_limits(),
        };
        let is_too_large = system.outside().any(|reason| matches!(reason, Outside::Limit(_)));
        let mirror = mirror.filter(|_| !is_too_large && !question.has_derivative());
        let strategy = mirror.map(|mirror| {
            shared(PassThrough::new(mirror, question.clone(), system.assertions.len()))
        });
        Extras {
            strategies: Vec::from_iter(strategy.map(|it| (Name::PassThrough, it))),
            script,
            known: None,
        }
    }

    /// The script on a second backend, if it is plain arithmetic.
    fn second_backend(&self, query: &Query, problem: &Problem) -> Option<(Name, Shared)> {
        let Query { system, question } = query;
        let mut terms = system.assertions.iter().flat_map(|assertion| &assertion.definitions);
        let is_plain =
            system.outside().all(|reason| matches!(reason, Outside::Fragment(_) | Outside::Cases))
                && system.objectives.is_empty()
                && question.tactic.is_none()
                && !question.has_derivative()
                && !terms.any(|(_, term)| matches!(term, Definition::Power(..)))
                && problem.shape() != Shape::Template;
        is_plain.then_some(())?;
        let program = self
            .portfolio
            .engine
            .backends
            .serving(Need::Linear)
            .find_map(|it| it.for_one_check())?;
        let is_linear = !problem.has_nonlinear_atom() && problem.degree() <= 1;
        let logic = question.transcript.arithmetic_logic(is_linear)?;
        Some((
            Name::SecondBackend,
            shared(SecondBackend { program: program.into(), question: question.clone(), logic }),
        ))
    }

    pub(super) fn on_functions(&mut self, query: &Query, limits: &Limits) -> Vec<(Name, Shared)> {
        if !has_unknown_functions(query) {
            return Vec::new();
        }
        let portfolio = self.inner_portfolio.get_or_insert_with(|| {
            let settings = Subsolver::settings(&self.portfolio.engine.settings);
            Arc::new(Mutex::new(Portfolio::new(settings, self.statistics.clone())))
        });
        let limits = Limits { deadline: limits.budget.or(limits.deadline), ..limits.clone() };
        let subsolver = Subsolver { portfolio: portfolio.clone(), limits };
        vec![
            (Name::Horn, shared(HornClauses(subsolver.clone()))),
            (Name::Templates, shared(Growth(subsolver))),
            (Name::Instances, shared(Grids)),
        ]
    }
}

/// Whether the problem may be ours but for unknown functions and alternation. Without a quantifier, a
/// backend does better on functions.
fn has_unknown_functions(Query { system, question }: &Query) -> bool {
    let is_hopeless = |reason: &Outside| match reason {
        Outside::Limit(_) | Outside::Recursion => true,
        // A definition may make Boolean cases fall away, but a witness does not.
        Outside::Cases => system.functions.is_empty(),
        Outside::Theory(_) | Outside::Fragment(_) => false,
    };
    (question.has_quantifiers() || question.has_derivative())
        && !system.has_other_symbols
        && !question.transcript.is_left_to_backend
        && !system.is_native()
        && !system.outside().any(is_hopeless)
}
