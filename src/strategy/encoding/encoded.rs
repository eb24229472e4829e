//! The encoding of one assertion, built entailment by entailment.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::confine::Domains;
use crate::algebra::{Constraint, Rational, VarSupply};
use crate::backend::{Block, Choice, Failure};
use crate::engine::{Phase, Task};
use crate::positivity::{Generator, Identity};
use crate::problem::Formula;

/// Up to so many combinations of confined multipliers, and so many generators, are spelled out.
const MAX_COMBINATIONS: usize = 64;
const MAX_SPELLED_OUT: usize = 40;
/// The most terms in the identities with free multipliers of a whole problem.
const MAX_TERMS: usize = 3_000_000;

pub struct Encoded {
    pub block: Arc<Block>,
    /// For an entailment, by number, the ways in which it may be proved. There are none if its
    /// multipliers were eliminated, and a small linear program finds them again.
    pub identities: BTreeMap<usize, Vec<Identity>>,
}

impl Encoded {
    pub fn of(formula: Formula) -> Arc<Encoded> {
        Arc::new(Encoded { block: Block::of(formula), identities: BTreeMap::new() })
    }
}

/// Each method gives a formula that is satisfiable exactly if the summands that it is offered make
/// a proof. Whether that loses models is a matter of what is offered.
pub struct Encoder<'a> {
    task: &'a Task,
    supply: &'a mut VarSupply,
    identities: BTreeMap<usize, Vec<Identity>>,
    choices: Vec<Choice>,
}

impl<'a> Encoder<'a> {
    pub fn new(task: &'a Task, supply: &'a mut VarSupply) -> Self {
        Encoder { task, supply, identities: BTreeMap::new(), choices: Vec::new() }
    }

    pub fn finish(self, formula: Formula) -> Arc<Encoded> {
        Arc::new(Encoded { block: Block::new(formula, self.choices), identities: self.identities })
    }

    /// One of `cases` proves entailment number `index`, with any multipliers. `terms` counts what
    /// the problem has taken so far.
    pub fn free(
        &mut self,
        index: usize,
        hypotheses: &[Constraint],
        cases: Vec<Vec<Generator>>,
        terms: &mut usize,
    ) -> Result<Formula, Failure> {
        self.task.checkpoint()?;
        let mut disjuncts = Vec::new();
        for generators in cases {
            let encode = || Identity::new(hypotheses, generators, self.supply);
            let (identity, conditions) = self.task.statistics.time(Phase::Encode, encode);
            *terms += conditions.atoms().map(|atom| atom.poly.terms().len()).sum::<usize>();
            if *terms > MAX_TERMS {
                return Err(Failure::TooLarge);
            }
            self.identities.entry(index).or_default().push(identity);
            disjuncts.push(conditions);
        }
        Ok(Formula::or(disjuncts))
    }

    /// The `generators` prove entailment number `index`. One for which `domain` has values takes its
    /// multiplier from those and zero. Only with `are_linear` may multipliers be eliminated.
    pub fn confined(
        &mut self,
        index: usize,
        hypotheses: &[Constraint],
        generators: Vec<Generator>,
        are_linear: bool,
        domain: impl Fn(&Generator) -> Option<Vec<Rational>>,
    ) -> Result<Formula, Failure> {
        self.task.checkpoint()?;
        Ok(self.task.statistics.time(Phase::Encode, || {
            let is_small = are_linear && generators.len() <= MAX_SPELLED_OUT;
            let (identity, conditions) = Identity::new(hypotheses, generators, self.supply);
            let confined = identity.weights().filter_map(|(var, it)| Some((var, domain(it)?)));
            let domains = Domains(confined.collect());
            let identities = self.identities.entry(index).or_default();
            if is_small && domains.combinations() <= MAX_COMBINATIONS {
                let weights = identity.weights().map(|(weight, _)| weight);
                let free = weights.filter(|weight| !domains.0.contains_key(weight)).collect_vec();
                return domains.enumerate(&conditions, &free);
            }
            identities.push(identity);
            domains.select(&conditions, self.supply, &mut self.choices)
        }))
    }
}
