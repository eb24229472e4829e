//! Numbers as polynomials in *atoms*: symbols, and applications of what is no ring operation.
//!
//! An atom applies its head to expanded polynomials, so that equal arguments give one atom. Each
//! polynomial comes with Lean's proof that it is the value of the expression.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::derivation::Name;
use super::expression::{Division, Expr, Head, Node, Operation, Operator};
use super::identity::{DECIDE, MAX_VARIABLES, term};
use super::notation::typed;
use super::operations;
use super::refusal::Refusal;
use crate::algebra::{Poly, Rational, Role, Sort, Var};
use crate::smtlib::Op;

/// The most pairs of terms in one product.
const MAX_PRODUCT: usize = 1_000_000;

/// The propositions whose truth is known, each with the hypothesis that says so.
pub type Decided = FxHashMap<Expr, (bool, Name)>;

pub enum Obstacle {
    /// The value depends on this proposition.
    Undecided(Expr),
    Refused(Refusal),
}

impl From<Refusal> for Obstacle {
    fn from(refusal: Refusal) -> Self {
        Obstacle::Refused(refusal)
    }
}

pub struct Value {
    pub poly: Poly,
    /// Of `Is ρ expression poly`, or `IsInt`.
    pub proof: String,
}

#[derive(Default)]
pub struct Atoms {
    /// The index of a variable is its position here.
    pub all: Vec<Expr>,
    vars: FxHashMap<Expr, Var>,
    /// Whether an open value with constant operands is zero, as in a model.
    is_model: bool,
    /// The operations for which that was used.
    pub zeroed: BTreeSet<Operation>,
}

/// The namespace of the rules for numbers of this sort.
pub fn rules(sort: Sort) -> &'static str {
    if sort == Sort::Int { "IsInt" } else { "Is" }
}

impl Atoms {
    pub fn new(is_model: bool) -> Self {
        Atoms { is_model, ..Atoms::default() }
    }

    /// The lines that define `ρ`, and say what each of its entries is.
    pub fn context(&self) -> Result<String, Refusal> {
        if self.all.len() > MAX_VARIABLES {
            return Err(Refusal::TooLarge);
        }
        let entries =
            self.all.iter().map(|atom| typed(&atom.clone().cast(Sort::Real))).collect_vec();
        let (first, rest) = entries.split_first().map_or(("0", &[][..]), |(a, rest)| (a, rest));
        let mut text = format!("let ρ : Lean.RArray R := context 0 {first} [{}]", rest.join(", "));
        for (index, atom) in self.all.iter().enumerate() {
            let (rules, atom) = (rules(atom.sort), typed(atom));
            text += &format!("\n  have ν{index} := {rules}.var ρ {index} {atom} rfl");
        }
        Ok(text)
    }

    pub fn expression(&self, poly: &Poly, sort: Sort) -> Result<Expr, Refusal> {
        Expr::polynomial(poly, sort, &|var| self.all[var.index()].clone()).bounded()
    }

    /// The value of an expression that has no condition.
    pub fn plain_value(&mut self, expr: &Expr) -> Result<Value, Refusal> {
        self.value(expr, &Decided::default()).map_err(|obstacle| match obstacle {
            Obstacle::Refused(refusal) => refusal,
            Obstacle::Undecided(_) => Refusal::of("a condition in the place of a number"),
        })
    }

