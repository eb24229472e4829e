//! The assertions of one check, each with what has been learned of it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Item;
use crate::algebra::{Constraint, Poly, Var};
use crate::plan::{Features, Shape};
use crate::problem::{Assertion, Entailment, System};
use crate::sos;

/// The position of an item, and the number of an entailment in it.
pub type Key = (usize, usize);

#[derive(Clone)]
pub struct Problem {
    pub system: Arc<System>,
    /// One for each assertion.
    pub items: Vec<Arc<Item>>,
    /// While an objective is being improved: the term to make large, for strategies that can.
    pub objective: Option<Poly>,
    /// The positions of the assertions that the last candidate model failed.
    pub resisting: Arc<Mutex<BTreeSet<usize>>>,
}

impl Problem {
    /// It has what was learned in the `known` items of the assertions that `system` shares with them.
    pub fn new(system: Arc<System>, known: &[Arc<Item>]) -> Self {
        let pairs = known.iter().zip(&system.assertions);
        let common =
            pairs.take_while(|(item, assertion)| Arc::ptr_eq(&item.assertion, assertion)).count();
        let later: FxHashMap<_, _> =
            known[common..].iter().map(|item| (Arc::as_ptr(&item.assertion), item)).collect();
        let item = |assertion: &Arc<Assertion>| match later.get(&Arc::as_ptr(assertion)) {
            Some(&item) => item.clone(),
            None => Item::new(assertion.clone()),
        };
        let items = known[..common]
            .iter()
            .cloned()
            .chain(system.assertions[common..].iter().map(item))
            .collect();
        Problem { system, items, objective: None, resisting: Arc::default() }
    }

    /// The problem of another system, which may share assertions with this one.
    pub fn about(&self, system: &Arc<System>) -> Problem {
        Problem::new(system.clone(), &self.items)
    }

    /// The same with closer enclosures of its analytic functions.
    pub fn at_level(&self, level: usize) -> Problem {
        let refined = |item: &Arc<Item>| match item.assertion.is_analytic() {
            true => Item::at_level(item.assertion.clone(), level),
            false => item.clone(),
        };
        Problem { items: self.items.iter().map(refined).collect(), ..self.clone() }
    }

    pub fn assertions(&self) -> &[Arc<Assertion>] {
        &self.system.assertions
    }

    /// Sorts one value for each item into scopes. The first is the outermost, even if it is empty.
    pub fn by_scope<T>(&self, values: impl IntoIterator<Item = T>) -> Vec<Vec<T>> {
        group_by_scope(self.system.scopes.iter().copied().zip(values))
    }

    /// What a plan needs to know of the assertions.
    pub fn features(&self) -> Features {
        let variables =
            || self.assertions().iter().flat_map(|it| it.formula.vars()).unique().count();
        let degree = self.degree();
        let is_conic = degree > 1 && self.is_convex();
        Features {
            shape: self.shape(),
            is_native: self.is_native(),
            size: self.assertions().iter().map(|it| it.entailments.len().max(1)).sum(),
            degree,
            is_conic,
            monomials: if is_conic { self.most_monomials() } else { 0 },
            has_large_matrices: self.has_large_matrices(),
            has_large_powers: self.has_large_powers(),
            nonlinear_variables: self.has_nonlinear_atom().then(variables),
            has_terms: self.system.has_terms(),
            is_analytic: self.assertions().iter().any(|assertion| assertion.is_analytic()),
            has_objectives: !self.system.objectives.is_empty(),
            ..Features::default()
        }
    }

    fn has_large_powers(&self) -> bool {
        const MAX_DEGREE: usize = 16;
        const MAX_BITS: u64 = 4000;
        let (mut degree, mut bits) = (0, 0);
        for assertion in self.assertions() {
            let hypotheses = assertion.entailments.iter().flat_map(|it| &it.hypotheses);
            for Constraint { poly, .. } in assertion.formula.atoms().chain(hypotheses) {
                degree = degree.max(poly.degree());
                bits = poly.terms().iter().fold(bits, |most, (_, it)| most.max(it.bits()));
            }
        }
        degree > MAX_DEGREE || degree as u64 * bits > MAX_BITS
    }

    pub fn is_native(&self) -> bool {
        self.system.is_native()
    }

    pub fn is_quantified(&self) -> bool {
        self.items.iter().any(|item| !item.assertion.entailments.is_empty())
    }

    pub fn shape(&self) -> Shape {
        const FEW: usize = 2;
        let hypotheses = self
            .items
            .iter()
            .flat_map(|item| &item.assertion.entailments)
            .flat_map(|it| &it.hypotheses);
        let monomials = hypotheses
            .flat_map(|it| it.poly.terms())
            .map(|(it, _)| it)
            .filter(|it| it.bound_degree() > 0);
        match monomials.flat_map(|it| &it.vars()[it.bound_degree()..]).unique().nth(FEW) {
            Some(_) => Shape::Template,
            None if self.is_quantified() => Shape::Lemma,
            None => Shape::Goal,
        }
    }

    /// Whether the quantifier-free part is nonlinear.
    pub fn has_nonlinear_atom(&self) -> bool {
        self.items.iter().any(|item| item.has_nonlinear_atom)
    }

    /// Whether no unknown is in a premise or multiplies another, so that positivity is linear in them all.
    pub fn is_convex(&self) -> bool {
        let fits = |entailment: &Entailment| {
            entailment.premises().iter().all(|it| it.poly.is_concrete())
                && entailment.hypotheses.iter().all(Constraint::is_linear_in_unknowns)
        };
        self.items.iter().all(|item| {
            item.assertion.formula.atoms().all(Constraint::is_linear_in_unknowns)
                && item.assertion.entailments.iter().all(fits)
        })
    }

    /// Whether it is convex, each entailment is exactly one semidefinite block, and one of those is large.
    pub fn has_large_matrices(&self) -> bool {
        let entailments = self.items.iter().flat_map(|item| &item.assertion.entailments);
        self.degree() == 2 && self.is_convex() && sos::are_large_matrices(entailments)
    }

    /// The most monomials in bound variables that a hypothesis with unknowns has.
    fn most_monomials(&self) -> usize {
        let count = |poly: &Poly| {
            let bound_parts = poly.terms().iter().map(|(it, _)| &it.vars()[..it.bound_degree()]);
            bound_parts.dedup().unique().count()
        };
        let entailments = self.items.iter().flat_map(|item| &item.assertion.entailments);
        let polys = entailments.flat_map(|it| &it.hypotheses).map(|it| &it.poly);
        polys.filter(|poly| !poly.is_concrete()).map(count).max().unwrap_or(0)
    }

    /// The highest degree in bound variables.
    pub fn degree(&self) -> usize {
        self.items.iter().map(|item| item.degree).max().unwrap_or(0)
    }

    pub fn unknowns(&self) -> Vec<Var> {
        self.items
            .iter()
            .flat_map(|item| item.assertion.unknowns())
            .unique()
            .sorted_unstable()
            .collect()
    }
}

fn group_by_scope<T>(values: impl Iterator<Item = (usize, T)>) -> Vec<Vec<T>> {
    let (mut groups, mut group, mut current) = (Vec::new(), Vec::new(), 0);
    for (scope, value) in values {
        if std::mem::replace(&mut current, scope) != scope {
            groups.push(std::mem::take(&mut group));
        }
        group.push(value);
    }
    groups.push(group);
    groups
}
