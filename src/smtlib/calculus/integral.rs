//! `(integral TERM x LOW HIGH)` and `(expectation TERM w DISTRIBUTION)`, our extensions of SMT-LIB.
//!
//! Both are linear, so for a polynomial in the variable they are the sum of each coefficient times the
//! *moment* of its power. Where the variable is in an argument of a declared function, that has to wait
//! for the function's definition, and the term is an [`Op::Integral`] until then.

use std::convert::Infallible;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Rational, Sort};
use crate::smtlib::{Analytic, Measure, Op, ScriptError, Sexp, TermId, Terms};

pub const INTEGRAL: &str = "integral";
pub const EXPECTATION: &str = "expectation";

const MAX_DEGREE: usize = 200;

#[derive(Clone, Copy)]
pub enum Distribution {
    Continuous(Measure),
    Bernoulli,
    Discrete,
}

/// A polynomial in the variable, as its coefficients by rising power, with `None` for zero.
type Coefficients = Vec<Option<TermId>>;

impl Distribution {
    /// The distribution that `text` names, and its parameters.
    pub fn read(text: Sexp<'_>) -> Result<(Distribution, Vec<Sexp<'_>>), ScriptError> {
        let parameters = text.items().skip(1).collect_vec();
        let distribution = match (text.head(), parameters.len()) {
            (Some("normal"), 2) => Distribution::Continuous(Measure::Normal),
            (Some("uniform"), 2) => Distribution::Continuous(Measure::Uniform),
            (Some("bernoulli"), 1) => Distribution::Bernoulli,
            (Some("discrete"), 1..) => {
                let pair = |it: &Sexp<'_>| it.error("expected (VALUE P)");
                let pairs = parameters.iter().map(|it| it.exactly::<2>().ok_or_else(|| pair(it)));
                return Ok((Distribution::Discrete, pairs.flatten_ok().try_collect()?));
            }
            _ => {
                return Err(text.error(
                    "expected (normal MEAN SD), (uniform LOW HIGH), (bernoulli P) or (discrete (VALUE P) ...)",
                ));
            }
        };
        Ok((distribution, parameters))
    }
}

impl Terms {
    /// The integral of `body` over `variable`. The error says what is wrong with it or with the parameters.
    pub(in crate::smtlib) fn integral(
        &mut self,
        distribution: Distribution,
        variable: TermId,
        body: TermId,
        parameters: &[TermId],
    ) -> Result<TermId, String> {
        if self.sort(body) == Sort::Bool {
            return Err("the term must be a number, not Bool".into());
        }
        if parameters.iter().any(|it| self.sort(*it) == Sort::Bool) {
            return Err("a limit or a parameter must be a number, not Bool".into());
        }
        match distribution {
            Distribution::Continuous(measure) => {
                let parameters = [parameters[0], parameters[1]];
                match (measure, parameters.map(|it| self.constant(it))) {
                    (Measure::Normal, [_, Some(deviation)]) if deviation.is_negative() => {
                        Err(format!("the standard deviation {deviation} is negative"))
                    }
                    (Measure::Uniform, [Some(low), Some(high)]) if low > high => {
                        Err(format!("the lower end {low} is above the upper end {high}"))
                    }
                    _ => self.integrate(measure, variable, body, parameters),
                }
            }
            Distribution::Bernoulli => {
                let [zero, one] = [0, 1].map(|it| self.real(it.into()));
                let rest = self.apply("-", &[one, parameters[0]])?;
                self.weighted_sum(variable, body, &[(one, parameters[0]), (zero, rest)])
            }
            Distribution::Discrete => self.weighted_sum(
                variable,
                body,
                &parameters.iter().copied().tuples().collect_vec(),
            ),
        }
    }

