//! `sin`, `exp` and their kin, in the spellings of cvc5, z3 and dReal, and their derivatives.

use crate::algebra::{Elementary, Rational, Sort};
use crate::smtlib::{Analytic, Op, TermId, Terms};

use Elementary::*;

/// How a function is made of the basic ones.
#[derive(Clone, Copy)]
enum Form {
    Basic(Analytic),
    Secant,
    Cosecant,
    Cotangent,
    /// `(exp(x) + sign * exp(-x)) / 2`
    Hyperbolic(i64),
    /// The angle of the point `(x, y)`, with `y` first.
    Angle,
}

fn form(name: &str) -> Option<Form> {
    let elementary = |function| Form::Basic(Analytic::Elementary(function));
    Some(match name {
        "exp" => elementary(Exp),
        "log" => elementary(Log),
        "sin" => elementary(Sin),
        "cos" => elementary(Cos),
        "tanh" => elementary(Tanh),
        "asin" | "arcsin" => elementary(Asin),
        "acos" | "arccos" => elementary(Acos),
        "atan" | "arctan" => elementary(Atan),
        "tan" => Form::Basic(Analytic::Tan),
        "sec" => Form::Secant,
        "csc" => Form::Cosecant,
        "cot" => Form::Cotangent,
        "sinh" => Form::Hyperbolic(-1),
        "cosh" => Form::Hyperbolic(1),
        "atan2" | "arctan2" => Form::Angle,
        _ => return None,
    })
}

pub fn is_analytic_function(name: &str) -> bool {
    form(name).is_some()
}

pub fn is_unary_analytic_function(name: &str) -> bool {
    form(name).is_some_and(|form| !matches!(form, Form::Angle))
}

pub fn is_analytic_constant(name: &str) -> bool {
    matches!(name, "pi" | "real.pi" | "euler")
}

impl Terms {
    pub(in crate::smtlib) fn analytic_constant(&mut self, name: &str) -> TermId {
        let (function, argument) = if name == "euler" { (Exp, 1) } else { (Pi, 0) };
        let argument = self.real(argument.into());
        self.elementary(function, argument)
    }

    /// Applies an analytic function, or says what is wrong with the operands.
    pub(in crate::smtlib) fn apply_analytic(
        &mut self,
        name: &str,
        operands: &[TermId],
    ) -> Result<TermId, String> {
        let form = form(name).ok_or_else(|| format!("unknown function {name}"))?;
        let (count, words) = match form {
            Form::Angle => (2, "2 arguments"),
            _ => (1, "1 argument"),
        };
        if operands.len() != count {
            return Err(format!("{name} takes exactly {words}, not {}", operands.len()));
        }
        for (position, operand) in operands.iter().enumerate() {
            self.check_argument(name, position, *operand, Sort::Real)?;
        }
        let x = operands[0];
        let mut quotient = |above: Option<Elementary>, below| {
            let above = match above {
                Some(function) => self.elementary(function, x),
                None => self.real(Rational::ONE),
            };
            let below = self.elementary(below, x);
            self.add(Op::Divide, Sort::Real, &[above, below])
        };
        Ok(match form {
            Form::Secant => quotient(None, Cos),
            Form::Cosecant => quotient(None, Sin),
            Form::Cotangent => quotient(Some(Cos), Sin),
            Form::Basic(function) => self.add(Op::Analytic(function), Sort::Real, operands),
            Form::Hyperbolic(sign) => {
                let negated = self.times((-1).into(), x);
                let halves = [(1, x), (sign, negated)].map(|(sign, argument)| {
                    let power = self.elementary(Exp, argument);
                    self.times(Rational::new(sign, 2), power)
                });
                self.add(Op::Add, Sort::Real, &halves)
            }
            Form::Angle => self.angle(x, operands[1])?,
        })
    }

    /// It is above `-pi` and at most `pi`, and 0 at the origin.
    fn angle(&mut self, y: TermId, x: TermId) -> Result<TermId, String> {
        let (zero, pi) = (self.real(Rational::ZERO), self.analytic_constant("pi"));
        let slope = self.add(Op::Divide, Sort::Real, &[y, x]);
        let angle = self.elementary(Atan, slope);
        let [up, down] = [1, -1].map(|sign| self.times(Rational::new(sign, 2), pi));
        let (before, behind) = (self.apply("+", &[angle, pi])?, self.apply("-", &[angle, pi])?);
        let mut by_sign = |term, positive, at_zero, negative| {
            let (is_positive, is_negative) =
                (self.apply(">", &[term, zero])?, self.apply("<", &[term, zero])?);
            let otherwise = self.apply("ite", &[is_negative, negative, at_zero])?;
            self.apply("ite", &[is_positive, positive, otherwise])
        };
        let (on_the_axis, on_the_left) =
            (by_sign(y, up, zero, down)?, by_sign(y, before, before, behind)?);
        by_sign(x, angle, on_the_axis, on_the_left)
    }

    /// The derivative of `term`, which applies `function`, by its argument at `position`.
    pub(super) fn analytic_partial(
        &mut self,
        function: Analytic,
        term: TermId,
        position: usize,
    ) -> TermId {
        let x = self.arguments(term)[0];
        match function {
            Analytic::Elementary(Pi) => self.real(Rational::ZERO),
            Analytic::Elementary(Exp) => term,
            Analytic::Elementary(Log) => {
                self.add(Op::Analytic(Analytic::LogSlope), Sort::Real, &[x])
            }
            Analytic::Elementary(Sin) => self.elementary(Cos, x),
            Analytic::Elementary(Cos) => {
                let sin = self.elementary(Sin, x);
                self.times((-1).into(), sin)
            }
            Analytic::Elementary(Tanh) => self.quadratic(1, -1, term),
            Analytic::Tan => self.quadratic(1, 1, term),
            Analytic::LogSlope => self.quadratic(0, -1, term),
            Analytic::Elementary(Atan) => {
                let base = self.quadratic(1, 1, x);
                self.raised(base, (-1).into())
            }
            Analytic::Elementary(function @ (Asin | Acos)) => {
                let base = self.quadratic(1, -1, x);
                let slope = self.raised(base, Rational::new(-1, 2));
                self.times(if function == Asin { 1 } else { -1 }.into(), slope)
            }
            Analytic::Power if position == 0 => {
                let (exponent, step) = (self.arguments(term)[1], self.real(-Rational::ONE));
                let lower = self.add(Op::Add, Sort::Real, &[exponent, step]);
                let power = self.add(Op::Analytic(function), Sort::Real, &[x, lower]);
                self.add(Op::Multiply, Sort::Real, &[exponent, power])
            }
            Analytic::Power => {
                let log = self.elementary(Log, x);
                self.add(Op::Multiply, Sort::Real, &[log, term])
            }
        }
    }

    fn elementary(&mut self, function: Elementary, argument: TermId) -> TermId {
        self.add(Op::Analytic(Analytic::Elementary(function)), Sort::Real, &[argument])
    }

    fn raised(&mut self, base: TermId, exponent: Rational) -> TermId {
        let exponent = self.real(exponent);
        self.add(Op::Power, Sort::Real, &[base, exponent])
    }

    /// `constant + factor * x^2`
    fn quadratic(&mut self, constant: i64, factor: i64, x: TermId) -> TermId {
        let [constant, factor] = [constant, factor].map(|it| self.real(it.into()));
        let square = self.add(Op::Multiply, Sort::Real, &[factor, x, x]);
        self.add(Op::Add, Sort::Real, &[constant, square])
    }
}
