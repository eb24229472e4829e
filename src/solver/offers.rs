//! The strategies that are made for one query. The plan decides which of them run.

use std::sync::{Arc, Mutex};

use super::{Query, Solver};
use crate::backend::Need;
use crate::engine::{Limits, Problem, Shared, shared};
use crate::horn::{has_products, is_about_predicates};
use crate::plan::{Name, ScriptFeatures, Shape};
use crate::problem::{Definition, Outside};
use crate::proxy::{Content, PassThrough, Question, SecondBackend, SharedMirror};
use crate::solver::synthesis::{
    Grids, Growth, HornClauses, Pieces, Polynomials, Quotients, Rankings, Recurrences, Spacer,
    Subsolver, Unfolding, suits_polynomials,
};
use crate::strategy::{Extras, Portfolio};

impl Solver {
    /// All that can take the check itself.
    pub(super) fn offers(&mut self, query: Query, problem: &Problem, limits: &Limits) -> Extras {
        let mut extras = self.pass_through(query, self.proxy.main());
        extras.strategies.extend(self.second_backend(query, problem));
        extras.strategies.extend(self.on_functions(query, limits));
        extras
    }

    pub(super) fn script_features(&self, question: &Question) -> ScriptFeatures {
        ScriptFeatures {
            is_left_to_backend: question.transcript.is_left_to_backend,
            is_steered: question.is_steered(),
            has_time_limit: question.transcript.preamble.timeout.is_some(),
            is_incremental: self.portfolio.history.has_checked || question.is_incremental(),
            is_imitated: self.proxy.is_imitated,
            is_backend_known: self.proxy.profile().is_some_and(|profile| profile.is_known()),
            backend_keeps_limits: self.proxy.keeps_limits(),
        }
    }

    /// Only the user's script, on this mirror.
    pub(super) fn pass_through(&self, query: Query, mirror: Option<SharedMirror>) -> Extras {
        let (system, question) = (query.system(), query.question());
        let script = self.script_features(question);
        let mirror = mirror
            .filter(|_| !question.has(Content::TooLarge) && !question.has(Content::Derivative));
        let strategy = mirror.map(|mirror| {
            shared(PassThrough::new(mirror, question.clone(), system.assertions.len()))
        });
        Extras {
            strategies: Vec::from_iter(strategy.map(|it| (Name::PassThrough, it))),
            script,
            known: None,
        }
    }

    /// The script on a second backend: the one that has the conversation, or else a process for this check
    /// if the script is all arithmetic.
    fn second_backend(&self, query: Query, problem: &Problem) -> Option<(Name, Shared)> {
        let (system, question) = (query.system(), query.question());
        if self.script_features(question).is_incremental
            && let Some((mirror, question)) = self.proxy.on_second(question)
        {
            return Some((
                Name::SecondBackend,
                shared(PassThrough::new(mirror, question, system.assertions.len())),
            ));
        }
        let mut terms = system.assertions.iter().flat_map(|assertion| &assertion.definitions);
        let is_plain = system
            .outside()
            .all(|reason| matches!(reason, Outside::Fragment(_) | Outside::Cases))
            && system.objectives.is_empty()
            && question.tactic.is_none()
            && !question.has(Content::Derivative)
            && !terms.any(|(_, term)| matches!(term, Definition::Power(..)) || term.is_analytic())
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

    pub(super) fn on_functions(&mut self, query: Query, limits: &Limits) -> Vec<(Name, Shared)> {
        let (system, question) = (query.system(), query.question());
        let has_arithmetic = question.has_wrapped_arithmetic()
            || (question.has(Content::Nonlinear) && question.has(Content::Operation));
        let may_unfold =
            has_arithmetic && !system.functions.is_empty() && system.objectives.is_empty();
        let mut offers = self.for_definitions(query, limits);
        offers.extend(may_unfold.then(|| (Name::Unfolding, shared(Unfolding))));
        offers
    }

    /// Those that look for definitions, or for the points at which there are none.
    fn for_definitions(&mut self, query: Query, limits: &Limits) -> Vec<(Name, Shared)> {
        if query.question().has(Content::Quantifier) && query.system().is_native() {
            return vec![(Name::Quotients, shared(Quotients))];
        }
        // Only z3 can print a model in its older formats, on which a client that asks for one relies.
        let is_for_z3 = query.question().transcript.preamble.has_other_model_format()
            && self.proxy.has_z3_extensions();
        if !has_unknown_functions(query)
            || (is_for_z3
                && !query.question().has(Content::Derivative)
                && self.portfolio.engine.settings.strategies.is_empty())
        {
            return Vec::new();
        }
        let (subsolver, mut offers) = (self.subsolver(limits), Vec::new());
        if is_about_predicates(query.system()) {
            offers.push((Name::Horn, shared(HornClauses(subsolver.clone()))));
            if !has_products(query.system()) {
                offers.push((Name::Spacer, shared(Spacer(subsolver.clone()))));
            }
        } else if !query.system().has_other_symbols {
            offers.push((Name::Rankings, shared(Rankings(subsolver.clone()))));
            offers.push((Name::Induction, shared(Recurrences)));
        }
        if query.system().has_other_symbols {
            return offers;
        }
        // With an objective, `templates` begins with this search.
        let is_in_templates = !query.system().objectives.is_empty()
            && self.portfolio.engine.settings.selects(Name::Templates);
        if suits_polynomials(query.system()) && !is_in_templates {
            offers.push((Name::Polynomials, shared(Polynomials(subsolver.clone()))));
        }
        offers.extend([
            (Name::Pieces, shared(Pieces(subsolver.clone()))),
            (Name::Templates, shared(Growth(subsolver))),
            (Name::Instances, shared(Grids)),
        ]);
        offers
    }

    pub(super) fn subsolver(&mut self, limits: &Limits) -> Subsolver {
        let portfolio = self.inner_portfolio.get_or_insert_with(|| {
            let settings = Subsolver::settings(&self.portfolio.engine.settings);
            Arc::new(Mutex::new(Portfolio::new(settings, self.statistics.clone())))
        });
        let limits = Limits { deadline: limits.budget.or(limits.deadline), ..limits.clone() };
        Subsolver { portfolio: portfolio.clone(), limits }
    }
}

/// Whether the problem may be ours but for unknown functions and alternation. Without a quantifier, a
/// backend does better on functions.
fn has_unknown_functions(query: Query) -> bool {
    let (system, question) = (query.system(), query.question());
    let is_hopeless = |reason: &Outside| match reason {
        Outside::Limit(_) | Outside::Recursion => true,
        // A definition may make Boolean cases fall away, but a witness does not.
        Outside::Cases => system.functions.is_empty(),
        Outside::Theory(_) | Outside::Fragment(_) => false,
    };
    (question.is_for_synthesis() || question.has(Content::Derivative))
        && (!system.has_other_symbols
            || (system.has_only_predicates && is_about_predicates(system)))
        && !question.transcript.is_left_to_backend
        && !system.is_native()
        && !system.outside().any(is_hopeless)
}
