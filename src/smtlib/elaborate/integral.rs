//! The binders `integral` and `expectation`. Their limits and parameters are outside their scope.

use super::state::{Elaborator, Step};
use crate::algebra::Sort;
use crate::smtlib::calculus::{DERIVATIVE, Distribution, INTEGRAL};
use crate::smtlib::{Measure, Op, ScriptError, Sexp};

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn visit_integral(&mut self, sexp: Sexp<'a>) -> Result<(), ScriptError> {
        let items: Vec<_> = sexp.items().skip(1).collect();
        let (body, name, (distribution, parameters)) =
            match (sexp.head() == Some(INTEGRAL), &items[..]) {
                (true, &[body, name, low, high]) => {
                    (body, name, (Distribution::Continuous(Measure::Length), vec![low, high]))
                }
                (false, &[body, name, text]) => (body, name, Distribution::read(text)?),
                (true, _) => return Err(sexp.error("expected (integral TERM NAME LOW HIGH)")),
                (false, _) => {
                    return Err(sexp.error("expected (expectation TERM NAME DISTRIBUTION)"));
                }
            };
        let name = name.expect_symbol()?;
        let close = Step::Integrate(sexp, name, distribution, self.results.len());
        self.steps.extend([close, Step::Visit(body), Step::BindDummy(name)]);
        self.steps.extend(parameters.into_iter().rev().map(Step::Visit));
        Ok(())
    }

    pub(super) fn bind_dummy(&mut self, name: &'a str) {
        let variable = self.signature.terms.add(Op::Dummy, Sort::Real, &[]);
        self.locals.entry(name).or_default().push(variable);
        self.results.push(variable);
        self.variables.push(variable);
    }

    /// The results from `first` on are the parameters, the variable and the body.
    pub(super) fn integrate(
        &mut self,
        sexp: Sexp,
        name: &'a str,
        distribution: Distribution,
        first: usize,
    ) -> Result<(), ScriptError> {
        self.locals.entry(name).or_default().pop();
        self.variables.pop();
        if self.traits.has_other_theory {
            let terms = &self.signature.terms;
            self.note_sorts(terms.are_certain_operands(DERIVATIVE, &self.results[first..]));
        }
        let (parameters, rest) = self.results[first..].split_at(self.results.len() - first - 2);
        let term = self.signature.terms.integral(distribution, rest[0], rest[1], parameters);
        let head = sexp.head().unwrap_or_default();
        let term = term.map_err(|cause| sexp.error(format!("in this {head}, {cause}")))?;
        self.replace_results(first, term);
        Ok(())
    }
}
