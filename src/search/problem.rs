//! The assertions of one check, each with what has been learned of it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::optimize::Descent;
use super::simplify::Simplified;
use super::{Script, lock};
use crate::algebra::Var;
use crate::certificate::Location;
use crate::problem::{Assertion, Entailment, Formula, Outside};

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

/// An assertion, with what strategies share about it for as long as it is in force.
pub struct Item {
    /// No other item ever has it.
    pub id: u64,
    pub assertion: Arc<Assertion>,
    pub(super) simplified: OnceLock<Simplified>,
    /// The places where its entailments, by number, have refuted a candidate.
    pub instances: Mutex<Vec<(usize, Location)>>,
    /// The highest degree in bound variables.
    pub degree: usize,
}

impl Item {
    /// What the instances found so far say of the unknowns. It follows from the assertion.
    pub fn learned(&self) -> Formula {
        let instances = lock(&self.instances).clone();
        if instances.is_empty() {
            return Formula::TRUE;
        }
        self.assertion.formula.map_entailments(|index| {
            let locations = instances.iter().filter(|(other, _)| *other == index);
            Formula::and(
                locations.flat_map(|(_, location)| {
                    location.consequence(&self.assertion.entailments[index])
                }),
            )
        })
    }
}

/// The items of the last problem, by the address of their assertions.
#[derive(Default)]
pub struct Items {
    known: FxHashMap<usize, Arc<Item>>,
    last_id: u64,
}

impl Items {
    pub fn refresh(&mut self, claims: Vec<Claim>) -> Vec<(Arc<Item>, usize)> {
        let mut old = std::mem::take(&mut self.known);
        let item = |Claim { assertion, scope }| {
            let address = Arc::as_ptr(&assertion) as usize;
            let item = old.remove(&address).unwrap_or_else(|| self.create(assertion));
            self.known.insert(address, item.clone());
            (item, scope)
        };
        claims.into_iter().map(item).collect()
    }

    pub fn create(&mut self, assertion: Arc<Assertion>) -> Arc<Item> {
        self.last_id += 1;
        let degree = assertion.entailments.iter().map(Entailment::degree).max().unwrap_or(0);
        Arc::new(Item {
            id: self.last_id,
            assertion,
            simplified: OnceLock::new(),
            instances: Mutex::default(),
            degree,
        })
    }
}

#[derive(Clone)]
pub struct Problem {
    pub items: Vec<Arc<Item>>,
    scopes: Vec<usize>,
    /// The user's own text, if a backend may have to decide it.
    pub script: Option<Arc<Script>>,
    /// Set while an objective is being improved.
    pub descent: Option<Arc<Descent>>,
    /// The positions of the assertions that the last candidate model failed.
    pub resisting: Arc<Mutex<BTreeSet<usize>>>,
}

impl Problem {
    pub(super) fn new(items: Vec<(Arc<Item>, usize)>, script: Option<Script>) -> Self {
        let (items, scopes) = items.into_iter().unzip();
        Problem {
            items,
            scopes,
            script: script.map(Arc::new),
            descent: None,
            resisting: Arc::default(),
        }
    }

    /// The same with one more item, a bound on an objective, in a scope of its own.
    pub(super) fn with(&self, item: Arc<Item>) -> Problem {
        let mut problem = self.clone();
        if let Some(script) = &mut problem.script {
            let command = format!("(assert {})", item.assertion.formula).into();
            Arc::make_mut(script).commands.push((Claim::TEMPORARY + problem.items.len(), command));
        }
        problem.items.push(item);
        problem.scopes.push(self.scopes.last().map_or(1, |scope| scope + 1));
        problem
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

    pub fn is_quantified(&self) -> bool {
        self.items.iter().any(|item| !item.assertion.entailments.is_empty())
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

pub fn group_by_scope<T>(values: impl Iterator<Item = (usize, T)>) -> Vec<Vec<T>> {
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

/// Something that a strategy has worked out for each item, kept while the item is in force.
pub struct Cache<T>(FxHashMap<u64, T>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Cache(FxHashMap::default())
    }
}

impl<T: Clone> Cache<T> {
    /// The value for each item of `problem`, made where it is missing. Other values are dropped.
    pub fn refresh<E>(
        &mut self,
        problem: &Problem,
        mut make: impl FnMut(&Item) -> Result<T, E>,
    ) -> Result<Vec<T>, E> {
        let mut values = Vec::with_capacity(problem.items.len());
        for item in &problem.items {
            let value = self.0.get(&item.id).cloned().map_or_else(|| make(item), Ok)?;
            self.0.insert(item.id, value.clone());
            values.push(value);
        }
        if self.0.len() > values.len() {
            self.0 = problem.items.iter().map(|item| item.id).zip(values.iter().cloned()).collect();
        }
        Ok(values)
    }
}
