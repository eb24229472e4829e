//! The built-in operators: their sorts, and how each is spelled with the basic ones.

use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::theories::{is_foreign_function, is_foreign_sort};
use super::{Op, TermId, Terms};
use crate::algebra::{Rational, Sort};

pub(super) const MAX_DISTINCT: usize = 1000;

/// What an operator takes.
#[derive(Clone, Copy)]
enum Operands {
    Bools,
    Numbers,
    Integers,
    /// All Bools, or all numbers.
    Alike,
    /// A Bool, then two that are alike.
    Branches,
}

/// The operands of a built-in operator, and how many at least and at most.
fn profile(name: &str) -> Option<(Operands, usize, usize)> {
    const MANY: usize = usize::MAX;
    Some(match name {
        "+" | "-" | "*" | "min" | "max" => (Operands::Numbers, 1, MANY),
        "<=" | "<" | ">=" | ">" | "/" => (Operands::Numbers, 2, MANY),
        "and" | "or" => (Operands::Bools, 0, MANY),
        "=>" | "implies" | "xor" | "iff" => (Operands::Bools, 2, MANY),
        "not" => (Operands::Bools, 1, 1),
        "=" => (Operands::Alike, 2, MANY),
        "distinct" => (Operands::Alike, 1, MAX_DISTINCT),
        "ite" => (Operands::Branches, 3, 3),
        "abs" | "sqrt" | "to_real" | "to_int" | "is_int" => (Operands::Numbers, 1, 1),
        "^" | "pow" | "**" => (Operands::Numbers, 2, 2),
        "div" => (Operands::Integers, 2, MANY),
        "mod" => (Operands::Integers, 2, 2),
        _ => return None,
    })
}

pub fn is_operator(name: &str) -> bool {
    profile(name).is_some()
}

/// Whether the fragment of certificate version 1 lacks the operator.
pub(super) fn is_recent(name: &str) -> bool {
    matches!(name, "sqrt" | "min" | "max")
}

/// Whether some solver might have a meaning of its own for the name, or refuse it.
pub fn is_reserved(name: &str) -> bool {
    const KEYWORDS: &str = "! _ as exists forall let match par assert echo exit pop push reset \
        simplify include NUMERAL DECIMAL STRING BINARY HEXADECIMAL Real Int Bool";
    static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
    const COMMANDS: [&str; 7] =
        ["check-", "declare-", "define-", "get-", "set-", "reset-", "block-"];
    is_operator(name)
        || is_foreign_function(name)
        || is_foreign_sort(name)
        || WORDS.contains(name)
        || COMMANDS.iter().any(|start| name.starts_with(start))
        || name.starts_with(['.', '@'])
        || name.is_empty()
}

impl Terms {
    /// Applies a built-in operator, or says what is wrong with the operands.
    pub(super) fn apply(&mut self, name: &str, operands: &[TermId]) -> Result<TermId, String> {
        self.check_operands(name, operands)?;
        let is_real = operands.iter().any(|term| self.sort(*term) == Sort::Real);
        let number = if is_real { Sort::Real } else { Sort::Int };
        Ok(match (name, operands) {
            ("+", _) => self.add(Op::Add, number, operands),
            ("*", _) => self.add(Op::Multiply, number, operands),
            ("-", [_]) => self.add(Op::Negate, number, operands),
            ("-", [first, rest @ ..]) => {
                let negated = rest.iter().map(|term| self.add(Op::Negate, number, &[*term]));
                let summands: Vec<_> = [*first].into_iter().chain(negated).collect();
                self.add(Op::Add, number, &summands)
            }
            ("/", _) => self.fold(operands, |terms, pair| terms.add(Op::Divide, Sort::Real, &pair)),
            (">=" | "<=" | ">" | "<" | "=" | "iff", _) => {
                self.compare_all(name, operands.iter().copied().tuple_windows())
            }
            ("distinct", _) => {
                self.compare_all(name, operands.iter().copied().tuple_combinations())
            }
            ("and", _) => self.connect(Op::And, operands),
            ("or", _) => self.connect(Op::Or, operands),
            ("not", _) => self.connect(Op::Not, operands),
            ("=>" | "implies", [premises @ .., goal]) => {
                let negated = premises.iter().map(|premise| self.not(*premise));
                let disjuncts: Vec<_> = negated.chain([*goal]).collect();
                self.connect(Op::Or, &disjuncts)
            }
            ("xor", _) => self.fold(operands, |terms, [a, b]| terms.compare("distinct", a, b)),
            ("ite", [_, then, _]) if self.sort(*then) == Sort::Bool => {
                self.connect(Op::Ite, operands)
            }
            ("ite", _) => self.add(Op::Ite, number, operands),
            ("abs", &[term]) => {
                let zero = self.add(Op::Number(Rational::ZERO), number, &[]);
                let positive = self.compare(">=", term, zero);
                let negated = self.add(Op::Negate, number, operands);
                self.add(Op::Ite, number, &[positive, term, negated])
            }
            ("to_real", _) => self.add(Op::Add, Sort::Real, operands),
            ("min" | "max", _) => self.fold(operands, |terms, [a, b]| {
                let keeps = terms.compare(if name == "max" { ">=" } else { "<=" }, a, b);
                terms.add(Op::Ite, number, &[keeps, a, b])
            }),
            ("sqrt", &[term]) => {
                let half = self.add(Op::Number(Rational::new(1, 2)), Sort::Real, &[]);
                self.add(Op::Power, Sort::Real, &[term, half])
            }
            ("to_int", _) => self.add(Op::Floor, Sort::Int, operands),
            ("is_int", &[term]) => {
                let floor = self.add(Op::Floor, Sort::Int, operands);
                self.compare("=", term, floor)
            }
            ("div", _) => {
                self.fold(operands, |terms, pair| terms.add(Op::IntegerDivide, number, &pair))
            }
            ("mod", _) => self.add(Op::Modulo, number, operands),
            // SMT-LIB 2.7 defines this power.
            ("**", &[base, exponent]) if self.is_negative_power_of_int(name, operands) => {
                let size = self.add(Op::Negate, number, &[exponent]);
                let power = self.add(Op::Power, number, &[base, size]);
                let one = self.add(Op::Number(Rational::ONE), number, &[]);
                self.add(Op::IntegerDivide, number, &[one, power])
            }
            _ => {
                let sort = self.power(name, operands, false).and_then(|power| power.sort());
                self.add(Op::Power, sort.unwrap_or(number), operands)
            }
        })
    }

