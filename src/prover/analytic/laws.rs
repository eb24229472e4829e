//! The laws whose conditions hold in a cell.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cell::Cell;
use crate::algebra::{Constraint, Elementary, Feasibility, Rational, Simplex, Valuation};
use crate::certificate::{Application, Rule, as_bound, laws};

/// With more terms than this, a law is taken only if its conditions hold as they are written.
const FEW_TERMS: usize = 12;
/// With more than this, only laws about one or two terms are.
const MANY_TERMS: usize = 24;
const MAX_TERMS: usize = 200;
const MAX_WORK: usize = 100_000;

/// The facts of a cell as a linear program, with a solution.
struct Linear {
    facts: Vec<Constraint>,
    simplex: Simplex,
    point: Valuation,
}

impl Cell<'_> {
    /// Adds the conclusions that are new, and gives them. If `is_thorough`, a condition may also be one that
    /// a linear program shows.
    pub fn apply_laws(&mut self, is_thorough: bool) -> Vec<Constraint> {
        let is_thorough = is_thorough && self.terms.len() <= FEW_TERMS;
        let (mut added, mut failed) = (Vec::new(), FxHashSet::default());
        let linear = is_thorough.then(|| self.linear()).flatten();
        for terms in tuples(&self.terms[..self.terms.len().min(MAX_TERMS)]) {
            for (conditions, conclusion) in laws(&terms) {
                if self.is_stated(&conclusion)
                    || conditions.iter().any(|it| it.truth() == Some(false))
                {
                    continue;
                }
                let domains = terms.iter().map(|it| it.function.domain(&it.argument).len()).sum();
                let mut holds = |(at, condition): (usize, &Constraint)| {
                    let holds = condition.truth() == Some(true)
                        || (!failed.contains(condition)
                            && (((is_thorough || at < domains) && self.establish(condition))
                                || linear
                                    .as_ref()
                                    .is_some_and(|it| self.by_simplex(it, condition))));
                    holds || {
                        failed.insert(condition.clone());
                        false
                    }
                };
                if conditions.iter().enumerate().all(&mut holds) {
                    self.record(
                        conditions,
                        &conclusion,
                        Rule::Law(terms.iter().map(|it| it.value).collect()),
                    );
                    self.assume(&conclusion);
                    added.push(conclusion);
                }
            }
        }
        added
    }

    /// Whether the cell has this fact, or one that is plainly as strong.
    fn is_stated(&self, fact: &Constraint) -> bool {
        let bounds = self.reasons(as_bound(fact).map(|(var, _)| var).into_iter());
        self.facts.iter().chain(&bounds).any(|known| {
            let is_same = known.poly == fact.poly
                || (known.is_equality() && known.poly.is_opposite(&fact.poly));
            is_same
                && (known.relation == fact.relation || !(fact.is_strict() || fact.is_equality()))
        })
    }

    fn linear(&self) -> Option<Linear> {
        let facts = self.constraints();
        let mut simplex = Simplex::with(MAX_WORK, &facts);
        matches!(simplex.solve(), Feasibility::Feasible).then(|| Linear {
            point: simplex.point(),
            facts,
            simplex,
        })
    }

    fn by_simplex(&mut self, linear: &Linear, goal: &Constraint) -> bool {
        if goal.poly.degree() == 1 && !goal.holds(&linear.point) {
            return false;
        }
        let mut simplex = linear.simplex.clone();
        goal.violations().for_each(|negation| simplex.assert(&negation));
        let Feasibility::Infeasible(weights) = simplex.solve() else {
            return false;
        };
        let (mut weighted, mut own) = (Vec::new(), Rational::ZERO);
        for (at, weight) in weights {
            match linear.facts.get(at) {
                Some(fact) => weighted.push((fact.clone(), weight)),
                None => own += &weight,
            }
        }
        self.by_intervals(goal, weighted, own)
    }
}

/// The lists of terms that a law may be about.
fn tuples(terms: &[Application]) -> Vec<Vec<&Application>> {
    use Elementary::*;
    let mut tuples = terms.iter().map(|term| vec![term]).collect_vec();
    tuples.extend(terms.iter().permutations(2));
    if terms.len() > MANY_TERMS {
        return tuples;
    }
    let of = |functions: &'static [Elementary]| {
        terms.iter().filter(move |it| functions.contains(&it.function))
    };
    let circles = of(&[Sin])
        .cartesian_product(of(&[Cos]))
        .filter(|(a, b)| a.argument == b.argument)
        .collect_vec();
    for kind in [&[Exp], &[Log]] {
        let sums = of(kind).combinations_with_replacement(2).cartesian_product(of(kind));
        let sums = sums.filter(|(parts, sum)| parts.iter().all(|part| part.value != sum.value));
        tuples.extend(sums.map(|(parts, sum)| vec![parts[0], parts[1], sum]));
    }
    for (pair, pi) in of(&[Sin, Cos]).combinations(2).cartesian_product(of(&[Pi])) {
        tuples.push(vec![pair[0], pair[1], pi]);
    }
    for (angle, (sin, cos)) in of(&[Atan]).cartesian_product(&circles) {
        tuples.push(vec![angle, sin, cos]);
    }
    for (pair, sum) in
        circles.iter().combinations_with_replacement(2).cartesian_product(of(&[Sin, Cos]))
    {
        if sum.argument != pair[0].0.argument && sum.argument != pair[1].0.argument {
            tuples.push(vec![pair[0].0, pair[0].1, pair[1].0, pair[1].1, sum]);
        }
    }
    tuples
}
