//! The truth of a formula at a point where some terms have irrational values.
//!
//! Each value is kept exactly, as a polynomial in the *irrational* terms, and each of those has a narrow
//! interval. A polynomial is zero if it cancels, and has a sign if its interval has one. Anything else
//! is left undecided, and never counts as true. As in all our models, an open value is zero.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Constraint, Elementary, Interval, Poly, Rational, Valuation, Var};
use crate::problem::{Assertion, Definition, Formula};
use crate::smtlib::{MAX_BITS, Op};

const BITS: u32 = 256;
/// The most terms that a value may expand to.
const MAX_TERMS: usize = 20_000;

pub struct Evaluator {
    /// The values of the variables that have a rational one.
    pub rational: Valuation,
    /// Those of the others, in the irrational terms.
    exact: FxHashMap<Var, Poly>,
    /// The variables whose values are not known.
    pending: FxHashSet<Var>,
    /// Oldest first, with their operands evaluated.
    pub irrational_terms: Vec<(Var, Definition)>,
    ranges: FxHashMap<Var, Interval>,
    /// A power of an irrational term, by its exponent, and what that equals in older terms.
    powers: Vec<(Var, usize, Poly)>,
}

impl Evaluator {
    /// The `terms` get their own values, and the constants in `exact` those of their polynomials. One that
    /// depends on itself stays unknown, as do the other `irrational` ones. The rest have their `values`.
    pub fn new<'a>(
        values: &Valuation,
        exact: &BTreeMap<Var, Poly>,
        irrational: impl Iterator<Item = Var>,
        terms: impl Iterator<Item = &'a (Var, Definition)>,
    ) -> Self {
        let constants = exact.iter().map(|(var, it)| (*var, Definition::Factor(it.clone())));
        let mut waiting = terms.cloned().chain(constants).unique_by(|(var, _)| *var).collect_vec();
        let mut evaluator = Evaluator {
            rational: values.clone(),
            exact: FxHashMap::default(),
            pending: waiting.iter().map(|(var, _)| *var).chain(irrational).collect(),
            irrational_terms: Vec::new(),
            ranges: FxHashMap::default(),
            powers: Vec::new(),
        };
        loop {
            let count = waiting.len();
            waiting.retain(|(var, definition)| {
                let is_ready = definition.vars().iter().all(|it| !evaluator.pending.contains(it));
                if is_ready {
                    evaluator.define(*var, definition);
                }
                !is_ready
            });
            if waiting.len() == count {
                return evaluator;
            }
        }
    }

    pub fn is_known(&self, var: Var) -> bool {
        !self.pending.contains(&var)
    }

    pub fn is_rational(&self, var: Var) -> bool {
        self.is_known(var) && !self.exact.contains_key(&var)
    }

    /// The assertion's formula, with `true` for each atom that certainly holds and `false` for the others.
    /// The conjuncts that define its terms hold by construction.
    pub fn settle(&self, assertion: &Assertion) -> Formula {
        let definitions =
            assertion.defined_unknowns().map(|(var, it)| it.formula(*var)).collect_vec();
        let defining = definitions.iter().flat_map(Formula::conjuncts).collect_vec();
        let own = assertion.formula.conjuncts().iter().filter(|it| !defining.contains(it));
        Formula::and(own.cloned()).map(&mut |leaf| match leaf {
            Formula::Atom(atom) => Formula::constant(self.truth(atom) == Some(true)),
            _ => leaf.clone(),
        })
    }

    pub fn truth(&self, constraint: &Constraint) -> Option<bool> {
        Some(constraint.relation.holds(&self.sign(&self.value(&constraint.poly)?)?))
    }

    /// The value of a polynomial, as one in the irrational terms.
    pub fn value(&self, poly: &Poly) -> Option<Poly> {
        poly.vars().all(|var| self.is_known(var)).then_some(())?;
        let poly = poly.assign(|var| self.is_rational(var).then(|| self.rational.get(var)));
        let size = |vars: &[Var]| {
            vars.iter().fold(1usize, |size, var| size.saturating_mul(self.exact[var].terms().len()))
        };
        let sizes = poly.terms().iter().map(|(monomial, _)| size(monomial.vars()));
        (sizes.fold(0, usize::saturating_add) <= MAX_TERMS).then_some(())?;
        let mut value = poly.substitute(|var| self.exact.get(&var));
        for (var, exponent, image) in self.powers.iter().rev() {
            if value.has_var(*var) {
                let equation = &Poly::from(*var).pow(*exponent) - image;
                value = value.pseudo_remainder(*var, &equation, MAX_TERMS)?.1;
            }
        }
        let is_moderate =
            value.degree() <= 1000 && value.terms().iter().all(|(_, it)| it.bits() <= MAX_BITS);
        is_moderate.then_some(value)
    }

    /// An interval around a [value](Evaluator::value).
    pub fn range(&self, value: &Poly) -> Interval {
        Interval::of_poly(value, &|var| self.ranges[&var].clone()).rounded(BITS)
    }

    /// -1, 0 or 1.
    fn sign(&self, value: &Poly) -> Option<Rational> {
        match self.range(value) {
            _ if value.is_zero() => Some(Rational::ZERO),
            range if range.is_positive() => Some(Rational::ONE),
            range => range.is_negative().then(|| -Rational::ONE),
        }
    }

    fn define(&mut self, var: Var, definition: &Definition) -> Option<()> {
        let operands = definition.operands().into_iter();
        let values: FxHashMap<_, _> =
            operands.map(|it| Some((it, self.value(it)?))).collect::<Option<_>>()?;
        let term = definition.map(|operand| values[operand].clone());
        let value = match self.irrational_terms.iter().find(|(_, other)| *other == term) {
            Some((same, _)) => (*same).into(),
            None => self.evaluate(var, term)?,
        };
        match value.as_constant() {
            Some(number) => self.rational.set(var, number),
            None => drop(self.exact.insert(var, value)),
        }
        self.pending.remove(&var);
        Some(())
    }

    /// The value of a term whose operands are values. If that is a new irrational one, it is `var`.
    fn evaluate(&mut self, var: Var, term: Definition) -> Option<Poly> {
        let numbers =
            |a: &Poly, b: &Poly| Op::Power.compute(&[&a.as_constant()?, &b.as_constant()?]);
        let range = match &term {
            Definition::Foreign(..) => return None,
            Definition::Factor(value) => return Some(value.clone()),
            Definition::Quotient(_, b) | Definition::Div(_, b) | Definition::Mod(_, b, _)
                if self.sign(b)?.is_zero() =>
            {
                return Some(Poly::zero());
            }
            Definition::Quotient(a, b) => match a.exact_quotient(b) {
                Some(quotient) => return Some(quotient),
                None => &self.range(a) * &self.range(b).recip(),
            },
            // `to_int` is the only one that takes Reals, and its divisor is 1.
            Definition::Div(a, b) => {
                let (range, b) = (
                    a.as_constant().map_or_else(|| self.range(a), Interval::from),
                    b.as_constant()?,
                );
                let (low, high) = range.ends()?;
                let [low, high] = [low, high].map(|end| Op::IntegerDivide.compute(&[end, &b]));
                return low.filter(|low| Some(low) == high.as_ref()).map(Poly::from);
            }
            Definition::Mod(a, b, _) => {
                return Op::Modulo.compute(&[&a.as_constant()?, &b.as_constant()?]).map(Poly::from);
            }
            Definition::RealPower(base, exponent, power) => {
                let by_logarithm = || self.sign(base)?.is_positive().then(|| power.clone());
                return numbers(base, exponent).map(Poly::from).or_else(by_logarithm);
            }
            Definition::Power(base, exponent) => {
                if let Some(value) = numbers(base, &exponent.clone().into()) {
                    return Some(value.into());
                }
                let (m, k) = (exponent.numerator().to_i64()?, exponent.denominator().to_i64()?);
                let sign = self.sign(base)?;
                if sign.is_negative() && k % 2 == 0 {
                    return Some(Poly::zero());
                }
                if m == 1 {
                    self.powers.push((var, k as usize, base.clone()));
                }
                let root = self.range(base).scaled(&sign).root(k as u32, BITS).scaled(&sign);
                let power = root.pow(m.unsigned_abs() as usize);
                if m < 0 { power.recip() } else { power }
            }
            Definition::Analytic(function, argument) => {
                for condition in function.domain(argument) {
                    if !condition.relation.holds(&self.sign(&condition.poly)?) {
                        return Some(Poly::zero());
                    }
                }
                if let Some(value) = self.rational_value(*function, argument) {
                    return Some(value.into());
                }
                self.note_circle(var, *function, argument);
                function.range(&self.range(argument), BITS)
            }
        };
        self.ranges.insert(var, range.rounded(BITS));
        self.irrational_terms.push((var, term));
        Some(var.into())
    }

    fn rational_value(&self, function: Elementary, argument: &Poly) -> Option<Rational> {
        if let Some(number) = argument.as_constant() {
            return function
                .rational_point()
                .filter(|(point, _)| *point == number)
                .map(|(_, value)| value);
        }
        let multiple = argument.exact_quotient(&self.variable(Elementary::Pi, &Poly::zero())?)?;
        function.at_multiple_of_pi(&multiple.as_constant()?)
    }

    /// `sin^2 + cos^2 = 1`
    fn note_circle(&mut self, var: Var, function: Elementary, argument: &Poly) {
        let other = match function {
            Elementary::Sin => self.variable(Elementary::Cos, argument),
            Elementary::Cos => self.variable(Elementary::Sin, argument),
            _ => None,
        };
        self.powers.extend(other.map(|other| (var, 2, &Poly::one() - &other.pow(2))));
    }

    fn variable(&self, function: Elementary, argument: &Poly) -> Option<Poly> {
        let term = Definition::Analytic(function, argument.clone());
        self.irrational_terms.iter().find(|(_, other)| *other == term).map(|(var, _)| (*var).into())
    }
}
