//! The solver of last resort: the exact simplex method under a few case distinctions.
//!
//! It learns nothing and propagates nothing, on purpose. Anything hard is for a backend.

use std::sync::Arc;

use super::{Block, Choice, Outcome, Solution};
use crate::algebra::{Constraint, Feasibility, Poly, Rational, Simplex, Valuation, Var};
use crate::certificate::{Argument, Facts, Lemma, Proof};
use crate::problem::Formula;

pub(super) const MAX_WORK: usize = 3_000_000;
const MAX_DEPTH: usize = 200;

pub enum Decision {
    Sat(Valuation),
    /// With an argument, unless that would have to speak of integers.
    Unsat(Option<Argument>),
    Undecided,
}

pub fn decide(formulas: &[Formula]) -> Decision {
    let mut work = MAX_WORK;
    decide_within(formulas, &mut work)
}

/// Gives up when `work` is used up, and takes from it what it used.
fn decide_within(formulas: &[Formula], work: &mut usize) -> Decision {
    let mut splitter = Splitter { work_left: *work };
    let decision = splitter.case(&Facts::of(formulas), Simplex::new(*work), 0, 0);
    *work = splitter.work_left;
    decision
}

pub(super) fn check<'a>(
    blocks: impl Iterator<Item = &'a Arc<Block>>,
    assumed: &[Var],
    work: &mut usize,
) -> Option<Outcome> {
    let mut formulas: Vec<_> = assumed.iter().map(|var| Formula::Literal(*var, true)).collect();
    for block in blocks {
        formulas.push(block.formula.clone());
        formulas.extend(block.choices.iter().map(Choice::to_formula));
    }
    match decide_within(&formulas, work) {
        Decision::Sat(values) => Some(Outcome::Sat(Solution { values, ..Solution::default() })),
        Decision::Unsat(_) => Some(Outcome::Unsat(assumed.to_vec())),
        Decision::Undecided => None,
    }
}

struct Splitter {
    work_left: usize,
}

impl Splitter {
    /// Decides `facts`, of whose constraints `simplex` has the first `known`.
    fn case(
        &mut self,
        facts: &Facts,
        mut simplex: Simplex,
        known: usize,
        depth: usize,
    ) -> Decision {
        if facts.is_absurd {
            return Decision::Unsat(Some(Argument::Evident));
        }
        let size = facts.constraints.len() + facts.disjunctions.len();
        if depth > MAX_DEPTH || self.work_left <= size || size > MAX_WORK.isqrt() * 4 {
            return Decision::Undecided;
        }
        let work_before = simplex.work_left();
        facts.constraints[known..].iter().for_each(|constraint| simplex.assert(constraint));
        let feasibility = simplex.solve();
        self.work_left =
            self.work_left.saturating_sub(10 * size + work_before - simplex.work_left());
        let mut values = match feasibility {
            Feasibility::Feasible => simplex.point(),
            Feasibility::Infeasible(weights) => {
                return Decision::Unsat(Some(lemma(&facts.constraints, weights)));
            }
            Feasibility::Undecided => return Decision::Undecided,
        };
        facts.literals.iter().for_each(|(var, truth)| values.set(*var, (*truth).into()));

        let is_broken = |cases: &&[Formula]| !cases.iter().any(|case| case.holds_outright(&values));
        if let Some(index) = facts.disjunctions.iter().position(is_broken) {
            // The disjunction stays known, so that all keep their numbers. A case makes it true.
            return self.split(facts, facts.disjunctions[index], Some(index), &simplex, depth);
        }
        if let Some(var) = values.fractional_integer() {
            let above = &Poly::from(var) - &values.get(var).ceil().into();
            let sides = [
                Formula::violated(&Constraint::weak(above.clone())),
                Formula::atom(Constraint::weak(above)),
            ];
            return self.split(facts, &sides, None, &simplex, depth);
        }
        // The simplex method took products for variables of their own.
        let is_solution = facts.constraints.iter().all(|constraint| constraint.holds(&values));
        if is_solution { Decision::Sat(values) } else { Decision::Undecided }
    }

    /// Decides `facts` by cases. Those of a known disjunction come with its number.
    fn split(
        &mut self,
        facts: &Facts,
        cases: &[Formula],
        number: Option<usize>,
        simplex: &Simplex,
        depth: usize,
    ) -> Decision {
        let mut arguments = Vec::new();
        for case in cases {
            match self.case(&facts.with(case), simplex.clone(), facts.constraints.len(), depth + 1)
            {
                Decision::Unsat(argument) => arguments.push(argument),
                decision => return decision,
            }
        }
        let arguments: Option<_> = arguments.into_iter().collect();
        Decision::Unsat(number.zip(arguments).map(|(number, all)| Argument::Cases(number, all)))
    }
}

fn lemma(constraints: &[&Constraint], weights: Vec<(usize, Rational)>) -> Argument {
    let proof = Proof::linear(weights, |index| constraints[index]);
    Argument::Lemma(Lemma::new(proof, |index| constraints[index].clone()))
}
