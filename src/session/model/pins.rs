//! Assertions that hold a backend to the values that have been reported.

use itertools::Itertools;

use crate::proxy::{Transcript, expressions};
use crate::session::Value;
use crate::session::last_check::Reported;
use crate::smtlib::{Sexp, Signature, alias};

/// One for each value that a backend can read back.
pub fn pins(
    reported: &Reported,
    transcript: &Transcript,
    signature: &Signature,
    has_quantifiers: bool,
) -> Vec<String> {
    let is_readable =
        |value: Sexp| !value.descendants().any(|part| is_made_up(part.text(), signature));
    let pin = |term: &str, value: &str| {
        let is_readable = expressions(value).iter().all(|it| is_readable(it.root()));
        is_root(term, value).or_else(|| is_readable.then(|| format!("(= {term} {value})")))
    };
    let mut claims = Vec::new();
    if let Some(model) = &reported.model {
        for (var, name) in transcript.constants() {
            let rational = || Value::new(&model.values.get(var), var.sort()).to_string();
            claims
                .extend(pin(&name, &model.irrational.get(&var).cloned().unwrap_or_else(rational)));
        }
    }
    for (request, reply) in &reported.replies {
        let (Some(request), Some(reply)) = (expressions(request).pop(), expressions(reply).pop())
        else {
            continue;
        };
        let terms = request.root().items().nth(1).into_iter().flat_map(Sexp::items);
        for (term, [_, value]) in terms.zip(reply.root().items().filter_map(Sexp::exactly)) {
            claims.extend(pin(&term.to_string(), &value.to_string()));
        }
        let definitions =
            reply.root().items().filter(|it| it.head() == Some("define-fun") && is_readable(*it));
        for [_, name, parameters, _, body] in definitions.filter_map(Sexp::exactly) {
            let arguments = parameters.items().filter_map(|it| it.items().next()).join(" ");
            match arguments.is_empty() {
                true => claims.push(format!("(= {name} {body})")),
                false if has_quantifiers => {
                    claims.push(format!("(forall {parameters} (= ({name} {arguments}) {body}))"))
                }
                false => {}
            }
        }
    }
    claims.into_iter().map(|claim| format!("(assert {claim})")).collect()
}

const ALGEBRAIC: &str = "real_algebraic_number";

/// Whether a word is a rounded number, or a solver's own name for an element or a function.
fn is_made_up(word: &str, signature: &Signature) -> bool {
    let looks_so = word.ends_with('?')
        || word.contains("!val!")
        || word.starts_with('@')
        || word.starts_with("k!")
        || ["as-array", ALGEBRAIC].contains(&word);
    looks_so && signature.meaning(&alias::original(word)).is_none()
}

/// cvc5 prints a root as `(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)`, and does not read that.
fn is_root(term: &str, value: &str) -> Option<String> {
    let text = value.split_once(ALGEBRAIC)?.1.replace(['<', '>', '(', ')', ' '], "");
    let [polynomial, low, high] = text.split(',').collect_array()?;
    let number = |text: &str| {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        match numerator.strip_prefix('-') {
            Some(magnitude) => format!("(- (/ {magnitude}.0 {denominator}.0))"),
            None => format!("(/ {numerator}.0 {denominator}.0)"),
        }
    };
    let summand = |text: &str| {
        let (coefficient, power) = text.split_once('*').unwrap_or((text, "x^0"));
        let degree = power.split_once('^').map_or(Some(1), |(_, degree)| degree.parse().ok())?;
        Some(format!("(* 1.0 {}{})", number(coefficient), format!(" {term}").repeat(degree)))
    };
    let summands: Vec<_> = polynomial.split('+').map(summand).collect::<Option<_>>()?;
    Some(format!(
        "(and (= (+ 0.0 {}) 0.0) (< {} {term} {}))",
        summands.join(" "),
        number(low),
        number(high)
    ))
}

#[cfg(test)]
mod tests {
    use super::is_root;

    #[test]
    fn a_root_of_cvc5_is_pinned_by_its_polynomial_and_its_interval() {
        assert_eq!(
            is_root("a", "(_ real_algebraic_number <3*x^2 + (-1)*x + (-2) , (-3/2, 1) >)").unwrap(),
            "(and (= (+ 0.0 (* 1.0 (/ 3.0 1.0) a a) (* 1.0 (- (/ 1.0 1.0)) a) (* 1.0 (- (/ 2.0 1.0)))) 0.0) \
             (< (- (/ 3.0 2.0)) a (/ 1.0 1.0)))"
        );
    }
}
