//! Entailments as matrix inequalities.
//!
//! An entailment whose goal is a quadratic form `v' M v` in some of its bound variables says that `M` is
//! semidefinite, wherever the other variables, its *parameters*, meet the premises.

use faer::Mat;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Monomial, Poly, RankOne, Rational, Sort, Valuation, Var};
use crate::problem::Entailment;
use crate::sos::sdp::eigen;

/// For smaller matrices, numbers as multipliers are worth a try, and often give a shorter proof.
const LARGE_ORDER: usize = 5;
/// How many variables are tried in the search for those of a quadratic form.
const MAX_CHOICES: usize = 500;
/// Samples are sought among the points whose coordinates have up to so many binary digits before the point.
const MAGNITUDES: [i32; 4] = [1, 3, 6, 10];
/// The points that are drawn for one sample, and the terms that may be evaluated for them.
const DRAWS: usize = 200;
const MAX_WORK: usize = 200_000;
/// A smaller violation, beside the size of the terms, may be an error of rounding.
const LEAST_VIOLATION: f64 = 1e-6;

/// A positive multiple of values for the unknowns, and of the number one.
pub type Weights = FxHashMap<Monomial, f64>;

/// An entailment whose negated goal is linear in the unknowns, and whose premises have none.
pub struct MatrixInequality<'a> {
    entailment: &'a Entailment,
    negated_goal: &'a Constraint,
    /// The variables in which the goal is a quadratic form. Without any, the matrix is the goal itself.
    vector: Vec<Var>,
    /// The other bound variables.
    parameters: Vec<Var>,
}

impl<'a> MatrixInequality<'a> {
    pub fn of(entailment: &'a Entailment) -> Option<Self> {
        let negated_goal = &entailment.hypotheses[entailment.goal()?];
        let is_convex = negated_goal.is_linear_in_unknowns()
            && entailment.premises().iter().all(|it| it.poly.is_concrete());
        (is_convex && !entailment.is_open).then_some(())?;
        let monomials = negated_goal.poly.terms().iter();
        let monomials = monomials.map(|(it, _)| &it.vars()[..it.bound_degree()]);
        let (mut vector, mut choices) = (Vec::new(), MAX_CHOICES);
        if !complete_form(&monomials.dedup().collect_vec(), &mut vector, &mut choices) {
            vector.clear();
        }
        vector.sort_unstable();
        let mut parameters = entailment.bound_vars();
        parameters.retain(|var| !vector.contains(var));
        Some(MatrixInequality { entailment, negated_goal, vector, parameters })
    }

    pub fn order(&self) -> usize {
        self.vector.len().max(1)
    }

    /// Whether the matrix depends on the unknowns alone.
    pub fn is_constant(&self) -> bool {
        self.parameters.is_empty()
    }

    /// Whether one semidefinite block says all that it does. By the S-lemma, it may have a quadratic premise.
    fn is_one_block(&self) -> bool {
        let is_form = |poly: &Poly| poly.degree() == 2 && poly.is_homogeneous();
        self.is_constant()
            && match self.entailment.premises() {
                [] => true,
                [premise] => is_form(&premise.poly),
                _ => false,
            }
    }

    pub(super) fn is_strict(&self) -> bool {
        !self.negated_goal.is_strict()
    }

    /// The terms of `M` at a sample: a row, a column, an unknown or the number one, and its coefficient.
    pub(super) fn terms_at(&self, sample: &Valuation) -> Vec<(usize, usize, Monomial, Rational)> {
        let value = |var| self.parameters.contains(&var).then(|| sample.get(var));
        let term = |(monomial, coefficient): (Monomial, Rational)| {
            let (i, j) = self.position(&monomial);
            (i, j, monomial.split_bound().1, -coefficient)
        };
        self.negated_goal.poly.assign(value).into_terms().into_iter().map(term).collect()
    }

    /// The point and the weight of the instance that is `<M, square>` at a sample.
    pub(super) fn instance(&self, sample: &Valuation, square: &RankOne) -> (Valuation, Rational) {
        let mut point = sample.clone();
        if self.vector.is_empty() {
            return (point, square.trace());
        }
        square.form.iter().for_each(|(i, value)| point.set(self.vector[*i], value.clone()));
        (point, square.weight.clone())
    }

    /// The origin, if that meets the premises.
    pub(super) fn first_sample(&self) -> Option<Valuation> {
        Some(Valuation::default()).filter(|origin| self.admits(origin))
    }

