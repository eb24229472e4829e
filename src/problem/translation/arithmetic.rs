//! Numeric terms as polynomials, with a case for each way that their `ite`s can go.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::circuit::{Circuit, Wire, weight};
use crate::algebra::{Constraint, Poly, Rational, Relation, Sort, Var};
use crate::problem::{Definition, Outside};
use crate::smtlib::{MAX_BITS, MAX_ROOT, Op};

const MAX_DEGREE: usize = 1000;
/// With more terms than this, the factors of a product without bound variables get names.
const LONG_PRODUCT: usize = 8000;
const MAX_CASES: usize = 4096;
const MAX_PRODUCT_TERMS: usize = 1_000_000;
/// Summands with longer numbers are added one by one, so that the limits see each step.
const SHORT_BITS: u64 = 1024;
/// With more cases than this, a term without bound variables is named by a witness.
const FEW_CASES: usize = 4;

/// Pairs of a guard and a value. Exactly one guard holds.
pub type Cases = SmallVec<[(Wire, Poly); 1]>;

pub type Way = (Wire, Vec<(Poly, Sort)>);

pub fn plain(poly: Poly) -> Cases {
    smallvec![(Wire::TRUE, poly)]
}

impl Circuit<'_> {
    pub fn sum(&mut self, summands: Vec<Cases>, sort: Sort) -> Result<Cases, Outside> {
        let (mut terms, mut costly) = (Vec::new(), Vec::new());
        for mut summand in summands {
            match &summand[..] {
                [(_, poly)] if most_bits(poly) <= SHORT_BITS => {
                    terms.append(&mut summand.remove(0).1.into_terms());
                }
                _ => costly.push(summand),
            }
        }
        let start = plain(self.moderate(terms.into())?);
        costly.iter().try_fold(start, |sum, summand| self.apply(&Op::Add, &sum, summand, sort))
    }

    pub fn choose(
        &mut self,
        condition: Wire,
        branches: [Cases; 2],
        sort: Sort,
    ) -> Result<Cases, Outside> {
        let mut cases = Cases::new();
        for (side, branch) in [condition, !condition].into_iter().zip(branches) {
            cases.extend(branch.into_iter().map(|(guard, value)| (self.and([side, guard]), value)));
        }
        self.condense(cases, sort)
    }

    /// Applies a binary operator to each pair of cases.
    pub fn apply(
        &mut self,
        op: &Op,
        left: &Cases,
        right: &Cases,
        sort: Sort,
    ) -> Result<Cases, Outside> {
        let mut cases = Cases::new();
        for (guard, a, b) in self.pairs(left, right)? {
            let value = self.compute(op, a, b, sort)?;
            cases.push((guard, self.moderate(value)?));
        }
        self.condense(cases, sort)
    }

    /// A variable for each way that the cases of the arguments can go.
    pub fn apply_foreign(
        &mut self,
        name: &Arc<str>,
        arguments: &[(Cases, Sort)],
        sort: Sort,
    ) -> Result<Vec<(Wire, Var)>, Outside> {
        let ways = self.ways(arguments)?;
        let variable = |(guard, values)| {
            Ok((guard, self.define(Definition::Foreign(name.clone(), values, sort), false)?))
        };
        ways.into_iter().map(variable).collect()
    }

    /// Each way that the cases of some arguments can go: its guard, and their values.
    pub fn ways(&mut self, arguments: &[(Cases, Sort)]) -> Result<Vec<Way>, Outside> {
        let mut ways = vec![(Wire::TRUE, Vec::new())];
        for (cases, sort) in arguments {
            self.spend_on_structure(ways.len() * cases.len() * arguments.len())?;
            if ways.len() * cases.len() > MAX_CASES {
                return Err(Outside::Cases);
            }
            let extend = |((guard, values), (other, value)): (&(Wire, Vec<_>), &(Wire, Poly))| {
                (self.and([*guard, *other]), [&values[..], &[(value.clone(), *sort)]].concat())
            };
            ways = itertools::iproduct!(&ways, cases).map(extend).collect();
        }
        Ok(ways)
    }

    /// The wire for `left - right` standing in `relation` to zero.
    pub fn compare(
        &mut self,
        left: &Cases,
        relation: Relation,
        right: &Cases,
    ) -> Result<Wire, Outside> {
        let mut cases = Vec::new();
        for (guard, a, b) in self.pairs(left, right)? {
            let difference = self.moderate(a - b)?;
            cases.push((guard, self.atom(Constraint::new(difference, relation))));
        }
        Ok(self.cases(cases))
    }

    fn pairs<'c>(&mut self, left: &'c Cases, right: &'c Cases) -> Result<Pairs<'c>, Outside> {
        if left.len() * right.len() > MAX_CASES {
            return Err(Outside::Cases);
        }
        let pairs =
            itertools::iproduct!(left, right).map(|((g, a), (h, b))| (self.and([*g, *h]), a, b));
        Ok(pairs.filter(|(guard, ..)| *guard != Wire::FALSE).collect())
    }

    pub fn compute(&mut self, op: &Op, a: &Poly, b: &Poly, sort: Sort) -> Result<Poly, Outside> {
        let definition = match (op, a.as_constant(), b.as_constant().filter(|it| !it.is_zero())) {
            (Op::Add, ..) => return Ok(a + b),
            (Op::Multiply, ..) if self.is_left_as_product(a, b) => {
                let [a, b] = [a, b].map(|it| self.define(Definition::Factor(it.clone()), false));
                return Ok(&Poly::from(a?) * &b?.into());
            }
            (Op::Multiply, ..) => return self.multiply(a, b),
            (Op::Power, ..) => return self.raise(a, b, sort),
            (Op::Divide, _, Some(divisor)) => return self.multiply(a, &divisor.recip().into()),
            (_, Some(a), Some(b)) => {
                return op.compute(&[&a, &b]).map(Poly::from).ok_or_else(too_many_bits);
            }
            (Op::Divide, ..) => Definition::Quotient(a.clone(), b.clone()),
            (Op::IntegerDivide, ..) => Definition::Div(a.clone(), b.clone()),
            _ => {
                let div = self.define(Definition::Div(a.clone(), b.clone()), false)?;
                Definition::Mod(a.clone(), b.clone(), div)
            }
        };
        self.define(definition, false).map(Poly::from)
    }

    /// Backends do well on such products as they stand, and would have to wait for us to expand them.
    fn is_left_as_product(&self, a: &Poly, b: &Poly) -> bool {
        let (short, long) =
            (a.terms().len().min(b.terms().len()), a.terms().len().max(b.terms().len()));
        short > 1
            && short * long > LONG_PRODUCT
            && !self.is_version_1()
            && !self.is_under_forall
            && !a.vars().chain(b.vars()).any(Var::is_bound)
    }

    fn raise(&mut self, base: &Poly, exponent: &Poly, sort: Sort) -> Result<Poly, Outside> {
        let outside = |what: &str| Err(Outside::Fragment(what.into()));
        let Some(exponent) = exponent.as_constant() else {
            return outside("a power whose exponent is no number");
        };
        let number = base.as_constant();
        let is_open = |it: &Rational| match it.is_zero() {
            true => exponent.is_negative(),
            false => it.is_negative() && (exponent.denominator() / Rational::from(2)).is_integer(),
        };
        let value =
            number.as_ref().filter(|it| !is_open(it)).map(|it| Op::Power.compute(&[it, &exponent]));
        match value {
            _ if sort == Sort::Int && exponent.is_negative() => {
                outside("a negative power of an Int")
            }
            Some(value) if exponent.is_integer() => value.map(Poly::from).ok_or_else(too_many_bits),
            _ if exponent.is_integer() && !exponent.is_negative() => self.power(base, &exponent),
            _ if self.is_version_1() => outside("a power that is not a whole number"),
            Some(Some(value)) => Ok(value.into()),
            _ if exponent.denominator() > Rational::from(MAX_ROOT) => {
                outside("a root of a high degree")
            }
            _ => {
                // The definition has this power in it, so the limits must allow that.
                self.power(base, &exponent.numerator().abs())
                    .or_else(|_| outside("too high a power"))?;
                // As a bound variable, an irrational number needs no value.
                let binds = value.is_some() && self.is_under_forall;
                self.define(Definition::Power(base.clone(), exponent), binds).map(Poly::from)
            }
        }
    }

    fn multiply(&mut self, a: &Poly, b: &Poly) -> Result<Poly, Outside> {
        let degree = a.degree() + b.degree();
        if degree > MAX_DEGREE {
            return Err(too_high_a_degree());
        }
        let words = |poly: &Poly| 1 + most_bits(poly) as usize / 256;
        let terms = a.terms().len() * b.terms().len();
        let work = terms * (1 + degree / 8) * words(a) * words(b);
        self.spend_on_terms(if terms > MAX_PRODUCT_TERMS { usize::MAX } else { work })?;
        Ok(a * b)
    }

    fn power(&mut self, base: &Poly, exponent: &Rational) -> Result<Poly, Outside> {
        let times = exponent.to_i64().filter(|times| *times <= MAX_DEGREE as i64);
        (0..times.ok_or_else(too_high_a_degree)?).try_fold(Poly::one(), |power, _| {
            let product = self.multiply(&power, base)?;
            self.moderate(product)
        })
    }

    fn moderate(&mut self, poly: Poly) -> Result<Poly, Outside> {
        if most_bits(&poly) > MAX_BITS {
            return Err(too_many_bits());
        }
        self.spend_on_terms(weight(&poly))?;
        Ok(poly)
    }

    /// Keeps the number of cases from doubling with every `ite` over unknowns.
    pub fn condense(&mut self, mut cases: Cases, sort: Sort) -> Result<Cases, Outside> {
        cases.retain(|(guard, _)| *guard != Wire::FALSE);
        self.spend_on_structure(cases.len() - cases.len().min(1))?;
        let has_bound = |(guard, value): &(Wire, Poly)| {
            self.has_bound(*guard) || value.vars().any(Var::is_bound)
        };
        if cases.len() <= FEW_CASES || cases.iter().any(has_bound) {
            return Ok(cases);
        }
        let name = plain(self.witness(sort).into());
        let definition = self.compare(&name, Relation::Equal, &cases)?;
        self.side_conditions.push(definition);
        Ok(name)
    }
}

type Pairs<'c> = SmallVec<[(Wire, &'c Poly, &'c Poly); 1]>;

fn most_bits(poly: &Poly) -> u64 {
    poly.terms().iter().map(|(_, factor)| factor.bits()).max().unwrap_or(0)
}

fn too_high_a_degree() -> Outside {
    Outside::Limit(format!("its degree is above {MAX_DEGREE}"))
}

fn too_many_bits() -> Outside {
    Outside::Limit(format!("it computes a number of more than {MAX_BITS} bits"))
}