    pub fn value(&mut self, expr: &Expr, decided: &Decided) -> Result<Value, Obstacle> {
        let rules = rules(expr.sort);
        let (poly, proof) = match expr.node() {
            Node::Numeral(value) => (value.clone().into(), format!("({rules}.num ρ {value})")),
            Node::Cast(a) => {
                let a = self.value(a, decided)?;
                (a.poly, format!("(Is.cast {})", a.proof))
            }
            Node::Negate(a) => {
                let a = self.value(a, decided)?;
                (-&a.poly, format!("({rules}.neg {})", a.proof))
            }
            Node::Power(a, times) => {
                let a = self.value(a, decided)?;
                let power = (0..*times).try_fold(Poly::one(), |power, _| multiply(&power, &a.poly));
                (power?, format!("({rules}.pow {times} {})", a.proof))
            }
            Node::Binary(operator, a, b) => {
                let (a, b) = (self.value(a, decided)?, self.value(b, decided)?);
                let (poly, rule) = match operator {
                    Operator::Add => (&a.poly + &b.poly, "add"),
                    Operator::Subtract => (&a.poly - &b.poly, "sub"),
                    _ => (multiply(&a.poly, &b.poly)?, "mul"),
                };
                (poly, format!("({rules}.{rule} {} {})", a.proof, b.proof))
            }
            Node::If(condition, a, b) => {
                let (truth, name) = decision(condition, decided)?;
                let (rule, branch) = if truth { ("ifTrue", a) } else { ("ifFalse", b) };
                let Value { poly, proof } = self.value(branch, decided)?;
                (poly, format!("({rules}.via ({rule} {name} {} {}) {proof})", typed(a), typed(b)))
            }
            Node::Apply(head, operands) if !self.vars.contains_key(expr) => {
                return self.application(head, operands, decided);
            }
            _ => return Ok(self.atom(expr)),
        };
        Ok(Value { poly, proof })
    }

    fn atom(&mut self, expr: &Expr) -> Value {
        let var = *self.vars.entry(expr.clone()).or_insert_with(|| {
            self.all.push(expr.clone());
            Var::new(Role::Bound, expr.sort, self.all.len() - 1)
        });
        Value { poly: var.into(), proof: format!("ν{}", var.index()) }
    }

    fn application(
        &mut self,
        head: &Head,
        operands: &[Expr],
        decided: &Decided,
    ) -> Result<Value, Obstacle> {
        if let (Head::Divide(division) | Head::Open(Operation::Divide(division)), [a, b]) =
            (head, operands)
        {
            if let (Head::Divide(Division::Quotient), Node::Numeral(a), Node::Numeral(b)) =
                (head, a.node(), b.node())
            {
                return Ok(Value { poly: (a / b).into(), proof: format!("(Is.frac ρ {a} {b})") });
            }
            let (rules, divisor) = (rules(a.sort), self.value(b, decided)?);
            if let Some(number) = divisor.poly.as_constant().filter(|it| !it.is_zero()) {
                let inverse =
                    format!("{} {} {DECIDE}", divisor.proof, term(&number.recip().into()));
                if let Head::Open(operation) = head {
                    let Value { poly, proof } =
                        self.application(&Head::Divide(*division), operands, decided)?;
                    let reason =
                        format!("{} _ _ ({rules}.nonzero {inverse})", operation.specified());
                    return Ok(Value { poly, proof: format!("({rules}.via ({reason}) {proof})") });
                }
                if *division == Division::Quotient {
                    let Value { poly, proof } = self.value(a, decided)?;
                    let poly = poly.scaled(&number.recip());
                    return Ok(Value { poly, proof: format!("(Is.div {proof} {inverse})") });
                }
            }
        }
        let (normal, equation) = self.normalize(head, operands, decided)?;
        let (rules, computed) = (rules(head.sort()), self.compute(head, &normal));
        let Value { poly, proof } = match computed {
            Some((value, reason)) => {
                let Value { poly, proof } = self.value(&value, decided)?;
                Value { poly, proof: format!("({rules}.via ({reason}) {proof})") }
            }
            None => self.atom(&Expr::apply(head.clone(), normal)),
        };
        Ok(Value { poly, proof: format!("({rules}.via {equation} {proof})") })
    }

