//! The sort of a power, and how a backend is sent it. Solvers disagree on `0^0`, on negative powers of
//! Ints and on roots of negative numbers, so the text spells out our meaning. It never changes the
//! sort: a power whose sort we do not know goes as it was written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::alias::{OPEN_POWER, PREFIX};
use super::{Kind, Op, Sexp, TermId, Terms, parse_number, read_constant};
use crate::algebra::{Rational, Sort};

/// The highest root that is defined by a polynomial equation.
pub const MAX_ROOT: i64 = 12;

/// What elaboration has computed of some applications, by the `id` of their text. It is partial:
/// elaboration does not enter a `match`, a recursive definition or a backend's own command, and it
/// stops at an error. Nothing follows from an application's absence.
#[derive(Clone, Default)]
pub struct Computed {
    pub(super) powers: FxHashMap<usize, Power>,
    /// Those of `to_real` to an Int.
    pub(super) conversions: FxHashSet<usize>,
    /// Those of a function whose name a binder has given to a number or a Bool.
    pub(super) past_binders: FxHashSet<usize>,
}

impl Computed {
    /// The same for a copy of `part` that stands alone.
    pub fn relative_to(self, part: Sexp) -> Computed {
        let shift = |ids: FxHashSet<usize>| ids.iter().map(|id| id - part.id()).collect();
        Computed {
            powers: self.powers.into_iter().map(|(id, power)| (id - part.id(), power)).collect(),
            conversions: shift(self.conversions),
            past_binders: shift(self.past_binders),
        }
    }
}

/// What is known of a base or an exponent.
#[derive(Clone)]
pub struct Operand {
    sort: Option<Sort>,
    value: Option<Rational>,
    /// Whether it is `-3` or `(- 3)`, under any name. A parameter is not, whatever is passed for it.
    is_negative_numeral: bool,
}

#[derive(Clone)]
pub struct Power {
    base: Operand,
    exponent: Operand,
    /// Whether it is written `**`, which SMT-LIB 2.7 defines.
    is_standard: bool,
}

/// How a power is written for a backend.
pub enum Form {
    AsWritten,
    /// `(^ base exponent)`
    Plain,
    /// One, of the sort of the power.
    One,
    /// This term, in which [`operands`] stand for the base and the exponent.
    Guarded(String),
}

pub fn operands() -> [String; 2] {
    ["base", "exponent"].map(|name| format!("{PREFIX}%t{name}"))
}

impl Operand {
    fn of_term(terms: &Terms, term: TermId, has_other_theory: bool) -> Operand {
        Operand {
            sort: if has_other_theory { terms.numeric_sort(term) } else { Some(terms.sort(term)) },
            value: terms.constant(term),
            is_negative_numeral: terms.is_negative_numeral(term),
        }
    }

    /// The text alone tells only of numbers.
    pub fn of_text(text: Sexp) -> Operand {
        let value = read_constant(text);
        let is_real = |part: Sexp| {
            part.text() == "/" || matches!(parse_number(part.text()), Ok((_, Sort::Real)))
        };
        let sort = || if text.descendants().any(is_real) { Sort::Real } else { Sort::Int };
        let numeral = text.exactly().map_or(text, |[_, size]| size);
        Operand {
            sort: value.is_some().then(sort),
            is_negative_numeral: numeral.kind() == Kind::Number
                && value.as_ref().is_some_and(Rational::is_negative),
            value,
        }
    }
}

impl Power {
    /// A power without an exponent is a square root.
    pub fn new(name: &str, base: Operand, exponent: Option<Operand>) -> Power {
        let half = || Operand {
            sort: Some(Sort::Real),
            value: Some(Rational::new(1, 2)),
            is_negative_numeral: false,
        };
        Power { base, exponent: exponent.unwrap_or_else(half), is_standard: name == "**" }
    }

    /// A power of Ints is an Int, and so is rounded if the exponent is negative. The one exception is
    /// `^` to a negative numeral, which is a Real. `None` if it depends on a sort that we do not know.
    pub fn sort(&self) -> Option<Sort> {
        match (self.base.sort, self.exponent.sort) {
            (Some(Sort::Real), _) | (_, Some(Sort::Real)) => Some(Sort::Real),
            _ if self.exponent.is_negative_numeral && !self.is_standard => Some(Sort::Real),
            (Some(Sort::Int), Some(Sort::Int)) => Some(Sort::Int),
            _ => None,
        }
    }

