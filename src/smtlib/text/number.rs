//! Numbers as people write them: `7`, `-1.`, `.5`, `5e-01`, `1/2`.

use nom::branch::alt;
use nom::character::complete::{char, digit0, digit1, i32, one_of};
use nom::combinator::{all_consuming, opt, verify};
use nom::sequence::{preceded, separated_pair};
use nom::{IResult, Parser};

use super::{Kind, Sexp};
use crate::algebra::{Rational, Sort};

/// The most digits in a numeral, and the largest power of ten in it.
const MAX_DIGITS: usize = 10_000;
/// The most bits in a number that a script computes.
pub const MAX_BITS: u64 = 100_000;

enum Spelling<'a> {
    Fraction(&'a str, &'a str),
    Decimal { whole: &'a str, fraction: Option<&'a str>, exponent: Option<i32> },
}

fn spelling(input: &str) -> IResult<&str, (Option<char>, Spelling<'_>)> {
    let fraction = separated_pair(digit1, char('/'), digit1).map(|(n, d)| Spelling::Fraction(n, d));
    let digits = verify((digit0, opt(preceded(char('.'), digit0))), has_digits);
    let decimal = (digits, opt(preceded(one_of("eE"), i32)))
        .map(|((whole, fraction), exponent)| Spelling::Decimal { whole, fraction, exponent });
    all_consuming((opt(one_of("+-")), alt((fraction, decimal)))).parse(input)
}

fn has_digits((whole, fraction): &(&str, Option<&str>)) -> bool {
    !whole.is_empty() || fraction.is_some_and(|digits| !digits.is_empty())
}

/// Whether a word is meant as a number. No symbol starts with a digit, but `-1x` is a symbol.
pub fn looks_numeric(word: &str) -> bool {
    match word.as_bytes() {
        [b'0'..=b'9', ..] => true,
        [b'-' | b'+' | b'.', _, ..] => spelling(word).is_ok(),
        _ => false,
    }
}

pub fn parse_number(word: &str) -> Result<(Rational, Sort), String> {
    if let Ok(integer) = word.parse::<i64>() {
        return Ok((integer.into(), Sort::Int));
    }
    let too_large = || format!("a number may have at most {MAX_DIGITS} digits, written or implied");
    if word.len() > MAX_DIGITS {
        return Err(too_large());
    }
    let (_, (sign, spelling)) = spelling(word).map_err(|_| match word.contains(',') {
        true => format!("{word} is not a number: write a decimal point, and no comma"),
        false => format!("{word} is not a number"),
    })?;
    let (size, sort) = match spelling {
        Spelling::Fraction(_, d) if integer(d).is_zero() => {
            return Err(format!("{word} divides by zero"));
        }
        Spelling::Fraction(n, d) => (integer(n) / integer(d), Sort::Real),
        Spelling::Decimal { whole, fraction: None, exponent: None } => (integer(whole), Sort::Int),
        Spelling::Decimal { whole, fraction, exponent } => {
            let fraction = fraction.unwrap_or("").trim_end_matches('0');
            let shift = i64::from(exponent.unwrap_or(0)) - fraction.len() as i64;
            if shift.unsigned_abs() > MAX_DIGITS as u64 {
                return Err(too_large());
            }
            let digits = integer(&format!("0{whole}{fraction}"));
            let power = Rational::from(10).pow(shift.unsigned_abs() as u32);
            (if shift < 0 { digits / power } else { digits * power }, Sort::Real)
        }
    };
    Ok((if sign == Some('-') { -size } else { size }, sort))
}

fn integer(digits: &str) -> Rational {
    Rational::parse(digits).unwrap_or_default()
}

/// A value as solvers print it: a Bool, or a number with `-` and `/`.
pub fn read_constant(sexp: Sexp) -> Option<Rational> {
    fn read(sexp: Sexp, depth: usize) -> Option<Rational> {
        match (sexp.kind(), sexp.text()) {
            (Kind::Number, word) => Some(parse_number(word).ok()?.0),
            (Kind::Symbol, "true") => Some(Rational::ONE),
            (Kind::Symbol, "false") => Some(Rational::ZERO),
            (Kind::List, _) if depth < 4 => {
                let operands = sexp.items().skip(1).map(|item| read(item, depth + 1));
                match (sexp.head()?, &operands.collect::<Option<Vec<_>>>()?[..]) {
                    ("-", [operand]) => Some(-operand),
                    ("/", [n, d]) if !d.is_zero() => Some(n / d),
                    _ => None,
                }
            }
            _ => None,
        }
    }
    read(sexp, 0)
}
