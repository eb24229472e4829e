//! Sums of square roots, by rational bounds on each root.
//!
//! To square three roots away leaves a high degree, and side conditions that touch each other. But for any
//! positive estimate `s`, a root `r` lies between `2 s r^2 / (r^2 + s^2)` and `(r^2 + s^2) / 2s`, which have
//! only `r^2` in them. Their error is the square of that of the estimate. So an estimate that is right where
//! the goal is tight will do, and the domain is halved until each part has one.

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use super::roots::Root;
use super::subdivision::by_subdivision;
use crate::algebra::{Constraint, Feasibility, Poly, Rational, Simplex, Valuation, Var};
use crate::certificate::Argument;

/// A single root is better squared away.
const MIN_ROOTS: usize = 2;
const MAX_VARIABLES: usize = 4;
const MAX_HALVINGS: usize = 7;
const MAX_TERMS: usize = 1500;
/// The binary digits of a value that is not rational.
const DIGITS: u32 = 5;

/// A goal with square roots of homogeneous terms, in variables that are not negative.
pub struct RootSum {
    pub facts: Vec<Constraint>,
    goal: Constraint,
    roots: Vec<Root>,
    /// The signs of the variables that are no roots.
    signs: Vec<Constraint>,
}

/// A part of the domain. Each of its points is the sum of the vertices, weighted by the values of the bounds.
#[derive(Clone)]
struct Cone {
    bounds: Vec<Constraint>,
    vertices: Vec<Vec<Rational>>,
}

/// The positive numerator and denominator of an estimate.
type Estimate = [Constraint; 2];

struct Search<'a> {
    sum: &'a RootSum,
    work: usize,
    stop: &'a dyn Fn() -> bool,
}

impl RootSum {
    pub fn of(derivation: &mut Derivation) -> Option<RootSum> {
        let (facts, mut roots) = (derivation.essentials(), derivation.roots());
        let count = |fact: &Constraint| roots.iter().filter(|it| fact.poly.has_var(it.var)).count();
        let inequalities = facts.iter().filter(|it| it.is_strict());
        let goal =
            inequalities.max_by_key(|it| count(it)).filter(|it| count(it) >= MIN_ROOTS)?.clone();
        roots.retain(|root| goal.poly.has_var(root.var));
        let radicands = roots.iter().flat_map(|root| [root.leading.poly.clone(), root.radicand()]);
        let radicands = radicands.collect_vec();
        let vars = radicands.iter().flat_map(Poly::vars).sorted_unstable().dedup().collect_vec();
        let suits = (1..=MAX_VARIABLES).contains(&vars.len())
            && radicands.iter().all(Poly::is_homogeneous)
            && roots.iter().all(|root| root.degree == 2 && !vars.contains(&root.var));
        suits.then_some(())?;
        let signs =
            vars.iter().map(|var| derivation.sign(&(*var).into())).collect::<Option<_>>()?;
        Some(RootSum { facts, goal, roots, signs })
    }

    /// Assumes that one more variable is positive, and returns the weak sign that it had.
    pub fn make_a_sign_strict(&mut self) -> Option<Constraint> {
        let sign = self.signs.iter_mut().find(|it| !it.is_strict())?;
        let weak = std::mem::replace(sign, Constraint::strict(sign.poly.clone()));
        self.facts.retain(|it| *it != weak);
        self.facts.push(sign.clone());
        Some(weak)
    }

    pub fn refute(&self, work: usize, stop: &dyn Fn() -> bool) -> Option<Argument> {
        let unit = |i: usize| (0..self.signs.len()).map(|j| Rational::from(i == j)).collect();
        let vertices = (0..self.signs.len()).map(unit).collect();
        Search { sum: self, work, stop }.refute(&Cone { bounds: self.signs.clone(), vertices }, 0)
    }

    fn vars(&self) -> impl Iterator<Item = Var> {
        self.signs.iter().flat_map(|sign| sign.poly.vars())
    }

    /// The value of a root at a point, or next to it if it has none there.
    fn value(&self, root: &Root, point: &[Rational]) -> Option<Rational> {
        let square = |nudge: Rational| {
            let values: Valuation = self.vars().zip(point.iter().map(|it| it + &nudge)).collect();
            let leading =
                Some(root.leading.poly.evaluate(&values)).filter(Rational::is_positive)?;
            Some(root.radicand().evaluate(&values) / leading).filter(|it| !it.is_negative())
        };
        let square = square(Rational::ZERO).or_else(|| square(Rational::power_of_two(-10)))?;
        square.root(2).or_else(|| Rational::near(square.to_f64().sqrt(), DIGITS))
    }

