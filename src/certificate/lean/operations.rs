//! What the claim assumes of the operations that it takes as parameters, and what follows for one
//! application.

use super::expression::Operator::{Add, And, AtMost, Equal, Implies, Less, Multiply, Or, Subtract};
use super::expression::{Division, Expr, Head, Operation, Symbol};
use super::notation::{binders, type_of, typed};
use crate::algebra::{Rational, Sort};

impl Operation {
    /// The name of its [specification](Operation::specification) in the proof.
    pub fn specified(&self) -> String {
        format!("{}_spec", self.name())
    }

    /// The name of the hypothesis that its open values are zero.
    pub fn zeroed(&self) -> String {
        format!("{}_zero", self.name())
    }

    pub fn has_reals(&self) -> bool {
        self.parameters().iter().any(|parameter| parameter.sort == Sort::Real)
    }

    fn parameters(&self) -> Vec<Symbol> {
        let (names, sort) = match self {
            Operation::Divide(division) => (&["a", "b"][..], division.sort()),
            Operation::Floor | Operation::Power(_) => (&["a"][..], Sort::Real),
        };
        names.iter().map(|name| Symbol { id: 0, name: (*name).into(), sort }).collect()
    }

    /// What it is for these operands, unless that is open.
    fn specification(&self, operands: &[Expr]) -> Expr {
        let value = Expr::apply(Head::Open(self.clone()), operands.to_vec());
        let (a, one) = (&operands[0], Expr::value(&Rational::ONE, Sort::Real));
        let facts = match self {
            Operation::Divide(division) => {
                value.join(Equal, &Expr::apply(Head::Divide(*division), operands.to_vec()))
            }
            Operation::Floor => {
                let floor = value.cast(Sort::Real);
                floor.join(AtMost, a).join(And, &a.join(Less, &floor.join(Add, &one)))
            }
            Operation::Power(exponent) => {
                let (times, degree) = parts(exponent);
                let (equation, sign) = match exponent.is_negative() {
                    true => {
                        (value.pow(degree).join(Multiply, &a.pow(times)).join(Equal, &one), Less)
                    }
                    false => (value.pow(degree).join(Equal, &a.pow(times)), AtMost),
                };
                match degree % 2 {
                    0 => Expr::zero(Sort::Real).join(sign, &value).join(And, &equation),
                    _ => equation,
                }
            }
        };
        self.domain(operands).map_or(facts.clone(), |domain| domain.join(Implies, &facts))
    }

    /// Where its value is not open. `None` if that is everywhere.
    fn domain(&self, operands: &[Expr]) -> Option<Expr> {
        let last = operands.last()?;
        let zero = Expr::zero(last.sort);
        match self {
            Operation::Divide(_) => Some(last.join(Equal, &zero).negated()),
            Operation::Floor => None,
            Operation::Power(exponent) => match (exponent.is_negative(), parts(exponent).1 % 2) {
                (false, 0) => Some(zero.join(AtMost, last)),
                (true, 0) => Some(zero.join(Less, last)),
                (false, _) => None,
                (true, _) => Some(last.join(Equal, &zero).negated()),
            },
        }
    }

    /// Its lines in the claim: the binder, the specification, and perhaps that its open values are zero.
    pub fn declaration(&self, is_zeroed: bool) -> String {
        let parameters = self.parameters();
        let operands: Vec<_> = parameters.iter().map(Expr::symbol).collect();
        let value = Expr::apply(Head::Open(self.clone()), operands.clone());
        let arrows: String =
            parameters.iter().map(|it| format!("{} → ", type_of(it.sort))).collect();
        let (all, specification) = (binders(&parameters), self.specification(&operands));
        let (name, result) = (self.name(), type_of(value.sort));
        let mut text = format!("  ∀ ({name} : {arrows}{result}), (∀ {all}, {specification}) →\n");
        if let Some(domain) = self.domain(&operands).filter(|_| is_zeroed) {
            text += &format!("    (∀ {all}, {} → {value} = 0) →\n", domain.negated());
        }
        text
    }
}

/// The size of the numerator of an exponent, and its denominator.
pub fn parts(exponent: &Rational) -> (usize, usize) {
    let small = |number: Rational| number.to_i64().map_or(usize::MAX, |it| it as usize);
    (small(exponent.numerator().abs()), small(exponent.denominator()))
}

/// A formula that gives an application its value, and the proof. A declared function has none.
pub fn characterize(head: &Head, operands: &[Expr]) -> Option<(Expr, String)> {
    let (division, is_open) = match head {
        Head::Function(_) => return None,
        Head::Divide(division) => (*division, false),
        Head::Open(Operation::Divide(division)) => (*division, true),
        Head::Open(operation) => {
            let proof = format!("{} {}", operation.specified(), typed(&operands[0]));
            return Some((operation.specification(operands), proof));
        }
    };
    let (a, b, zero) = (&operands[0], &operands[1], Expr::zero(division.sort()));
    // The result of a division, and why it is Lean's unless the divisor is zero.
    let result = |division| {
        let operation = Operation::Divide(division);
        let (reason, head) = match is_open {
            true => (format!("({} _ _)", operation.specified()), Head::Open(operation)),
            false => ("(fun _ => rfl)".into(), Head::Divide(division)),
        };
        (Expr::apply(head, operands.to_vec()), reason)
    };
    let (quotient, reason) =
        result(if division == Division::Mod { Division::Div } else { division });
    let (product, positive, negative) =
        (quotient.join(Multiply, b), zero.join(Less, b), b.join(Less, &zero));
    let (rest, terms) = (a.join(Subtract, &product), [a, b, &quotient].map(typed).join(" "));
    let (facts, proof) = match division {
        Division::Quotient => (
            positive.join(Or, &negative).join(And, &product.join(Equal, a)),
            format!("quotient {terms} {reason}"),
        ),
        Division::Div => {
            let above = positive.join(And, &rest.join(Less, b));
            let below = negative.join(And, &rest.join(Less, &b.negated()));
            let facts = zero.join(AtMost, &rest).join(And, &above.join(Or, &below));
            (facts, format!("remainder {terms} {reason}"))
        }
        Division::Mod => {
            let (value, own) = result(Division::Mod);
            (value.join(Equal, &rest), format!("modulo {terms} {} {reason} {own}", typed(&value)))
        }
    };
    Some((b.join(Equal, &zero).join(Or, &facts), proof))
}
