//! `(derivative TERM VARIABLE)`, our extension of SMT-LIB.

use rustc_hash::FxHashMap;

use super::{Op, TermId, Terms};
use crate::algebra::{Rational, Sort};

pub const DERIVATIVE: &str = "derivative";

impl Terms {
    pub(super) fn derivative(&mut self, operands: &[TermId]) -> Result<TermId, String> {
        let &[term, variable] = operands else {
            return Err("derivative takes a term and a variable".into());
        };
        self.check_argument(DERIVATIVE, 0, term, Sort::Real)?;
        if !matches!(self.op(variable), Op::Variable(_) | Op::Constant(_))
            || self.sort(variable) != Sort::Real
        {
            return Err("argument 2 of derivative must be a Real variable".into());
        }
        // Only the parts that depend on the variable are here.
        let mut slopes = FxHashMap::from_iter([(variable, self.number(Rational::ONE))]);
        for part in self.parts(term, |_| true) {
            if self.arguments(part).iter().any(|it| slopes.contains_key(it)) && !self.is_overfull()
            {
                let slope = self.slope(part, &slopes).ok_or(
                    "derivative takes only polynomials and declared Real functions of them",
                )?;
                slopes.insert(part, slope);
            }
        }
        Ok(slopes.get(&term).copied().unwrap_or_else(|| self.number(Rational::ZERO)))
    }

    /// The chain rule.
    fn slope(&mut self, term: TermId, slopes: &FxHashMap<TermId, TermId>) -> Option<TermId> {
        let mut summands = Vec::new();
        for (position, argument) in self.arguments(term).to_vec().iter().enumerate() {
            if let Some(inner) = slopes.get(argument).filter(|_| !self.is_overfull()) {
                let outer = self.partial(term, position)?;
                summands.push(self.add(Op::Multiply, Sort::Real, &[outer, *inner]));
            }
        }
        Some(self.add(Op::Add, Sort::Real, &summands))
    }

    /// The derivative of an operator by its argument at `position`.
    fn partial(&mut self, term: TermId, position: usize) -> Option<TermId> {
        let (mut arguments, one) = (self.arguments(term).to_vec(), self.number(Rational::ONE));
        Some(match (self.op(term).clone(), position) {
            (Op::Add, _) => one,
            (Op::Negate, _) => self.number(-Rational::ONE),
            // A quotient by zero may be any function of the dividend.
            (Op::Divide, _) if !arguments[1..].iter().all(|it| self.is_nonzero_number(*it)) => {
                return None;
            }
            (Op::Multiply | Op::Divide, _) => {
                arguments[position] = one;
                self.add(self.op(term).clone(), Sort::Real, &arguments)
            }
            (Op::Ite, 1 | 2) if self.sort(term) != Sort::Bool => {
                arguments[1..].fill(self.number(Rational::ZERO));
                arguments[position] = one;
                self.add(Op::Ite, Sort::Real, &arguments)
            }
            (Op::Power, 0) => {
                let Op::Number(exponent) = self.op(arguments[1]).clone() else {
                    return None;
                };
                (exponent.is_integer() && !exponent.is_negative()).then_some(())?;
                let lower = self.number((&exponent - Rational::ONE).max(Rational::ZERO));
                let power = self.add(Op::Power, Sort::Real, &[arguments[0], lower]);
                self.add(Op::Multiply, Sort::Real, &[arguments[1], power])
            }
            (Op::Foreign(name, sort), _)
                if sort.ours() == Some(Sort::Real) && &*name != "select" =>
            {
                self.add(
                    Op::Foreign(format!("{name}'{}", position + 1).into(), sort),
                    Sort::Real,
                    &arguments,
                )
            }
            _ => return None,
        })
    }

    fn is_nonzero_number(&self, term: TermId) -> bool {
        self.parts(term, |_| true).into_iter().all(|part| match self.op(part) {
            Op::Number(value) => !value.is_zero(),
            Op::Add => self.arguments(part).len() == 1,
            op => matches!(op, Op::Negate | Op::Multiply | Op::Divide),
        })
    }

    fn number(&mut self, value: Rational) -> TermId {
        self.add(Op::Number(value), Sort::Real, &[])
    }
}
