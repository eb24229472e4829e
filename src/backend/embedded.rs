//! Our own solver for quantifier-free formulas: the exact simplex method under case distinctions,
//! with branching on integers. Its `unsat` comes with an argument for the checker.
//!
//! The search is a tree, as arguments are, so it learns no clauses. It propagates Bools, jumps back over
//! a case that a refutation did not use, and splits first where refutations have been found. Anything hard is for a
//! backend.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lattice::{fractional_form, open_comparison, open_sign};
use super::{Block, Cancellation, Choice, Outcome, Solution};
use crate::algebra::{Constraint, Feasibility, Poly, Rational, Simplex, Valuation, Var};
use crate::certificate::{Argument, Facts, Lemma, Proof};
use crate::problem::Formula;

pub(super) const MAX_WORK: usize = 3_000_000;
const MAX_DEPTH: usize = 200;
/// The most constraints and disjunctions in one case.
const MAX_FACTS: usize = 7000;

pub enum Decision<T> {
    Sat(Valuation),
    Unsat(T),
    Undecided,
}

/// Looks for an argument against constraints, where the simplex method has found none.
pub type Nonlinear<'a> = &'a mut dyn FnMut(&[&Constraint]) -> Option<Argument>;

/// Gives up after about `work` arithmetic operations of its own.
pub fn decide<'a>(
    formulas: &[Formula],
    work: usize,
    nonlinear: Option<Nonlinear<'a>>,
    cancellation: &'a Cancellation,
) -> Decision<Argument> {
    Search { nonlinear, ..Search::new(work, cancellation) }.argue(formulas)
}

/// The same where `refute` knows more of some variables than the formulas say, so that a solution of
/// those decides nothing.
pub fn refute<'a>(
    formulas: &[Formula],
    work: usize,
    refute: Nonlinear<'a>,
    cancellation: &'a Cancellation,
) -> Option<Argument> {
    let mut search =
        Search { nonlinear: Some(refute), is_relaxed: true, ..Search::new(work, cancellation) };
    match search.argue(formulas) {
        Decision::Unsat(argument) => Some(argument),
        _ => None,
    }
}

/// Takes from `work` what it uses.
pub(super) fn check<'a>(
    blocks: impl Iterator<Item = &'a Arc<Block>>,
    assumed: &[Var],
    work: &mut usize,
    cancellation: &Cancellation,
) -> Option<Outcome> {
    let mut formulas: Vec<_> = assumed.iter().map(|var| Formula::Literal(*var, true)).collect();
    for block in blocks {
        formulas.push(block.formula.clone());
        formulas.extend(block.choices.iter().map(Choice::to_formula));
    }
    let mut search = Search::new(*work, cancellation);
    let decision = search.run(&formulas);
    *work = search.work_left;
    match decision {
        Decision::Sat(values) => Some(Outcome::Sat(Solution { values, ..Solution::default() })),
        Decision::Unsat(_) => Some(Outcome::Unsat(assumed.to_vec())),
        Decision::Undecided => None,
    }
}

/// A disjunction, by its address. Its number depends on which cases the argument keeps in the end.
type Disjunction = *const Formula;

enum Tree {
    Leaf(Argument),
    Cases(Disjunction, Vec<Tree>),
    Branch(Poly, Box<[Tree; 2]>),
    Decide(Var, Box<[Tree; 2]>),
    Propagate(Box<Tree>),
}

/// A refuted case.
struct Closed {
    tree: Tree,
    /// The depths at which the facts that it uses were added.
    depths: BTreeSet<usize>,
}

/// How many facts of each kind there were before a case was added.
#[derive(Clone, Copy, Default)]
struct Mark {
    constraints: usize,
    literals: usize,
    disjunctions: usize,
}

impl Mark {
    fn of(facts: &Facts) -> Mark {
        Mark {
            constraints: facts.constraints.len(),
            literals: facts.literals.len(),
            disjunctions: facts.disjunctions.len(),
        }
    }
}

struct Search<'a> {
    work_left: usize,
    cancellation: &'a Cancellation,
    /// One for each case that is open or has been propagated, outermost first.
    marks: Vec<Mark>,
    /// How many of those are open.
    nesting: usize,
    /// The numbers of the disjunctions that have a case open.
    splits: Vec<usize>,
    /// How often all cases of a disjunction have been refuted.
    activity: FxHashMap<Disjunction, u32>,
    nonlinear: Option<Nonlinear<'a>>,
    /// Whether that has failed on a case around the one at hand.
    is_refining: bool,
    /// Whether it is asked about every case, linear or not.
    is_relaxed: bool,
}

