//! What a script has in it. It is summed up line by line, so that a check need not look at them all.

use std::ops::BitOr;

use crate::algebra::{Poly, Sort};
use crate::problem::{Assertion, Definition, Entry, Outside, Statement, triggers};
use crate::smtlib::{Op, Sexp, Term};

#[derive(Clone, Copy, Default)]
pub struct Contents(u16);

#[derive(Clone, Copy)]
pub enum Content {
    Quantifier,
    /// Our `derivative`, `integral` or `expectation`, which no backend knows.
    Derivative,
    /// One of z3's labels.
    Label,
    /// An assertion with a name for cores.
    Name,
    /// An objective or a soft assertion.
    Objective,
    /// A command that would have added to the problem, had there been a backend for it.
    Omitted,
    /// An assertion beyond our fragment.
    Outside,
    /// One that is beyond our limits.
    TooLarge,
    /// A symbol that is neither arithmetic nor a declared function of it.
    OtherTheory,
    /// An entailment, or a product of variables: something on which we may do better than a backend.
    Nonlinear,
    /// Anything but linear arithmetic with declared functions and arrays, without quantifiers.
    NotPlain,
    /// An axiom that defines a function by a product or a quotient.
    Wrapper,
    /// An application of a declared function to two numbers, not both of which are constant.
    Operation,
}

impl BitOr for Contents {
    type Output = Contents;

    fn bitor(self, other: Contents) -> Contents {
        Contents(self.0 | other.0)
    }
}

impl Contents {
    pub fn has(self, content: Content) -> bool {
        self.0 & (1 << content as u16) != 0
    }

    pub fn with(self, content: Content, is_there: bool) -> Contents {
        Contents(self.0 | (u16::from(is_there) << content as u16))
    }

    pub fn of_entry(entry: &Entry) -> Contents {
        let command = entry.source.root();
        let head = command.head().unwrap_or_default();
        let own = match &entry.statement {
            Statement::Assertion(assertion) | Statement::Objective(assertion, _) => {
                Contents::of_assertion(assertion)
            }
            Statement::Constant(_) | Statement::Function(_) | Statement::Definition { .. } => {
                Contents::default()
            }
            Statement::Declaration => {
                let is_indexed = command.descendants().any(|part| part.text() == "_");
                let is_plain =
                    matches!(head, "declare-sort" | "declare-fun" | "declare-const") && !is_indexed;
                let contents = Contents::default()
                    .with(Content::OtherTheory, true)
                    .with(Content::NotPlain, !is_plain);
                contents.with(Content::Outside, entry.is_recursive_definition())
            }
            Statement::Clause(_) => return Contents::default(),
            Statement::Forwarded => Contents::of_assertion(&Assertion::unread(command.place())),
            Statement::Unsupported => {
                Contents::default().with(Content::Omitted, true).with(Content::NotPlain, true)
            }
        };
        (own | Contents::of_text(command))
            .with(Content::Derivative, entry.has_derivative)
            .with(Content::Name, entry.label().is_some())
            .with(Content::Objective, matches!(head, "minimize" | "maximize" | "assert-soft"))
    }

    pub fn of_text(text: Sexp) -> Contents {
        text.descendants().fold(Contents::default(), |contents, part| match part.text() {
            "forall" | "exists" => {
                contents.with(Content::Quantifier, true).with(Content::NotPlain, true)
            }
            ":lblpos" | ":lblneg" => {
                contents.with(Content::Label, true).with(Content::NotPlain, true)
            }
            _ => contents,
        })
    }

    pub fn of_assertion(assertion: &Assertion) -> Contents {
        let origin = assertion.origin.as_ref();
        let is_linear = |poly: &Poly| poly.degree() <= 1;
        let is_linear_term = |definition: &Definition| match definition {
            Definition::Div(dividend, divisor) | Definition::Mod(dividend, divisor, _) => {
                is_linear(dividend) && divisor.as_constant().is_some_and(|it| !it.is_zero())
            }
            Definition::Foreign(_, arguments, _) => {
                arguments.iter().all(|(poly, _)| is_linear(poly))
            }
            _ => false,
        };
        let is_nonlinear = !assertion.entailments.is_empty()
            || assertion.is_analytic()
            || !assertion.formula.atoms().all(|atom| is_linear(&atom.poly));
        let is_plain = !is_nonlinear
            && !matches!(assertion.outside, Some(Outside::Limit(_) | Outside::Recursion))
            && assertion.provisos.is_empty()
            && assertion.definitions.iter().all(|(_, definition)| is_linear_term(definition))
            && origin.is_some_and(|origin| {
                !origin.term.has(|op| matches!(op, Op::Power | Op::Analytic(_)))
            });
        Contents::default()
            .with(Content::Outside, assertion.outside.is_some())
            .with(Content::TooLarge, matches!(assertion.outside, Some(Outside::Limit(_))))
            .with(Content::OtherTheory, origin.is_none_or(|origin| origin.exact().is_none()))
            .with(Content::Nonlinear, is_nonlinear)
            .with(Content::NotPlain, !is_plain)
            .with(Content::Wrapper, origin.is_some_and(|origin| is_wrapper(&origin.term)))
            .with(
                Content::Operation,
                assertion.defined_unknowns().any(|(_, term)| is_operation(term)),
            )
    }
}

fn is_wrapper(axiom: &Term) -> bool {
    // Why3 gives `div` and `mod` by their laws, and not by definitions.
    triggers(axiom).iter().any(|trigger| trigger.is_defined || trigger.order.len() == 2)
        && axiom.has(|op| matches!(op, Op::Multiply | Op::Divide | Op::IntegerDivide | Op::Modulo))
}

fn is_operation(term: &Definition) -> bool {
    let Definition::Foreign(_, arguments, result) = term else {
        return false;
    };
    *result != Sort::Bool
        && arguments.len() <= 2
        && arguments.iter().all(|(_, sort)| sort == result)
        && arguments.iter().any(|(it, _)| it.degree() > 0)
}
