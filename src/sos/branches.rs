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

impl<'a> Conjunction<'a> {
    /// Its constraints and entailments, in groups that share no unknown.
    pub fn parts(&self) -> Vec<Conjunction<'a>> {
        let in_constraints = self.constraints.iter().map(|it| it.poly.vars().collect_vec());
        let in_entailments = self
            .entailments
            .iter()
            .map(|it| it.vars().filter(|var| !var.is_bound()).unique().collect());
        let members = in_constraints.chain(in_entailments).collect_vec();
        let mut users = members
            .iter()
            .enumerate()
            .flat_map(|(at, vars)| vars.iter().map(move |var| (*var, at)))
            .into_group_map();
        let (mut parts, mut is_placed) = (Vec::new(), vec![false; members.len()]);
        for first in 0..members.len() {
            let (mut group, mut pending) = (Vec::new(), vec![first]);
            while let Some(at) = pending.pop() {
                if !std::mem::replace(&mut is_placed[at], true) {
                    group.push(at);
                    pending
                        .extend(members[at].iter().filter_map(|var| users.remove(var)).flatten());
                }
            }
            let mut part = Conjunction::default();
            for at in group.iter().copied().sorted_unstable() {
                match at.checked_sub(self.constraints.len()) {
                    None => part.constraints.push(self.constraints[at]),
                    Some(at) => {
                        part.entailments.push(self.entailments[at]);
                        part.numbers.push(self.numbers[at]);
                    }
                }
            }
            parts.extend((!group.is_empty()).then_some(part));
        }
        parts
    }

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
    entailments: &'a [Entailment],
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

    fn assume(&mut self, formula: &'a Formula, entailments: &'a [Entailment]) {
        match formula {
            Formula::Atom(constraint) => self.conjunction.constraints.push(constraint),
            Formula::Literal(var, truth) => self.conjunction.literals.push((*var, *truth)),
            Formula::Entailment(number) => {
                self.conjunction.entailments.push(&entailments[*number]);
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
