//! Sparse polynomials with rational coefficients.

use std::collections::BTreeMap;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Monomial, Rational, Sort, Valuation, Var, product};

/// A polynomial: distinct monomials in rising order, none with coefficient zero. The default is 0.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly(Vec<(Monomial, Rational)>);

impl Poly {
    pub fn zero() -> Self {
        Poly::default()
    }

    pub fn one() -> Self {
        Rational::ONE.into()
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Self {
        if coefficient.is_zero() { Poly::zero() } else { Poly(vec![(monomial, coefficient)]) }
    }

    /// The sum of `weight * base^2`. The products of each pair of monomials are added up first, which
    /// gives the Gram matrix, and only then are the monomials multiplied.
    pub fn sum_of_squares(squares: &[(Rational, Poly)]) -> Self {
        let mut gram = FxHashMap::<(&Monomial, &Monomial), Rational>::default();
        for (weight, base) in squares.iter().filter(|(weight, _)| !weight.is_zero()) {
            for (position, (m, a)) in base.0.iter().enumerate() {
                let once = weight * a;
                *gram.entry((m, m)).or_default() += &(&once * a);
                let twice = &once + &once;
                for (n, b) in &base.0[..position] {
                    *gram.entry((m, n)).or_default() += &(&twice * b);
                }
            }
        }
        gram.into_iter().map(|((m, n), entry)| (m.times(n), entry)).collect()
    }

    pub fn terms(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    pub fn into_terms(self) -> Vec<(Monomial, Rational)> {
        self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Rational {
        match self.0.binary_search_by(|(m, _)| m.cmp(monomial)) {
            Ok(index) => self.0[index].1.clone(),
            Err(_) => Rational::ZERO,
        }
    }

    pub fn constant_term(&self) -> Rational {
        self.coefficient(&Monomial::one())
    }

    /// The terms other than the constant.
    pub fn variable_terms(&self) -> &[(Monomial, Rational)] {
        let has_constant = self.0.first().is_some_and(|(m, _)| m.is_one());
        &self.0[usize::from(has_constant)..]
    }

    pub fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.constant_term())
    }

    pub fn degree(&self) -> usize {
        self.0.last().map_or(0, |(m, _)| m.degree())
    }

    /// The degree in the bound variables.
    pub fn bound_degree(&self) -> usize {
        self.0.iter().map(|(m, _)| m.bound_degree()).max().unwrap_or(0)
    }

    /// Every occurrence of a variable.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.0.iter().flat_map(|(m, _)| m.vars()).copied()
    }

    /// Whether all its variables are bound ones.
    pub fn is_concrete(&self) -> bool {
        self.vars().all(Var::is_bound)
    }

    /// Whether its variables are Ints and its coefficients whole, so that its values are whole.
    pub fn is_integral(&self) -> bool {
        self.vars().all(|var| var.sort() == Sort::Int) && self.0.iter().all(|(_, c)| c.is_integer())
    }

    /// Whether `self + other` is zero.
    pub fn is_opposite(&self, other: &Poly) -> bool {
        self.0.len() == other.0.len()
            && self.0.iter().zip(&other.0).all(|((m, a), (n, b))| m == n && *a == -b)
    }

    pub fn scaled(&self, factor: &Rational) -> Poly {
        if factor.is_zero() {
            return Poly::zero();
        }
        Poly(self.0.iter().map(|(m, c)| (m.clone(), c * factor)).collect())
    }

    pub fn times_monomial(&self, monomial: &Monomial) -> Poly {
        Poly(self.0.iter().map(|(m, c)| (m.times(monomial), c.clone())).collect())
    }

    pub fn evaluate(&self, values: &Valuation) -> Rational {
        self.0.iter().map(|(m, c)| c * m.evaluate(values)).sum()
    }

    /// Replaces each variable for which `value` has a number.
    pub fn assign(&self, value: impl Fn(Var) -> Option<Rational>) -> Poly {
        let assign_term = |(monomial, coefficient): &(Monomial, Rational)| {
            let (mut coefficient, mut kept) = (coefficient.clone(), SmallVec::<[Var; 4]>::new());
            for &var in monomial.vars() {
                match value(var) {
                    Some(value) if value.is_zero() => return None,
                    Some(value) => coefficient *= &value,
                    None => kept.push(var),
                }
            }
            Some((kept.into_iter().collect(), coefficient))
        };
        self.0.iter().filter_map(assign_term).collect()
    }

    /// Gives the unknowns and auxiliaries their values, which leaves the bound variables.
    pub fn instantiate(&self, values: &Valuation) -> Poly {
        self.assign(|var| (!var.is_bound()).then(|| values.get(var)))
    }

    /// Gives the bound variables their values, which leaves the others.
    pub fn at_point(&self, point: &Valuation) -> Poly {
        self.assign(|var| var.is_bound().then(|| point.get(var)))
    }

