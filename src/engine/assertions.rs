//! The assertions of one check, each with what has been learned of it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use itertools::Itertools;

use super::Item;
use crate::algebra::{Constraint, Poly, Var};
use crate::problem::{Assertion, Entailment, Outside};

/// The position of an item, and the number of an entailment in it.
pub type Key = (usize, usize);

/// An assertion, and the scope that it was made in. Scopes never fall along a list of claims.
#[derive(Clone)]
pub struct Claim {
    pub assertion: Arc<Assertion>,
    pub scope: usize,
}

impl Claim {
    /// The scope of what holds for one check only. It is above all that `push` makes.
    pub const TEMPORARY: usize = usize::MAX / 2;
}

/// The kinds of problems that want different strategies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// It has no entailment.
    Goal,
    /// It has few unknowns that are coefficients of bound variables.
    Lemma,
    Template,
}

#[derive(Clone)]
pub struct Problem {
    pub items: Vec<Arc<Item>>,
    scopes: Vec<usize>,
    /// While an objective is being improved: the term to make large, for strategies that can.
    pub objective: Option<Poly>,
    /// The positions of the assertions that the last candidate model failed.
    pub resisting: Arc<Mutex<BTreeSet<usize>>>,
}

impl Problem {
    pub(super) fn new(items: Vec<Arc<Item>>, scopes: Vec<usize>) -> Self {
        Problem { items, scopes, objective: None, resisting: Arc::default() }
    }

    /// The same with one more assertion, in a scope of its own.
    pub fn with(&self, assertion: Assertion) -> Problem {
        let mut problem = self.clone();
        problem.items.push(Item::new(assertion.into()));
        problem.scopes.push(self.scopes.last().map_or(1, |scope| scope + 1));
        problem
    }

    /// The items whose positions `keeps` accepts.
    pub fn subset(&self, keeps: impl Fn(usize) -> bool) -> Problem {
        let kept = (0..self.items.len()).filter(|position| keeps(*position));
        let (items, scopes) = kept.map(|at| (self.items[at].clone(), self.scopes[at])).unzip();
        Problem::new(items, scopes)
    }

    pub fn assertions(&self) -> Vec<Arc<Assertion>> {
        self.items.iter().map(|item| item.assertion.clone()).collect()
    }

    /// Sorts one value for each item into scopes. The first is the outermost, even if it is empty.
    pub fn by_scope<T>(&self, values: impl IntoIterator<Item = T>) -> Vec<Vec<T>> {
        group_by_scope(self.scopes.iter().copied().zip(values))
    }

    pub fn outside(&self) -> impl Iterator<Item = &Outside> {
        self.items.iter().filter_map(|item| item.assertion.outside.as_ref())
    }

    /// Whether every assertion is in our fragment.
    pub fn is_native(&self) -> bool {
        self.outside().next().is_none()
    }

    /// Whether a variable stands for a term that is no polynomial.
    pub fn has_terms(&self) -> bool {
        self.items.iter().any(|item| !item.assertion.definitions.is_empty())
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
