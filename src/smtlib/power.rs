//! Powers as a backend is sent them. Solvers disagree on `0^0`, on negative powers of Ints and on
//! roots of negative numbers, so the text spells out our meaning, and leaves them no choice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Sexp;
use super::alias::PREFIX;
use crate::algebra::Rational;

/// The uninterpreted function of the base and the exponent that stands for every open power.
pub const OPEN_POWER: &str = "polyqent!%topen";

/// What elaboration has computed of some applications, by the `id` of their text.
#[derive(Clone, Default)]
pub struct Computed {
    pub(super) powers: FxHashMap<usize, Power>,
    /// Those of `to_real` to a Real, which old versions of z3 round down.
    pub(super) idle_conversions: FxHashSet<usize>,
}

impl Computed {
    /// The same for a copy of `part` that stands alone.
    pub fn relative_to(self, part: Sexp) -> Computed {
        Computed {
            powers: self.powers.into_iter().map(|(id, power)| (id - part.id(), power)).collect(),
            idle_conversions: self.idle_conversions.iter().map(|id| id - part.id()).collect(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Power {
    pub base: Option<Rational>,
    pub exponent: Option<Rational>,
    /// Whether base and exponent are known to be Ints.
    pub is_of_ints: bool,
    /// Whether a negative power of Ints is rounded to an Int, as SMT-LIB 2.7 has it for `**`.
    pub is_rounded: bool,
}

/// How a power is written for a backend.
pub enum Form {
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

impl Power {
    /// `has_sqrt` tells whether the backend knows `sqrt`.
    pub fn form(&self, has_sqrt: bool) -> Form {
        let [base, exponent] = operands();
        let real = format!("(* 1.0 {base})");
        let open = format!("({OPEN_POWER} {real} (* 1.0 {exponent}))");
        let power = format!("(^ {real} {exponent})");
        let reciprocal = format!("(^ {base} (- {exponent}))");
        let negative_power_of_int = match self.is_rounded {
            true => format!("(div 1 {reciprocal})"),
            false if self.base.as_ref().is_some_and(|base| !base.is_zero()) => {
                format!("(/ 1.0 (to_real {reciprocal}))")
            }
            false => format!("(ite (= {base} 0) {open} (/ 1.0 (to_real {reciprocal})))"),
        };
        let Some(value) = &self.exponent else {
            let nonzero = match self.is_of_ints {
                true => {
                    format!("(ite (> {exponent} 0) (^ {base} {exponent}) {negative_power_of_int})")
                }
                // A denominator is odd, as far as we take roots, if it divides 5 * 7 * 9 * 11.
                false => format!(
                    "(ite (ite (< {base} 0) (is_int (* 3465.0 {exponent})) \
                     (or (> {base} 0) (> {exponent} 0))) {power} {open})"
                ),
            };
            return Form::Guarded(format!("(ite (= {exponent} 0) 1 {nonzero})"));
        };
        let is_even_root = (value.denominator() / Rational::from(2)).is_integer();
        let (relation, holds): (_, fn(&Rational) -> bool) =
            match (value.is_negative(), is_even_root) {
                _ if value.is_zero() => return Form::One,
                (false, false) => return Form::Plain,
                _ if self.is_of_ints => return Form::Guarded(negative_power_of_int),
                (true, false) => ("distinct", |base| !base.is_zero()),
                (false, true) => (">=", |base| !base.is_negative()),
                (true, true) => (">", Rational::is_positive),
            };
        let is_sqrt = has_sqrt && *value == Rational::new(1, 2);
        let closed = if is_sqrt { format!("(sqrt {real})") } else { power };
        Form::Guarded(match self.base.as_ref().is_some_and(holds) {
            true => closed,
            false => format!("(ite ({relation} {real} 0.0) {closed} {open})"),
        })
    }
}
