//! Roots: variables `r >= 0` with an equation `c * r^k = p`.

use std::iter::repeat_n;

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use crate::algebra::{Constraint, Poly, Rational, Var};
use crate::certificate::Argument;

/// Each square root that goes doubles the degree. This limit holds at the least effort, and then the next.
const MAX_TERMS_TO_SQUARE: [usize; 2] = [150, 700];
const MAX_DEGREE: usize = 6;
const MAX_ROOTS: usize = 16;

pub struct Root {
    pub var: Var,
    /// The exponent `k`.
    pub degree: usize,
    /// Where its equation is among the facts.
    position: usize,
    pub equation: Constraint,
    /// That `c` is positive.
    pub leading: Constraint,
    /// That it is not negative.
    pub sign: Constraint,
}

impl Root {
    /// The polynomial `p`.
    pub fn radicand(&self) -> Poly {
        -&self.equation.poly.coefficients(self.var)[0]
    }
}

/// What has come of an attempt to get rid of a root.
pub enum Squaring {
    NoRootLeft,
    Progress,
    /// It depends on whether this holds.
    Needs(Constraint),
    Stuck,
}

/// `k`, if the equation has the form `c * var^k = p`.
fn degree_as_root(equation: &Constraint, var: Var) -> Option<usize> {
    let coefficients = equation.poly.coefficients(var);
    let degree = Some(coefficients.len() - 1).filter(|it| (2..=MAX_DEGREE).contains(it))?;
    coefficients[1..degree].iter().all(Poly::is_zero).then_some(degree)
}

/// `greater^k - smaller^k`, from the `fact` about `greater - smaller`.
fn between_powers(fact: &Constraint, [greater, smaller]: [&Constraint; 2], k: usize) -> Sum {
    (0..k).fold(Sum::default(), |sum, i| {
        sum.plus(
            Rational::ONE,
            repeat_n(greater, i).chain(repeat_n(smaller, k - 1 - i)).chain([fact]),
        )
    })
}

impl Derivation {
    /// Newest first.
    pub fn roots(&mut self) -> Vec<Root> {
        let mut roots = Vec::new();
        for (position, fact) in
            self.facts.clone().iter().enumerate().filter(|(_, it)| it.is_equality())
        {
            if let Some(var) = fact.poly.vars().max()
                && let Some(degree) = degree_as_root(fact, var)
                && let Some(sign) = self.sign(&var.into())
                && let Some([equation, leading]) = self.oriented(fact, var)
            {
                roots.push(Root { var, degree, position, equation, leading, sign });
            }
        }
        roots.sort_by_key(|root| std::cmp::Reverse(root.var));
        roots
    }

    /// An equation `r = s * t` for three roots, as `sqrt(xy) = sqrt(x) sqrt(y)`, with arguments against the
    /// two ways in which it could fail. It takes the place of the equation of `r`.
    pub fn product_of_roots(&mut self) -> Option<(Constraint, [Argument; 2])> {
        let roots = Some(self.roots()).filter(|all| all.len() <= MAX_ROOTS)?;
        let plain = roots
            .iter()
            .filter(|it| it.degree == 2 && it.leading.poly == Poly::one())
            .map(|it| (it, it.radicand()))
            .collect_vec();
        let pairs = plain.iter().tuple_combinations();
        let (r, s, t, s_squared) = pairs.into_iter().find_map(|((s, p), (t, q))| {
            let product = p * q;
            let (r, _) =
                plain.iter().find(|(r, it)| *it == product && r.var != s.var && r.var != t.var)?;
            Some((*r, *s, *t, p.clone()))
        })?;
        let difference = &r.sign.poly - &(&s.sign.poly * &t.sign.poly);
        let equation = Constraint::equal(difference);
        // The larger of the two has the larger square, but the squares are equal.
        let arguments =
            equation.violations().zip([vec![&r.sign], vec![&s.sign, &t.sign]]).zip([1, -1]);
        let arguments = arguments.map(|((gap, smaller), sign)| {
            let (sign, t_squared) = (Poly::from(Rational::from(sign)), Poly::from(t.var).pow(2));
            let sum = Sum::of([&gap, &gap]).plus(2.into(), smaller.into_iter().chain([&gap]));
            let sum = sum.plus_multiple(sign.clone(), &r.equation);
            let sum = sum.plus_multiple(-&(&sign * &t_squared), &s.equation);
            Argument::Lemma(sum.plus_multiple(-&(&sign * &s_squared), &t.equation).into_lemma())
        });
        let arguments = arguments.collect_array()?;
        self.facts[r.position] = equation.clone();
        Some((equation, arguments))
    }