    /// Replaces, all at once, each variable for which `image` has a polynomial.
    pub fn substitute<'a>(&self, image: impl Fn(Var) -> Option<&'a Poly>) -> Poly {
        let substitute_term = |(monomial, coefficient): &(Monomial, Rational)| {
            let vars = || monomial.vars().iter().copied();
            let kept = vars().filter(|var| image(*var).is_none()).collect();
            let start = Poly::term(kept, coefficient.clone());
            vars().filter_map(&image).fold(start, |product, factor| &product * factor)
        };
        self.0.iter().map(substitute_term).sum()
    }

    /// `(q, r)` such that `self = var * q + r`, with `r` free of `var`.
    pub fn divide_by(&self, var: Var) -> (Poly, Poly) {
        let (mut quotient, mut remainder) = (Poly::zero(), Poly::zero());
        for (monomial, coefficient) in &self.0 {
            match monomial.without(var) {
                Some(rest) => quotient.0.push((rest, coefficient.clone())),
                None => remainder.0.push((monomial.clone(), coefficient.clone())),
            }
        }
        (quotient, remainder)
    }

    /// The coefficients by rising power of `var`, of which there is at least one.
    pub fn coefficients(&self, var: Var) -> Vec<Poly> {
        let (mut rest, lowest) = self.divide_by(var);
        let mut coefficients = vec![lowest];
        while !rest.is_zero() {
            let (higher, lowest) = rest.divide_by(var);
            coefficients.push(lowest);
            rest = higher;
        }
        coefficients
    }

    /// `self / divisor`, if that is a polynomial of moderate size.
    pub fn exact_quotient(&self, divisor: &Poly) -> Option<Poly> {
        const MAX_WORK: usize = 2_000_000;
        let (leading, factor) = divisor.0.last()?;
        // The lowest terms divide too, which is the quickest test.
        if let Some((lowest, _)) = self.0.first() {
            lowest.over(&divisor.0[0].0)?;
        }
        let (mut rest, mut quotient) = (BTreeMap::from_iter(self.0.iter().cloned()), Vec::new());
        while let Some((monomial, coefficient)) = rest.pop_last() {
            if coefficient.is_zero() {
                continue;
            }
            if quotient.len() * divisor.0.len() > MAX_WORK {
                return None;
            }
            let (monomial, coefficient) = (monomial.over(leading)?, coefficient / factor);
            for (lower, other) in divisor.0.iter().dropping_back(1) {
                *rest.entry(lower.times(&monomial)).or_default() += &-(other * &coefficient);
            }
            quotient.push((monomial, coefficient));
        }
        Some(quotient.into())
    }

    /// `(k, r)` such that `c^k * self - r` is a multiple of `divisor`, and `r` is of lower degree in `var`
    /// than that. `c` is the divisor's leading coefficient in `var`. `None` beyond `max_terms`.
    pub fn pseudo_remainder(
        &self,
        var: Var,
        divisor: &Poly,
        max_terms: usize,
    ) -> Option<(usize, Poly)> {
        let (mut rest, mut lower, mut times) =
            (self.coefficients(var), divisor.coefficients(var), 0);
        let leading = lower.pop()?;
        let longest = lower.iter().chain([&leading]).map(|it| it.0.len()).max()?;
        while rest.len() > lower.len() {
            let terms: usize = rest.iter().map(|it| it.0.len()).sum();
            if terms > max_terms || terms * longest > 100 * max_terms {
                return None;
            }
            let top = rest.pop()?;
            let quotient = top.exact_quotient(&leading).unwrap_or_else(|| {
                rest.iter_mut().for_each(|it| *it = &*it * &leading);
                times += 1;
                top
            });
            for (coefficient, other) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                *coefficient = &*coefficient - &(&quotient * other);
            }
        }
        let power = |exponent| Monomial::from_iter(std::iter::repeat_n(var, exponent));
        let remainder: Poly =
            rest.iter().enumerate().map(|(at, it)| it.times_monomial(&power(at))).sum();
        (remainder.0.len() <= max_terms).then_some((times, remainder))
    }

    /// The positions of some `divisors`, with repeats, and what is left once they are divided out.
    pub fn factor_out<'a>(
        &self,
        divisors: impl Iterator<Item = (usize, &'a Poly)>,
    ) -> (Vec<usize>, Poly) {
        let (mut factors, mut rest) = (Vec::new(), self.clone());
        for (position, divisor) in divisors.sorted_by_key(|(_, it)| std::cmp::Reverse(it.degree()))
        {
            while (1..=rest.degree()).contains(&divisor.degree())
                && let Some(quotient) = rest.exact_quotient(divisor)
            {
                factors.push(position);
                rest = quotient;
            }
        }
        (factors, rest)
    }

    /// The positive multiple whose coefficients are whole, and have no common factor.
    pub fn primitive(&self) -> Poly {
        let unit = self.0.iter().fold(Rational::ZERO, |gcd, (_, it)| gcd.gcd(it));
        Poly(self.0.iter().map(|(monomial, it)| (monomial.clone(), it / &unit)).collect())
    }

    /// The polynomial without its constant term.
    pub fn variable_part(&self) -> Poly {
        Poly(self.variable_terms().to_vec())
    }

    pub fn has_var(&self, var: Var) -> bool {
        self.vars().any(|other| other == var)
    }

    pub fn is_homogeneous(&self) -> bool {
        self.0.first().is_none_or(|(lowest, _)| lowest.degree() == self.degree())
    }

    pub fn pow(&self, exponent: usize) -> Poly {
        (0..exponent).fold(Poly::one(), |power, _| &power * self)
    }

    /// The same with other variables, of which two may be the same.
    pub fn renamed(&self, rename: impl Fn(Var) -> Var) -> Poly {
        self.0
            .iter()
            .map(|(m, c)| (m.vars().iter().map(|var| rename(*var)).collect(), c.clone()))
            .collect()
    }

    /// For each monomial in the bound variables, its coefficient: a polynomial in the others.
    pub fn bound_coefficients(&self) -> BTreeMap<Monomial, Poly> {
        let mut coefficients = BTreeMap::<Monomial, Poly>::new();
        for (monomial, coefficient) in &self.0 {
            let (bound, rest) = monomial.split_bound();
            coefficients.entry(bound).or_default().0.push((rest, coefficient.clone()));
        }
        coefficients
    }

    /// Ordinary notation, highest degree first: `x^2 - 3/2*x*y + 1`.
    pub fn infix<N: fmt::Display>(&self, name: impl Fn(Var) -> N) -> String {
        let mut text = String::new();
        let terms = self.0.iter().sorted_by_key(|(m, _)| std::cmp::Reverse(m.degree()));
        for (monomial, coefficient) in terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = coefficient.abs();
            let number = (monomial.is_one() || !size.is_one()).then(|| size.to_string());
            let powers = monomial.powers().map(|(var, exponent)| match exponent {
                1 => name(var).to_string(),
                _ => format!("{}^{exponent}", name(var)),
            });
            text += &number.into_iter().chain(powers).join("*");
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl From<Vec<(Monomial, Rational)>> for Poly {
    fn from(mut terms: Vec<(Monomial, Rational)>) -> Self {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        if terms.capacity() > 2 * terms.len() + 4 {
            terms.shrink_to_fit();
        }
        Poly(terms)
    }
}

impl FromIterator<(Monomial, Rational)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        Vec::from_iter(terms).into()
    }
}

