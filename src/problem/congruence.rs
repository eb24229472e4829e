//! Equal arguments give equal results.
//!
//! Two applications have one variable only if their arguments are the same polynomials. That is not enough
//! for the step of an induction, where `p(x mod m)` has to be `p(x)` while `x` is below `m`.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Assertion, Definition, Formula};
use crate::algebra::{Constraint, Poly, Sort, Var};

/// Only so many applications are compared, the first ones.
const MAX_APPLICATIONS: usize = 200;

/// The applications so far that have more than numbers for arguments.
pub struct Congruence {
    /// The declared functions of our sorts, as foreign terms name them. No other symbol is known to have
    /// only one meaning.
    functions: FxHashSet<String>,
    applications: Vec<(Var, Definition)>,
    /// The variables for quotients, remainders and roots.
    terms: FxHashSet<Var>,
}

impl Congruence {
    pub fn new(functions: impl Iterator<Item = String>) -> Self {
        Congruence {
            functions: functions.collect(),
            applications: Vec::new(),
            terms: FxHashSet::default(),
        }
    }

    /// What holds of two applications in the `assertions`. `None` unless they are of one declared function.
    pub fn between(&self, pair: [Var; 2], assertions: &[Arc<Assertion>]) -> Option<Formula> {
        let terms = || assertions.iter().flat_map(|assertion| assertion.defined_unknowns());
        let [a, b] = pair.map(|var| Some((var, &terms().find(|(other, _)| *other == var)?.1)));
        let is_declared =
            matches!(a?.1, Definition::Foreign(name, ..) if self.functions.contains(&**name));
        lemma(a?, b?).filter(|_| is_declared)
    }

    /// What holds of the new applications in `assertion` and the earlier ones, where one of two has such
    /// a term in its arguments.
    pub fn lemmas(&mut self, assertion: &Assertion) -> Formula {
        let mut lemmas = Vec::new();
        for (var, definition) in assertion.defined_unknowns() {
            let Definition::Foreign(name, ..) = definition else {
                self.terms.insert(*var);
                continue;
            };
            let is_new = self.functions.contains(&**name)
                && self.applications.iter().all(|(other, _)| other != var);
            if !is_new
                || definition.vars().is_empty()
                || self.applications.len() == MAX_APPLICATIONS
            {
                continue;
            }
            let has_term = |it: &Definition| it.vars().iter().any(|var| self.terms.contains(var));
            let others =
                self.applications.iter().filter(|(_, it)| has_term(it) || has_term(definition));
            lemmas
                .extend(others.filter_map(|(other, its)| lemma((*var, definition), (*other, its))));
            self.applications.push((*var, definition.clone()));
        }
        Formula::and(lemmas)
    }
}

/// `None` unless both apply one function, at the same sorts.
fn lemma((a, first): (Var, &Definition), (b, second): (Var, &Definition)) -> Option<Formula> {
    let (Definition::Foreign(f, xs, result), Definition::Foreign(g, ys, other)) = (first, second)
    else {
        return None;
    };
    let sorts =
        |arguments: &[(Poly, Sort)]| arguments.iter().map(|(_, sort)| *sort).collect::<Vec<_>>();
    (f == g && result == other && sorts(xs) == sorts(ys)).then_some(())?;
    let differ =
        xs.iter().zip(ys).map(|((x, _), (y, _))| Formula::violated(&Constraint::equal(x - y)));
    let both = |truth| Formula::and([a, b].map(|var| Formula::Literal(var, truth)));
    let agree = match result {
        Sort::Bool => Formula::or([both(true), both(false)]),
        _ => Formula::atom(Constraint::equal(&Poly::from(a) - &b.into())),
    };
    Some(Formula::or(differ.chain([agree])))
}
