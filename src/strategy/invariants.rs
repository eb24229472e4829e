//! Polynomial invariants for templates that are written out. The premises with unknowns show the predicates,
//! an invariant is inferred for each, and its conjuncts are fitted to the templates.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Rational, Valuation, Var};
use crate::backend::Failure;
use crate::engine::prove::{self, Effort};
use crate::engine::{Problem, Strategy, Task, Verdict, certify};
use crate::invariant::{Conjunct, Horn, Inferred, Invariant, Template, infer, parameter};

pub struct Invariants;

impl Strategy for Invariants {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (predicates, templates) = templates(&task.problem);
        let horn = Horn::read(&task.problem.assertions(), predicates, &templates)
            .ok_or(Failure::Exhausted)?;
        let degree = templates.iter().flat_map(|it| it.terms.values()).map(Monomial::degree).max();
        let Inferred::Invariants(invariants) =
            infer(task, &horn, Some(degree.ok_or(Failure::Exhausted)?), false)?
        else {
            return Err(Failure::Exhausted);
        };
        let mut values = Valuation::default();
        for (predicate, invariant) in invariants.into_iter().enumerate() {
            let slots = templates.iter().filter(|it| it.predicate == predicate).collect();
            fit(invariant, slots, &mut values).ok_or(Failure::Exhausted)?;
        }
        certify::with_evidence(task, &values, |key| {
            prove::entailment(task, key, &values, Effort::Utmost)
        })
    }
}

/// The premises that are a sum of unknowns times monomials. Those over the same variables are one predicate.
fn templates(problem: &Problem) -> (Vec<Vec<Var>>, Vec<Template>) {
    let (mut predicates, mut templates) = (Vec::new(), Vec::<Template>::new());
    for entailment in problem.items.iter().flat_map(|item| &item.assertion.entailments) {
        let mut by_variables = BTreeMap::new();
        for premise in entailment.premises().iter().filter(|it| !it.is_strict()) {
            let Some((sign, terms)) = generic_terms(premise) else {
                continue;
            };
            if templates.iter().any(|it| terms.keys().any(|var| it.terms.contains_key(var))) {
                continue;
            }
            let vars =
                terms.values().flat_map(Monomial::vars).copied().sorted().dedup().collect_vec();
            let as_parameter =
                |var: &Var| parameter(vars.partition_point(|other| other < var), var.sort());
            let predicate = *by_variables.entry(vars.clone()).or_insert_with(|| {
                predicates.push(vars.iter().map(as_parameter).collect());
                predicates.len() - 1
            });
            let terms = terms
                .into_iter()
                .map(|(var, it)| (var, it.vars().iter().map(as_parameter).collect()))
                .collect();
            templates.push(Template { predicate, terms, sign, is_equation: premise.is_equality() });
        }
    }
    (predicates, templates)
}

/// The common coefficient, and the monomial of each unknown, if each has one of its own.
fn generic_terms(premise: &Constraint) -> Option<(Rational, BTreeMap<Var, Monomial>)> {
    let sign = premise.poly.terms().iter().map(|(_, it)| it).all_equal_value().ok()?;
    let terms = premise.poly.terms().iter().map(|(monomial, _)| {
        let (bound, unknown) = monomial.split_bound();
        Some((*unknown.vars().iter().exactly_one().ok()?, bound))
    });
    let terms: BTreeMap<_, _> = terms.collect::<Option<_>>()?;
    (terms.len() == premise.poly.terms().len()).then(|| (sign.clone(), terms))
}

/// Each conjunct takes the smallest template that has room for it. An equation may take two inequalities.
fn fit(invariant: Invariant, mut slots: Vec<&Template>, values: &mut Valuation) -> Option<()> {
    let mut pending = match invariant {
        Invariant::False => vec![Conjunct::Holds(Constraint::equal((-Rational::ONE).into()))],
        Invariant::All(conjuncts) => conjuncts,
        Invariant::Split(..) => return None,
    };
    slots.sort_by_key(|it| it.terms.len());
    while let Some(conjunct) = pending.pop() {
        let Conjunct::Holds(constraint) = conjunct else {
            return None;
        };
        let has_room = |slot: &&Template| {
            slot.is_equation == constraint.is_equality()
                && constraint
                    .poly
                    .terms()
                    .iter()
                    .all(|(monomial, _)| slot.terms.values().contains(monomial))
        };
        match slots.iter().position(has_room).map(|at| slots.remove(at)) {
            Some(slot) => {
                for (unknown, monomial) in &slot.terms {
                    values.set(*unknown, constraint.poly.coefficient(monomial) * &slot.sign);
                }
            }
            None if constraint.is_equality() => {
                let sides = [-&constraint.poly, constraint.poly].map(Constraint::weak);
                pending.extend(
                    sides.into_iter().filter(|it| it.truth() != Some(true)).map(Conjunct::Holds),
                );
            }
            None => return None,
        }
    }
    Some(())
}