impl<'a> Search<'a> {
    fn new(work_left: usize, cancellation: &'a Cancellation) -> Self {
        Search {
            work_left,
            cancellation,
            marks: Vec::new(),
            nesting: 0,
            splits: Vec::new(),
            activity: FxHashMap::default(),
            nonlinear: None,
            is_refining: false,
            is_relaxed: false,
        }
    }

    fn argue(&mut self, formulas: &[Formula]) -> Decision<Argument> {
        match self.run(formulas) {
            Decision::Sat(values) => Decision::Sat(values),
            Decision::Unsat(closed) => {
                Decision::Unsat(closed.tree.into_argument(&Facts::of(formulas)))
            }
            Decision::Undecided => Decision::Undecided,
        }
    }

    fn run(&mut self, formulas: &[Formula]) -> Decision<Closed> {
        self.propagate(Facts::of(formulas), Simplex::new(self.work_left))
    }

    /// `simplex` has the constraints of `facts` up to the last mark.
    fn propagate(&mut self, mut facts: Facts, simplex: Simplex) -> Decision<Closed> {
        let (outer, known) = (self.marks.len(), self.marks.last().map_or(0, |it| it.constraints));
        // For each case that is propagated, the depths from which it follows.
        let mut reasons = Vec::new();
        facts.propagate(|facts, number| {
            let mut depths = BTreeSet::from([self.depth_of(number, |mark| mark.disjunctions)]);
            for case in facts.disjunctions[number].iter().filter(|case| facts.exclude(case)) {
                self.blame(facts, case, &mut depths);
            }
            reasons.push(depths);
            self.marks.push(Mark::of(facts));
        });
        let decision = self.decide(&facts, simplex, known);
        self.marks.truncate(outer);
        match decision {
            Decision::Unsat(Closed { tree, mut depths }) if depths.last() > Some(&outer) => {
                while let Some(&depth) = depths.last().filter(|depth| **depth > outer) {
                    depths.remove(&depth);
                    depths.extend(&reasons[depth - outer - 1]);
                }
                Decision::Unsat(Closed { tree: Tree::Propagate(tree.into()), depths })
            }
            decision => decision,
        }
    }

    /// Adds the depths of the literals that exclude `formula`.
    fn blame(&self, facts: &Facts, formula: &Formula, depths: &mut BTreeSet<usize>) {
        match formula {
            Formula::Literal(var, _) => depths
                .extend(facts.position(*var).map(|at| self.depth_of(at, |mark| mark.literals))),
            Formula::And(parts) => {
                if let Some(part) = parts.iter().find(|part| facts.exclude(part)) {
                    self.blame(facts, part, depths);
                }
            }
            Formula::Or(parts) => parts.iter().for_each(|part| self.blame(facts, part, depths)),
            Formula::Atom(_) | Formula::Entailment(_) => {}
        }
    }

    /// `simplex` has so many of the constraints of `facts` as are `known`.
    fn decide(&mut self, facts: &Facts, mut simplex: Simplex, known: usize) -> Decision<Closed> {
        if facts.is_absurd {
            return Decision::Unsat(self.evident(facts));
        }
        let size = facts.constraints.len() + facts.disjunctions.len();
        if self.nesting > MAX_DEPTH
            || size > MAX_FACTS
            || self.work_left <= size
            || self.cancellation.checkpoint().is_err()
        {
            return Decision::Undecided;
        }
        let work_before = simplex.work_left();
        for constraint in &facts.constraints[known..] {
            simplex.assert(constraint);
        }
        let feasibility = simplex.solve();
        self.work_left =
            self.work_left.saturating_sub(10 * size + work_before - simplex.work_left());
        let mut values = match feasibility {
            Feasibility::Feasible => simplex.point(),
            Feasibility::Infeasible(weights) => return Decision::Unsat(self.lemma(facts, weights)),
            Feasibility::Undecided => return Decision::Undecided,
        };
        for (var, truth) in &facts.literals {
            values.set(*var, (*truth).into());
        }
        if let Some(index) = self.broken_disjunction(facts, &values) {
            let open_literal = facts.disjunctions[index].iter().find_map(|case| match case {
                Formula::Literal(var, truth) if facts.truth(*var).is_none() => Some((*var, *truth)),
                _ => None,
            });
            return match open_literal {
                Some(literal) => self.by_truth(facts, &simplex, index, literal),
                None => self.by_cases(facts, &simplex, index),
            };
        }
        // The simplex method took products for variables of their own.
        let is_solution = facts.constraints.iter().all(|constraint| constraint.holds(&values));
        if self.is_relaxed
            || (self.nonlinear.is_some()
                && !(is_solution && values.fractional_integer().is_none())
                && facts.constraints.iter().any(|it| it.poly.degree() > 1))
        {
            return self.decide_nonlinear(facts, &simplex);
        }
        if let Some(var) = values.fractional_integer() {
            let form = fractional_form(&facts.constraints, &values).unwrap_or(var.into());
            return self.branch(facts, &simplex, &form - &form.evaluate(&values).floor().into());
        }
        if is_solution { Decision::Sat(values) } else { Decision::Undecided }
    }

