//! Weakening candidates until the clauses preserve them.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::candidates::{Candidates, Conjunct};
use super::clause::{Application, Clause, Graph, Horn};
use super::obligation::Premises;
use super::runs::State;
use crate::algebra::{Feasibility, Optimum, Poly, Rational, Simplex, Valuation};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::engine::Task;

const MAX_WORK: usize = 10_000_000;

/// For each predicate some conjuncts, or `None` for `false`.
pub type Conjunctions = Vec<Option<Vec<Conjunct>>>;

pub struct Fixpoint<'a> {
    pub task: &'a Task,
    pub horn: &'a Horn,
    pub graph: &'a Graph,
    /// What is inductive already.
    pub known: &'a Conjunctions,
    pub candidates: Vec<Candidates>,
    /// The numbers at which a moving bound may come to rest, sorted.
    pub thresholds: &'a [Rational],
    /// Those of the prover, for a bound that is promising.
    pub efforts: usize,
}

impl Fixpoint<'_> {
    /// What is known, and what else is inductive. `checkpoint` may end the search.
    pub fn reach(
        mut self,
        checkpoint: &dyn Fn() -> Result<(), Failure>,
    ) -> Result<Conjunctions, Failure> {
        let (clauses, graph) = (&self.horn.clauses, self.graph);
        // A loop is done before what follows it.
        let mut ranks = vec![usize::MAX; self.candidates.len()];
        for (rank, (predicate, _)) in self.horn.depth_first(graph).into_iter().enumerate() {
            ranks[predicate] = rank;
        }
        let ranked = |number: usize| Some((ranks[clauses[number].head_predicate()?], number));
        let mut pending: BTreeSet<_> = (0..clauses.len()).filter_map(ranked).collect();
        while let Some((_, number)) = pending.pop_first() {
            checkpoint()?;
            if let Some(head) = &clauses[number].head
                && self.weaken(&clauses[number], head)
            {
                let affected =
                    graph.outgoing[head.predicate].iter().chain(&graph.incoming[head.predicate]);
                pending.extend(affected.copied().filter_map(ranked));
            }
        }
        checkpoint()?;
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
        known
            .chain(candidates.exact.iter().cloned())
            .chain(candidates.bounds_in_force())
            .unique()
            .collect()
    }

    /// Gives up some of what `clause` does not preserve, and tells whether there was any.
    fn weaken(&mut self, clause: &Clause, head: &Application) -> bool {
        if self.known[head.predicate].is_none()
            || clause.body.iter().any(|it| self.is_false(it.predicate))
        {
            return false;
        }
        let premises = Premises::new(clause, |predicate| self.conjuncts(predicate));
        let mut simplex = Simplex::with(MAX_WORK, &premises.constraints);
        let is_solved = match simplex.solve() {
            Feasibility::Infeasible(_) => return false,
            feasibility => matches!(feasibility, Feasibility::Feasible),
        };
        let (task, thresholds) = (self.task, self.thresholds);
        let candidates = &mut self.candidates[head.predicate];
        if candidates.is_false() {
            match premises.decide(task, None, 1) {
                Decision::Unsat(_) => return false,
                Decision::Sat(values) => candidates.join(state(head, &values), thresholds),
                Decision::Undecided => candidates.join(state(head, &simplex.point()), thresholds),
            }
            return true;
        }
        if premises.has_cases() && clause.is_linear() && !candidates.is_nonlinear() {
            return self.weaken_all(&premises, head);
        }
        self.weaken_exact(&premises, head)
            || self.weaken_bounds(&premises, head, is_solved.then_some(simplex))
    }

    /// One search through the cases serves for all conjuncts.
    fn weaken_all(&mut self, premises: &Premises, head: &Application) -> bool {
        let known = self.known[head.predicate].as_deref().unwrap_or_default();
        let goals = self
            .conjuncts(head.predicate)
            .into_iter()
            .filter(|it| !known.contains(it))
            .collect_vec();
        let candidates = &mut self.candidates[head.predicate];
        match premises.decide(self.task, Some((head, &goals)), 1) {
            Decision::Unsat(_) => return false,
            Decision::Sat(values) => candidates.join(state(head, &values), self.thresholds),
            Decision::Undecided => candidates.abandon_all(),
        }
        true
    }

    fn weaken_exact(&mut self, premises: &Premises, head: &Application) -> bool {
        let known = self.known[head.predicate].as_deref().unwrap_or_default();
        let candidates = &mut self.candidates[head.predicate];
        for conjunct in candidates.exact.clone().into_iter().filter(|it| !known.contains(it)) {
            if premises.has(head, &conjunct) {
                continue;
            }
            match premises.decide(self.task, Some((head, std::slice::from_ref(&conjunct))), 1) {
                Decision::Unsat(_) => continue,
                Decision::Sat(values) => candidates.join(state(head, &values), self.thresholds),
                Decision::Undecided => candidates.abandon(conjunct),
            }
            return true;
        }
        false
    }

    /// `simplex` has solved the premises.
    fn weaken_bounds(
        &mut self,
        premises: &Premises,
        head: &Application,
        mut simplex: Option<Simplex>,
    ) -> bool {
        let known = self.known[head.predicate].as_deref().unwrap_or_default();
        let (candidates, mut has_changed) = (&mut self.candidates[head.predicate], false);
        // Most terms are only shifted by a clause, if it touches them at all.
        let mut given = FxHashMap::<Poly, Rational>::default();
        for premise in &premises.constraints {
            let least = -premise.poly.constant_term();
            let best = given.entry(premise.poly.variable_part()).or_insert(least.clone());
            *best = least.max(best.clone());
        }
        for index in (0..candidates.bounds.len()).rev() {
            let bound = &candidates.bounds[index];
            let term = head.of(&bound.term);
            if given.get(&term.variable_part()).map(|least| least + term.constant_term())
                >= bound.least
            {
                continue;
            }
            let Some(conjunct) = bound.conjunct().filter(|it| !known.contains(it)) else {
                continue;
            };
            let least = simplex.as_mut().and_then(|simplex| infimum(simplex, &term));
            if least >= bound.least {
                continue;
            }
            // The simplex method knows neither Ints nor products.
            let (is_worth_a_proof, efforts) = match premises.is_linear() && term.degree() <= 1 {
                true => (least.is_some() && premises.is_subtle(), 1),
                false => (bound.is_promising, self.efforts),
            };
            let goal = Some((head, std::slice::from_ref(&conjunct)));
            if !is_worth_a_proof
                || !matches!(premises.decide(self.task, goal, efforts), Decision::Unsat(_))
            {
                candidates.relax(index, least, self.thresholds);
                has_changed = true;
            }
        }
        has_changed
    }
}

fn state(head: &Application, values: &Valuation) -> State {
    head.arguments.iter().map(|argument| argument.evaluate(values)).collect()
}

/// As far as the linear relaxation tells.
fn infimum(simplex: &mut Simplex, term: &Poly) -> Option<Rational> {
    match simplex.maximize_in_passing(&-term) {
        Optimum::Finite { value, .. } if term.is_integral() => Some(-value.floor()),
        Optimum::Finite { value, .. } => Some(-value),
        _ => None,
    }
}
