//! What may be invariant for one predicate: all that holds on some states, and gets weaker with each new one.

use itertools::FoldWhile::{Continue, Done};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clause::Application;
use super::equations::vanishing;
use super::runs::State;
use crate::algebra::{Constraint, Poly, Rational, Valuation, Var};

/// A bound follows the states so many times, and then as many thresholds, before it is given up.
const MAX_MOVES: usize = 3;
/// Nonlinear equations are sought on so many of the smallest states. Those lie on curves by accident, so
/// some larger ones are added, of up to so many bits.
const SMALLEST_STATES: usize = 80;
const LARGER_STATES: usize = 40;
const MAX_BITS: u64 = 24;

/// A part of an invariant, over the parameters of its predicate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Conjunct {
    Holds(Constraint),
    /// The polynomial is a multiple of the number.
    Multiple(Poly, Rational),
}

impl Conjunct {
    pub fn poly(&self) -> &Poly {
        match self {
            Conjunct::Holds(Constraint { poly, .. }) | Conjunct::Multiple(poly, _) => poly,
        }
    }

    pub fn constraint(&self) -> Option<&Constraint> {
        match self {
            Conjunct::Holds(constraint) => Some(constraint),
            Conjunct::Multiple(..) => None,
        }
    }

    /// It holds at the arguments if this does, for some value of the new Int `factor`.
    pub(super) fn at(&self, application: &Application, factor: Var) -> Constraint {
        match self {
            Conjunct::Holds(it) => it.map(|poly| application.of(poly)),
            Conjunct::Multiple(it, period) => {
                Constraint::equal(&application.of(it) - &Poly::from(factor).scaled(period))
            }
        }
    }
}

/// Which terms get bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    None,
    /// The parameters, and the terms that are promising.
    Single,
    /// And the sums and differences of two parameters.
    Pairs,
}

/// How rich the candidates are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Domain {
    pub degree: usize,
    pub bounds: Bounds,
    pub has_congruences: bool,
    /// Those of the prover.
    pub efforts: usize,
}

/// `term >= least`
pub struct Bound {
    pub term: Poly,
    /// `None` before the first state.
    pub least: Option<Rational>,
    /// Whether it is worth a nonlinear proof.
    pub is_promising: bool,
    moves: usize,
}

pub struct Candidates {
    parameters: Vec<Var>,
    domain: Domain,
    states: Vec<State>,
    equations: Vec<Poly>,
    pub bounds: Vec<Bound>,
    /// The terms that may have a constant remainder.
    periodic: Vec<Poly>,
    /// What could be neither proved nor refuted.
    abandoned: Vec<Conjunct>,
    /// The equations and the congruences.
    pub exact: Vec<Conjunct>,
}

impl Candidates {
    pub fn new(parameters: &[Var], domain: Domain, promising: &[Poly], states: Vec<State>) -> Self {
        const MAX_PAIRED: usize = 10;
        let bounded = parameters.iter().filter(|_| domain.bounds != Bounds::None);
        let singles = bounded.map(|var| Poly::from(*var)).collect_vec();
        let paired = if domain.bounds == Bounds::Pairs { MAX_PAIRED } else { 0 };
        let pairs =
            singles.iter().take(paired).tuple_combinations().flat_map(|(a, b)| [b - a, a + b]);
        let terms = singles
            .iter()
            .chain(promising)
            .map(|it| (it.clone(), true))
            .chain(pairs.map(|it| (it, false)));
        let terms = terms
            .flat_map(|(it, flag)| [(-&it, flag), (it, flag)])
            .unique_by(|(it, _)| it.clone())
            .collect_vec();
        let is_periodic = |term: &&Poly| {
            term.is_integral()
                && term.degree() == 1
                && term.terms().last().is_some_and(|it| it.1.is_positive())
        };
        let periodic = terms
            .iter()
            .map(|(it, _)| it)
            .filter(|_| domain.has_congruences)
            .filter(is_periodic)
            .cloned()
            .collect();
        let bounds = terms
            .into_iter()
            .map(|(term, is_promising)| Bound { term, least: None, is_promising, moves: 0 })
            .collect();
        let mut candidates = Candidates {
            parameters: parameters.to_vec(),
            domain,
            states,
            equations: Vec::new(),
            bounds,
            periodic,
            abandoned: Vec::new(),
            exact: Vec::new(),
        };
        let points = candidates.states.iter().map(|it| candidates.point(it)).collect_vec();
        for bound in &mut candidates.bounds {
            bound.least = points.iter().map(|point| bound.term.evaluate(point)).min();
        }
        // A term that never changes has its equation.
        let varies =
            |bound: &Bound| !points.iter().map(|point| bound.term.evaluate(point)).all_equal();
        candidates.bounds.retain(|it| {
            points.len() < 2 || (domain.degree == 1 && it.term.degree() == 1) || varies(it)
        });
        candidates.find_equations();
        candidates.exact = candidates.exact_conjuncts();
        candidates
    }

    /// Whether no state has been reached.
    pub fn is_false(&self) -> bool {
        self.states.is_empty()
    }

    fn point(&self, state: &State) -> Valuation {
        self.parameters.iter().copied().zip(state.iter().cloned()).collect()
    }

