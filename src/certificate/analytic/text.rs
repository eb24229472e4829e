//! An irrational value as an SMT-LIB term. No proof rests on it.

use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::algebra::{Elementary, Monomial, Poly, Rational, Sort, Var};
use crate::problem::Definition;
use crate::smtlib::print;

/// Shared terms are written out, and no text is longer than this.
const MAX_BYTES: usize = 1 << 19;

/// The text of a [value](Evaluator::value), unless that is too long.
pub fn value_text(evaluator: &Evaluator, value: &Poly) -> Option<String> {
    let mut texts = FxHashMap::default();
    for (var, definition) in &evaluator.irrational_terms {
        let text = |operand| sum(operand, &texts);
        let written = || match definition {
            Definition::Analytic(function @ Elementary::Pi, _) => Some(function.name().to_owned()),
            Definition::Analytic(function, argument) => {
                Some(format!("({} {})", function.name(), text(argument)?))
            }
            Definition::Quotient(a, b) => Some(format!("(/ {} {})", text(a)?, text(b)?)),
            Definition::Power(base, exponent) => {
                Some(format!("(^ {} {})", text(base)?, print::Value(exponent, Sort::Real)))
            }
            _ => None,
        };
        if let Some(written) = written() {
            texts.insert(*var, written);
        }
    }
    sum(value, &texts)
}

fn sum(poly: &Poly, texts: &FxHashMap<Var, String>) -> Option<String> {
    let bytes = poly.vars().try_fold(0, |bytes, var| Some(bytes + texts.get(&var)?.len()))?;
    let join = |operator: &str, parts: Vec<String>| match &parts[..] {
        [] => "0.0".into(),
        [only] => only.clone(),
        _ => format!("({operator} {})", parts.join(" ")),
    };
    let product = |(monomial, factor): &(Monomial, Rational)| {
        let number = (!factor.is_one() || monomial.is_one())
            .then(|| print::Value(factor, Sort::Real).to_string());
        join(
            "*",
            number
                .into_iter()
                .chain(monomial.vars().iter().map(|var| texts[var].clone()))
                .collect(),
        )
    };
    (bytes <= MAX_BYTES).then(|| join("+", poly.terms().iter().map(product).collect()))
}
