//! Assertions that hold a backend to the values that have been reported.

use itertools::Itertools;

use super::Value;
use super::last_check::Reported;
use crate::proxy::{Transcript, expressions};
use crate::smtlib::Sexp;

/// One for each value that a backend can read back.
pub fn pins(reported: &Reported, transcript: &Transcript, has_quantifiers: bool) -> Vec<String> {
    let mut claims = Vec::new();
    if let Some(model) = &reported.model {
        for (var, name) in transcript.constants() {
            let rational = || Value::new(&model.values.get(var), var.sort()).to_string();
            claims.push(has_value(
                &name,
                &model.irrational.get(&var).cloned().unwrap_or_else(rational),
            ));
        }
    }
    for (request, reply) in &reported.replies {
        let (Some(request), Some(reply)) = (expressions(request).pop(), expressions(reply).pop())
        else {
            continue;
        };
        let terms = request.root().items().nth(1).into_iter().flat_map(Sexp::items);
        for (term, [_, value]) in terms.zip(reply.root().items().filter_map(Sexp::exactly)) {
            claims.push(has_value(&term.to_string(), &value.to_string()));
        }
        let definitions = reply.root().items().filter(|it| it.head() == Some("define-fun"));
        for [_, name, parameters, _, body] in definitions.filter_map(Sexp::exactly) {
            let arguments = parameters.items().filter_map(|it| it.items().next()).join(" ");
            match arguments.is_empty() {
                true => claims.push(has_value(&name.to_string(), &body.to_string())),
                false if has_quantifiers => {
                    claims.push(format!("(forall {parameters} (= ({name} {arguments}) {body}))"))
                }
                false => {}
            }
        }
    }
    // Rounded numbers, and the names that solvers make up for elements and functions.
    const UNREADABLE: [&str; 7] = ["?)", "!val!", " @", "(as @", "as-array", "k!", ALGEBRAIC];
    let is_readable = |text: &String| !UNREADABLE.iter().any(|mark| text.contains(mark));
    claims.into_iter().filter(is_readable).map(|claim| format!("(assert {claim})")).collect()
}

const ALGEBRAIC: &str = "real_algebraic_number";

fn has_value(term: &str, value: &str) -> String {
    is_root(term, value).unwrap_or_else(|| format!("(= {term} {value})"))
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
    use super::has_value;

    #[test]
    fn a_root_of_cvc5_is_pinned_by_its_polynomial_and_its_interval() {
        assert_eq!(
            has_value("a", "(_ real_algebraic_number <3*x^2 + (-1)*x + (-2) , (-3/2, 1) >)"),
            "(and (= (+ 0.0 (* 1.0 (/ 3.0 1.0) a a) (* 1.0 (- (/ 1.0 1.0)) a) (* 1.0 (- (/ 2.0 1.0)))) 0.0) \
             (< (- (/ 3.0 2.0)) a (/ 1.0 1.0)))"
        );
    }
}
