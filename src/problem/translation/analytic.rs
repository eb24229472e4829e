//! Analytic functions as variables. Under a `forall` each is a bound one, so that `pi` needs no value.

use super::arithmetic::{Cases, plain};
use super::circuit::Circuit;
use crate::algebra::{Constraint, Elementary, Poly, Rational, Sort};
use crate::problem::{Definition, Outside};
use crate::smtlib::{Analytic, MAX_ROOT, Op};

impl Circuit<'_> {
    pub fn apply_analytic(
        &mut self,
        function: Analytic,
        arguments: &[(Cases, Sort)],
    ) -> Result<Cases, Outside> {
        let mut cases = Cases::new();
        for (guard, operands) in self.ways(arguments)? {
            let x = &operands[0].0;
            let values = match function {
                Analytic::Elementary(function) => plain(self.elementary(function, x)?),
                Analytic::Tan => {
                    let sin = self.elementary(Elementary::Sin, x)?;
                    let cos = self.elementary(Elementary::Cos, x)?;
                    plain(self.compute(&Op::Divide, &sin, &cos, Sort::Real)?)
                }
                Analytic::LogSlope => {
                    let is_positive = self.atom(Constraint::strict(x.clone()));
                    let slope = self.compute(&Op::Divide, &Poly::one(), x, Sort::Real)?;
                    let open = self.compute(&Op::Divide, x, &Poly::zero(), Sort::Real)?;
                    self.choose(is_positive, [plain(slope), plain(open)], Sort::Real)?
                }
                Analytic::Power => plain(self.real_power(x, &operands[1].0)?),
            };
            cases.extend(values.into_iter().map(|(own, value)| (self.and([guard, own]), value)));
        }
        self.condense(cases, Sort::Real)
    }

    fn elementary(&mut self, function: Elementary, argument: &Poly) -> Result<Poly, Outside> {
        match self.rational_value(function, argument) {
            Some(value) => Ok(value.into()),
            None => self.variable(Definition::Analytic(function, argument.clone())),
        }
    }

    fn rational_value(&self, function: Elementary, argument: &Poly) -> Option<Rational> {
        if let [(monomial, multiple)] = argument.terms()
            && let &[var] = monomial.vars()
            && let Some(Definition::Analytic(Elementary::Pi, _)) = self.definition(var)
        {
            return function.at_multiple_of_pi(multiple);
        }
        let (point, value) = function.rational_point()?;
        (argument.as_constant()? == point).then_some(value)
    }

    fn real_power(&mut self, base: &Poly, exponent: &Poly) -> Result<Poly, Outside> {
        if exponent.as_constant().is_some_and(|it| it.denominator() <= Rational::from(MAX_ROOT)) {
            return self.compute(&Op::Power, base, exponent, Sort::Real);
        }
        let log = self.elementary(Elementary::Log, base)?;
        let product = self.compute(&Op::Multiply, exponent, &log, Sort::Real)?;
        let power = self.elementary(Elementary::Exp, &product)?;
        self.variable(Definition::RealPower(base.clone(), exponent.clone(), power))
    }

    fn variable(&mut self, definition: Definition) -> Result<Poly, Outside> {
        self.define(definition, self.is_under_forall).map(Poly::from)
    }
}
