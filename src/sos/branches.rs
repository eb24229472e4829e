//! A conic program has no disjunctions, so a formula is solved one conjunctive branch at a time.

use itertools::Itertools;

use crate::algebra::{Constraint, Feasibility, Poly, Simplex, Var};
use crate::problem::{Entailment, Formula};

const MAX_BRANCHES: usize = 16;
const MAX_DECISIONS: usize = 1000;
/// The simplex work spent on seeing that the constraints of a branch contradict each other.
const MAX_WORK: usize = 20_000;

/// Constraints, literals and entailments that together imply a formula.
#[derive(Clone, Default)]
pub struct Conjunction<'a> {
    pub constraints: Vec<&'a Constraint>,
    pub literals: Vec<(Var, bool)>,
    pub entailments: Vec<&'a Entailment>,
    /// The number that each entailment has in the formula.
    pub numbers: Vec<usize>,
}

impl Conjunction<'_> {
    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        let hypotheses = self.entailments.iter().flat_map(|entailment| &entailment.hypotheses);
        self.constraints.iter().copied().chain(hypotheses).map(|constraint| &constraint.poly)
    }

    pub fn unknowns(&self) -> Vec<Var> {
        self.polys()
            .flat_map(Poly::vars)
            .filter(|var| !var.is_bound())
            .unique()
            .sorted_unstable()
            .collect()
    }
}

/// The first few branches of `formula` that are not plainly contradictory.
pub fn branches<'a>(
    formula: &'a Formula,
    entailments: &[&'a Entailment],
    stop: &dyn Fn() -> bool,
) -> Vec<Conjunction<'a>> {
    let mut trail = Trail::default();
    // What is still to be tried: a part, the number of disjunctions it decides, and where it starts.
    let mut choices = vec![(std::slice::from_ref(formula), 0, trail.mark())];
    let mut branches = Vec::new();
    for _ in 0..MAX_DECISIONS {
        let Some((parts, decided, mark)) = choices.pop() else {
            break;
        };
        let Some((part, others)) = parts.split_first() else {
            continue;
        };
        choices.extend((!others.is_empty()).then_some((others, decided, mark)));
        trail.undo(mark);
        trail.assume(part, entailments);
        if branches.len() == MAX_BRANCHES || stop() {
            break;
        }
        if !trail.is_consistent() {
            continue;
        }
        let is_met = |part: &Formula| matches!(part, Formula::Literal(var, truth) if trail.conjunction.literals.contains(&(*var, *truth)));
        match (decided..trail.disjunctions.len())
            .find(|&next| !trail.disjunctions[next].iter().any(is_met))
        {
            Some(next) => choices.push((trail.disjunctions[next], next + 1, trail.mark())),
            None => branches.push(trail.conjunction.clone()),
        }
    }
    branches
}

/// What has been assumed so far, in order.
#[derive(Default)]
struct Trail<'a> {
    conjunction: Conjunction<'a>,
    disjunctions: Vec<&'a [Formula]>,
}

impl<'a> Trail<'a> {
    fn mark(&self) -> [usize; 4] {
        let Conjunction { constraints, literals, entailments, .. } = &self.conjunction;
        [constraints.len(), literals.len(), entailments.len(), self.disjunctions.len()]
    }

    fn undo(&mut self, [constraints, literals, entailments, disjunctions]: [usize; 4]) {
        self.conjunction.constraints.truncate(constraints);
        self.conjunction.literals.truncate(literals);
        self.conjunction.entailments.truncate(entailments);
        self.conjunction.numbers.truncate(entailments);
        self.disjunctions.truncate(disjunctions);
    }

    fn assume(&mut self, formula: &'a Formula, entailments: &[&'a Entailment]) {
        match formula {
            Formula::Atom(constraint) => self.conjunction.constraints.push(constraint),
            Formula::Literal(var, truth) => self.conjunction.literals.push((*var, *truth)),
            Formula::Entailment(number) => {
                self.conjunction.entailments.push(entailments[*number]);
                self.conjunction.numbers.push(*number);
            }
            Formula::And(parts) => parts.iter().for_each(|part| self.assume(part, entailments)),
            Formula::Or(parts) => self.disjunctions.push(parts),
        }
    }

    fn is_consistent(&self) -> bool {
        let Conjunction { constraints, literals, .. } = &self.conjunction;
        literals.iter().unique().map(|(var, _)| var).all_unique()
            && !matches!(
                Simplex::with(MAX_WORK, constraints.iter().copied()).solve(),
                Feasibility::Infeasible(_)
            )
    }
}
