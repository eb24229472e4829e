//! The canonical form of a quantified claim.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::algebra::{Constraint, Relation, Sort, Valuation, Var};

/// The claim that no values of the bound variables satisfy all the hypotheses.
///
/// For `forall x. premises => goal` the hypotheses are the premises, and then the negated goal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entailment {
    pub hypotheses: Vec<Constraint>,
    /// Whether the last hypothesis is a negated goal, which is never an equality.
    /// If not, the claim is that the premises are empty.
    pub has_goal: bool,
    /// Whether a bound variable stands for a value that the standard leaves open, or for that of an
    /// analytic function. Then the claim is more than the assertion needs, and refutes nothing.
    pub is_open: bool,
}

impl Entailment {
    /// The claim that these have no common solution.
    pub fn of_emptiness(hypotheses: Vec<Constraint>) -> Self {
        Entailment { hypotheses, has_goal: false, is_open: false }
    }

    /// Repeated premises are dropped, and `p >= 0` with `-p >= 0` becomes `p = 0`.
    pub fn new(premises: Vec<Constraint>, negated_goal: Option<Constraint>) -> Self {
        /// Comparing all pairs pays only in short lists.
        const LOOK_BACK: usize = 64;
        let mut hypotheses = Vec::<Constraint>::with_capacity(premises.len() + 1);
        for premise in premises {
            let start = hypotheses.len().saturating_sub(LOOK_BACK);
            let mut recent = hypotheses[start..].iter_mut();
            let implies = |old: &Constraint| {
                *old == premise
                    || (old.is_equality() && !premise.is_strict() && old.poly == premise.poly)
            };
            let completes = |old: &Constraint| {
                !old.is_strict() && !premise.is_strict() && old.poly.is_opposite(&premise.poly)
            };
            match recent.find(|old| implies(old) || completes(old)) {
                Some(old) if implies(old) => {}
                Some(old) => old.relation = Relation::Equal,
                None => hypotheses.push(premise),
            }
        }
        let has_goal = negated_goal.is_some();
        hypotheses.extend(negated_goal);
        Entailment { hypotheses, has_goal, is_open: false }
    }

    pub fn premises(&self) -> &[Constraint] {
        &self.hypotheses[..self.hypotheses.len() - usize::from(self.has_goal)]
    }

    /// The position of the negated goal.
    pub fn goal(&self) -> Option<usize> {
        self.has_goal.then(|| self.hypotheses.len() - 1)
    }

    /// The highest degree in the bound variables.
    pub fn degree(&self) -> usize {
        self.hypotheses.iter().map(|h| h.poly.bound_degree()).max().unwrap_or(0)
    }

    /// Whether its bound variables are Reals, and it is linear in them.
    pub fn is_linear_over_reals(&self) -> bool {
        self.degree() <= 1 && self.vars().all(|var| !var.is_bound() || var.sort() == Sort::Real)
    }

    /// Every occurrence of a variable, bound or not.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.hypotheses.iter().flat_map(|hypothesis| hypothesis.poly.vars())
    }

    pub fn bound_vars(&self) -> Vec<Var> {
        let vars: FxHashSet<Var> = self.vars().filter(|var| var.is_bound()).collect();
        vars.into_iter().sorted_unstable().collect()
    }

    /// The claim that remains once the unknowns have values.
    pub fn instantiate(&self, values: &Valuation) -> Entailment {
        let instantiate = |hypothesis: &Constraint| hypothesis.map(|poly| poly.instantiate(values));
        let hypotheses = self.hypotheses.iter().map(instantiate).collect();
        Entailment { hypotheses, ..*self }
    }
}
