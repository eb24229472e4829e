//! Horn clauses, read off the entailments that a template for each predicate gives.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Role, Sort, Var};
use crate::problem::{Assertion, Formula};

const MAX_RULES: usize = 2000;

/// The variable for an argument of a predicate.
pub fn parameter(index: usize, sort: Sort) -> Var {
    Var::new(Role::Bound, sort, index)
}

/// `sum of unknown * monomial`, compared with zero. It has the constant monomial, and each parameter alone.
pub struct Template {
    pub predicate: usize,
    pub terms: BTreeMap<Var, Monomial>,
    /// The sum times this is not negative, or is zero.
    pub sign: Rational,
    pub is_equation: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Application {
    pub predicate: usize,
    pub arguments: Vec<Poly>,
}

/// The body and the guard imply the head. Without a head it is a *query*: they have no solution.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rule {
    pub body: Vec<Application>,
    pub guard: Vec<Constraint>,
    pub head: Option<Application>,
    /// The position of its assertion.
    pub origin: usize,
}

#[derive(Clone)]
pub struct Horn {
    /// The parameters of each.
    pub predicates: Vec<Vec<Var>>,
    pub rules: Vec<Rule>,
}

impl Application {
    /// A polynomial over the parameters, at the arguments.
    pub fn of(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.arguments.get(var.index()))
    }
}

impl Horn {
    /// `None` if there are other unknowns, or a clause has two heads.
    pub fn read(
        assertions: &[Arc<Assertion>],
        predicates: Vec<Vec<Var>>,
        templates: &[Template],
    ) -> Option<Horn> {
        let mut horn = Horn { predicates, rules: Vec::new() };
        for (origin, assertion) in assertions.iter().enumerate() {
            for clause in clauses(&assertion.formula)? {
                let (mut rule, mut has_entailment) =
                    (Rule { body: Vec::new(), guard: Vec::new(), head: None, origin }, false);
                for literal in clause {
                    let hypotheses = match literal {
                        Formula::Atom(atom) => atom.violations().take(1).collect(),
                        Formula::Entailment(index)
                            if !std::mem::replace(&mut has_entailment, true) =>
                        {
                            assertion.entailments[*index].hypotheses.clone()
                        }
                        _ => return None,
                    };
                    hypotheses.into_iter().try_for_each(|it| horn.add(&mut rule, it, templates))?;
                }
                horn.rules.push(rule);
            }
        }
        horn.rules = horn.rules.into_iter().unique().collect();
        (horn.rules.len() <= MAX_RULES).then_some(horn)
    }

    fn add(&self, rule: &mut Rule, hypothesis: Constraint, templates: &[Template]) -> Option<()> {
        let Some(unknown) = hypothesis.poly.vars().find(|var| !var.is_bound()) else {
            rule.guard.push(hypothesis);
            return Some(());
        };
        let template = templates.iter().find(|it| it.terms.contains_key(&unknown))?;
        let is_own = |var: Var| var.is_bound() || template.terms.contains_key(&var);
        (hypothesis.is_linear_in_unknowns() && hypothesis.poly.vars().all(is_own)).then_some(())?;
        let factor = |monomial: Monomial| {
            let (unknown, _) = template.terms.iter().find(|(_, it)| **it == monomial)?;
            Some(hypothesis.poly.divide_by(*unknown).0)
        };
        let scale = factor(Monomial::one())?.as_constant().filter(|it| !it.is_zero())?;
        let arguments = self.predicates[template.predicate]
            .iter()
            .map(|var| Some(factor((*var).into())?.scaled(&scale.recip())));
        let application = Application {
            predicate: template.predicate,
            arguments: arguments.collect::<Option<_>>()?,
        };
        let is_premise = if template.is_equation {
            hypothesis.is_equality()
        } else {
            (scale * &template.sign).is_positive()
        };
        if !is_premise {
            return rule.head.replace(application).is_none().then_some(());
        }
        if !rule.body.contains(&application) {
            rule.body.push(application);
        }
        Some(())
    }

