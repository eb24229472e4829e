//! Which methods are tried, in which order, and for how long.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::derivation::Derivation;
use super::finite::by_values;
use super::integers::as_integers;
use super::subdivision::by_subdivision;
use super::{by_products, relevance, sampling};
use crate::algebra::{Constraint, Feasibility, Form, Role, Simplex, Var};
use crate::certificate::{Argument, Lemma, Proof};
use crate::sos::{self, Level};

/// About so many operations on terms are spent on one method at the least effort.
const BASE_WORK: usize = 30_000;
/// For each effort, how far up the ladder sums of squares go.
const RUNGS: [usize; Prover::EFFORTS] = [0, 4, 5, 7, Level::LADDER.len()];

/// It remembers what it has tried, so a call with more effort repeats little.
pub struct Prover<'a> {
    pub(super) stop: &'a dyn Fn() -> bool,
    systems: FxHashMap<Vec<Constraint>, Progress>,
}

#[derive(Clone)]
enum Progress {
    /// So many efforts have been spent on it.
    Tried(usize),
    Refuted(Argument),
}

impl<'a> Prover<'a> {
    pub const EFFORTS: usize = 5;

    pub fn new(stop: &'a dyn Fn() -> bool) -> Self {
        Prover { stop, systems: FxHashMap::default() }
    }

    pub fn is_stopped(&self) -> bool {
        (self.stop)()
    }

    /// `effort` counts from 0. Each takes about six times as long as the one before.
    pub fn refute(&mut self, facts: &[&Constraint], effort: usize) -> Option<Argument> {
        let mut whole = Derivation::new(facts.iter().copied().unique().cloned().collect());
        if let Some(argument) = whole.evident_contradiction() {
            return Some(whole.close(argument));
        }
        relevance::views(&whole.facts).into_iter().find_map(|view| {
            let (facts, vars) = as_bound(view.iter().map(|at| &whole.facts[*at]));
            let mut argument = self.refute_view(facts, effort)?;
            argument.rewrite(&|poly| poly.renamed(|var| vars[var.index()]));
            Some(argument)
        })
    }

    pub(super) fn refute_view(
        &mut self,
        facts: Vec<Constraint>,
        effort: usize,
    ) -> Option<Argument> {
        let mut derivation = Derivation::new(facts.clone());
        if let Some((equation, [below, above])) =
            derivation.implied_equation().or_else(|| derivation.product_of_roots())
        {
            let rest = self.refute_view(derivation.facts.clone(), effort)?;
            return Some(derivation.close(Argument::Split(equation, vec![rest, below, above])));
        }
        // One identity is easier to read than many cases, and so has the first efforts.
        if effort >= 2
            && let Some(argument) = by_values(&facts, &mut |case| self.refute_view(case, effort))
        {
            return Some(argument);
        }
        // Solving for variables can make a large goal much larger.
        if effort == 0 && facts.iter().any(|it| it.is_equality() && it.poly.degree() > 1) {
            let mut derivation = Derivation::new(facts.clone());
            if let Some(argument) = derivation.by_ideal(BASE_WORK, self.stop) {
                return Some(derivation.close(argument));
            }
        }
        if effort <= 2
            && let Some(argument) = as_integers(&facts, 10 * work(effort), self.stop)
        {
            return Some(argument);
        }
        self.as_polynomials(facts, effort)
    }

    /// A lemma against the facts, from the cheaper sums of squares.
    pub fn by_one_identity(&self, facts: Vec<Constraint>) -> Option<Lemma> {
        const MAX_TERMS: f64 = 250.0;
        let (bound, vars) = as_bound(facts.iter());
        let degree = bound.iter().map(|it| it.poly.degree()).max()?;
        let is_homogeneous = bound.iter().all(|it| it.poly.is_homogeneous());
        (Form::size(vars.len() + usize::from(!is_homogeneous), degree) <= MAX_TERMS)
            .then_some(())?;
        let levels = match is_homogeneous {
            true => &[Level::homogeneous(0), Level::homogeneous(1)][..],
            false => &Level::LADDER[..RUNGS[2]],
        };
        let proof = sos::refute(bound.clone(), levels, self.stop)?;
        let mut lemma = Lemma::new(proof, |at| bound[at].clone());
        lemma.rewrite(&|poly| poly.renamed(|var| vars[var.index()]));
        Some(lemma)
    }

    /// Refutes a system of plain polynomials.
    pub(super) fn attack(&mut self, facts: Vec<Constraint>, effort: usize) -> Option<Argument> {
        let facts = relevance::irredundant(facts);
        let spent = match self.systems.get(&facts) {
            Some(Progress::Refuted(argument)) => return Some(argument.clone()),
            Some(Progress::Tried(spent)) => *spent,
            None if sampling::seems_satisfiable(&facts) => Prover::EFFORTS,
            None => 0,
        };
        let found = (spent..=effort).find_map(|effort| self.spend(&facts, effort));
        self.systems.insert(
            facts,
            found.clone().map_or(Progress::Tried(spent.max(effort + 1)), Progress::Refuted),
        );
        found
    }

    fn spend(&self, facts: &[Constraint], effort: usize) -> Option<Argument> {
        let (stop, work) = (self.stop, work(effort));
        let degree = facts.iter().map(|it| it.poly.degree()).max().filter(|_| !stop())?;
        log::debug!("effort {} on {} facts of degree {degree}", effort + 1, facts.len());
        log::trace!("{facts:?}");
        let lemma = |proof: Proof| Argument::Lemma(Lemma::new(proof, |at| facts[at].clone()));
        let linear = || match Simplex::with(work, facts).solve() {
            Feasibility::Infeasible(weights) => {
                Some(lemma(Proof::linear(weights, |at| &facts[at])))
            }
            _ => None,
        };
        let ideal = || {
            let mut derivation = facts
                .iter()
                .any(Constraint::is_equality)
                .then(|| Derivation::new(facts.to_vec()))?;
            derivation.by_ideal(work, stop).map(|it| derivation.close(it))
        };
        let products = || {
            (effort <= 2 && !stop())
                .then(|| by_products(facts, degree + effort, 10 * work))?
                .map(lemma)
        };
        let forms = || {
            let is_homogeneous = facts.iter().all(|it| it.poly.is_homogeneous());
            let level = Level::homogeneous(effort.checked_sub(1).filter(|_| is_homogeneous)?);
            sos::refute(facts.to_vec(), &[level], stop).map(lemma)
        };
        let squares = || {
            let rungs = RUNGS[effort.saturating_sub(1)]..RUNGS[effort];
            sos::refute_on(facts.to_vec(), &Level::LADDER[..rungs.end], rungs.start, stop)
                .map(lemma)
        };
        (effort == 0)
            .then(linear)
            .flatten()
            .or_else(ideal)
            .or_else(|| by_subdivision(facts, work, stop))
            .or_else(forms)
            .or_else(squares)
            .or_else(products)
    }
}

/// The facts over bound variables, which is what the theorems are about, and what each of those stands for.
fn as_bound<'a>(
    facts: impl Iterator<Item = &'a Constraint> + Clone,
) -> (Vec<Constraint>, Vec<Var>) {
    let vars = facts.clone().flat_map(|it| it.poly.vars()).sorted_unstable().dedup().collect_vec();
    let bound =
        |var: Var| Var::new(Role::Bound, var.sort(), vars.partition_point(|other| *other < var));
    (facts.map(|fact| fact.map(|poly| poly.renamed(bound))).collect(), vars)
}

pub(super) fn work(effort: usize) -> usize {
    BASE_WORK * 6usize.pow(effort as u32)
}
