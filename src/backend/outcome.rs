//! Answers to a quantifier-free query.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::{Rational, Sort, Valuation, Var};
use crate::smtlib::{Sexp, read_constant};

/// What a backend proposes. It may be rounded, or plain wrong.
#[derive(Clone, Default)]
pub struct Solution {
    pub values: Valuation,
    /// The values that are no rational numbers or truth values, as the backend wrote them.
    pub irrational: BTreeMap<Var, String>,
}

impl Solution {
    /// The command that asks for some variables, each given with the name that the backend knows.
    pub fn request(vars: &[(Var, String)]) -> String {
        format!("(get-value ({}))", vars.iter().map(|(_, name)| name).format(" "))
    }

    /// The reply to that, unless it makes no sense.
    pub fn read(vars: &[(Var, String)], reply: Sexp) -> Option<Solution> {
        let mut solution = Solution::default();
        (reply.items().count() == vars.len()).then_some(())?;
        for ((var, _), pair) in vars.iter().zip(reply.items()) {
            let [_, value] = pair.exactly()?;
            match read_constant(value) {
                Some(number) if var.sort() == Sort::Bool => {
                    solution.values.set(*var, Rational::from(!number.is_zero()));
                }
                Some(number) => solution.values.set(*var, number),
                None => drop(solution.irrational.insert(*var, value.to_string())),
            }
        }
        Some(solution)
    }
}

pub enum Outcome {
    Sat(Solution),
    /// With the assumptions that are to blame.
    Unsat(Vec<Var>),
    Unknown,
}