    /// Splits the nonlinear disjunctions and looks for an argument. Failing that, it also splits those that
    /// share a variable with a nonlinear fact, and looks again, and then compares Ints.
    fn decide_nonlinear(&mut self, facts: &Facts, simplex: &Simplex) -> Decision<Closed> {
        let nonlinear = facts.constraints.iter().filter(|it| it.poly.degree() > 1);
        let vars: BTreeSet<Var> = nonlinear.flat_map(|it| it.poly.vars()).collect();
        let is_met = |case: &Formula| matches!(case, Formula::Literal(var, truth) if facts.truth(*var) == Some(*truth));
        let unsplit = |is_wanted: &dyn Fn(&Constraint) -> bool| {
            (0..facts.disjunctions.len()).rev().find(|index| {
                let cases = facts.disjunctions[*index];
                !self.splits.contains(index)
                    && !facts.is_propagated(*index)
                    && !cases.iter().any(is_met)
                    && cases.iter().flat_map(Formula::atoms).any(is_wanted)
            })
        };
        if let Some(index) = unsplit(&|atom| atom.poly.degree() > 1) {
            return self.by_cases(facts, simplex, index);
        }
        let related =
            unsplit(&|atom| self.is_relaxed || atom.poly.vars().any(|var| vars.contains(&var)));
        if (related.is_none() || !self.is_refining)
            && let Some(argument) =
                self.nonlinear.as_mut().and_then(|refute| refute(&facts.constraints))
        {
            let used = argument.hypotheses().into_iter().unique();
            let used = used
                .filter_map(|hypothesis| facts.constraints.iter().position(|it| *it == hypothesis));
            let depths = used.map(|index| self.depth_of(index, |mark| mark.constraints)).collect();
            return Decision::Unsat(Closed { tree: Tree::Leaf(argument), depths });
        }
        let Some(index) = related else {
            let comparison =
                open_comparison(&facts.constraints).or_else(|| open_sign(&facts.constraints));
            return comparison.map_or(Decision::Undecided, |it| self.branch(facts, simplex, it));
        };
        let was_refining = std::mem::replace(&mut self.is_refining, true);
        let decision = self.by_cases(facts, simplex, index);
        self.is_refining = was_refining;
        decision
    }

    /// Of the disjunctions that `values` make false, the first of the most active.
    fn broken_disjunction(&self, facts: &Facts, values: &Valuation) -> Option<usize> {
        let mut best: Option<(usize, u32)> = None;
        for (index, cases) in facts.disjunctions.iter().enumerate() {
            let activity = self.activity.get(&cases.as_ptr()).copied().unwrap_or(0);
            // A case makes its disjunction true, once the disjunctions within it are.
            if best.is_none_or(|(_, most)| activity > most)
                && !facts.is_propagated(index)
                && !self.splits.contains(&index)
                && !cases.iter().any(|case| case.holds_outright(values))
            {
                best = Some((index, activity));
            }
        }
        best.map(|(index, _)| index)
    }

    fn by_cases(&mut self, facts: &Facts, simplex: &Simplex, index: usize) -> Decision<Closed> {
        let cases = facts.disjunctions[index];
        self.splits.push(index);
        let outcome = self.refute_each(facts, simplex, cases);
        self.splits.pop();
        match outcome {
            Ok((trees, mut depths)) => {
                *self.activity.entry(cases.as_ptr()).or_default() += 1;
                depths.insert(self.depth_of(index, |mark| mark.disjunctions));
                Decision::Unsat(Closed { tree: Tree::Cases(cases.as_ptr(), trees), depths })
            }
            Err(decision) => decision,
        }
    }