    /// A multiple of a power of the sum of the variables. It is right where they are all equal.
    fn central(&self, root: &Root, derivation: &mut Derivation) -> Option<Estimate> {
        let centre = vec![Rational::new(1, self.signs.len() as i64); self.signs.len()];
        let number = derivation.derive(Sum::default().plus(self.value(root, &centre)?, []))?;
        self.at_its_degree(root, number, derivation)
    }

    /// A linear term, times such a power. It is right at the vertices of the cone.
    fn interpolated(
        &self,
        root: &Root,
        cone: &Cone,
        derivation: &mut Derivation,
    ) -> Option<Estimate> {
        let mut linear = Sum::default();
        for (bound, vertex) in cone.bounds.iter().zip(&cone.vertices) {
            let size: Rational = vertex.iter().cloned().sum();
            let point = vertex.iter().map(|it| it / &size).collect_vec();
            linear = linear.plus(self.value(root, &point)? * size, [bound]);
        }
        let linear = derivation.derive(linear)?;
        let linear = derivation.linearly_positive(&linear.poly)?;
        self.at_its_degree(root, linear, derivation)
    }

    /// `term` times or over a power of the sum of the variables, so that it scales as the root does.
    fn at_its_degree(
        &self,
        root: &Root,
        term: Constraint,
        derivation: &mut Derivation,
    ) -> Option<Estimate> {
        let sum = self.signs.iter().fold(Sum::default(), |sum, it| sum.plus(Rational::ONE, [it]));
        let sum = derivation.derive(sum).filter(|_| term.is_strict())?;
        let above = root.radicand().degree();
        let below = root.leading.poly.degree() + 2 * term.poly.degree();
        above.abs_diff(below).is_multiple_of(2).then_some(())?;
        let power = |twice: usize| std::iter::repeat_n(&sum, twice / 2);
        Some([
            derivation.derive(Sum::of(power(above.saturating_sub(below)).chain([&term])))?,
            derivation.derive(Sum::of(power(below.saturating_sub(above))))?,
        ])
    }
}

impl Cone {
    /// A cut through the longest edge, and the cones on which it holds and fails.
    fn halves(&self) -> Option<(Constraint, [Cone; 2])> {
        let direction = |at: usize| {
            let size: f64 = self.vertices[at].iter().map(Rational::to_f64).sum();
            self.vertices[at].iter().map(move |it| it.to_f64() / size)
        };
        let length = |&(i, j): &(usize, usize)| -> f64 {
            direction(i).zip(direction(j)).map(|(a, b)| (a - b).powi(2)).sum()
        };
        let edges = (0..self.bounds.len()).tuple_combinations();
        let (i, j) = edges.max_by(|a, b| length(a).total_cmp(&length(b)))?;
        let middle =
            self.vertices[i].iter().zip(&self.vertices[j]).map(|(a, b)| a + b).collect_vec();
        let cut = Constraint::weak(&self.bounds[i].poly - &self.bounds[j].poly);
        let (mut above, mut below) = (self.clone(), self.clone());
        (above.bounds[i], above.vertices[j]) = (cut.clone(), middle.clone());
        (below.bounds[j], below.vertices[i]) = (Constraint::strict(-&cut.poly), middle);
        Some((cut, [above, below]))
    }
}