    /// For each magnitude, the random point at which the candidate fails most, if it fails at one.
    pub(super) fn worst_samples(
        &self,
        candidate: &Weights,
        rng: &mut fastrand::Rng,
    ) -> Vec<Valuation> {
        if self.is_constant() {
            return Vec::new();
        }
        let term = |(monomial, coefficient): &(Monomial, Rational)| {
            let weight = candidate.get(&monomial.split_bound().1).unwrap_or(&0.0);
            let factors = monomial.vars().iter().flat_map(|var| self.parameters.binary_search(var));
            let (i, j) = self.position(monomial);
            Term { i, j, coefficient: -coefficient.to_f64() * weight, factors: factors.collect() }
        };
        let terms = self.negated_goal.poly.terms().iter().map(term).collect_vec();
        let draws = DRAWS.min(MAX_WORK / (terms.len() + self.order().pow(2)) + 1);
        let worst = |magnitude: i32| {
            let points = std::iter::repeat_with(|| self.draw(magnitude, rng)).take(draws);
            let failing = points.filter_map(|point| Some((self.violation(&terms, &point)?, point)));
            let worst_first = failing.sorted_by(|a, b| b.0.total_cmp(&a.0));
            let samples = worst_first.map(|(_, point)| self.parameters.iter().copied().zip(point));
            samples.map(Valuation::from_iter).find(|sample| self.admits(sample))
        };
        MAGNITUDES.into_iter().filter_map(worst).collect()
    }

    /// Short values for the parameters. Each has a magnitude of its own, since a polynomial may fail along a curve only.
    fn draw(&self, magnitude: i32, rng: &mut fastrand::Rng) -> Vec<Rational> {
        let coordinate = |var: &Var| {
            let unit = Rational::new(1 << rng.i32(0..=magnitude + 1), 32);
            let value = Rational::from(rng.i64(-16..=16)) * unit;
            if var.sort() == Sort::Int { value.floor() } else { value }
        };
        self.parameters.iter().map(coordinate).collect()
    }

    /// Minus the least eigenvalue at a point, beside the size of the terms, if that is clearly positive.
    fn violation(&self, terms: &[Term], point: &[Rational]) -> Option<f64> {
        let (order, point) = (self.order(), point.iter().map(Rational::to_f64).collect_vec());
        let (mut matrix, mut sizes) = (Mat::<f64>::zeros(order, order), vec![0.0; order]);
        for &Term { i, j, coefficient, ref factors } in terms {
            let half = factors.iter().fold(coefficient / 2.0, |product, at| product * point[*at]);
            matrix[(i, j)] += half;
            matrix[(j, i)] += half;
            sizes[i] += if i == j { 2.0 * half.abs() } else { 0.0 };
        }
        let unit = |i: usize| if sizes[i] > 0.0 { f64::sqrt(sizes[i]) } else { 1.0 };
        let scaled = Mat::from_fn(order, order, |i, j| matrix[(i, j)] / (unit(i) * unit(j)));
        let (ascending, _) = scaled.is_all_finite().then(|| eigen(&scaled))??;
        Some(-ascending.first()?).filter(|&violation| violation > LEAST_VIOLATION)
    }

    /// Whether a sample meets the premises that are about the parameters alone.
    fn admits(&self, sample: &Valuation) -> bool {
        self.entailment.premises().iter().all(|premise| {
            premise.poly.vars().any(|var| self.vector.contains(&var)) || premise.holds(sample)
        })
    }

    /// The row and the column to which a term of the goal belongs.
    fn position(&self, monomial: &Monomial) -> (usize, usize) {
        let positions = monomial.vars().iter().flat_map(|var| self.vector.binary_search(var));
        positions.collect_tuple().unwrap_or((0, 0))
    }
}

/// A term of an entry in floating point, with the positions of its factors among the parameters.
struct Term {
    i: usize,
    j: usize,
    coefficient: f64,
    factors: Vec<usize>,
}

/// Whether each entailment is exactly one semidefinite block, so that no other level can add anything, and one is large.
pub fn are_large_matrices<'a>(entailments: impl Iterator<Item = &'a Entailment>) -> bool {
    let order = |it| MatrixInequality::of(it).filter(|it| it.is_one_block()).map(|it| it.order());
    let orders: Option<Vec<usize>> = entailments.map(order).collect();
    orders.is_some_and(|orders| orders.into_iter().max() >= Some(LARGE_ORDER))
}

/// Adds Real variables to `vector` until each monomial has two factors in it, and tells whether that succeeded.
fn complete_form(monomials: &[&[Var]], vector: &mut Vec<Var>, choices: &mut usize) -> bool {
    if monomials.iter().all(|it| it.len() == 2 && it.iter().all(|var| var.sort() == Sort::Real)) {
        *vector = monomials.iter().copied().flatten().copied().unique().collect();
        return true;
    }
    let degree = |monomial: &[Var]| monomial.iter().filter(|var| vector.contains(var)).count();
    if monomials.iter().any(|it| it.len() < 2 || degree(it) > 2) {
        return false;
    }
    let Some(short) = monomials.iter().find(|it| degree(it) < 2) else {
        return true;
    };
    for &var in short.iter().dedup() {
        if *choices > 0 && var.sort() == Sort::Real && !vector.contains(&var) {
            *choices -= 1;
            vector.push(var);
            if complete_form(monomials, vector, choices) {
                return true;
            }
            vector.pop();
        }
    }
    false
}
