//! Applications of our own operators, and of the script's arithmetic definitions.

use super::state::{Elaborator, Fault};
use crate::algebra::{Rational, Sort};
use crate::smtlib::calculus::{DERIVATIVE, is_analytic_function};
use crate::smtlib::operator::{is_operator, is_recent};
use crate::smtlib::theories::is_foreign_function;
use crate::smtlib::{
    Analytic, MAX_ROOT, Meaning, Op, ScriptError, Sexp, Signature, TermId, parse_number,
};

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn is_arithmetic(
        &mut self,
        function: Sexp,
        has_arguments: bool,
    ) -> Result<bool, Fault> {
        let is_version_1 = self.signature.is_version_1;
        if divisor(function).is_some() && !is_version_1 {
            return Ok(true);
        }
        if let Some(head @ ("_" | "as")) = function.head() {
            return self.meet_foreign(&format!("a function with {head}")).map(|()| false);
        }
        let name = function.expect_symbol()?;
        if self.may_be_local_array(name) {
            return self.meet_foreign(name).map(|()| false);
        }
        match self.signature.meaning(name) {
            Some(Meaning::Foreign) => self.meet_foreign(name).map(|()| false),
            Some(Meaning::Macro(_)) => Ok(true),
            None if name == DERIVATIVE && !is_version_1 => Ok(true),
            _ if is_operator(name) && !(is_version_1 && is_recent(name)) => Ok(true),
            _ if is_analytic_function(name) && self.signature.leaves(name) => Ok(true),
            _ if is_foreign_function(name) => self.meet_foreign(name).map(|()| false),
            Some(_) => Err(function.error(format!("{name} takes no arguments")).into()),
            None => {
                let error = function.error(unknown("function", name));
                Err(ScriptError { is_doubtful: has_arguments, ..error }.into())
            }
        }
    }

    pub(super) fn apply(&mut self, list: Sexp<'a>, first: usize) -> Result<(), ScriptError> {
        let function = list.items().next().unwrap_or(list);
        let name = function.text();
        let term = match self.signature.meaning(name) {
            Some(Meaning::Macro(definition)) => self.expand(name, &definition.clone(), first),
            None if name == DERIVATIVE => self.derivative(first),
            meaning => {
                let Signature { terms, is_version_1, .. } = &*self.signature;
                if *is_version_1
                    && meaning.is_none()
                    && terms.is_negative_power_of_int(name, &self.results[first..])
                {
                    return Err(function
                        .error("a negative power of an Int is ambiguous")
                        .doubtful());
                }
                self.note_for_backends(list, name, first);
                self.apply_operator(function, first)
            }
        };
        self.replace_results(first, term.map_err(|cause| function.error(cause))?);
        Ok(())
    }

    fn apply_operator(&mut self, function: Sexp, first: usize) -> Result<TermId, String> {
        let divisor = divisor(function);
        let name = if divisor.is_some() { "mod" } else { function.text() };
        self.traits.has_standard_power |= name == "**";
        if self.traits.has_other_theory {
            self.note_sorts(
                self.signature.terms.are_certain_operands(name, &self.results[first..]),
            );
            self.signature.terms.coerce_operands(name, &mut self.results[first..]);
        }
        match divisor {
            Some(divisor) => self.signature.terms.divisible(divisor, &self.results[first..]),
            None if is_analytic_function(name) => {
                self.signature.terms.apply_analytic(name, &self.results[first..])
            }
            None => {
                let term = self.signature.terms.apply(name, &self.results[first..])?;
                Ok(self.as_real_power(term).unwrap_or(term))
            }
        }
    }

    /// `term` as an analytic function, if it is a Real power whose exponent need not be a short fraction.
    /// In a definition with parameters, an Int exponent is likely to become a numeral.
    fn as_real_power(&mut self, term: TermId) -> Option<TermId> {
        let terms = &mut self.signature.terms;
        let (Op::Power, &[base, exponent]) = (terms.op(term), terms.arguments(term)) else {
            return None;
        };
        let is_algebraic = match terms.constant(exponent) {
            Some(value) => value.denominator() <= Rational::from(MAX_ROOT),
            None => self.parameters > 0 && terms.sort(exponent) == Sort::Int,
        };
        let is_real = if self.traits.has_other_theory {
            terms.numeric_sort(term) == Some(Sort::Real)
        } else {
            terms.sort(term) == Sort::Real
        };
        (is_real && !is_algebraic && !self.signature.is_algebraic)
            .then(|| terms.add(Op::Analytic(Analytic::Power), Sort::Real, &[base, exponent]))
    }

    /// Keeps what it takes to send a backend our meaning of an operator that it may read otherwise.
    fn note_for_backends(&mut self, list: Sexp, name: &str, first: usize) {
        let (terms, operands) = (&self.signature.terms, &self.results[first..]);
        if let Some(power) = terms.power(name, operands, self.traits.has_other_theory) {
            self.is_unreadable |= power.is_ambiguous();
            self.computed.powers.insert(list.id(), power);
        } else if matches!((name, operands), ("to_real", &[term]) if terms.sort(term) == Sort::Int)
        {
            self.computed.conversions.insert(list.id());
        }
    }

    fn derivative(&mut self, first: usize) -> Result<TermId, String> {
        let &[term, variable] = &self.results[first..] else {
            return Err("derivative takes a term and a variable".into());
        };
        if term != variable && self.variables[..self.parameters].contains(&term) {
            return Err(
                "a parameter is a number, so this derivative is 0 whatever is passed for it".into(),
            );
        }
        if self.traits.has_other_theory {
            self.note_sorts(
                self.signature.terms.are_certain_operands(DERIVATIVE, &[term, variable]),
            );
        }
        let is_analytic = !self.signature.is_algebraic;
        let (derivative, proviso) = self.signature.terms.derivative(term, variable, is_analytic)?;
        self.traits.provisos.extend(proviso);
        Ok(derivative)
    }
}

/// The positive numeral in `(_ divisible n)`.
fn divisor(function: Sexp) -> Option<Rational> {
    let [_, name, numeral] = function.exactly().filter(|_| function.head() == Some("_"))?;
    let (divisor, sort) = parse_number(numeral.text()).ok()?;
    (name.text() == "divisible" && sort == Sort::Int && divisor.is_positive()).then_some(divisor)
}

/// Text from a paper or a word processor has signs that only look like those of SMT-LIB.
pub fn unknown(what: &str, name: &str) -> String {
    let lookalike = name.chars().find_map(|c| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some((c, "-")),
        '\u{2264}' => Some((c, "<=")),
        '\u{2265}' => Some((c, ">=")),
        '\u{D7}' | '\u{B7}' | '\u{2217}' => Some((c, "*")),
        _ => None,
    });
    match lookalike {
        Some((c, plain)) => format!("unknown {what} {name}: write {plain} for U+{:04X}", c as u32),
        None => format!("unknown {what} {name}"),
    }
}
