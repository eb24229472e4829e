//! Expressions as Lean's text.

use std::fmt;

use itertools::Itertools;

use super::expression::{Division, Expr, Head, Node, Operation, Operator, Quantifier, Symbol};
use crate::algebra::{Rational, Sort};

/// The precedence of what needs no parentheses as an argument.
const ATOM: u32 = 1024;

pub fn type_of(sort: Sort) -> &'static str {
    match sort {
        Sort::Real => "R",
        Sort::Int => "Int",
        Sort::Bool => "Prop",
    }
}

/// `(x y : R) (n : Int)`
pub fn binders<'a>(symbols: impl IntoIterator<Item = &'a Symbol>) -> String {
    let groups = symbols.into_iter().chunk_by(|symbol| symbol.sort);
    let mut groups = groups.into_iter().map(|(sort, group)| {
        format!("({} : {})", group.map(|symbol| &symbol.name).format(" "), type_of(sort))
    });
    groups.join(" ")
}

/// The expression with its type, so that it can stand anywhere.
pub fn typed(expr: &Expr) -> String {
    format!("({expr} : {})", type_of(expr.sort))
}

impl Operation {
    pub fn name(&self) -> String {
        match self {
            Operation::Divide(Division::Quotient) => "quot".into(),
            Operation::Divide(Division::Div) => "div".into(),
            Operation::Divide(Division::Mod) => "mod".into(),
            Operation::Floor => "floor".into(),
            Operation::Power(exponent) if *exponent == Rational::new(1, 2) => "sqrt".into(),
            Operation::Power(exponent) => {
                format!("pow_{exponent}").replace('-', "neg").replace('/', "_")
            }
        }
    }
}

impl Head {
    /// As a function.
    pub fn text(&self) -> String {
        match self {
            Head::Divide(Division::Mod) => "(fun a b : Int => a % b)".into(),
            Head::Divide(division) => format!("(fun a b : {} => a / b)", type_of(division.sort())),
            Head::Open(operation) => operation.name(),
            Head::Function(symbol) => symbol.name.to_string(),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        At(self, 0).fmt(f)
    }
}

/// An expression in a place that needs at least this precedence.
pub struct At<'a>(pub &'a Expr, pub u32);

impl fmt::Display for At<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let At(expr, place) = *self;
        if precedence(expr) < place {
            return write!(f, "({expr})");
        }
        match expr.node() {
            Node::Numeral(value) => write!(f, "{value}"),
            Node::Truth(truth) => f.write_str(if *truth { "True" } else { "False" }),
            Node::Symbol(symbol) => f.write_str(&symbol.name),
            Node::Cast(a) => write!(f, "(Int.cast {} : R)", At(a, ATOM)),
            Node::Negate(a) => write!(f, "-{}", At(a, 76)),
            Node::Not(a) => match a.node() {
                Node::Binary(Operator::Equal, a, b) => compare(f, a, "≠", b),
                _ => write!(f, "¬{}", At(a, ATOM - 1)),
            },
            Node::Power(a, times) => write!(f, "{} ^ ({times} : Nat)", At(a, 76)),
            Node::Binary(operator, a, b) => {
                let level = precedence(expr);
                let (sign, left, right) = match operator {
                    Operator::Add => ("+", level, level + 1),
                    Operator::Subtract => ("-", level, level + 1),
                    Operator::Multiply => ("*", level, level + 1),
                    Operator::And => ("∧", level + 1, level),
                    Operator::Or => ("∨", level + 1, level),
                    Operator::Implies => ("→", level + 1, level),
                    Operator::Iff => ("↔", level + 1, level + 1),
                    Operator::Equal => return compare(f, a, "=", b),
                    Operator::AtMost if has_type(a) => return compare(f, a, "≤", b),
                    Operator::AtMost => return compare(f, b, "≥", a),
                    Operator::Less if has_type(a) => return compare(f, a, "<", b),
                    Operator::Less => return compare(f, b, ">", a),
                };
                write!(f, "{} {sign} {}", At(a, left), At(b, right))
            }
            Node::Apply(Head::Divide(division), operands) => {
                let sign = if *division == Division::Mod { '%' } else { '/' };
                write!(f, "{} {sign} {}", At(&operands[0], 70), At(&operands[1], 71))
            }
            Node::Apply(head, arguments) => {
                f.write_str(&head.text())?;
                arguments.iter().try_for_each(|argument| write!(f, " {}", At(argument, ATOM)))
            }
            Node::If(condition, a, b) => {
                write!(f, "((If {condition} then {a} else {b}) : {})", type_of(expr.sort))
            }
            Node::Quantified(quantifier, ..) => {
                let (mut variables, mut body) = (Vec::new(), expr);
                while let Node::Quantified(other, variable, inner) = body.node()
                    && other == quantifier
                {
                    variables.push(variable);
                    body = inner;
                }
                let sign = if *quantifier == Quantifier::Forall { '∀' } else { '∃' };
                write!(f, "{sign} {}, {body}", binders(variables))
            }
        }
    }
}

/// Numerals alone would be natural numbers, so they are given their type.
fn compare(f: &mut fmt::Formatter<'_>, a: &Expr, sign: &str, b: &Expr) -> fmt::Result {
    match has_type(a) || has_type(b) {
        true => write!(f, "{a} {sign} {b}"),
        false => write!(f, "{} {sign} {b}", typed(a)),
    }
}

/// Whether Lean can tell the type of a number from its text.
fn has_type(expr: &Expr) -> bool {
    match expr.node() {
        Node::Symbol(_) | Node::Cast(_) | Node::If(..) => true,
        Node::Apply(Head::Open(_) | Head::Function(_), _) => true,
        node => node.parts().into_iter().any(has_type),
    }
}

fn precedence(expr: &Expr) -> u32 {
    match expr.node() {
        Node::Numeral(_) | Node::Truth(_) | Node::Symbol(_) | Node::Cast(_) | Node::If(..) => ATOM,
        Node::Apply(Head::Open(_) | Head::Function(_), _) => ATOM - 1,
        Node::Negate(_) | Node::Power(..) => 75,
        Node::Binary(Operator::Multiply, ..) | Node::Apply(Head::Divide(_), _) => 70,
        Node::Binary(Operator::Add | Operator::Subtract, ..) => 65,
        Node::Binary(Operator::AtMost | Operator::Less | Operator::Equal, ..) => 50,
        Node::Not(_) => 40,
        Node::Binary(Operator::And, ..) => 35,
        Node::Binary(Operator::Or, ..) => 30,
        Node::Binary(Operator::Implies, ..) => 25,
        Node::Binary(Operator::Iff, ..) => 20,
        Node::Quantified(..) => 0,
    }
}