    /// Whether its value depends on a sort that we do not know.
    pub fn is_ambiguous(&self) -> bool {
        self.sort().is_none() && self.exponent.value.as_ref().is_none_or(Rational::is_negative)
    }

    /// `has_sqrt` tells whether the backend knows `sqrt`, and `has_open` whether [`OPEN_POWER`] may be used.
    pub fn form(&self, has_sqrt: bool, has_open: bool) -> Form {
        let [base, exponent] = operands();
        let rounded = format!("(div 1 (^ {base} (- {exponent})))");
        match (self.sort(), &self.exponent.value) {
            (_, Some(value)) if value.is_zero() => Form::One,
            (_, Some(value)) if value.is_positive() && !is_even_root(value) => Form::Plain,
            (None, Some(_)) if self.is_standard => Form::AsWritten,
            (None, _) => Form::Plain,
            (Some(Sort::Int), Some(_)) => Form::Guarded(rounded),
            (Some(Sort::Int), None) => Form::Guarded(format!(
                "(ite (= {exponent} 0) 1 (ite (> {exponent} 0) (^ {base} {exponent}) {rounded}))"
            )),
            (Some(_), _) => Form::Guarded(self.real_term(has_sqrt, has_open)),
        }
    }

    fn real_term(&self, has_sqrt: bool, has_open: bool) -> String {
        let [base, exponent] = operands();
        let real = format!("(* 1.0 {base})");
        let open = format!("({OPEN_POWER} {real} (* 1.0 {exponent}))");
        let power = format!("(^ {real} {exponent})");
        let Some(value) = &self.exponent.value else {
            // No formula tells an even denominator from an odd one. But z3 has zero for an even root of
            // a negative number, which no other power of that number is.
            let is_closed = format!(
                "(ite (< {base} 0) (distinct {power} 0.0) (or (> {base} 0) (> {exponent} 0)))"
            );
            let nonzero =
                if has_open { format!("(ite {is_closed} {power} {open})") } else { power };
            return format!("(ite (= {exponent} 0) 1.0 {nonzero})");
        };
        let (relation, holds): (_, fn(&Rational) -> bool) =
            match (value.is_negative(), is_even_root(value)) {
                (true, true) => (">", Rational::is_positive),
                (false, true) => (">=", |base| !base.is_negative()),
                (_, false) => ("distinct", |base| !base.is_zero()),
            };
        let closed = if [self.base.sort, self.exponent.sort] == [Some(Sort::Int); 2] {
            format!("(/ 1.0 (to_real (^ {base} (- {exponent}))))")
        } else if has_sqrt && *value == Rational::new(1, 2) {
            format!("(sqrt {real})")
        } else {
            power
        };
        match !has_open || self.base.value.as_ref().is_some_and(holds) {
            true => closed,
            false => format!("(ite ({relation} {real} 0.0) {closed} {open})"),
        }
    }
}

fn is_even_root(exponent: &Rational) -> bool {
    (exponent.denominator() / Rational::from(2)).is_integer()
}

impl Terms {
    /// Without another theory, the sorts of the operands are what we take them for.
    pub(super) fn power(
        &self,
        name: &str,
        operands: &[TermId],
        has_other_theory: bool,
    ) -> Option<Power> {
        let operand = |term| Operand::of_term(self, term, has_other_theory);
        match (name, operands) {
            ("sqrt", &[base]) => Some(Power::new(name, operand(base), None)),
            ("^" | "pow" | "**", &[base, exponent]) => {
                Some(Power::new(name, operand(base), Some(operand(exponent))))
            }
            _ => None,
        }
    }

    pub(super) fn is_negative_numeral(&self, term: TermId) -> bool {
        let term = self.unnamed(term);
        match (self.op(term), self.arguments(term)) {
            (Op::Number(value), _) => value.is_negative(),
            (Op::Negate, &[size]) => {
                matches!(self.op(self.unnamed(size)), Op::Number(size) if size.is_positive())
            }
            _ => false,
        }
    }

    fn unnamed(&self, mut term: TermId) -> TermId {
        while let (Op::Named(_), &[inner]) = (self.op(term), self.arguments(term)) {
            term = inner;
        }
        term
    }
}
