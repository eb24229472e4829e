//! Our own solver for quantifier-free formulas: the exact simplex method under case distinctions,
//! with branching on integers. Its `unsat` comes with an argument for the checker.
//!
//! The search is a tree, as arguments are, so it learns no clauses. It jumps back over a case that a
//! refutation did not use, and splits first where refutations have been found. Anything hard is for a
//! backend.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lattice::{fractional_form, open_comparison};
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
    match (Search { nonlinear, ..Search::new(work, cancellation) }).run(formulas) {
        Decision::Sat(values) => Decision::Sat(values),
        Decision::Unsat(closed) => Decision::Unsat(closed.tree.into_argument(&Facts::of(formulas))),
        Decision::Undecided => Decision::Undecided,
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

struct Search<'a> {
    work_left: usize,
    cancellation: &'a Cancellation,
    /// One for each case that is open, outermost first.
    marks: Vec<Mark>,
    /// The numbers of the disjunctions that have a case open.
    splits: Vec<usize>,
    /// How often all cases of a disjunction have been refuted.
    activity: FxHashMap<Disjunction, u32>,
    nonlinear: Option<Nonlinear<'a>>,
    /// Whether that has failed on a case around the one at hand.
    is_refining: bool,
}

impl<'a> Search<'a> {
    fn new(work_left: usize, cancellation: &'a Cancellation) -> Self {
        Search {
            work_left,
            cancellation,
            marks: Vec::new(),
            splits: Vec::new(),
            activity: FxHashMap::default(),
            nonlinear: None,
            is_refining: false,
        }
    }

    fn run(&mut self, formulas: &[Formula]) -> Decision<Closed> {
        self.decide(&Facts::of(formulas), Simplex::new(self.work_left))
    }

    /// `simplex` has the constraints of `facts` up to the last mark.
    fn decide(&mut self, facts: &Facts, mut simplex: Simplex) -> Decision<Closed> {
        if facts.is_absurd {
            return Decision::Unsat(self.evident(facts));
        }
        let size = facts.constraints.len() + facts.disjunctions.len();
        if self.marks.len() > MAX_DEPTH
            || size > MAX_FACTS
            || self.work_left <= size
            || self.cancellation.checkpoint().is_err()
        {
            return Decision::Undecided;
        }
        let (known, work_before) =
            (self.marks.last().map_or(0, |it| it.constraints), simplex.work_left());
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
            return self.by_cases(facts, &simplex, index);
        }
        // The simplex method took products for variables of their own.
        let is_solution = facts.constraints.iter().all(|constraint| constraint.holds(&values));
        if self.nonlinear.is_some()
            && !(is_solution && values.fractional_integer().is_none())
            && facts.constraints.iter().any(|it| it.poly.degree() > 1)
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
        let is_met = |case: &Formula| matches!(case, Formula::Literal(var, truth) if facts.literals.contains(&(*var, *truth)));
        let unsplit = |is_wanted: &dyn Fn(&Constraint) -> bool| {
            (0..facts.disjunctions.len()).rev().find(|index| {
                let cases = facts.disjunctions[*index];
                !self.splits.contains(index)
                    && !cases.iter().any(is_met)
                    && cases.iter().flat_map(Formula::atoms).any(is_wanted)
            })
        };
        if let Some(index) = unsplit(&|atom| atom.poly.degree() > 1) {
            return self.by_cases(facts, simplex, index);
        }
        let related = unsplit(&|atom| atom.poly.vars().any(|var| vars.contains(&var)));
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
            let comparison = open_comparison(&facts.constraints);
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
        let (depth, Facts { constraints, literals, disjunctions, .. }) =
            (self.marks.len() + 1, facts);
        for case in cases {
            self.marks.push(Mark {
                constraints: constraints.len(),
                literals: literals.len(),
                disjunctions: disjunctions.len(),
            });
            let decision = self.decide(&facts.with(case), simplex.clone());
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
            Tree::Leaf(argument) => argument,
            Tree::Cases(disjunction, trees) => {
                let index = facts.disjunctions.iter().position(|it| it.as_ptr() == disjunction);
                let index = index.expect("a tree keeps the cases whose facts it uses");
                let cases = trees.into_iter().zip(facts.disjunctions[index]);
                let arguments = cases.map(|(tree, case)| tree.into_argument(&facts.with(case)));
                Argument::Cases(index, arguments.collect())
            }
            // The sides of a branch add no disjunction.
            Tree::Branch(poly, sides) => {
                Argument::Branch(poly, sides.map(|side| side.into_argument(facts)).into())
            }
        }
    }
}
