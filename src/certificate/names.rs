//! The names by which certificates and explanations refer to variables.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Role, Var};
use crate::problem::{Assertion, Entailment, Negation};
use crate::smtlib::print;

/// A one-to-one naming of the unknowns, or of those and one assertion's bound variables.
#[derive(Default)]
pub struct Names<'a> {
    outer: Option<&'a Names<'a>>,
    vars: Vec<Var>,
    /// The unknowns that stand for terms of other theories, or for any terms if one is analytic. A model
    /// says nothing of those.
    unlisted: FxHashSet<Var>,
    by_var: FxHashMap<Var, String>,
    by_name: FxHashMap<String, Var>,
}

impl<'a> Names<'a> {
    /// Constants keep their names. The second witness of the third assertion is `witness!3!2`, and
    /// its second term that is no polynomial is `term!3!2`, unless an earlier assertion has it.
    pub fn of_unknowns<'n>(
        constants: impl Iterator<Item = (Var, &'n str)>,
        assertions: &[Arc<Assertion>],
    ) -> Self {
        let mut names = Names::default();
        for (var, written) in constants {
            names.add(var, written.trim_matches('|').to_owned());
        }
        names.add_counters(assertions.iter().filter_map(|assertion| assertion.counter));
        let is_analytic = assertions.iter().any(|assertion| assertion.has_analytic_unknown());
        for (position, assertion) in assertions.iter().enumerate() {
            for (index, witness) in assertion.witnesses.iter().enumerate() {
                names.add(*witness, format!("witness!{}!{}", position + 1, index + 1));
            }
            for (index, (var, definition)) in assertion.definitions.iter().enumerate() {
                if !var.is_bound() && !names.by_var.contains_key(var) {
                    names.add(*var, format!("term!{}!{}", position + 1, index + 1));
                    names.unlisted.extend((is_analytic || definition.is_foreign()).then_some(*var));
                }
            }
        }
        names
    }

    /// Adds the bound variables of an entailment of `assertion`.
    pub fn within(&'a self, assertion: &Assertion, entailment: &Entailment) -> Names<'a> {
        let mut names = Names { outer: Some(self), ..Names::default() };
        // An enclosure may bring in a variable that only an argument has.
        let terms = assertion.definitions.iter().filter(|(_, term)| term.is_analytic());
        let in_terms = terms.flat_map(|(var, term)| term.vars().into_iter().chain([*var]));
        let in_terms = in_terms.filter(|var| var.is_bound());
        for var in entailment.bound_vars().into_iter().chain(in_terms).unique() {
            names.add(var, assertion.bound_names[var.index()].to_string());
        }
        names
    }

    /// Adds the variables of a negation.
    pub fn within_negation(&'a self, negation: &Negation) -> Names<'a> {
        let mut names = Names { outer: Some(self), ..Names::default() };
        for (var, name) in &negation.variables {
            names.add(*var, name.to_string());
        }
        names
    }

    /// The counter of the second induction is `counter!2`.
    pub(super) fn add_counters(&mut self, counters: impl Iterator<Item = Var>) {
        for (index, counter) in counters.enumerate() {
            self.add(counter, format!("counter!{}", index + 1));
        }
    }

    /// A name that is taken gets exclamation marks until it is not.
    fn add(&mut self, var: Var, mut name: String) {
        while self.var(&name).is_some() {
            name.push('!');
        }
        self.vars.push(var);
        self.by_name.insert(name.clone(), var);
        self.by_var.insert(var, name);
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Var> {
        self.vars
            .iter()
            .copied()
            .filter(|var| var.role() == Role::Unknown && !self.unlisted.contains(var))
    }

    pub fn var(&self, name: &str) -> Option<Var> {
        self.by_name.get(name).copied().or_else(|| self.outer?.var(name))
    }

    /// The name as an SMT-LIB symbol.
    pub fn symbol(&self, var: Var) -> String {
        match (self.by_var.get(&var), self.outer) {
            (Some(name), _) => print::symbol(name),
            (None, Some(outer)) => outer.symbol(var),
            (None, None) => var.to_string(),
        }
    }
}