impl Search<'_> {
    fn refute(&self, cone: &Cone, halvings: usize) -> Option<Argument> {
        if let Some(argument) = [true, false].into_iter().find_map(|it| self.estimate(cone, it)) {
            return Some(argument);
        }
        let (cut, halves) = cone.halves().filter(|_| halvings < MAX_HALVINGS && !(self.stop)())?;
        let cases = halves.iter().map(|half| self.refute(half, halvings + 1));
        Some(Argument::Split(cut, cases.collect::<Option<_>>()?))
    }

    fn estimate(&self, cone: &Cone, is_central: bool) -> Option<Argument> {
        let mut derivation = Derivation::new([&self.sum.facts[..], &cone.bounds].concat());
        let estimate = |root: &Root| match is_central {
            _ if root.radicand().is_zero() => {
                let one = derivation.derive(Sum::of([]))?;
                Some([one.clone(), one])
            }
            true => self.sum.central(root, &mut derivation),
            false => self.sum.interpolated(root, cone, &mut derivation),
        };
        let estimates: Vec<_> = self.sum.roots.iter().map(estimate).collect::<Option<_>>()?;
        let argument = self.replace(derivation.facts.clone(), &self.sum.goal, &estimates)?;
        Some(derivation.close(argument))
    }

    /// Puts a bound for each root that has an estimate in the goal, and then subdivides.
    fn replace(
        &self,
        facts: Vec<Constraint>,
        goal: &Constraint,
        estimates: &[Estimate],
    ) -> Option<Argument> {
        (goal.poly.terms().len() <= MAX_TERMS).then_some(())?;
        let Some((estimate, earlier)) = estimates.split_last() else {
            let is_plain =
                |fact: &&Constraint| fact.poly.vars().all(|var| self.sum.vars().contains(&var));
            let plain = facts.iter().filter(is_plain).chain([goal]).unique().cloned().collect_vec();
            return by_subdivision(&plain, self.work, self.stop);
        };
        let mut derivation = Derivation::new(facts);
        let root = &self.sum.roots[earlier.len()];
        let [a, b]: [Poly; 2] = goal.poly.coefficients(root.var).try_into().ok()?;
        let (size, is_rising) = match (derivation.sign(&b), derivation.sign(&-&b)) {
            (Some(size), _) => (size, true),
            (_, Some(size)) => (size, false),
            (None, None) => {
                let sign = Constraint::strict(b);
                let case =
                    |side| self.replace([&derivation.facts[..], &[side]].concat(), goal, estimates);
                let cases = Argument::split(&sign).into_iter().map(case).collect::<Option<_>>()?;
                return Some(Argument::Split(sign, cases));
            }
        };
        if !is_rising && let Some(minus_a) = derivation.sign(&-&a) {
            let sum = Sum::of([goal]).plus(Rational::ONE, [&minus_a]);
            let lemma = sum.plus(Rational::ONE, [&size, &root.sign]).into_lemma();
            return Some(derivation.close(Argument::Lemma(lemma)));
        }
        let [bound, factor] = derivation.bound(root, estimate, is_rising)?;
        let goal =
            derivation.derive(Sum::of([goal, &factor]).plus(Rational::ONE, [&size, &bound]))?;
        let argument = self.replace(derivation.facts.clone(), &goal, earlier)?;
        Some(derivation.close(argument))
    }
}

impl Derivation {
    /// The fact that `poly` is positive, if the linear facts imply it.
    fn linearly_positive(&mut self, poly: &Poly) -> Option<Constraint> {
        const MAX_WORK: usize = 20_000;
        let linear = self.facts.iter().filter(|it| it.poly.degree() == 1 && !it.is_equality());
        let facts = linear.cloned().chain([Constraint::weak(-poly)]).collect_vec();
        let Feasibility::Infeasible(weights) = Simplex::with(MAX_WORK, &facts).solve() else {
            return None;
        };
        let (own, others): (Vec<_>, Vec<_>) =
            weights.into_iter().partition(|(at, _)| at + 1 == facts.len());
        let (_, unit) = own.first()?;
        let sum =
            others.iter().fold(Sum::default(), |sum, (at, it)| sum.plus(it / unit, [&facts[*at]]));
        self.derive(sum).filter(Constraint::is_strict)
    }

    /// A bound that is linear in the root, from above or below, and the size of its coefficient. Both follow
    /// from `(d r - n)^2 >= 0`.
    fn bound(&mut self, root: &Root, [n, d]: &Estimate, is_above: bool) -> Option<[Constraint; 2]> {
        let Root { equation, leading, sign, .. } = root;
        let (gap, minus_dd) = (&(&d.poly * &sign.poly) - &n.poly, -&d.poly.pow(2));
        let square = self.derive(Sum::default().plus_squares(vec![(Rational::ONE, gap)]))?;
        let squares = Sum::of([leading, n, n]).plus(Rational::ONE, [leading, d, d, sign, sign]);
        let squares = self.derive(squares.plus_multiple(minus_dd.clone(), equation))?;
        let product = self.derive(Sum::default().plus(2.into(), [leading, n, d]))?;
        // The signs of later coefficients are read off their factors.
        self.facts.extend([squares.clone(), product.clone()]);
        if is_above {
            let bound = Sum::of([leading, &square]).plus_multiple(minus_dd, equation);
            return Some([self.derive(bound)?, product]);
        }
        let cofactor = &(&n.poly * &d.poly).scaled(&2.into()) + &(&minus_dd * &sign.poly);
        let bound = Sum::of([leading, sign, &square]).plus_multiple(cofactor, equation);
        Some([self.derive(bound)?, squares])
    }
}
