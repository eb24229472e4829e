//! Making facts homogeneous with a premise of two degrees, such as `a^2 + b^2 + c^2 <= 3`.
//!
//! They then have a variable to spare and no side condition, and they keep their symmetry.

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use crate::algebra::{Constraint, Form, Poly};

/// How often a fact is multiplied by a part of the premise that is not a number.
const MAX_STEPS: usize = 4;
/// The most terms that a homogeneous fact can come to have.
const MAX_TERMS: f64 = 2000.0;

/// The position of an equation that only fixes the scale of the variables, such as `a + b + c = 3`. It is the
/// one in the oldest variables, since the others define quotients and roots.
pub fn scale_equation(facts: &[Constraint]) -> Option<usize> {
    let equations = facts.iter().enumerate().filter(|(_, it)| it.is_equality());
    let (position, equation) = equations.min_by_key(|(_, it)| it.poly.vars().max())?;
    let form = equation.poly.variable_part();
    let is_scale = form.is_homogeneous()
        && form.terms().len() > 1
        && form.terms().iter().map(|(_, it)| it.is_positive()).all_equal()
        && form != equation.poly;
    is_scale.then_some(position)
}

impl Derivation {
    /// Leaves only homogeneous facts, one of which is new.
    pub fn homogenize(&mut self) -> Option<()> {
        let mixed = self.facts.iter().filter(|it| !it.poly.is_homogeneous()).cloned();
        let mut mixed = mixed
            .sorted_by_key(|it| (!it.is_equality(), it.poly.degree(), it.poly.terms().len()))
            .collect_vec();
        let goal = mixed.pop().filter(|it| !it.is_equality())?;
        let homogeneous = mixed.iter().find_map(|premise| {
            self.lift(goal.clone(), premise).filter(|it| it.poly.is_homogeneous())
        })?;
        self.facts.retain(|it| it.poly.is_homogeneous());
        self.facts.push(homogeneous);
        self.cancel(self.facts.len() - 1);
        Some(())
    }

    /// Lifts each fact as far as the equation allows. With one of degree 2, that leaves up to two degrees.
    pub fn lift_all(&mut self, equation: &Constraint) -> Option<()> {
        for position in 0..self.facts.len() {
            self.facts[position] = self.lift(self.facts[position].clone(), equation)?;
        }
        Some(())
    }

    /// What is left of an equation for the scale once any scale will do: that its form is not zero.
    pub fn nonzero(&mut self, scale: &Constraint) -> Option<Constraint> {
        let constant = scale.poly.constant_term();
        let sign = if constant.is_positive() { -&Poly::one() } else { Poly::one() };
        self.derive(Sum::default().plus(constant.abs(), []).plus_multiple(sign, scale))
    }

    /// The position of a fact `low + high` with terms of two degrees, and the equation `low = high`.
    pub fn two_degrees(&self) -> Option<(usize, Constraint)> {
        self.facts.iter().enumerate().find_map(|(position, fact)| {
            let [low, high] = parts(&fact.poly).try_into().ok()?;
            (!fact.is_equality()).then(|| (position, Constraint::equal(&low - &high)))
        })
    }

    /// Replaces that fact in one `case` of that equation: the greater part is positive, and has the greater square.
    pub fn compare_parts(&mut self, position: usize, case: &Constraint) -> Option<()> {
        let fact = self.facts.remove(position);
        let sums = match case.is_equality() {
            true => [Poly::one(), -&Poly::one()].map(|it| Sum::of([&fact]).plus_multiple(it, case)),
            false => [Sum::of([&fact]).plus(1.into(), [case]), Sum::of([&fact, case])],
        };
        for sum in sums {
            let consequence = self.derive(sum)?;
            self.facts.push(consequence);
        }
        Some(())
    }

    /// Multiplies the lowest terms of `goal` by the ratio of the premise's two parts, again and again.
    fn lift(&mut self, mut goal: Constraint, premise: &Constraint) -> Option<Constraint> {
        let [low, high]: [Poly; 2] = parts(&premise.poly).try_into().ok()?;
        let gap = high.degree() - low.degree();
        // Lifting makes a fact dense.
        let vars = goal.poly.vars().chain(high.vars()).unique().count();
        (goal.poly.is_homogeneous() || Form::size(vars, goal.poly.degree()) <= MAX_TERMS)
            .then_some(())?;
        let (size, is_low_positive) = match self.positive(&low) {
            Some(size) => (size, true),
            None => (self.positive(&-&low)?, false),
        };
        for _ in 0..if low.degree() == 0 { goal.poly.degree() } else { MAX_STEPS } {
            let lowest = parts(&goal.poly).into_iter().next().unwrap_or_default();
            if goal.poly.degree() < lowest.degree() + gap {
                break;
            }
            let (scaled, cofactor) =
                (Sum::of([&size, &goal]), if is_low_positive { -&lowest } else { lowest });
            let sum = match premise.is_equality() {
                true => scaled.plus_multiple(cofactor, premise),
                false => scaled.plus(1.into(), [&self.sign(&cofactor)?, premise]),
            };
            goal = self.derive(sum)?;
        }
        Some(goal)
    }
}

/// The terms of each degree, lowest first.
fn parts(poly: &Poly) -> Vec<Poly> {
    poly.terms()
        .chunk_by(|(a, _), (b, _)| a.degree() == b.degree())
        .map(|terms| terms.to_vec().into())
        .collect()
}
