//! The script's terms as Lean's expressions, in the user's names.
//!
//! Lean checks the proof, but not that the claim is the script's. That rests on this file, and on those
//! that print the claim.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{
    Division, Expr, Head, Lambda, MAX_SIZE, Node, Operation, Operator, Quantifier, Symbol,
};
use super::operations;
use super::refusal::Refusal;
use crate::algebra::{Sort, Var};
use crate::smtlib::{Analytic, Op, Term, TermId};

const MAX_EXPONENT: usize = 1000;
/// Lean's keywords, and the other names that the claim uses.
const RESERVED: &str = include_str!("text/reserved.txt");

#[derive(Default)]
pub struct Reading {
    pub constants: FxHashMap<Var, Symbol>,
    pub functions: FxHashMap<Arc<str>, Symbol>,
    /// Those that the terms so far need.
    pub operations: BTreeSet<Operation>,
    /// The variables of the last term.
    pub variables: FxHashMap<TermId, Symbol>,
    in_scope: FxHashSet<Rc<str>>,
    symbols: usize,
}

impl Reading {
    /// A symbol that hides no other. What Lean does not allow in a name becomes `_`, and a name that is
    /// taken gets primes.
    pub fn declare(&mut self, written: &str, sort: Sort) -> Symbol {
        let is_greek = |c: char| ('α'..='ω').contains(&c) && c != 'λ';
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '\'' || is_greek(c);
        let mut name: String = written.chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
        if !name.starts_with(char::is_alphabetic) || name.starts_with("pow_") {
            name.insert(0, 'x');
        }
        while self.in_scope.contains(&*name) || RESERVED.split_whitespace().any(|it| it == name) {
            name.push('\'');
        }
        self.symbols += 1;
        let symbol = Symbol { id: self.symbols, name: name.into(), sort };
        self.in_scope.insert(symbol.name.clone());
        symbol
    }

    /// A term with its parameters, as one of this sort.
    pub fn read(&mut self, term: &Term, sort: Sort) -> Result<Lambda, Refusal> {
        if term.ids().len() > MAX_SIZE {
            return Err(Refusal::TooLarge);
        }
        self.variables.clear();
        self.bind(term, &term.parameters().collect::<Vec<_>>(), |reading| {
            reading.expr(term, term.root(), sort)
        })
    }

    fn bind(
        &mut self,
        term: &Term,
        variables: &[TermId],
        body: impl FnOnce(&mut Self) -> Result<Expr, Refusal>,
    ) -> Result<Lambda, Refusal> {
        let mut parameters = Vec::new();
        for &variable in variables {
            let Op::Variable(name) = term.op(variable) else {
                return Err(Refusal::of("a variable of another theory"));
            };
            let mut symbol = self.declare(name, term.sort(variable));
            // A `let` may repeat one quantifier.
            symbol.id = self.variables.get(&variable).map_or(symbol.id, |earlier| earlier.id);
            self.variables.insert(variable, symbol.clone());
            parameters.push(symbol);
        }
        let body = body(self)?;
        for parameter in &parameters {
            self.in_scope.remove(&parameter.name);
        }
        Ok(Lambda { parameters, body })
    }

    /// An Int that stands for a Real is cast at its leaves.
    fn expr(&mut self, term: &Term, id: TermId, sort: Sort) -> Result<Expr, Refusal> {
        let known = |symbol: Option<&Symbol>| {
            symbol.cloned().ok_or_else(|| Refusal::of("a symbol that the script does not declare"))
        };
        let expr = match (term.op(id), term.arguments(id)) {
            (Op::Number(value), _) => Expr::value(value, sort),
            (Op::Constant(var), _) => Expr::symbol(&known(self.constants.get(var))?),
            (Op::Variable(_), _) => Expr::symbol(&known(self.variables.get(&id))?),
            (Op::Repeat | Op::Named(_), &[inner]) => self.expr(term, inner, sort)?,
            (Op::Not, &[inner]) => self.negation(term, inner)?,
            (Op::And | Op::Or, parts) => self.connective(term, term.op(id), parts)?,
            (Op::Ite, &[condition, a, b]) => {
                let condition = self.expr(term, condition, Sort::Bool)?;
                let [a, b] = self.pair(term, [a, b], sort)?;
                Expr::new(Node::If(condition, a, b), sort)
            }
            (Op::Equal, &[a, b]) if term.sort(a) == Sort::Bool => {
                let [a, b] = self.pair(term, [a, b], Sort::Bool)?;
                a.join(Operator::Iff, &b)
            }
            (Op::Equal, &[a, b]) => self.comparison(term, a, Operator::Equal, b)?,
            (Op::AtLeast, &[a, b]) => self.comparison(term, b, Operator::AtMost, a)?,
            (Op::Forall, [variables @ .., body]) => {
                self.quantified(term, Quantifier::Forall, variables, *body)?
            }
            (Op::Negate, &[a]) => self.expr(term, a, sort)?.negated(),
            (op @ (Op::Add | Op::Multiply), [first, rest @ ..]) => {
                let mut total = self.expr(term, *first, sort)?;
                for &part in rest {
                    let (operator, part) = match (op, term.op(part)) {
                        (Op::Add, Op::Negate) => (Operator::Subtract, term.arguments(part)[0]),
                        (Op::Add, _) => (Operator::Add, part),
                        _ => (Operator::Multiply, part),
                    };
                    total = total.join(operator, &self.expr(term, part, sort)?).bounded()?;
                }
                total
            }
            (Op::Divide, &[a, b]) => self.division(term, Division::Quotient, [a, b])?,
            (Op::IntegerDivide, &[a, b]) => self.division(term, Division::Div, [a, b])?,
            (Op::Modulo, &[a, b]) => self.division(term, Division::Mod, [a, b])?,
            (Op::Floor, &[a]) if term.sort(a) == Sort::Int => self.expr(term, a, sort)?,
            (Op::Floor, &[a]) => {
                let operand = self.expr(term, a, Sort::Real)?;
                self.open(Operation::Floor, vec![operand])
            }
            (Op::Power | Op::Analytic(Analytic::Power), &[base, exponent]) => {
                self.power(term, base, exponent, term.sort(id))?
            }
            (Op::Apply(function), arguments) => {
                let head = Head::Function(known(self.functions.get(&function.name))?);
                let pairs = arguments.iter().zip(&function.parameters);
                let arguments = pairs.map(|(argument, sort)| self.expr(term, *argument, *sort));
                Expr::apply(head, arguments.collect::<Result<_, _>>()?)
            }
            (op, _) => return Err(Refusal::of(describe(op))),
        };
        match expr.cast(sort) {
            expr if expr.sort == sort => expr.bounded(),
            _ => Err(Refusal::of("a Real in the place of an Int")),
        }
    }

