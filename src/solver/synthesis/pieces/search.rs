//! The pieces for some functions, and the condition for each.

use std::sync::Arc;

use itertools::Itertools;

use super::projection::{Piece, implicant};
use super::specification::{Variables, atom, negation};
use crate::algebra::{Sort, Valuation, Var};
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::engine::Task;
use crate::problem::Formula;

/// The most pieces, unless the user has set a bound.
const MAX_PIECES: usize = 500;
/// The most pieces that are mere values, of which there may be no end.
const MAX_GUESSES: usize = 8;
/// A condition with more cases than this is the specification itself, with the piece put in.
const MAX_CASES: usize = 6;

pub enum Found {
    /// At each input, the first piece whose condition holds meets the specification. The last condition is `true`.
    Pieces(Vec<(Formula, Piece)>),
    /// At these inputs no outputs do.
    Impossible(Valuation),
}

/// A formula that a query may assume or deny, by two Bools.
#[derive(Clone, Copy)]
struct Switch {
    on: Var,
    off: Var,
}

pub struct Search<'a> {
    task: &'a Task,
    variables: &'a mut Variables,
    oracle: Oracle,
    /// What every query has: the definitions of the first `defined` derived variables, and the switches.
    blocks: Vec<Arc<Block>>,
    defined: usize,
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task, variables: &'a mut Variables) -> Self {
        Search {
            task,
            variables,
            oracle: Oracle::new(&task.backends),
            blocks: Vec::new(),
            defined: 0,
        }
    }

    pub fn run(&mut self, specification: &Formula) -> Result<Found, Failure> {
        let most = self.task.settings.max_template_pieces.unwrap_or(MAX_PIECES);
        // Each piece with where it meets the specification.
        let mut pieces = Vec::<(Piece, Formula, Switch)>::new();
        let mut unserved = Vec::new();
        loop {
            self.task.report(format!("{} pieces", pieces.len()));
            let Some(mut values) = self.solution(Formula::TRUE, &unserved)? else {
                break;
            };
            // The backend has no values for what it has not seen.
            for (var, derived) in &self.variables.derived {
                values.set(*var, derived.evaluate(&values));
            }
            let Some(outputs) = self.solution(self.at_inputs(specification, &values), &[])? else {
                return Ok(Found::Impossible(values));
            };
            self.variables.outputs.iter().for_each(|var| values.set(*var, outputs.get(*var)));
            let piece = Piece::of(specification, values, self.variables);
            let guesses = pieces.iter().filter(|(piece, ..)| piece.is_guessed).count();
            let is_known = pieces.iter().any(|(other, ..)| other.terms == piece.terms);
            if is_known || pieces.len() >= MAX_PIECES.max(most) || guesses >= MAX_GUESSES {
                return Err(Failure::Exhausted);
            }
            let region = piece.put_into(specification);
            let switch = self.switch(&region);
            unserved.push(self.beyond(&region, switch, &unserved)?);
            pieces.push((piece, region, switch));
        }
        let pieces = self.with_conditions(pieces)?;
        if pieces.len() > most { Err(Failure::Exhausted) } else { Ok(Found::Pieces(pieces)) }
    }

    /// A Bool that denies the `region`, where all that is `assumed` holds. Without the literals that are
    /// implied there, a backend sees much sooner that one of many terms is the greatest.
    fn beyond(
        &mut self,
        region: &Formula,
        switch: Switch,
        assumed: &[Var],
    ) -> Result<Var, Failure> {
        let conjuncts = region.conjuncts();
        if conjuncts.len() < 2 || conjuncts.iter().any(|it| matches!(it, Formula::Or(_))) {
            return Ok(switch.off);
        }
        let shorter =
            self.weakest(conjuncts.iter().collect(), &[assumed, &[switch.off]].concat())?;
        Ok(self.switch(&shorter).off)
    }

    /// A piece must take the inputs that are left and that no later piece serves. One with none is dropped.
    fn with_conditions(
        &mut self,
        mut pieces: Vec<(Piece, Formula, Switch)>,
    ) -> Result<Vec<(Formula, Piece)>, Failure> {
        let (mut chosen, mut left) = (Vec::new(), Vec::new());
        while pieces.len() > 1 {
            let (piece, region, switch) = pieces.remove(0);
            let later = pieces.iter().map(|(.., switch)| switch.off);
            let needed = left.iter().copied().chain(later).chain([switch.on]).collect_vec();
            let condition =
                self.condition(&region, &needed, &[&left[..], &[switch.off]].concat())?;
            if condition != Formula::FALSE {
                left.push(self.switch(&condition).off);
                chosen.push((condition, piece));
            }
        }
        chosen.extend(pieces.pop().map(|(piece, ..)| (Formula::TRUE, piece)));
        Ok(chosen)
    }

    /// A short formula that holds wherever all that is `needed` does, and nowhere that all that is
    /// `excluded` does. The `region` is one such.
    fn condition(
        &mut self,
        region: &Formula,
        needed: &[Var],
        excluded: &[Var],
    ) -> Result<Formula, Failure> {
        let mut cases = Vec::new();
        while let Some(values) = self.solution(Formula::and(cases.iter().map(negation)), needed)? {
            if cases.len() == MAX_CASES {
                return Ok(region.clone());
            }
            let literals = implicant(region, &values);
            cases.push(self.weakest(literals, excluded)?);
        }
        let is_short = |it: &Formula| it.leaves().count() <= region.leaves().count();
        Ok(Some(Formula::or(cases)).filter(is_short).unwrap_or_else(|| region.clone()))
    }

    /// The conjunction of as few of the `literals` as still contradict what is `excluded`.
    fn weakest(&mut self, literals: Vec<&Formula>, excluded: &[Var]) -> Result<Formula, Failure> {
        let mut kept =
            literals.into_iter().map(|it| (self.variables.fresh(Sort::Bool), it)).collect_vec();
        let guards =
            Block::of(Formula::and(kept.iter().map(|(var, it)| guarded(*var, (*it).clone()))));
        for candidate in kept.iter().map(|(var, _)| *var).collect_vec() {
            let mut assumed =
                kept.iter().map(|(var, _)| *var).filter(|var| *var != candidate).collect_vec();
            if assumed.len() == kept.len() {
                continue;
            }
            assumed.extend(excluded);
            if let Outcome::Unsat(core) = self.check(guards.clone(), &assumed)? {
                kept.retain(|(var, _)| core.contains(var));
            }
        }
        Ok(Formula::and(kept.into_iter().map(|(_, literal)| literal.clone())))
    }

    /// What the specification demands of the outputs at some inputs.
    fn at_inputs(&self, specification: &Formula, values: &Valuation) -> Formula {
        let value = |var: Var| (!self.variables.outputs.contains(&var)).then(|| values.get(var));
        specification.map(&mut |leaf| match leaf {
            Formula::Atom(it) => atom(it.map(|poly| poly.assign(value))),
            Formula::Literal(var, _) if value(*var).is_some() => {
                Formula::constant(leaf.holds_outright(values))
            }
            _ => leaf.clone(),
        })
    }

    fn switch(&mut self, formula: &Formula) -> Switch {
        let [on, off] = [Sort::Bool; 2].map(|sort| self.variables.fresh(sort));
        let sides = [guarded(on, formula.clone()), guarded(off, negation(formula))];
        self.blocks.push(Block::of(Formula::and(sides)));
        Switch { on, off }
    }

    fn solution(
        &mut self,
        formula: Formula,
        assumed: &[Var],
    ) -> Result<Option<Valuation>, Failure> {
        match self.check(Block::of(formula), assumed)? {
            Outcome::Sat(solution) if solution.irrational.is_empty() => Ok(Some(solution.values)),
            Outcome::Unsat(_) => Ok(None),
            _ => Err(Failure::Exhausted),
        }
    }

    fn check(&mut self, block: Arc<Block>, assumed: &[Var]) -> Result<Outcome, Failure> {
        self.task.checkpoint()?;
        let new = self.variables.derived.iter().skip(self.defined);
        self.blocks.extend(new.map(|(var, derived)| Block::of(derived.definition(*var))));
        self.defined = self.variables.derived.len();
        let scopes = [self.blocks.clone(), vec![block]];
        self.oracle.check(&scopes, Some(assumed), &self.task.cancellation)
    }
}

fn guarded(selector: Var, formula: Formula) -> Formula {
    Formula::or([Formula::Literal(selector, false), formula])
}