    /// The expanded operands, and a proof that the application to them is the same.
    pub fn normalize(
        &mut self,
        head: &Head,
        operands: &[Expr],
        decided: &Decided,
    ) -> Result<(Vec<Expr>, String), Obstacle> {
        let (mut normal, mut equation) = (Vec::new(), format!("(Eq.refl {})", head.text()));
        for operand in operands {
            let (image, reason) = match operand.node() {
                Node::Truth(_) => (operand.clone(), format!("Eq.refl {operand}")),
                _ if operand.sort == Sort::Bool => {
                    let (truth, name) = decision(operand, decided)?;
                    (Expr::new(Node::Truth(truth), Sort::Bool), format!("eq_{truth} {name}"))
                }
                _ => {
                    let value = self.value(operand, decided)?;
                    let image = self.expression(&value.poly, operand.sort)?;
                    let (rules, other) = (rules(image.sort), self.value(&image, decided)?.proof);
                    match image == *operand {
                        true => (image, format!("Eq.refl {}", typed(operand))),
                        false => (image, format!("{rules}.agree {} {other} {DECIDE}", value.proof)),
                    }
                }
            };
            normal.push(image);
            equation = format!("(congr {equation} ({reason}))");
        }
        Ok((normal, equation))
    }

    /// The number that an operation gives for numbers, as the checker computes it, and the proof.
    fn compute(&mut self, head: &Head, operands: &[Expr]) -> Option<(Expr, String)> {
        let numbers: Vec<Rational> = operands.iter().map(Expr::constant).collect::<Option<_>>()?;
        let number = |value: Rational| Expr::value(&value, head.sort());
        let (first, application) = (operands.first()?, Expr::apply(head.clone(), operands.into()));
        let operation = match head {
            Head::Function(_) => return None,
            Head::Open(operation) => operation,
            Head::Divide(division) => {
                let op = if *division == Division::Mod { Op::Modulo } else { Op::IntegerDivide };
                let value = number(op.compute(&[&numbers[0], &numbers[1]])?);
                let equation = application.join(Operator::Equal, &value);
                return Some((value, format!("({DECIDE} : {equation})")));
            }
        };
        let specification = format!("{} {}", operation.specified(), typed(first));
        let base = &numbers[0];
        let (value, reason) = match operation {
            Operation::Floor => {
                let value = number(base.floor());
                let reason = format!("floorIs ({specification}) {} (by grind only)", typed(&value));
                (value, reason)
            }
            Operation::Power(exponent) if !is_open(base, exponent) => {
                let value = number(Op::Power.compute(&[base, exponent])?);
                let (degree, root) = (operations::parts(exponent).1, typed(&value));
                let reason = match (exponent.is_negative(), degree) {
                    (true, 1) => {
                        format!("(by have := {specification}; grind only : {application} = {root})")
                    }
                    (false, _) if degree % 2 == 0 => format!(
                        "rootIs {} ({specification} (by grind only)) {root} (by grind only)",
                        degree - 1
                    ),
                    _ => return None,
                };
                (value, reason)
            }
            // A divisor other than zero does not come here.
            _ if self.is_model => {
                self.zeroed.insert(operation.clone());
                let operands = operands.iter().map(typed).join(" ");
                (
                    number(Rational::ZERO),
                    format!("{} {operands} (by grind only)", operation.zeroed()),
                )
            }
            _ => return None,
        };
        Some((value, reason))
    }
}

fn is_open(base: &Rational, exponent: &Rational) -> bool {
    (base.is_zero() && exponent.is_negative())
        || (base.is_negative() && operations::parts(exponent).1.is_multiple_of(2))
}

fn decision(condition: &Expr, decided: &Decided) -> Result<(bool, Name), Obstacle> {
    decided.get(condition).copied().ok_or_else(|| Obstacle::Undecided(condition.clone()))
}

fn multiply(a: &Poly, b: &Poly) -> Result<Poly, Refusal> {
    match a.terms().len().saturating_mul(b.terms().len()) <= MAX_PRODUCT {
        true => Ok(a * b),
        false => Err(Refusal::TooLarge),
    }
}