    /// Replaces the square of each root by what it equals.
    pub fn reduce_by_roots(&mut self) {
        for root in self.roots() {
            for position in (0..self.facts.len()).filter(|at| *at != root.position) {
                let fact = self.facts[position].clone();
                if let Some(reduced) = self
                    .reduce(&fact, root.var, &root.equation, &root.leading)
                    .filter(|it| *it != fact)
                {
                    self.facts[position] = reduced;
                    self.cancel(position);
                }
            }
        }
    }

    /// Takes the newest root `r` out of one fact `a + b * r`, or drops it if it is in none.
    pub fn square_a_root_away(&mut self, effort: usize) -> Squaring {
        if let Some(var) = self.odd_root_of_either_sign() {
            return Squaring::Needs(Constraint::weak(var.into()));
        }
        self.reduce_by_roots();
        let Some(root) = self.roots().into_iter().next() else {
            return Squaring::NoRootLeft;
        };
        let essentials = self.essentials();
        let is_user = |(at, it): (usize, &Constraint)| {
            at != root.position
                && it.poly.has_var(root.var)
                && *it != root.sign
                && essentials.contains(it)
        };
        let Some(position) = self.facts.iter().enumerate().position(is_user) else {
            let power = Sum::of(repeat_n(&root.sign, root.degree).chain([&root.leading]));
            let radicand = self.derive(power.plus_multiple(-&Poly::one(), &root.equation));
            self.facts.retain(|it| !it.poly.has_var(root.var));
            self.facts.extend(radicand);
            return Squaring::Progress;
        };
        if self.facts[position].poly.terms().len() > MAX_TERMS_TO_SQUARE[effort.min(1)] {
            return Squaring::Stuck;
        }
        self.square(position, &root).unwrap_or(Squaring::Stuck)
    }

    /// An odd root has the sign of its radicand, which no fact says.
    fn odd_root_of_either_sign(&mut self) -> Option<Var> {
        self.facts.clone().iter().filter(|it| it.is_equality()).find_map(|fact| {
            let var = fact.poly.vars().max()?;
            let is_odd = degree_as_root(fact, var)? % 2 == 1;
            let is_open = |poly: Poly| self.sign(&poly).is_none();
            (is_odd && [Poly::from(var), -&Poly::from(var)].into_iter().all(is_open)).then_some(var)
        })
    }

    fn square(&mut self, position: usize, root: &Root) -> Option<Squaring> {
        let fact = self.facts[position].clone();
        let [a, b]: [Poly; 2] = fact.poly.coefficients(root.var).try_into().ok()?;
        let product = if fact.is_equality() {
            let minus_br = -&(&b * &root.sign.poly);
            let cofactor = (0..root.degree).map(|i| &a.pow(i) * &minus_br.pow(root.degree - 1 - i));
            Sum::default().plus_multiple(cofactor.sum(), &fact)
        } else if let Some(minus_b) = self.sign(&-&b) {
            let smaller = self.derive(Sum::of([&minus_b, &root.sign]))?;
            let a = self.derive(Sum::of([&fact]).plus(Rational::ONE, [&smaller]))?;
            self.facts.push(a.clone());
            between_powers(&fact, [&a, &smaller], root.degree)
        } else if self.sign(&b).is_none() {
            return Some(Squaring::Needs(Constraint::weak(b)));
        } else if let Some(minus_a) = self.sign(&-&a) {
            let greater = self.derive(Sum::of([&fact]).plus(Rational::ONE, [&minus_a]))?;
            between_powers(&fact, [&greater, &minus_a], root.degree)
        } else if self.positive(&a).is_some() {
            self.facts.remove(position);
            return Some(Squaring::Progress);
        } else {
            return Some(Squaring::Needs(Constraint::strict(a)));
        };
        let product = self.derive(product)?;
        self.facts[position] = self.reduce(&product, root.var, &root.equation, &root.leading)?;
        self.cancel(position);
        Some(Squaring::Progress)
    }
}
