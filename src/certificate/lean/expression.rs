//! Lean's terms and propositions, as trees. A Bool is a `Prop`, and a Real is in the field `R`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::refusal::Refusal;
use crate::algebra::{Monomial, Poly, Rational, Sort, Var};

/// The most nodes of one expression as a tree. It bounds the depth of every walk, too.
pub const MAX_SIZE: usize = 100_000;
/// The most bits of a power that is computed to tell whether it is a constant.
const MAX_BITS: u64 = 1 << 20;

/// A variable, a constant or a function. Two of one name differ in their `id`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub id: usize,
    pub name: Rc<str>,
    pub sort: Sort,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Implies,
    Iff,
    AtMost,
    Less,
    Equal,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Division {
    Quotient,
    Div,
    Mod,
}

/// An operation that Lean lacks, or to which it gives a value where SMT-LIB leaves that open. The claim
/// is about every function that agrees with it wherever it is defined.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operation {
    Divide(Division),
    Floor,
    /// The exponent is negative or a fraction.
    Power(Rational),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Head {
    /// Lean's own operator, for a divisor that is a constant other than zero.
    Divide(Division),
    Open(Operation),
    Function(Symbol),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    /// A whole number that is not negative.
    Numeral(Rational),
    Truth(bool),
    Symbol(Symbol),
    /// An Int as a Real.
    Cast(Expr),
    Negate(Expr),
    Not(Expr),
    Power(Expr, usize),
    Binary(Operator, Expr, Expr),
    Apply(Head, Vec<Expr>),
    If(Expr, Expr, Expr),
    Quantified(Quantifier, Symbol, Expr),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Expr {
    size: usize,
    pub sort: Sort,
    pub has_quantifier: bool,
    node: Rc<Node>,
}

/// What stands for a symbol. A constant has no parameters.
#[derive(Clone)]
pub struct Lambda {
    pub parameters: Vec<Symbol>,
    pub body: Expr,
}

/// By the `id` of each symbol.
pub type Substitution = FxHashMap<usize, Lambda>;

impl From<Expr> for Lambda {
    fn from(body: Expr) -> Self {
        Lambda { parameters: Vec::new(), body }
    }
}

impl Division {
    pub fn sort(self) -> Sort {
        if self == Division::Quotient { Sort::Real } else { Sort::Int }
    }
}

impl Head {
    pub fn sort(&self) -> Sort {
        match self {
            Head::Divide(division) | Head::Open(Operation::Divide(division)) => division.sort(),
            Head::Open(Operation::Floor) => Sort::Int,
            Head::Open(Operation::Power(_)) => Sort::Real,
            Head::Function(symbol) => symbol.sort,
        }
    }
}

impl Node {
    pub fn parts(&self) -> Vec<&Expr> {
        match self {
            Node::Numeral(_) | Node::Truth(_) | Node::Symbol(_) => Vec::new(),
            Node::Cast(a) | Node::Negate(a) | Node::Not(a) | Node::Power(a, _) => vec![a],
            Node::Quantified(.., a) => vec![a],
            Node::Binary(_, a, b) => vec![a, b],
            Node::Apply(_, arguments) => arguments.iter().collect(),
            Node::If(condition, a, b) => vec![condition, a, b],
        }
    }
}

impl Expr {
    pub fn new(node: Node, sort: Sort) -> Expr {
        let parts = node.parts();
        let size = parts.iter().fold(1usize, |size, part| size.saturating_add(part.size));
        let has_quantifier =
            matches!(node, Node::Quantified(..)) || parts.iter().any(|part| part.has_quantifier);
        Expr { size, sort, has_quantifier, node: Rc::new(node) }
    }

    pub fn node(&self) -> &Node {
        &self.node
    }

    pub fn bounded(self) -> Result<Expr, Refusal> {
        if self.size <= MAX_SIZE { Ok(self) } else { Err(Refusal::TooLarge) }
    }

    pub fn symbol(symbol: &Symbol) -> Expr {
        Expr::new(Node::Symbol(symbol.clone()), symbol.sort)
    }

    /// A Bool is true unless the value is zero.
    pub fn value(value: &Rational, sort: Sort) -> Expr {
        let numeral = |value| Expr::new(Node::Numeral(value), sort);
        if sort == Sort::Bool {
            Expr::new(Node::Truth(!value.is_zero()), sort)
        } else if value.is_negative() {
            Expr::value(&value.abs(), sort).negated()
        } else if value.is_integer() {
            numeral(value.clone())
        } else {
            let operands = vec![numeral(value.numerator()), numeral(value.denominator())];
            Expr::apply(Head::Divide(Division::Quotient), operands)
        }
    }

    pub fn zero(sort: Sort) -> Expr {
        Expr::value(&Rational::ZERO, sort)
    }

    pub fn apply(head: Head, arguments: Vec<Expr>) -> Expr {
        let sort = head.sort();
        Expr::new(Node::Apply(head, arguments), sort)
    }

    pub fn join(&self, operator: Operator, right: &Expr) -> Expr {
        let is_number = matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply);
        let sort = if is_number { self.sort } else { Sort::Bool };
        Expr::new(Node::Binary(operator, self.clone(), right.clone()), sort)
    }

    /// The negative of a number, or the negation of a proposition.
    pub fn negated(&self) -> Expr {
        let node = if self.sort == Sort::Bool { Node::Not } else { Node::Negate };
        Expr::new(node(self.clone()), self.sort)
    }

    pub fn pow(&self, exponent: usize) -> Expr {
        match exponent {
            1 => self.clone(),
            _ => Expr::new(Node::Power(self.clone(), exponent), self.sort),
        }
    }

    pub fn cast(self, sort: Sort) -> Expr {
        match (self.sort, sort) {
            (Sort::Int, Sort::Real) => Expr::new(Node::Cast(self), sort),
            _ => self,
        }
    }

    /// For an Int, the polynomial must be integral. For a Bool it is 0 or 1.
    pub fn polynomial(poly: &Poly, sort: Sort, variable: &impl Fn(Var) -> Expr) -> Expr {
        if let Some(value) = poly.as_constant() {
            return Expr::value(&value, sort);
        }
        let product = |(monomial, factor): &(Monomial, Rational)| {
            let is_shown = !factor.is_one() || monomial.is_one();
            let number = is_shown.then(|| Expr::value(factor, sort));
            let powers = monomial.powers().map(|(var, times)| variable(var).cast(sort).pow(times));
            number.into_iter().chain(powers).reduce(|a, b| a.join(Operator::Multiply, &b))
        };
        let products = poly.terms().iter().filter_map(product);
        products.reduce(|a, b| a.join(Operator::Add, &b)).unwrap_or_else(|| Expr::zero(sort))
    }

    /// The value of a number that is made of numerals alone.
    pub fn constant(&self) -> Option<Rational> {
        Some(match self.node() {
            Node::Numeral(value) => value.clone(),
            Node::Cast(a) => a.constant()?,
            Node::Negate(a) => -a.constant()?,
            Node::Power(a, times) => {
                let base = a.constant().filter(|it| it.bits() * *times as u64 <= MAX_BITS)?;
                base.pow(*times as u32)
            }
            Node::Binary(Operator::Add, a, b) => a.constant()? + b.constant()?,
            Node::Binary(Operator::Subtract, a, b) => a.constant()? - b.constant()?,
            Node::Binary(Operator::Multiply, a, b) => a.constant()? * b.constant()?,
            Node::Apply(Head::Divide(Division::Quotient), operands) => {
                operands[0].constant()? / operands[1].constant().filter(|it| !it.is_zero())?
            }
            _ => return None,
        })
    }

    pub fn substitute(&self, images: &Substitution) -> Result<Expr, Refusal> {
        let image = |part: &Expr| part.substitute(images);
        let node = match self.node() {
            Node::Symbol(symbol) if images.contains_key(&symbol.id) => {
                return Ok(images[&symbol.id].body.clone());
            }
            Node::Apply(Head::Function(symbol), arguments) if images.contains_key(&symbol.id) => {
                let Lambda { parameters, body } = &images[&symbol.id];
                let pairs = parameters.iter().zip(arguments);
                let values = pairs.map(|(name, value)| Ok((name.id, image(value)?.into())));
                return body.substitute(&values.collect::<Result<_, Refusal>>()?);
            }
            Node::Numeral(_) | Node::Truth(_) | Node::Symbol(_) => return Ok(self.clone()),
            Node::Cast(a) => Node::Cast(image(a)?),
            Node::Negate(a) => Node::Negate(image(a)?),
            Node::Not(a) => Node::Not(image(a)?),
            Node::Power(a, times) => Node::Power(image(a)?, *times),
            Node::Binary(operator, a, b) => Node::Binary(*operator, image(a)?, image(b)?),
            Node::Apply(head, all) => {
                Node::Apply(head.clone(), all.iter().map(image).collect::<Result<_, _>>()?)
            }
            Node::If(condition, a, b) => Node::If(image(condition)?, image(a)?, image(b)?),
            Node::Quantified(quantifier, variable, body) => {
                Node::Quantified(*quantifier, variable.clone(), image(body)?)
            }
        };
        Expr::new(node, self.sort).bounded()
    }
}
