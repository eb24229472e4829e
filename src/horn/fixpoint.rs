//! Weakening candidates until the clauses preserve them.

use itertools::Itertools;

use super::Horn;
use super::candidates::{Candidates, Conjunct};
use super::obligation::Premises;
use crate::algebra::{Feasibility, Optimum, Poly, Rational, Simplex, Valuation};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::engine::Task;
use crate::problem::{Application, HornClause};

const MAX_WORK: usize = 1_000_000;

/// For each predicate some conjuncts, or `None` for `false`.
pub type Conjunctions = Vec<Option<Vec<Conjunct>>>;

pub struct Fixpoint<'a> {
    pub task: &'a Task,
    pub horn: &'a Horn,
    /// What is inductive already.
    pub known: &'a Conjunctions,
    pub candidates: Vec<Candidates>,
    /// The numbers at which a moving bound may come to rest, sorted.
    pub thresholds: &'a [Rational],
}

impl Fixpoint<'_> {
    /// What is known, and what else is inductive.
    pub fn reach(mut self) -> Result<Conjunctions, Failure> {
        let clauses = &self.horn.clauses;
        let mut is_pending = vec![true; clauses.len()];
        while let Some(next) = is_pending.iter().position(|it| *it) {
            self.task.checkpoint()?;
            is_pending[next] = false;
            if let Some(head) =
                clauses[next].head.as_ref().filter(|head| self.weaken(&clauses[next], head))
            {
                let is_affected = |clause: &HornClause| {
                    clause.body.iter().chain(&clause.head).any(|it| it.predicate == head.predicate)
                };
                clauses.iter().positions(is_affected).for_each(|at| is_pending[at] = true);
            }
        }
        Ok((0..self.candidates.len())
            .map(|it| (!self.is_false(it)).then(|| self.conjuncts(it)))
            .collect())
    }

    fn is_false(&self, predicate: usize) -> bool {
        self.known[predicate].is_none() || self.candidates[predicate].is_false()
    }

    fn conjuncts(&self, predicate: usize) -> Vec<Conjunct> {
        let (known, candidates) =
            (self.known[predicate].iter().flatten().cloned(), &self.candidates[predicate]);
        let bounds = candidates.bounds.iter().filter_map(|it| it.conjunct());
        known.chain(candidates.exact_conjuncts()).chain(bounds).unique().collect()
    }

    /// Gives up some of what `clause` does not preserve, and tells whether there was any.
    fn weaken(&mut self, clause: &HornClause, head: &Application) -> bool {
        let Some(known) = self.known[head.predicate]
            .as_ref()
            .filter(|_| !clause.body.iter().any(|it| self.is_false(it.predicate)))
        else {
            return false;
        };
        let premises = Premises::new(clause, |predicate| self.conjuncts(predicate));
        let mut simplex = Simplex::with(MAX_WORK, &premises.constraints);
        let is_solved = match simplex.solve() {
            Feasibility::Infeasible(_) => return false,
            feasibility => matches!(feasibility, Feasibility::Feasible),
        };
        let (task, thresholds, candidates) =
            (self.task, self.thresholds, &mut self.candidates[head.predicate]);
        let state =
            |values: &Valuation| head.arguments.iter().map(|it| it.evaluate(values)).collect();
        if candidates.is_false() {
            match premises.decide(task, None, 1) {
                Decision::Unsat(_) => return false,
                Decision::Sat(values) => candidates.join(state(&values), thresholds),
                Decision::Undecided => candidates.join(state(&simplex.point()), thresholds),
            }
            return true;
        }
        for conjunct in candidates.exact_conjuncts().into_iter().filter(|it| !known.contains(it)) {
            match premises.decide(task, Some((head, &conjunct)), 1) {
                Decision::Unsat(_) => continue,
                Decision::Sat(values) => candidates.join(state(&values), thresholds),
                Decision::Undecided => candidates.abandoned.push(conjunct),
            }
            return true;
        }
        let mut has_changed = false;
        for index in (0..candidates.bounds.len()).rev() {
            let bound = &candidates.bounds[index];
            let Some(conjunct) = bound.conjunct().filter(|it| !known.contains(it)) else {
                continue;
            };
            let term = head.of(&bound.term);
            let least = is_solved.then(|| infimum(&simplex, &term)).flatten();
            if least >= bound.least {
                continue;
            }
            // The simplex method knows neither Ints nor products.
            let is_worth_a_proof = if premises.is_linear() && term.degree() <= 1 {
                least.is_some()
            } else {
                bound.is_promising
            };
            if !is_worth_a_proof
                || !matches!(premises.decide(task, Some((head, &conjunct)), 1), Decision::Unsat(_))
            {
                candidates.relax(index, least, thresholds);
                has_changed = true;
            }
        }
        has_changed
    }
}

/// As far as the linear relaxation tells.
fn infimum(simplex: &Simplex, term: &Poly) -> Option<Rational> {
    match simplex.clone().maximize(&-term) {
        Optimum::Finite { value, .. } if term.is_integral() => Some(-value.floor()),
        Optimum::Finite { value, .. } => Some(-value),
        _ => None,
    }
}
