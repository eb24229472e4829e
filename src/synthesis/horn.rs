//! Scripts whose unknowns are all predicates, in Horn clauses.

use itertools::Itertools;

use super::body::{Body, parameters};
use super::instances::refute;
use super::workshop::Workshop;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Role, Sort, Valuation, Var};
use crate::backend::Failure;
use crate::engine::prove::Effort;
use crate::engine::{Strategy, Task, Verdict};
use crate::invariant::{Conjunct, Horn, Inferred, Invariant, Template, infer};
use crate::problem::Assertion;

pub struct HornClauses(pub Workshop);

impl Strategy for HornClauses {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (workshop, settings) = (&self.0, &task.settings);
        let functions = workshop.functions()?;
        if !workshop.objectives.is_empty()
            || functions.iter().any(|it| it.result != Sort::Bool)
            || settings.max_template_degree == Some(0)
        {
            return Err(Failure::Exhausted);
        }
        // A linear template for each predicate lets the translation find the clauses and the arguments.
        let (mut script, predicates) =
            (workshop.script.clone(), functions.iter().map(parameters).collect_vec());
        let (mut templates, mut bodies) = (Vec::new(), Vec::new());
        for (predicate, parameters) in predicates.iter().enumerate() {
            let monomials =
                parameters.iter().map(|var| Monomial::from(*var)).chain([Monomial::one()]);
            let terms = monomials
                .map(|it| (script.supply.fresh(Role::Unknown, Sort::Real), it))
                .collect_vec();
            let sum: Poly =
                terms.iter().map(|(var, it)| (it.times(&(*var).into()), Rational::ONE)).collect();
            bodies.push(Body::Holds(Constraint::weak(sum)));
            templates.push(Template {
                predicate,
                terms: terms.into_iter().collect(),
                sign: Rational::ONE,
                is_equation: false,
            });
        }
        let coefficients = templates.iter().flat_map(|it| it.terms.keys().copied()).collect_vec();
        let (draft, _) = Workshop::draft(task, &script, &functions, &bodies, &coefficients)
            .ok_or(Failure::Exhausted)?;
        let assertions = draft.problem.assertions();
        let horn = Horn::read(&assertions, predicates, &templates).ok_or(Failure::Exhausted)?;

        match infer(task, &horn, settings.max_template_degree, true)? {
            Inferred::Invariants(invariants) => {
                let bodies = invariants.into_iter().map(body).collect_vec();
                if bodies
                    .iter()
                    .any(|it| settings.max_template_pieces.is_some_and(|most| it.pieces() > most))
                {
                    return Err(Failure::Exhausted);
                }
                workshop.conclude(task, &functions, &bodies, &Valuation::default(), Effort::Utmost)
            }
            Inferred::Counterexample(steps) => {
                let instances = steps.into_iter().map(|(position, values)| {
                    (position, coordinates(&assertions[position], &values))
                });
                refute(
                    workshop,
                    task,
                    instances.filter(|(_, values)| !values.is_empty()).unique().collect(),
                )
            }
        }
    }
}

fn body(invariant: Invariant) -> Body {
    let conjunct = |it| match it {
        Conjunct::Holds(constraint) => Body::Holds(constraint),
        Conjunct::Multiple(poly, period) => Body::Multiple(poly, period),
    };
    match invariant {
        Invariant::False => Body::Or(Vec::new()),
        Invariant::All(conjuncts) => Body::And(conjuncts.into_iter().map(conjunct).collect()),
        Invariant::Split(condition, sides) => Body::Ite(condition, sides.map(body).into()),
    }
}

/// The values of the user's own universal variables, in their order.
fn coordinates(assertion: &Assertion, values: &Valuation) -> Vec<Rational> {
    let is_defined = |index: &usize| {
        assertion.definitions.iter().any(|(var, _)| var.is_bound() && var.index() == *index)
    };
    let value = |index| {
        [Sort::Real, Sort::Int]
            .map(|sort| values.get(Var::new(Role::Bound, sort, index)))
            .into_iter()
            .sum()
    };
    (0..assertion.bound_names.len()).filter(|index| !is_defined(index)).map(value).collect()
}