impl From<Rational> for Poly {
    fn from(constant: Rational) -> Self {
        Poly::term(Monomial::one(), constant)
    }
}

impl From<Monomial> for Poly {
    fn from(monomial: Monomial) -> Self {
        Poly::term(monomial, Rational::ONE)
    }
}

impl From<Var> for Poly {
    fn from(var: Var) -> Self {
        Monomial::from(var).into()
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        self.0.iter().chain(&other.0).cloned().collect()
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        let negated = other.0.iter().map(|(m, c)| (m.clone(), -c));
        self.0.iter().cloned().chain(negated).collect()
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        // Multiplication keeps the order of monomials, so a single term leaves nothing to sort.
        if let ([(m, a)], many) | (many, [(m, a)]) = (self.terms(), other.terms()) {
            return Poly(many.iter().map(|(n, b)| (m.times(n), a * b)).collect());
        }
        product::terms(self.terms(), other.terms()).into()
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly(self.0.iter().map(|(m, c)| (m.clone(), -c)).collect())
    }
}

impl Sum for Poly {
    fn sum<I: Iterator<Item = Poly>>(polys: I) -> Poly {
        polys.flat_map(|poly| poly.0).collect()
    }
}

impl fmt::Debug for Poly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.infix(|var| var))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Role;

    #[test]
    fn a_sum_of_squares_is_the_sum_of_its_products() {
        let mut rng = fastrand::Rng::with_seed(3);
        let vars = [0, 1, 2].map(|index| Var::new(Role::Bound, Sort::Real, index));
        let basis = Monomial::all_up_to(&vars, 2, 10).unwrap();
        for count in (0..5).cycle().take(100) {
            let mut number = || Rational::new(rng.i64(-2..=2), rng.i64(1..5));
            let square = |_| (number(), basis.iter().map(|it| (it.clone(), number())).collect());
            let squares: Vec<(Rational, Poly)> = (0..count).map(square).collect();
            let products = squares.iter().map(|(weight, base)| (base * base).scaled(weight));
            assert_eq!(Poly::sum_of_squares(&squares), products.sum());
        }
    }
}
