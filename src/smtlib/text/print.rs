//! Values, names and polynomials as SMT-LIB text that every client reads.

use std::fmt::{self, Display, Formatter};

use super::ScriptError;
use super::number::looks_numeric;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Var};

/// A name, between bars if it needs them.
pub fn symbol(name: &str) -> String {
    const RESERVED: [&str; 8] = ["!", "_", "as", "exists", "forall", "let", "match", "par"];
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let is_simple = !name.is_empty() && name.chars().all(is_plain) && !looks_numeric(name);
    if is_simple && !RESERVED.contains(&name) { name.to_owned() } else { format!("|{name}|") }
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The reply to a bad command. Clients count parentheses and quotes naively, so the line has
/// none that would confuse them.
pub fn error(error: &ScriptError) -> String {
    const MAX_CHARS: usize = 400;
    let cause: String = error.cause.chars().take(MAX_CHARS).collect();
    let depths = cause.chars().try_fold(0usize, |depth, c| match c {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    let harmless = |c| match c {
        '"' | '|' => '\'',
        ';' => ',',
        '\\' => '/',
        '(' if depths != Some(0) => '[',
        ')' if depths != Some(0) => ']',
        _ if c.is_control() => ' ',
        _ => c,
    };
    format!("(error \"{}: {}\")", error.place, cause.chars().map(harmless).collect::<String>())
}

/// A value of the given sort: `true`, `(- 2)`, `2.0`, `(- (/ 1.0 3.0))`.
pub struct Value<'a>(pub &'a Rational, pub Sort);

impl Display for Value<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Value(value, sort) = *self;
        match sort {
            Sort::Bool => (!value.is_zero()).fmt(f),
            _ if value.is_negative() => write!(f, "(- {})", Value(&-value, sort)),
            _ if !value.is_integer() => {
                write!(f, "(/ {}.0 {}.0)", value.numerator(), value.denominator())
            }
            Sort::Int => value.fmt(f),
            Sort::Real => write!(f, "{value}.0"),
        }
    }
}

/// A Real in decimals, as z3 prints it: cut after `places`, with a `?` if that lost anything.
pub fn decimal(value: &Rational, places: u32) -> String {
    if value.is_negative() {
        return format!("(- {})", decimal(&-value, places));
    }
    let whole = value.floor();
    let scaled = (value - &whole) * Rational::from(10).pow(places);
    let digits = format!("{:0>1$}", scaled.floor().to_string(), places as usize);
    match digits.trim_end_matches('0') {
        _ if !scaled.is_integer() => format!("{whole}.{digits}?"),
        "" => format!("{whole}.0"),
        digits => format!("{whole}.{digits}"),
    }
}

/// A polynomial as a well-sorted term of the given sort.
pub struct Polynomial<'a>(pub &'a Poly, pub Sort);

impl Polynomial<'_> {
    fn term(&self, f: &mut Formatter<'_>, monomial: &Monomial, factor: &Rational) -> fmt::Result {
        let Polynomial(_, sort) = self;
        let variable = |f: &mut Formatter<'_>, var: Var| match var.sort() == *sort {
            true => var.fmt(f),
            false => write!(f, "(to_real {var})"),
        };
        match monomial.vars() {
            [] => Value(factor, *sort).fmt(f),
            [var] if factor.is_one() => variable(f, *var),
            vars => {
                f.write_str("(*")?;
                if !factor.is_one() {
                    write!(f, " {}", Value(factor, *sort))?;
                }
                vars.iter()
                    .try_for_each(|var| f.write_str(" ").and_then(|()| variable(f, *var)))?;
                f.write_str(")")
            }
        }
    }
}

impl Display for Polynomial<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.terms() {
            [] => Value(&Rational::ZERO, self.1).fmt(f),
            [(monomial, factor)] => self.term(f, monomial, factor),
            terms => {
                f.write_str("(+")?;
                for (monomial, factor) in terms {
                    f.write_str(" ")?;
                    self.term(f, monomial, factor)?;
                }
                f.write_str(")")
            }
        }
    }
}

/// A constraint as a well-sorted term, over the Ints if all its variables are.
pub struct Comparison<'a>(pub &'a Constraint);

impl Display for Comparison<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Constraint { poly, relation } = self.0;
        let mut write = |poly: &Poly, sort| {
            let (left, zero) = (Polynomial(poly, sort), Value(&Rational::ZERO, sort));
            write!(f, "({} {left} {zero})", relation.symbol())
        };
        if poly.degree() == 0 || poly.vars().any(|var| var.sort() != Sort::Int) {
            return write(poly, Sort::Real);
        }
        let unit = poly.terms().iter().fold(Rational::ONE, |gcd, (_, factor)| gcd.gcd(factor));
        write(&poly.scaled(&unit.recip()), Sort::Int)
    }
}