    fn find_equations(&mut self) {
        let size = |state: &&State| state.iter().map(Rational::abs).max();
        let mut sample = self.states.iter().collect_vec();
        if self.domain.degree == 1 {
            self.equations = vanishing(&self.parameters, &sample, 0, 1);
            return;
        }
        sample.sort_by_cached_key(size);
        let mut larger = sample.split_off(sample.len().min(SMALLEST_STATES));
        larger.retain(|state| state.iter().all(|value| value.bits() <= MAX_BITS));
        sample.extend(larger.iter().step_by(1 + larger.len() / LARGER_STATES));
        self.equations = vanishing(&self.parameters, &sample, 0, self.domain.degree);
        let points = self.states.iter().map(|it| self.point(it)).collect_vec();
        self.equations.retain(|it| points.iter().all(|point| it.evaluate(point).is_zero()));
    }

    /// Weakens all so that it holds at `state`. `thresholds` are sorted.
    pub fn join(&mut self, state: State, thresholds: &[Rational]) {
        let point = self.point(&state);
        for index in (0..self.bounds.len()).rev() {
            self.relax(index, Some(self.bounds[index].term.evaluate(&point)), thresholds);
        }
        self.states.push(state);
        if self.states.len() == 1 || self.equations.iter().any(|it| !it.evaluate(&point).is_zero())
        {
            self.find_equations();
        }
        self.exact = self.exact_conjuncts();
    }

    pub fn abandon(&mut self, conjunct: Conjunct) {
        self.exact.retain(|it| *it != conjunct);
        self.abandoned.push(conjunct);
    }

    /// Leaves nothing but that some state may be reached.
    pub fn abandon_all(&mut self) {
        self.abandoned.append(&mut self.exact);
        self.bounds.clear();
    }

    pub fn is_nonlinear(&self) -> bool {
        self.domain.degree > 1 || self.bounds.iter().any(|bound| bound.term.degree() > 1)
    }

    /// The bounds, but for each that is the sum of the bounds on its own monomials.
    pub fn bounds_in_force(&self) -> impl Iterator<Item = Conjunct> {
        let singles =
            self.bounds.iter().filter_map(|bound| match (bound.term.terms(), &bound.least) {
                ([(monomial, factor)], Some(least)) => {
                    Some(((monomial, factor.is_positive()), least / factor))
                }
                _ => None,
            });
        let extremes: FxHashMap<_, _> = singles.collect();
        let is_implied = move |bound: &Bound| {
            let terms = bound.term.terms().iter();
            let parts =
                terms.map(|(it, factor)| Some(extremes.get(&(it, factor.is_positive()))? * factor));
            bound.term.terms().len() > 1 && parts.sum::<Option<Rational>>() >= bound.least
        };
        self.bounds.iter().filter(move |bound| !is_implied(bound)).filter_map(Bound::conjunct)
    }

    /// Lowers a bound to `value` at least, or takes it away.
    pub fn relax(&mut self, index: usize, value: Option<Rational>, thresholds: &[Rational]) {
        let bound = &mut self.bounds[index];
        if value.is_some() && bound.least.is_some() && value >= bound.least {
            return;
        }
        bound.moves += 1;
        bound.least = match bound.moves / (MAX_MOVES + 1) {
            0 => value,
            1 => value.and_then(|value| {
                thresholds[..thresholds.partition_point(|it| *it <= value)].last().cloned()
            }),
            _ => None,
        };
        if bound.least.is_none() {
            self.bounds.remove(index);
        }
    }

    fn exact_conjuncts(&self) -> Vec<Conjunct> {
        let mut conjuncts = self
            .equations
            .iter()
            .map(|it| Conjunct::Holds(Constraint::equal(it.clone())))
            .collect_vec();
        let points = self
            .states
            .iter()
            .filter(|_| !self.periodic.is_empty())
            .map(|it| self.point(it))
            .collect_vec();
        let mut periods = vec![Rational::ONE; self.parameters.len()];
        for term in self.periodic.iter().filter(|_| !points.is_empty()) {
            let first = term.evaluate(&points[0]);
            let mut gaps = points.iter().map(|point| term.evaluate(point) - &first);
            let period = gaps
                .fold_while(Rational::ZERO, |gcd, gap| {
                    if gcd.is_one() { Done(gcd) } else { Continue(gcd.gcd(&gap)) }
                })
                .into_inner();
            let implied = term.terms().iter().fold(Rational::ZERO, |gcd, (it, factor)| {
                gcd.gcd(&(&periods[it.vars()[0].index()] * factor))
            });
            if let [(single, _)] = term.terms() {
                periods[single.vars()[0].index()] = period.clone();
            }
            if period > implied && period.is_integer() && !implied.is_zero() {
                let rest = &first - (&first / &period).floor() * &period;
                conjuncts.push(Conjunct::Multiple(term - &rest.into(), period));
            }
        }
        conjuncts.retain(|it| !self.abandoned.contains(it));
        conjuncts
    }
}

impl Bound {
    pub fn conjunct(&self) -> Option<Conjunct> {
        Some(Conjunct::Holds(Constraint::weak(&self.term - &self.least.clone()?.into())))
    }
}
