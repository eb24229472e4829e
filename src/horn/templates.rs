//! The Horn clauses behind templates that are written out.
//!
//! A template `a*x + b*y + c` among the premises ties the unknown `a` to the variable `x`. Where it
//! stands again, as in `a*(x + 1) + b*y + c`, the factor of `a` is the argument for `x`.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clause::{Application, Clause, Horn, Predicate, parameter};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Var};
use crate::problem::{Assertion, Entailment, Formula};

/// For the conjunctive normal form of one assertion.
const MAX_CLAUSES: usize = 2000;

/// `sum of unknown * monomial`, compared with zero. It has the constant monomial, and each parameter alone.
pub struct Template {
    pub predicate: usize,
    pub terms: BTreeMap<Var, Monomial>,
    /// The sum times this is not negative, or is zero.
    pub sign: Rational,
    pub is_equation: bool,
}

/// `None` if there are other unknowns, or a clause has two heads.
pub fn clauses_of_templates(assertions: &[Arc<Assertion>]) -> Option<(Horn, Vec<Template>)> {
    let (predicates, templates) = templates(assertions);
    let mut all = Vec::new();
    for assertion in assertions {
        for literals in clauses(&assertion.formula)? {
            let mut clause = Clause {
                body: Vec::new(),
                guard: Formula::TRUE,
                head: None,
                instances: Vec::new(),
            };
            let entailments = literals.iter().filter(|it| matches!(it, Formula::Entailment(_)));
            (entailments.count() <= 1).then_some(())?;
            for literal in literals {
                let hypotheses = match literal {
                    Formula::Atom(atom) => atom.violations().take(1).collect(),
                    Formula::Entailment(index) => assertion.entailments[*index].hypotheses.clone(),
                    _ => return None,
                };
                for hypothesis in hypotheses {
                    add(&mut clause, hypothesis, &predicates, &templates)?;
                }
            }
            all.push(clause);
        }
    }
    let predicates =
        predicates.into_iter().enumerate().map(|(at, all)| Predicate::declared(at, all));
    Some((Horn { predicates: predicates.collect(), clauses: all }.simplified(), templates))
}

fn add(
    clause: &mut Clause,
    hypothesis: Constraint,
    predicates: &[Vec<Var>],
    templates: &[Template],
) -> Option<()> {
    let Some(unknown) = hypothesis.poly.vars().find(|var| !var.is_bound()) else {
        clause.guard = Formula::and([clause.guard.clone(), Formula::atom(hypothesis)]);
        return Some(());
    };
    let template = templates.iter().find(|it| it.terms.contains_key(&unknown))?;
    let is_own = |var: Var| var.is_bound() || template.terms.contains_key(&var);
    (hypothesis.is_linear_in_unknowns() && hypothesis.poly.vars().all(is_own)).then_some(())?;
    let factor = |monomial: Monomial| {
        let (unknown, _) = template.terms.iter().find(|(_, it)| **it == monomial)?;
        Some(argument(&hypothesis.poly, *unknown))
    };
    let scale = factor(Monomial::one())?.as_constant().filter(|it| !it.is_zero())?;
    let arguments = predicates[template.predicate]
        .iter()
        .map(|var| Some(factor((*var).into())?.scaled(&scale.recip())));
    let application =
        Application { predicate: template.predicate, arguments: arguments.collect::<Option<_>>()? };
    let is_premise = match template.is_equation {
        true => hypothesis.is_equality(),
        false => (scale * &template.sign).is_positive(),
    };
    if !is_premise {
        return clause.head.replace(application).is_none().then_some(());
    }
    if !clause.body.contains(&application) {
        clause.body.push(application);
    }
    Some(())
}

/// What stands in place of the monomial to which a template ties `unknown`.
fn argument(poly: &Poly, unknown: Var) -> Poly {
    poly.divide_by(unknown).0
}

/// The premises that are a sum of unknowns times monomials. Those over the same variables are one predicate.
fn templates(assertions: &[Arc<Assertion>]) -> (Vec<Vec<Var>>, Vec<Template>) {
    let (mut predicates, mut templates) = (Vec::new(), Vec::<Template>::new());
    for entailment in assertions.iter().flat_map(|assertion| &assertion.entailments) {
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

/// The conjunctive normal form, unless it is large.
fn clauses(formula: &Formula) -> Option<Vec<Vec<&Formula>>> {
    match formula {
        Formula::And(parts) => {
            parts.iter().map(clauses).collect::<Option<Vec<_>>>().map(|all| all.concat())
        }
        Formula::Or(parts) => parts.iter().try_fold(vec![Vec::new()], |starts, part| {
            let endings = clauses(part).filter(|it| it.len() * starts.len() <= MAX_CLAUSES)?;
            Some(
                itertools::iproduct!(&starts, &endings)
                    .map(|(a, b)| [&a[..], b].concat())
                    .collect(),
            )
        }),
        leaf => Some(vec![vec![leaf]]),
    }
}

/// For each unknown that is the coefficient of a single variable in a premise, that variable's name.
/// It gives the heads of clauses where templates are too irregular for [`clauses_of_templates`].
pub struct Parameters(FxHashMap<Var, Arc<str>>);

impl Parameters {
    pub fn of<'a>(assertions: impl Iterator<Item = &'a Assertion>) -> Self {
        let mut names = FxHashMap::default();
        for assertion in assertions {
            let premises = assertion.entailments.iter().flat_map(Entailment::premises);
            for (monomial, factor) in premises.flat_map(|premise| premise.poly.terms()) {
                if let &[var, unknown] = monomial.vars()
                    && var.is_bound()
                    && !unknown.is_bound()
                    && factor.is_one()
                {
                    names
                        .entry(unknown)
                        .or_insert_with(|| assertion.bound_names[var.index()].clone());
                }
            }
        }
        Parameters(names)
    }

    /// The argument in the goal for each parameter, by name.
    pub fn head(&self, entailment: &Entailment) -> Option<Vec<(Arc<str>, Poly)>> {
        let goal = -&entailment.hypotheses[entailment.goal()?].poly;
        let unknowns = goal.vars().filter(|var| self.0.contains_key(var)).sorted().dedup();
        let arguments = unknowns
            .map(|unknown| (self.0[&unknown].clone(), argument(&goal, unknown)))
            .collect_vec();
        (!arguments.is_empty() && arguments.iter().all(|(_, value)| value.is_concrete()))
            .then_some(arguments)
    }
}