    /// `((_ divisible divisor) operand)`
    pub(super) fn divisible(
        &mut self,
        divisor: Rational,
        operands: &[TermId],
    ) -> Result<TermId, String> {
        let &[operand] = operands else {
            return Err(format!("divisible takes exactly 1 argument, not {}", operands.len()));
        };
        self.check_argument("divisible", 0, operand, Sort::Int)?;
        let [divisor, zero] =
            [divisor, Rational::ZERO].map(|it| self.add(Op::Number(it), Sort::Int, &[]));
        let rest = self.add(Op::Modulo, Sort::Int, &[operand, divisor]);
        Ok(self.compare("=", rest, zero))
    }

    pub(super) fn is_negative_power_of_int(&self, name: &str, operands: &[TermId]) -> bool {
        matches!(name, "^" | "pow" | "**")
            && operands.iter().all(|term| self.sort(*term) == Sort::Int)
            && matches!(operands, [_, exponent] if self.is_negative_numeral(*exponent))
    }

    fn check_operands(&self, name: &str, operands: &[TermId]) -> Result<(), String> {
        let (kind, least, most) =
            profile(name).ok_or_else(|| format!("unknown function {name}"))?;
        let count = operands.len();
        if !(least..=most).contains(&count) {
            let (side, limit) = match () {
                () if least == most => ("exactly", least),
                () if count < least => ("at least", least),
                () => ("at most", most),
            };
            let plural = if limit == 1 { "" } else { "s" };
            return Err(format!("{name} takes {side} {limit} argument{plural}, not {count}"));
        }
        for (position, operand) in operands.iter().enumerate() {
            self.check_argument(name, position, *operand, self.expected(kind, position, operands))?;
        }
        Ok(())
    }

    fn expected(&self, kind: Operands, position: usize, operands: &[TermId]) -> Sort {
        // The first whose sort is known sets the sort of all.
        let like = |all: &[TermId]| match all.iter().find(|it| self.foreign_sort(**it).is_none()) {
            Some(first) if self.sort(*first) == Sort::Bool => Sort::Bool,
            _ => Sort::Real,
        };
        match (kind, position) {
            (Operands::Bools, _) | (Operands::Branches, 0) => Sort::Bool,
            (Operands::Numbers, _) => Sort::Real,
            (Operands::Integers, _) => Sort::Int,
            (Operands::Alike, _) => like(operands),
            (Operands::Branches, _) => like(&operands[1..]),
        }
    }

    /// Gives each operand of an unknown sort the one that the operator expects.
    pub(super) fn coerce_operands(&mut self, name: &str, operands: &mut [TermId]) {
        let Some((kind, ..)) = profile(name) else {
            return;
        };
        let sorts = (0..operands.len()).map(|at| self.expected(kind, at, operands)).collect_vec();
        for (operand, sort) in operands.iter_mut().zip(sorts) {
            *operand = self.coerce(*operand, sort);
        }
    }

    /// An Int may stand for a Real, but not the other way round.
    pub(super) fn fits(&self, term: TermId, expected: Sort) -> bool {
        self.sort(term) == expected || (self.sort(term), expected) == (Sort::Int, Sort::Real)
    }

    pub(super) fn check_argument(
        &self,
        function: &str,
        position: usize,
        argument: TermId,
        expected: Sort,
    ) -> Result<(), String> {
        if self.fits(argument, expected) {
            return Ok(());
        }
        let (position, found) = (position + 1, self.sort(argument));
        let expected =
            if expected == Sort::Real { "a number".into() } else { expected.to_string() };
        Err(format!("argument {position} of {function} must be {expected}, not {found}"))
    }

    fn fold(
        &mut self,
        operands: &[TermId],
        join: impl Fn(&mut Terms, [TermId; 2]) -> TermId,
    ) -> TermId {
        operands[1..].iter().fold(operands[0], |left, right| join(self, [left, *right]))
    }

    fn compare_all(&mut self, name: &str, pairs: impl Iterator<Item = (TermId, TermId)>) -> TermId {
        match &pairs.map(|(left, right)| self.compare(name, left, right)).collect_vec()[..] {
            [only] => *only,
            several => self.connect(Op::And, several),
        }
    }

    fn compare(&mut self, name: &str, left: TermId, right: TermId) -> TermId {
        let comparison = match name {
            ">=" | "<" => self.connect(Op::AtLeast, &[left, right]),
            "<=" | ">" => self.connect(Op::AtLeast, &[right, left]),
            _ => self.connect(Op::Equal, &[left, right]),
        };
        if matches!(name, "<" | ">" | "distinct") { self.not(comparison) } else { comparison }
    }
}