    /// The expectation over finitely many values, each with its probability. It is exact for any body.
    fn weighted_sum(
        &mut self,
        variable: TermId,
        body: TermId,
        outcomes: &[(TermId, TermId)],
    ) -> Result<TermId, String> {
        let known = outcomes.iter().filter_map(|(_, it)| self.constant(*it)).collect_vec();
        if let Some(bad) = known.iter().find(|it| it.is_negative() || **it > Rational::ONE) {
            return Err(format!("the probability {bad} is not between 0 and 1"));
        }
        let total: Rational = known.iter().cloned().sum();
        if total > Rational::ONE || (known.len() == outcomes.len() && !total.is_one()) {
            return Err(format!("the probabilities add up to {total}, not to 1"));
        }
        let mut summands = Vec::new();
        for &(value, probability) in outcomes {
            self.expect_room()?;
            let value = self.add(Op::Add, Sort::Real, &[value]);
            let Ok(at_value) = self.rewrite::<Infallible>(body, |terms, part, image| {
                Ok(match terms.op(part) {
                    Op::Named(_) => Some(image(terms.arguments(part)[0])),
                    _ => (part == variable).then_some(value),
                })
            });
            summands.push(self.add(Op::Multiply, Sort::Real, &[probability, at_value]));
        }
        Ok(self.add(Op::Add, Sort::Real, &summands))
    }

    pub(in crate::smtlib) fn integrate(
        &mut self,
        measure: Measure,
        variable: TermId,
        body: TermId,
        [first, second]: [TermId; 2],
    ) -> Result<TermId, String> {
        let varying = self.varying_parts(variable, body)?;
        if varying.iter().any(|it| matches!(self.op(*it), Op::Apply(_) | Op::Integral(_))) {
            return Ok(self.add(
                Op::Integral(measure),
                Sort::Real,
                &[variable, body, first, second],
            ));
        }
        let one = self.real(Rational::ONE);
        let mut known = FxHashMap::from_iter([(variable, vec![None, Some(one)])]);
        for part in varying {
            let coefficients = self.coefficients(part, &known)?;
            known.insert(part, coefficients);
        }
        let coefficients = known.remove(&body).unwrap_or(vec![Some(body)]);
        let moments = self.moments(measure, first, second, coefficients.len());
        let products = coefficients.into_iter().zip(moments).filter_map(|(coefficient, moment)| {
            Some(self.add(Op::Multiply, Sort::Real, &[coefficient?, moment]))
        });
        let products = products.collect_vec();
        Ok(self.sum(&products).unwrap_or_else(|| self.real(Rational::ZERO)))
    }

    /// The parts of `body` that have `variable` in them, if each is a polynomial in its arguments, or may
    /// become one by a definition.
    fn varying_parts(&self, variable: TermId, body: TermId) -> Result<Vec<TermId>, String> {
        let (mut varying, mut parts) = (FxHashSet::from_iter([variable]), Vec::new());
        for part in self.parts(body, |_| true) {
            let arguments = self.arguments(part);
            if !arguments.iter().any(|argument| varying.contains(argument)) {
                continue;
            }
            let is_polynomial = match self.op(part) {
                Op::Add | Op::Negate | Op::Multiply | Op::Named(_) | Op::Integral(_) => true,
                Op::Apply(_) | Op::Repeat | Op::Partial(_) | Op::Ite => {
                    self.sort(part) == Sort::Real
                }
                // A quotient by zero may be any function of the dividend.
                Op::Divide => self.constant(arguments[1]).is_some_and(|it| !it.is_zero()),
                Op::Power | Op::Analytic(Analytic::Power) => self.whole_exponent(part).is_some(),
                _ => false,
            };
            if !is_polynomial {
                return Err(
                    "this has no exact value: the term must be a polynomial in the variable \
                    and in declared Real functions of it, divided only by numbers"
                        .into(),
                );
            }
            varying.insert(part);
            parts.push(part);
        }
        Ok(parts)
    }

    fn whole_exponent(&self, power: TermId) -> Option<usize> {
        self.constant(self.arguments(power)[1])?.to_i64()?.try_into().ok()
    }

