//! The value of a term in a model.

use rustc_hash::FxHashMap;

use super::{Analytic, MAX_BITS, Op, TermId, Terms};
use crate::algebra::{Rational, Sort, Valuation};

impl Terms {
    /// The exact value of a closed term, with Bools as 0 and 1; `None` if it is too large or not
    /// rational. `decide` gives the truth of quantified parts.
    ///
    /// A model is free to choose what division by zero and an even root of a negative number give, and
    /// ours choose zero.
    pub fn evaluate(
        &self,
        root: TermId,
        model: &Valuation,
        mut decide: impl FnMut(TermId) -> Option<bool>,
    ) -> Option<Rational> {
        let mut values = FxHashMap::<TermId, Rational>::default();
        for term in self.parts(root, |op| *op != Op::Forall) {
            let value = match self.op(term) {
                Op::Forall => decide(term)?.into(),
                Op::Constant(var) => model.get(*var),
                op => {
                    let operands = self.arguments(term).iter().map(|operand| &values[operand]);
                    op.compute(&operands.collect::<Vec<_>>())?
                }
            };
            if self.sort(term) == Sort::Int && !value.is_integer() {
                return None;
            }
            values.insert(term, value);
        }
        values.remove(&root)
    }

    /// The value of a term that is made of numbers, and has no open value in it.
    pub(super) fn constant(&self, root: TermId) -> Option<Rational> {
        /// Bounds the time and the recursion.
        const MAX_PARTS: usize = 100;
        self.fold_numbers(root, &mut MAX_PARTS.clone())
    }

    fn fold_numbers(&self, term: TermId, parts_left: &mut usize) -> Option<Rational> {
        *parts_left = parts_left.checked_sub(1)?;
        let operands = self.arguments(term).iter().map(|part| self.fold_numbers(*part, parts_left));
        let operands: Vec<Rational> = operands.collect::<Option<_>>()?;
        match (self.op(term), &operands[..]) {
            (Op::Named(_), [value]) => Some(value.clone()),
            (Op::Divide | Op::IntegerDivide | Op::Modulo, [_, divisor]) if divisor.is_zero() => {
                None
            }
            (Op::Power | Op::Analytic(Analytic::Power), [base, _]) if !base.is_positive() => None,
            (op, _) => (op.compute(&operands.iter().collect::<Vec<_>>()))
                .filter(|value| self.sort(term) != Sort::Int || value.is_integer()),
        }
    }
}

impl Op {
    /// The operator's value on numbers, if it is rational and of moderate size.
    pub fn compute(&self, operands: &[&Rational]) -> Option<Rational> {
        let moderate = |value: Rational| (value.bits() <= MAX_BITS).then_some(value);
        let quotient = |a: &Rational, b: &Rational| (a / b.abs()).floor() * (b / b.abs());
        let mut all = operands.iter().copied();
        moderate(match (self, operands) {
            (Op::Number(value), _) => value.clone(),
            (Op::Not, [a]) => a.is_zero().into(),
            (Op::And, _) => all.all(|a| !a.is_zero()).into(),
            (Op::Or, _) => all.any(|a| !a.is_zero()).into(),
            (Op::Ite, &[condition, a, b]) => if condition.is_zero() { b } else { a }.clone(),
            (Op::Equal, [a, b]) => (a == b).into(),
            (Op::AtLeast, [a, b]) => (a >= b).into(),
            (Op::Add, _) => all.try_fold(Rational::ZERO, |sum, a| moderate(sum + a))?,
            (Op::Multiply, _) => all.try_fold(Rational::ONE, |product, a| moderate(product * a))?,
            (Op::Negate, &[a]) => -a,
            (Op::Floor, [a]) => a.floor(),
            (Op::Divide | Op::IntegerDivide | Op::Modulo, [_, b]) if b.is_zero() => Rational::ZERO,
            (Op::Divide, &[a, b]) => a / b,
            (Op::IntegerDivide, [a, b]) => quotient(a, b),
            (Op::Modulo, &[a, b]) => a - b * quotient(a, b),
            (Op::Power | Op::Analytic(Analytic::Power), [base, exponent]) => {
                let (times, root) =
                    (exponent.numerator().abs().to_i64()?, exponent.denominator().to_i64()?);
                if (times as u64).checked_mul(base.bits())? > 2 * MAX_BITS {
                    return None;
                }
                if base.is_negative() && root % 2 == 0 {
                    return Some(Rational::ZERO);
                }
                let power = base.root(root.try_into().ok()?)?.pow(times as u32);
                if exponent.is_negative() && !power.is_zero() { power.recip() } else { power }
            }
            _ => return None,
        })
    }
}
