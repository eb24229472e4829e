//! Products of variables.

use std::cmp::Ordering;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Rational, Valuation, Var};

/// A product of variables, each repeated as often as its exponent says. The default is 1.
///
/// Monomials order by degree first, and multiplication preserves the order.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[Var; 3]>);

impl Monomial {
    pub fn one() -> Self {
        Monomial::default()
    }

    /// All monomials over `vars` up to `degree`, lowest degree first; `None` beyond `limit` many.
    pub fn all_up_to(vars: &[Var], degree: usize, limit: usize) -> Option<Vec<Monomial>> {
        let degree = if vars.is_empty() { 0 } else { degree };
        let of_degree = |d| vars.iter().copied().combinations_with_replacement(d);
        let all = (0..=degree).flat_map(of_degree).map(Monomial::from_iter);
        let all: Vec<_> = all.take(limit.saturating_add(1)).collect();
        (all.len() <= limit).then_some(all)
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// The factors in order, with repeats.
    pub fn vars(&self) -> &[Var] {
        &self.0
    }

    /// Each variable once, with its exponent.
    pub fn powers(&self) -> impl Iterator<Item = (Var, usize)> {
        self.0.chunk_by(Var::eq).map(|run| (run[0], run.len()))
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// The degree in the bound variables.
    pub fn bound_degree(&self) -> usize {
        self.0.iter().take_while(|var| var.is_bound()).count()
    }

    /// The product of the bound variables, and that of the others.
    pub fn split_bound(&self) -> (Monomial, Monomial) {
        let (bound, rest) = self.0.split_at(self.bound_degree());
        (Monomial(SmallVec::from_slice(bound)), Monomial(SmallVec::from_slice(rest)))
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        let mut vars = SmallVec::from_slice(&self.0);
        vars.extend_from_slice(&other.0);
        vars.sort_unstable();
        Monomial(vars)
    }

    /// The quotient by `var`, if that is a factor.
    pub fn without(&self, var: Var) -> Option<Monomial> {
        let position = self.0.iter().position(|factor| *factor == var)?;
        let mut rest = self.clone();
        rest.0.remove(position);
        Some(rest)
    }

    /// The quotient by `divisor`, if that is a factor.
    pub fn over(&self, divisor: &Monomial) -> Option<Monomial> {
        let mut wanted = divisor.0.iter().peekable();
        let rest = self.0.iter().filter(|var| wanted.next_if_eq(var).is_none()).copied().collect();
        wanted.peek().is_none().then_some(Monomial(rest))
    }

    pub fn evaluate(&self, values: &Valuation) -> Rational {
        self.0.iter().map(|var| values.get(*var)).product()
    }
}

/// `SmallVec` clones item by item, which shows in profiles.
impl Clone for Monomial {
    fn clone(&self) -> Self {
        Monomial(SmallVec::from_slice(&self.0))
    }
}

impl From<Var> for Monomial {
    fn from(var: Var) -> Self {
        Monomial(SmallVec::from_slice(&[var]))
    }
}

impl FromIterator<Var> for Monomial {
    fn from_iter<I: IntoIterator<Item = Var>>(factors: I) -> Self {
        let mut vars: SmallVec<_> = factors.into_iter().collect();
        vars.sort_unstable();
        Monomial(vars)
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.degree(), self.vars()).cmp(&(other.degree(), other.vars()))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
