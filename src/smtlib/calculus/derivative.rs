//! `(derivative TERM VARIABLE)`, our extension of SMT-LIB.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::Expansion;
use crate::algebra::{Rational, Sort};
use crate::smtlib::{ForeignSort, Op, Proviso, TermId, Terms};

pub const DERIVATIVE: &str = "derivative";

const NOT_SMOOTH: &str = "derivative takes only polynomials, powers, declared Real functions, and analytic functions other than cot, sec, csc and atan2";

impl Terms {
    /// The derivative, and what it takes for granted while the functions in it have no definitions.
    /// Before certificate version 3, which `is_analytic`, an exponent had to be a natural number.
    pub(in crate::smtlib) fn derivative(
        &mut self,
        term: TermId,
        variable: TermId,
        is_analytic: bool,
    ) -> Result<(TermId, Option<Proviso>), String> {
        self.check_argument(DERIVATIVE, 0, term, Sort::Real)?;
        let [term, variable] = [term, variable].map(|operand| self.without_names(operand));
        let is_constant = matches!(self.op(variable), Op::Constant(_));
        if !(is_constant || matches!(self.op(variable), Op::Variable(_) | Op::Dummy))
            || self.sort(variable) != Sort::Real
        {
            return Err("argument 2 of derivative must be a Real variable".into());
        }
        let (mut varying, mut functions) = (FxHashSet::from_iter([variable]), Vec::new());
        for part in self.parts(term, |_| true) {
            // A symbol that we cannot read may be defined by the constant.
            if is_constant && matches!(self.op(part), Op::Foreign(_, ForeignSort::Unknown)) {
                return Err(NOT_SMOOTH.into());
            }
            if self.arguments(part).iter().any(|argument| varying.contains(argument)) {
                varying.insert(part);
                if let (Op::Power, &[_, exponent]) = (self.op(part), self.arguments(part))
                    && !is_analytic
                    && self
                        .constant(exponent)
                        .is_some_and(|it| !it.is_integer() || it.is_negative())
                {
                    return Err(NOT_SMOOTH.into());
                }
                functions.extend(
                    matches!(self.op(part), Op::Apply(_) | Op::Foreign(..)).then_some(part),
                );
            }
        }
        // The derivative of a function by one of its arguments means what it says, smooth or not.
        let is_plain = |function: &TermId| {
            let arguments = self.arguments(*function).iter().filter(|it| varying.contains(it));
            *function == self.application(term) && arguments.eq([&variable])
        };
        let proviso = (!functions.iter().all(is_plain)).then_some(Proviso::Differentiable);
        Ok((self.differentiate(term, variable, &[variable])?, proviso))
    }

    fn without_names(&mut self, root: TermId) -> TermId {
        let Ok(term) = self.rewrite::<std::convert::Infallible>(root, |terms, term, image| {
            Ok(matches!(terms.op(term), Op::Named(_)).then(|| image(terms.arguments(term)[0])))
        });
        term
    }

    /// The derivative by one of some terms that count as `independent` variables. It is a sum of monomials
    /// wherever that is small, so that higher derivatives stay small too.
    pub(in crate::smtlib) fn differentiate(
        &mut self,
        term: TermId,
        variable: TermId,
        independent: &[TermId],
    ) -> Result<TermId, String> {
        let start = self.next_id();
        if let Some(derivative) = Expansion::new(self, variable, independent).derivative(term) {
            return Ok(derivative);
        }
        self.truncate(start);
        // Only the parts that depend on the variable are here.
        let mut slopes = FxHashMap::from_iter([(variable, self.real(Rational::ONE))]);
        for part in self.parts(term, |_| true) {
            let arguments = self.arguments(self.application(part));
            if arguments.iter().any(|it| slopes.contains_key(it)) && !self.is_overfull() {
                let slope = self.slope(part, &slopes).ok_or(NOT_SMOOTH)?;
                slopes.insert(part, slope);
            }
        }
        Ok(slopes.get(&term).copied().unwrap_or_else(|| self.real(Rational::ZERO)))
    }

    /// The chain rule.
    fn slope(&mut self, term: TermId, slopes: &FxHashMap<TermId, TermId>) -> Option<TermId> {
        let mut summands = Vec::new();
        for (position, argument) in
            self.arguments(self.application(term)).to_vec().iter().enumerate()
        {
            if let Some(inner) = slopes.get(argument).filter(|_| !self.is_overfull()) {
                let outer = self.partial(term, position)?;
                summands.push(self.add(Op::Multiply, Sort::Real, &[outer, *inner]));
            }
        }
        Some(self.add(Op::Add, Sort::Real, &summands))
    }

    /// The derivative of an operator by its argument at `position`.
    pub(super) fn partial(&mut self, term: TermId, position: usize) -> Option<TermId> {
        let (mut arguments, one) = (self.arguments(term).to_vec(), self.real(Rational::ONE));
        Some(match (self.op(term).clone(), position) {
            (Op::Add, _) => one,
            (Op::Negate, _) => self.real(-Rational::ONE),
            // A quotient by zero may be any function of the dividend.
            (Op::Divide, _) if !arguments[1..].iter().all(|it| self.is_nonzero_number(*it)) => {
                return None;
            }
            (Op::Multiply | Op::Divide, _) => {
                arguments[position] = one;
                self.add(self.op(term).clone(), Sort::Real, &arguments)
            }
            (Op::Ite, 1 | 2) if self.sort(term) != Sort::Bool => {
                arguments[1..].fill(self.real(Rational::ZERO));
                arguments[position] = one;
                self.add(Op::Ite, Sort::Real, &arguments)
            }
            (Op::Power, 0) => {
                let exponent = self.constant(arguments[1])?;
                let lower = &exponent - Rational::from(!exponent.is_zero());
                let lower = self.real(lower);
                let power = self.add(Op::Power, Sort::Real, &[arguments[0], lower]);
                self.add(Op::Multiply, Sort::Real, &[arguments[1], power])
            }
            (Op::Analytic(function), _) => self.analytic_partial(function, term, position),
            (Op::Apply(_) | Op::Repeat | Op::Partial(_), _) if self.sort(term) == Sort::Real => {
                self.add(Op::Partial(position), Sort::Real, &[term])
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
}
