//! A query that knows what its unsatisfiability proves.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Implied;
use super::encoded::Encoded;
use crate::algebra::{Valuation, Var};
use crate::backend::{self, Block, Failure, Oracle, Solution};
use crate::certificate::{Proof, Refutation};
use crate::engine::{Key, Problem, Task};
use crate::problem::Formula;

#[derive(Clone)]
pub enum Part {
    Implied(Implied),
    /// It may rule out models of the assertions: by a theorem that is not complete, a degree, a
    /// domain for multipliers, a grid, or Assume-SAT.
    Restriction(Arc<Encoded>),
}

impl Part {
    pub fn restriction(formula: Formula) -> Part {
        Part::Restriction(Encoded::of(formula))
    }

    pub fn block(&self) -> &Arc<Block> {
        &self.encoded().block
    }

    fn encoded(&self) -> &Arc<Encoded> {
        match self {
            Part::Implied(implied) => implied.encoded(),
            Part::Restriction(encoded) => encoded,
        }
    }
}

pub enum Outcome {
    Solved(Solution),
    /// The parts that are to blame all follow from the assertions.
    Refuted(Refutation),
    /// Restrictions may be to blame. Those among them that can be retracted have these guards.
    TooRestricted(Vec<Var>),
    Unknown,
}

/// All that a backend gets is a [`Part`], so no restriction can go unnoticed.
#[derive(Clone)]
pub struct Query {
    /// The levels of the backend's stack, of which there is at least one.
    scopes: Vec<Vec<Conjunct>>,
    /// The guards that are in force, once there have been any.
    assumed: Option<Vec<Var>>,
    /// The latest encoding of each item, by its position.
    encodings: BTreeMap<usize, Part>,
}

#[derive(Clone)]
struct Conjunct {
    part: Part,
    /// A Bool that must be true for the part to count.
    guard: Option<Var>,
    block: Arc<Block>,
}

impl Conjunct {
    fn new(part: Part, guard: Option<Var>) -> Self {
        let mut block = part.block().clone();
        if let Some(guard) = guard {
            let formula = Formula::or([Formula::Literal(guard, false), block.formula.clone()]);
            block = Block::new(formula, block.choices.clone());
        }
        Conjunct { part, guard, block }
    }
}

impl Query {
    pub fn empty() -> Self {
        Query { scopes: vec![Vec::new()], assumed: None, encodings: BTreeMap::new() }
    }

    /// The `encodings` of all items, each in its scope, with some parts that come `first`.
    pub fn new(problem: &Problem, first: &[Part], encodings: Vec<Part>) -> Self {
        let conjunct = |part: &Part| Conjunct::new(part.clone(), None);
        let mut scopes = problem.by_scope(encodings.iter().map(conjunct));
        scopes[0] = first.iter().map(conjunct).chain(scopes[0].drain(..)).collect();
        Query { scopes, assumed: None, encodings: encodings.into_iter().enumerate().collect() }
    }

    /// Parts that are added from now on go on a new level of the backend's stack.
    pub fn push(&mut self) {
        self.scopes.push(Vec::new());
    }

    /// A part with a `guard`, which must be a new Bool, can be retracted.
    pub fn add(&mut self, part: Part, guard: Option<Var>) {
        if let Some(guard) = guard {
            self.assumed.get_or_insert_default().push(guard);
        }
        let innermost = self.scopes.len() - 1;
        self.scopes[innermost].push(Conjunct::new(part, guard));
    }

    /// Adds the part from which the proofs for the item at `position` are read.
    pub fn add_encoding(&mut self, position: usize, part: Part, guard: Var) {
        self.encodings.insert(position, part.clone());
        self.add(part, Some(guard));
    }

    pub fn retract(&mut self, guards: &[Var]) {
        let guards: FxHashSet<_> = guards.iter().collect();
        if let Some(assumed) = &mut self.assumed {
            assumed.retain(|guard| !guards.contains(guard));
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Arc<Block>> {
        self.scopes.iter().flatten().map(|conjunct| &conjunct.block)
    }

    pub fn solve(&self, oracle: &mut Oracle, task: &Task) -> Result<Outcome, Failure> {
        let blocks = |scope: &Vec<Conjunct>| scope.iter().map(|it| it.block.clone()).collect();
        let scopes: Vec<_> = self.scopes.iter().map(blocks).collect();
        Ok(match oracle.check(&scopes, self.assumed.as_deref(), &task.cancellation)? {
            backend::Outcome::Sat(solution) => Outcome::Solved(solution),
            backend::Outcome::Unsat(core) => self.blame(&core.into_iter().collect(), task),
            backend::Outcome::Unknown => Outcome::Unknown,
        })
    }

    /// What follows if the parts without a guard, and those with one in `core`, have no solution.
    fn blame(&self, core: &FxHashSet<Var>, task: &Task) -> Outcome {
        let conjuncts = self.scopes.iter().flatten();
        let blamed = conjuncts.filter(|it| it.guard.is_none_or(|guard| core.contains(&guard)));
        let restrictions: Vec<_> =
            blamed.filter(|it| matches!(it.part, Part::Restriction(_))).collect();
        if !restrictions.is_empty() {
            return Outcome::TooRestricted(restrictions.iter().filter_map(|it| it.guard).collect());
        }
        Outcome::Refuted(Refutation::trusted(match task.problem.is_quantified() {
            true => "the complete Farkas encoding",
            false => "the quantifier-free assertions",
        }))
    }

    /// The proofs of an entailment that a solution offers, if the entailment was encoded.
    pub fn proofs(&self, (position, index): Key, values: &Valuation) -> Option<Vec<Proof>> {
        let identities = self.encodings.get(&position)?.encoded().identities.get(&index)?;
        Some(identities.iter().map(|identity| identity.proof(values)).collect())
    }
}
