//! What the variables of a certificate stand for, as expressions.

use rustc_hash::FxHashMap;

use super::expression::{Division, Expr, Head, Operation, Symbol};
use super::refusal::Refusal;
use crate::algebra::{Poly, Sort, Var};
use crate::problem::Definition;

pub type Variables = FxHashMap<Var, Expr>;

pub struct Vocabulary<'a> {
    /// For the variables that stand for terms.
    pub definitions: FxHashMap<Var, &'a Definition>,
    /// The declared functions, by the names that foreign terms have for them.
    pub functions: &'a FxHashMap<String, Symbol>,
}

impl Vocabulary<'_> {
    /// A variable that stands for no term, and is not `known` in this case, may be anything, and is zero.
    pub fn variable(&self, var: Var, known: &mut Variables) -> Result<Expr, Refusal> {
        if let Some(expr) = known.get(&var) {
            return Ok(expr.clone());
        }
        let expr = match self.definitions.get(&var) {
            Some(definition) => self.term(definition, known)?,
            None => Expr::zero(var.sort()),
        };
        known.insert(var, expr.clone());
        Ok(expr)
    }

    pub fn polynomial(
        &self,
        poly: &Poly,
        sort: Sort,
        known: &mut Variables,
    ) -> Result<Expr, Refusal> {
        poly.vars().try_for_each(|var| self.variable(var, known).map(drop))?;
        Expr::polynomial(poly, sort, &|var| known[&var].clone()).bounded()
    }

    fn term(&self, definition: &Definition, known: &mut Variables) -> Result<Expr, Refusal> {
        let (operation, operands) = match definition {
            Definition::Factor(poly) => return self.polynomial(poly, definition.sort(), known),
            Definition::Div(a, _) if !a.is_integral() => (Operation::Floor, vec![a]),
            Definition::Quotient(a, b) => (Operation::Divide(Division::Quotient), vec![a, b]),
            Definition::Div(a, b) => (Operation::Divide(Division::Div), vec![a, b]),
            Definition::Mod(a, b, _) => (Operation::Divide(Division::Mod), vec![a, b]),
            Definition::Power(base, exponent) => (Operation::Power(exponent.clone()), vec![base]),
            Definition::Foreign(name, arguments, _) => {
                let function = self.functions.get(&**name).ok_or_else(|| Refusal::of(&**name))?;
                let arguments =
                    arguments.iter().map(|(it, sort)| self.polynomial(it, *sort, known));
                let arguments = arguments.collect::<Result<_, _>>()?;
                return Expr::apply(Head::Function(function.clone()), arguments).bounded();
            }
            Definition::Analytic(function, _) => return Err(Refusal::of(function.name())),
            Definition::RealPower(..) => {
                return Err(Refusal::of("a power whose exponent is no number"));
            }
        };
        let is_by_number =
            operands.last().and_then(|it| it.as_constant()).is_some_and(|it| !it.is_zero());
        let (sort, head) = match operation {
            Operation::Divide(division) if is_by_number => {
                (division.sort(), Head::Divide(division))
            }
            Operation::Divide(division) => (division.sort(), Head::Open(operation)),
            _ => (Sort::Real, Head::Open(operation)),
        };
        let operands = operands.into_iter().map(|operand| self.polynomial(operand, sort, known));
        Expr::apply(head, operands.collect::<Result<_, _>>()?).bounded()
    }
}