    fn pair(&mut self, term: &Term, [a, b]: [TermId; 2], sort: Sort) -> Result<[Expr; 2], Refusal> {
        Ok([self.expr(term, a, sort)?, self.expr(term, b, sort)?])
    }

    fn comparison(
        &mut self,
        term: &Term,
        a: TermId,
        operator: Operator,
        b: TermId,
    ) -> Result<Expr, Refusal> {
        let sort = if term.sort(a) == Sort::Real { Sort::Real } else { term.sort(b) };
        let [a, b] = self.pair(term, [a, b], sort)?;
        Ok(a.join(operator, &b))
    }

    /// The reader spells `<` and `exists` as negations, and they are spelled back here.
    fn negation(&mut self, term: &Term, id: TermId) -> Result<Expr, Refusal> {
        match (term.op(id), term.arguments(id)) {
            (Op::AtLeast, &[a, b]) => self.comparison(term, a, Operator::Less, b),
            (Op::Forall, [variables @ .., body]) if *term.op(*body) == Op::Not => {
                self.quantified(term, Quantifier::Exists, variables, term.arguments(*body)[0])
            }
            _ => Ok(self.expr(term, id, Sort::Bool)?.negated()),
        }
    }

    /// A disjunction that starts with a negation is an implication.
    fn connective(&mut self, term: &Term, op: &Op, parts: &[TermId]) -> Result<Expr, Refusal> {
        let Some((last, others)) = parts.split_last() else {
            return Ok(Expr::new(Node::Truth(*op == Op::And), Sort::Bool));
        };
        let mut rest = self.expr(term, *last, Sort::Bool)?;
        for &part in others.iter().rev() {
            let (operator, part) = match (op, term.op(part)) {
                (Op::And, _) => (Operator::And, part),
                (_, Op::Not) => (Operator::Implies, term.arguments(part)[0]),
                _ => (Operator::Or, part),
            };
            rest = self.expr(term, part, Sort::Bool)?.join(operator, &rest).bounded()?;
        }
        Ok(rest)
    }

    fn quantified(
        &mut self,
        term: &Term,
        quantifier: Quantifier,
        variables: &[TermId],
        body: TermId,
    ) -> Result<Expr, Refusal> {
        let Lambda { parameters, body } =
            self.bind(term, variables, |reading| reading.expr(term, body, Sort::Bool))?;
        let wrap =
            |body, variable| Expr::new(Node::Quantified(quantifier, variable, body), Sort::Bool);
        Ok(parameters.into_iter().rev().fold(body, wrap))
    }

    fn division(
        &mut self,
        term: &Term,
        division: Division,
        operands: [TermId; 2],
    ) -> Result<Expr, Refusal> {
        let operands = self.pair(term, operands, division.sort())?;
        if operands[1].constant().is_some_and(|divisor| !divisor.is_zero()) {
            return Ok(Expr::apply(Head::Divide(division), operands.into()));
        }
        if division == Division::Mod {
            self.operations.insert(Operation::Divide(Division::Div));
        }
        Ok(self.open(Operation::Divide(division), operands.into()))
    }

    fn power(
        &mut self,
        term: &Term,
        base: TermId,
        exponent: TermId,
        sort: Sort,
    ) -> Result<Expr, Refusal> {
        let exponent = self.expr(term, exponent, Sort::Real)?.constant();
        let exponent = exponent.ok_or(Refusal::of("a power whose exponent is no number"))?;
        let (base, (times, degree)) = (self.expr(term, base, sort)?, operations::parts(&exponent));
        if times.max(degree) > MAX_EXPONENT {
            Err(Refusal::of(format!("the exponent {exponent}")))
        } else if exponent.is_integer() && !exponent.is_negative() {
            Ok(base.pow(times))
        } else if sort == Sort::Int {
            Err(Refusal::of("a negative power of an Int"))
        } else {
            Ok(self.open(Operation::Power(exponent), vec![base]))
        }
    }

    fn open(&mut self, operation: Operation, operands: Vec<Expr>) -> Expr {
        self.operations.insert(operation.clone());
        Expr::apply(Head::Open(operation), operands)
    }
}

fn describe(op: &Op) -> String {
    match op {
        Op::Analytic(Analytic::Elementary(function)) => function.name().into(),
        Op::Analytic(Analytic::Tan) => "tan".into(),
        Op::Analytic(_) => "the derivative of log".into(),
        Op::Integral(_) | Op::Dummy => "an integral or expectation of a declared function".into(),
        Op::Partial(_) => "the derivative of a declared function".into(),
        Op::Foreign(name, _) => format!("{name}, of another theory,"),
        _ => "a term of another theory".into(),
    }
}
