//! The value of a term that has analytic functions, or constants whose values have them.

use crate::algebra::{Poly, Rational, Role, Sort, Var};
use crate::certificate::{Evaluator, Model, value_text};
use crate::problem::{Assertion, Glossary, translate};
use crate::session::last_check::LastCheck;
use crate::session::{Session, Value};
use crate::smtlib::{Op, Place, Term, Terms, print};

impl Session {
    /// A number if it is rational, and else a term without constants. `None` if intervals cannot tell.
    pub(super) fn evaluate_exactly(&self, term: &Term, model: &Model) -> Option<Value> {
        let without_cases = term.map(|terms, part, arguments| match (term.op(part), arguments) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let truth = self.truth(&terms.extract(&[], condition), model).ok_or(())?;
                Ok::<_, ()>(Some(if truth { then } else { otherwise }))
            }
            _ => Ok(None),
        });
        let (term, sort) = (without_cases.ok()?, term.sort(term.root()));
        if sort == Sort::Bool {
            return self.truth(&term, model).map(Value::Bool);
        }
        // The translation of `result = term` has the term's polynomial in its first atom.
        let result = self.script.stack.signature.supply.ahead(0, Role::Unknown, Sort::Real);
        let equation = term.edit(|terms, root| {
            let name = terms.add(Op::Constant(result), Sort::Real, &[]);
            terms.connect(Op::Equal, &[name, root])
        });
        let (assertion, evaluator) = self.at_the_model(&equation, model);
        let atom = assertion
            .formula
            .conjuncts()
            .first()?
            .atoms()
            .next()
            .filter(|_| assertion.witnesses.is_empty())?;
        let is_only = assertion.formula.atoms().filter(|it| it.poly.has_var(result)).count() == 1;
        let value = evaluator
            .value(&(&Poly::from(result) - &atom.poly))
            .filter(|_| is_only && atom.poly.has_var(result))?;
        if let Some(number) = value.as_constant() {
            return Some(self.present(&number, sort));
        }
        // Only an interval that is much narrower than the last digit gives a decimal.
        let (range, places) = (evaluator.range(&value), self.decimal_places());
        let is_narrow =
            |width: Rational| width * Rational::from(10).pow(places + 3) < Rational::ONE;
        Some(Value::Other(match self.options.decimal && range.width().is_some_and(is_narrow) {
            true => print::decimal(&range.middle()?, places),
            false => value_text(&evaluator, &value)?,
        }))
    }

    pub(super) fn evaluate_constant(&self, var: Var, model: &Model) -> Option<Value> {
        let mut terms = Terms::default();
        let root = terms.add(Op::Constant(var), var.sort(), &[]);
        self.evaluate_exactly(&terms.extract(&[], root), model)
    }

    fn truth(&self, claim: &Term, model: &Model) -> Option<bool> {
        let is_shown = |claim: &Term| {
            let (assertion, evaluator) = self.at_the_model(claim, model);
            assertion.outside.is_none()
                && evaluator.settle(&assertion).holds_outright(&model.values)
        };
        if is_shown(claim) {
            Some(true)
        } else {
            is_shown(&claim.clone().edit(Terms::not)).then_some(false)
        }
    }

    /// The translation of a Bool term, and the values of its terms. It leaves the next unknown unused.
    fn at_the_model(&self, claim: &Term, model: &Model) -> (Assertion, Evaluator) {
        let mut supply = self.script.stack.signature.supply.clone();
        supply.fresh(Role::Unknown, Sort::Real);
        let assertion = translate(claim, &mut supply, Some(&mut Glossary::default()), Place::START);
        let checked =
            self.last.as_ref().and_then(LastCheck::checked).filter(|_| !model.exact.is_empty());
        let older = checked
            .iter()
            .flat_map(|checked| checked.assertions())
            .flat_map(|it| it.defined_unknowns());
        let evaluator = model.evaluator(older.chain(assertion.defined_unknowns()));
        (assertion, evaluator)
    }
}
