//! What commands answer.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::algebra::{Rational, Sort};
use crate::smtlib::print;

/// The answer to `check-sat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There are values under which every assertion holds.
    Sat,
    /// There are none.
    Unsat,
    /// The search ended without knowing. `(get-info :reason-unknown)` says why.
    Unknown,
}

/// The value of a term in a model. It displays as SMT-LIB text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A value of sort `Real`.
    Real(BigRational),
    /// A value of sort `Int`.
    Int(BigInt),
    /// A value of sort `Bool`.
    Bool(bool),
    /// Anything else, as text: an irrational number, a rounded one, or a value of another theory.
    Other(String),
}

/// The reply to a command. It displays as SMT-LIB text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// The command has nothing to say.
    Success,
    /// The reply to `check-sat` and `check-sat-assuming`.
    Answer(Answer),
    /// The reply to `get-value`: each term as text, with its value.
    Values(Vec<(String, Value)>),
    /// The reply to `exit`.
    Exit,
    /// Any other reply.
    Text(String),
}

impl Value {
    pub(crate) fn new(value: &Rational, sort: Sort) -> Self {
        match sort {
            Sort::Bool => Value::Bool(!value.is_zero()),
            Sort::Int if value.is_integer() => Value::Int(value.to_big().to_integer()),
            _ => Value::Real(value.to_big()),
        }
    }
}

impl Reply {
    pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> Reply {
        Reply::Text(format!("({})", items.into_iter().format(" ")))
    }
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown => "unknown",
        })
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Real(value) => {
                let value = Rational::from(value.numer()) / Rational::from(value.denom());
                print::Value(&value, Sort::Real).fmt(f)
            }
            Value::Int(value) => print::Value(&value.into(), Sort::Int).fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Other(text) => text.fmt(f),
        }
    }
}

impl Display for Reply {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Reply::Success | Reply::Exit => f.write_str("success"),
            Reply::Answer(answer) => answer.fmt(f),
            Reply::Values(pairs) => {
                write!(
                    f,
                    "({})",
                    pairs.iter().map(|(term, value)| format!("({term} {value})")).format(" ")
                )
            }
            Reply::Text(text) => text.fmt(f),
        }
    }
}
