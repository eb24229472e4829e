//! What a strategy works out once for each assertion.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Item, Problem};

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
            let value = match self.0.entry(item.id) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(make(item)?),
            };
            values.push(value.clone());
        }
        if self.0.len() > values.len() {
            self.0 = problem.items.iter().map(|item| item.id).zip(values.iter().cloned()).collect();
        }
        Ok(values)
    }
}