    /// What the guards say of the arguments of `predicate` alone, over its parameters.
    pub fn conditions(&self, predicate: usize) -> Vec<Constraint> {
        let parameters = &self.predicates[predicate];
        let uses = self
            .rules
            .iter()
            .flat_map(|rule| rule.body.iter().chain(&rule.head).map(move |it| (rule, it)));
        let uses = uses.filter(|(_, it)| it.predicate == predicate);
        uses.flat_map(|(rule, it)| project(&rule.guard, &it.arguments, parameters))
            .unique()
            .collect()
    }

    /// The same with `predicate` only where `condition` holds, and a last one for the rest of it.
    pub fn split(&self, predicate: usize, condition: &Constraint) -> Horn {
        let mut horn = self.clone();
        horn.predicates.push(self.predicates[predicate].clone());
        let rest = condition.violations().map(|it| (self.predicates.len(), it));
        let sides = std::iter::once((predicate, condition.clone())).chain(rest).collect_vec();
        let places = self.rules.iter().map(|rule| rule.body.len() + 1).max().unwrap_or(0);
        for place in 0..places {
            for rule in std::mem::take(&mut horn.rules) {
                if rule
                    .body
                    .iter()
                    .chain(&rule.head)
                    .nth(place)
                    .is_none_or(|it| it.predicate != predicate)
                {
                    horn.rules.push(rule);
                    continue;
                }
                for (part, side) in &sides {
                    let mut rule = rule.clone();
                    if let Some(application) = rule.body.iter_mut().chain(&mut rule.head).nth(place)
                    {
                        application.predicate = *part;
                        rule.guard.push(side.map(|poly| application.of(poly)).tightened());
                    }
                    horn.rules.push(rule);
                }
            }
        }
        horn
    }
}

/// The conjunctive normal form, unless it is large.
fn clauses(formula: &Formula) -> Option<Vec<Vec<&Formula>>> {
    match formula {
        Formula::And(parts) => {
            parts.iter().map(clauses).collect::<Option<Vec<_>>>().map(|all| all.concat())
        }
        Formula::Or(parts) => parts.iter().try_fold(vec![Vec::new()], |starts, part| {
            let endings = clauses(part).filter(|it| it.len() * starts.len() <= MAX_RULES)?;
            Some(
                itertools::iproduct!(&starts, &endings)
                    .map(|(a, b)| [&a[..], b].concat())
                    .collect(),
            )
        }),
        leaf => Some(vec![vec![leaf]]),
    }
}

/// The constraints that are left over the parameters, once linear equations have taken the other variables away.
fn project(guard: &[Constraint], arguments: &[Poly], parameters: &[Var]) -> Vec<Constraint> {
    const MAX_DEGREE: usize = 4;
    let outer = |var: Var| Var::new(Role::Auxiliary, var.sort(), var.index());
    let links = arguments
        .iter()
        .zip(parameters)
        .map(|(it, var)| Constraint::equal(it - &outer(*var).into()));
    let mut all = links
        .chain(guard.iter().filter(|it| it.poly.degree() <= MAX_DEGREE).cloned())
        .collect_vec();
    for index in 0..all.len() {
        let equation = all[index].clone();
        if equation.is_equality()
            && equation.poly.degree() == 1
            && let Some(var) = equation.poly.vars().find(|var| var.is_bound())
        {
            let value = &Poly::from(var)
                - &equation.poly.scaled(&equation.poly.coefficient(&var.into()).recip());
            for other in all.iter_mut().filter(|it| it.poly.has_var(var)) {
                other.poly = other.poly.substitute(|it| (it == var).then_some(&value));
            }
        }
    }
    all.retain(|it| it.poly.degree() > 0 && !it.poly.vars().any(Var::is_bound));
    all.iter().map(|it| it.map(|poly| poly.renamed(|var| parameters[var.index()]))).collect()
}