    /// `known` has those of the arguments that vary.
    fn coefficients(
        &mut self,
        term: TermId,
        known: &FxHashMap<TermId, Coefficients>,
    ) -> Result<Coefficients, String> {
        let (op, arguments) = (self.op(term).clone(), self.arguments(term).to_vec());
        let of = |term: &TermId| known.get(term).cloned().unwrap_or(vec![Some(*term)]);
        let operands = arguments.iter().map(of).collect_vec();
        let powers = 0..operands.iter().map(Vec::len).max().unwrap_or(0);
        let at = |operand: &Coefficients, power: usize| operand.get(power).copied().flatten();
        let one = vec![Some(self.real(Rational::ONE))];
        Ok(match op {
            Op::Add | Op::Named(_) => powers
                .map(|power| {
                    self.sum(&operands.iter().filter_map(|it| at(it, power)).collect_vec())
                })
                .collect(),
            Op::Negate | Op::Divide => {
                let mut apply = |coefficient: TermId| {
                    self.add(op.clone(), Sort::Real, &[&[coefficient], &arguments[1..]].concat())
                };
                operands[0].iter().map(|coefficient| coefficient.map(&mut apply)).collect()
            }
            Op::Ite => {
                let zero = self.real(Rational::ZERO);
                let choice = |power| {
                    let [a, b] = [1, 2].map(|branch| at(&operands[branch], power).unwrap_or(zero));
                    Some(self.add(Op::Ite, Sort::Real, &[arguments[0], a, b]))
                };
                powers.map(choice).collect()
            }
            Op::Multiply => {
                operands.iter().try_fold(one, |product, it| self.product(&product, it))?
            }
            _ => (0..self.whole_exponent(term).unwrap_or_default())
                .try_fold(one, |product, _| self.product(&product, &operands[0]))?,
        })
    }

    fn product(&mut self, a: &Coefficients, b: &Coefficients) -> Result<Coefficients, String> {
        self.expect_room()?;
        if a.len() + b.len() - 2 > MAX_DEGREE {
            return Err(format!("the degree in the variable is above {MAX_DEGREE}"));
        }
        let mut summands = vec![Vec::new(); a.len() + b.len() - 1];
        for ((i, a), (j, b)) in a.iter().enumerate().cartesian_product(b.iter().enumerate()) {
            summands[i + j]
                .extend(a.zip(*b).map(|(a, b)| self.add(Op::Multiply, Sort::Real, &[a, b])));
        }
        Ok(summands.iter().map(|terms| self.sum(terms)).collect())
    }

    /// The integrals of the first `count` powers.
    fn moments(&mut self, measure: Measure, a: TermId, b: TermId, count: usize) -> Vec<TermId> {
        let one = self.real(Rational::ONE);
        let (mut terms, mut power) = (vec![one], one);
        for k in 1..count {
            let first = self.add(Op::Multiply, Sort::Real, &[a, terms[k - 1]]);
            let second = match measure {
                // With the mean `a` and the deviation `b`, m(k) = a m(k-1) + (k-1) b^2 m(k-2).
                Measure::Normal => {
                    let factor = self.real((k as i64 - 1).into());
                    self.add(Op::Multiply, Sort::Real, &[factor, b, b, terms[k.saturating_sub(2)]])
                }
                // s(k) = a s(k-1) + b^k is (b^(k+1) - a^(k+1)) / (b - a).
                Measure::Uniform | Measure::Length => {
                    power = self.add(Op::Multiply, Sort::Real, &[power, b]);
                    power
                }
            };
            terms.push(self.add(Op::Add, Sort::Real, &[first, second]));
        }
        if measure == Measure::Normal {
            return terms;
        }
        let start = self.add(Op::Negate, Sort::Real, &[a]);
        let mass = if measure == Measure::Length {
            self.add(Op::Add, Sort::Real, &[b, start])
        } else {
            one
        };
        let moment = |(k, sum): (usize, TermId)| {
            let mean = self.times(Rational::new(1, k as i64 + 1), sum);
            self.add(Op::Multiply, Sort::Real, &[mass, mean])
        };
        terms.into_iter().enumerate().map(moment).collect()
    }

    fn sum(&mut self, summands: &[TermId]) -> Option<TermId> {
        (!summands.is_empty()).then(|| self.add(Op::Add, Sort::Real, summands))
    }

    fn expect_room(&self) -> Result<(), String> {
        match self.is_overfull() {
            true => Err(format!("the terms grow beyond {} nodes", Terms::MAX_NODES)),
            false => Ok(()),
        }
    }
}
