//! Pieces as a definition. It is read from text, so that a stored certificate has the very same term.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::projection::Piece;
use super::specification::{Derived, Variables};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Var};
use crate::problem::{Formula, UnknownFunction};
use crate::smtlib::{Interpretation, Reader, Signature, print};

/// A term that stands in several others is written out in each.
const MAX_BYTES: usize = 1 << 20;

/// The definition of a function whose value is this `output` of the pieces.
pub fn definition(
    function: &UnknownFunction,
    output: Var,
    pieces: &[(Formula, Piece)],
    variables: &Variables,
) -> Option<Interpretation> {
    let zero = function.zero();
    let mut writer = Writer { texts: FxHashMap::default() };
    for (index, (parameter, sort)) in zero.body.parameters().zip(zero.parameters()).enumerate() {
        let name = zero.body.text(parameter, &|var| var.to_string());
        writer.texts.insert(*variables.inputs.get(&(index, sort))?, name);
    }
    // Some are about the inputs of other functions.
    for (var, derived) in &variables.derived {
        let text = writer.derived(derived, var.sort()).filter(|text| text.len() <= MAX_BYTES);
        writer.texts.extend(text.map(|text| (*var, text)));
    }
    let mut body = None;
    for (condition, piece) in pieces.iter().rev() {
        let term = piece.terms.get(&output).cloned().unwrap_or_else(Poly::zero);
        let then = writer.poly(&term, function.result)?;
        body = Some(match body {
            None => then,
            Some(otherwise) => choice(writer.formula(condition)?, then, otherwise),
        });
    }
    let command =
        format!("(define-fun f {} {} {})", zero.parameters_text(), function.result, body?);
    let command = Reader::new(command.as_bytes()).next()?.ok()?;
    let body = Signature::default().interpretation(command.root()).ok()?.body;
    Some(Interpretation { body, ..zero })
}

fn choice(condition: String, then: String, otherwise: String) -> String {
    match (then.as_str(), otherwise.as_str()) {
        _ if then == otherwise => then,
        ("true", "false") => condition,
        ("false", "true") => format!("(not {condition})"),
        _ => format!("(ite {condition} {then} {otherwise})"),
    }
}

struct Writer {
    texts: FxHashMap<Var, String>,
}

impl Writer {
    fn derived(&self, derived: &Derived, sort: Sort) -> Option<String> {
        Some(match derived {
            Derived::Ite(condition, a, b) => {
                format!(
                    "(ite {} {} {})",
                    self.formula(condition)?,
                    self.poly(a, sort)?,
                    self.poly(b, sort)?
                )
            }
            Derived::Floor(poly) if poly.vars().all(|var| var.sort() == Sort::Int) => {
                let content = poly.terms().iter().fold(Rational::ONE, |gcd, (_, it)| gcd.gcd(it));
                let divisor = content.recip();
                format!("(div {} {divisor})", self.poly(&poly.scaled(&divisor), Sort::Int)?)
            }
            Derived::Floor(poly) => format!("(to_int {})", self.poly(poly, Sort::Real)?),
            Derived::Remainder(dividend, divisor, _) => {
                format!("(mod {} {divisor})", self.poly(dividend, Sort::Int)?)
            }
        })
    }

    fn formula(&self, formula: &Formula) -> Option<String> {
        let all =
            |parts: &[Formula]| parts.iter().map(|it| self.formula(it)).collect::<Option<_>>();
        Some(match formula {
            Formula::Atom(constraint) => self.comparison(constraint)?,
            Formula::Literal(var, true) => self.texts.get(var)?.clone(),
            Formula::Literal(var, false) => format!("(not {})", self.texts.get(var)?),
            Formula::And(parts) => join("and", "true", all(parts)?),
            Formula::Or(parts) => join("or", "false", all(parts)?),
            Formula::Entailment(_) => return None,
        })
    }

    /// With positive coefficients on both sides.
    fn comparison(&self, Constraint { poly, relation }: &Constraint) -> Option<String> {
        let sort = if poly.is_integral() { Sort::Int } else { Sort::Real };
        let (mut poly, mut operator) = (poly.clone(), relation.symbol());
        if sort == Sort::Int && operator == ">=" && poly.constant_term() == -Rational::ONE {
            (poly, operator) = (&poly + &Poly::one(), ">");
        }
        let side = |poly: &Poly| {
            let terms = poly.terms().iter().filter(|(_, factor)| factor.is_positive());
            self.sum(terms, sort)
        };
        Some(format!("({operator} {} {})", side(&poly)?, side(&-&poly)?))
    }

    fn poly(&self, poly: &Poly, sort: Sort) -> Option<String> {
        match sort {
            Sort::Bool => Some((!poly.is_zero()).to_string()),
            _ => self.sum(poly.terms().iter(), sort),
        }
    }

    fn sum<'a>(
        &self,
        terms: impl Iterator<Item = &'a (Monomial, Rational)>,
        sort: Sort,
    ) -> Option<String> {
        let terms = terms
            .sorted_by_key(|(monomial, factor)| (monomial.degree() == 0, factor.is_negative()));
        let texts = terms.map(|(monomial, factor)| self.product(monomial, factor, sort));
        Some(join(
            "+",
            &print::Value(&Rational::ZERO, sort).to_string(),
            texts.collect::<Option<_>>()?,
        ))
    }

    fn product(&self, monomial: &Monomial, factor: &Rational, sort: Sort) -> Option<String> {
        let size = print::Value(&factor.abs(), sort).to_string();
        let mut factors = Vec::from_iter((!factor.abs().is_one()).then(|| size.clone()));
        for var in monomial.vars() {
            let text = self.texts.get(var)?;
            factors.push(if var.sort() == sort {
                text.clone()
            } else {
                format!("(to_real {text})")
            });
        }
        let text = join("*", &size, factors);
        Some(if factor.is_negative() { format!("(- {text})") } else { text })
    }
}

fn join(operator: &str, neutral: &str, mut operands: Vec<String>) -> String {
    match operands.len() {
        0 => neutral.into(),
        1 => operands.remove(0),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}