    /// Tries a literal of the disjunction with this number, and then its negation.
    fn by_truth(
        &mut self,
        facts: &Facts,
        simplex: &Simplex,
        index: usize,
        (var, truth): (Var, bool),
    ) -> Decision<Closed> {
        let cases = [truth, !truth].map(|truth| Formula::Literal(var, truth));
        match self.refute_each(facts, simplex, &cases) {
            Ok((mut trees, depths)) => {
                *self.activity.entry(facts.disjunctions[index].as_ptr()).or_default() += 1;
                trees.rotate_left(usize::from(!truth));
                trees.try_into().map_or(Decision::Undecided, |sides| {
                    Decision::Unsat(Closed { tree: Tree::Decide(var, sides), depths })
                })
            }
            Err(decision) => decision,
        }
    }

    fn branch(&mut self, facts: &Facts, simplex: &Simplex, poly: Poly) -> Decision<Closed> {
        match self.refute_each(facts, simplex, &Argument::sides(&poly)) {
            Ok((trees, depths)) => match trees.try_into() {
                Ok(sides) => Decision::Unsat(Closed { tree: Tree::Branch(poly, sides), depths }),
                Err(_) => Decision::Undecided,
            },
            Err(decision) => decision,
        }
    }

    /// A refutation of each case, with the outer depths that they use. The error is the decision of
    /// a case that settles `facts` by itself.
    fn refute_each(
        &mut self,
        facts: &Facts,
        simplex: &Simplex,
        cases: &[Formula],
    ) -> Result<(Vec<Tree>, BTreeSet<usize>), Decision<Closed>> {
        let (mut trees, mut depths) = (Vec::new(), BTreeSet::new());
        let depth = self.marks.len() + 1;
        for case in cases {
            self.marks.push(Mark::of(facts));
            self.nesting += 1;
            let decision = self.propagate(facts.with(case), simplex.clone());
            self.nesting -= 1;
            self.marks.pop();
            match decision {
                Decision::Unsat(closed) if closed.depths.contains(&depth) => {
                    depths.extend(closed.depths.range(..depth));
                    trees.push(closed.tree);
                }
                decision => return Err(decision),
            }
        }
        Ok((trees, depths))
    }

    /// The depth at which the fact with this number among its `kind` was added.
    fn depth_of(&self, index: usize, kind: fn(&Mark) -> usize) -> usize {
        self.marks.partition_point(|mark| kind(mark) <= index)
    }

    /// The innermost case has added `false`, or the negation of a literal.
    fn evident(&self, facts: &Facts) -> Closed {
        let mut depths = BTreeSet::from([self.marks.len()]);
        let (older, newer) = facts.literals.split_at(self.marks.last().map_or(0, |it| it.literals));
        if let Some(index) = older.iter().position(|(var, truth)| newer.contains(&(*var, !truth))) {
            depths.insert(self.depth_of(index, |mark| mark.literals));
        }
        Closed { tree: Tree::Leaf(Argument::Evident), depths }
    }

    fn lemma(&self, facts: &Facts, weights: Vec<(usize, Rational)>) -> Closed {
        let depths =
            weights.iter().map(|(index, _)| self.depth_of(*index, |mark| mark.constraints));
        let depths = depths.collect();
        let proof = Proof::linear(weights, |index| facts.constraints[index]);
        let lemma = Lemma::new(proof, |index| facts.constraints[index].clone());
        Closed { tree: Tree::Leaf(Argument::Lemma(lemma)), depths }
    }
}

impl Tree {
    fn into_argument(self, facts: &Facts) -> Argument {
        match self {
            _ if facts.is_absurd => Argument::Evident,
            Tree::Leaf(argument) => argument,
            Tree::Cases(disjunction, trees) => {
                let index = facts.disjunctions.iter().position(|it| it.as_ptr() == disjunction);
                let index = index.expect("a tree keeps the cases whose facts it uses");
                let cases = trees.into_iter().zip(facts.disjunctions[index]);
                let arguments = cases.map(|(tree, case)| tree.into_argument(&facts.with(case)));
                Argument::Cases(index, arguments.collect())
            }
            Tree::Decide(var, sides) => {
                let ([then, otherwise], literal) = (*sides, |truth| Formula::Literal(var, truth));
                let then = then.into_argument(&facts.with(&literal(true)));
                let otherwise = otherwise.into_argument(&facts.with(&literal(false)));
                Argument::Decide(var, [then, otherwise].into())
            }
            Tree::Propagate(rest) => {
                Argument::Propagate(rest.into_argument(&facts.propagated()).into())
            }
            // The sides of a branch add no disjunction.
            Tree::Branch(poly, sides) => {
                Argument::Branch(poly, sides.map(|side| side.into_argument(facts)).into())
            }
        }
    }
}
