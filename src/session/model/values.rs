//! The value of a term in the model: `get-value`.

use crate::algebra::{Rational, Sort, Var};
use crate::certificate::Model;
use crate::problem::{Assertion, Glossary, System, by_symbol, translate};
use crate::proxy::{expressions, mark_if_rounded};
use crate::session::last_check::LastCheck;
use crate::session::{Persona, Session, Value};
use crate::smtlib::{
    Computed, Elaborated, ForeignSort, Function, Op, Place, ScriptError, Sexp, Term, alias, print,
    read_constant,
};

const DECIMAL_PLACES: u32 = 10;
const INEXACT: &str = "the value of this cannot be computed exactly";

impl Session {
    /// The value of one term, for the `command` that asks for it.
    pub fn get_value(&mut self, command: Sexp, term: Sexp) -> Result<Value, ScriptError> {
        self.settle_model();
        self.expect_model().map_err(|cause| command.error(cause))?;
        let mark = self.script.stack.mark();
        let value = self.value_of_term(term);
        self.script.stack.restore(mark);
        value
    }

    /// z3's `eval` leaves a symbol as it is if its model does not assign it, and clients go by that.
    pub(in crate::session) fn eval(
        &mut self,
        command: Sexp,
        term: Sexp,
    ) -> Result<String, ScriptError> {
        if self.options.persona == Persona::Z3
            && self.solver.proxy.has_z3_extensions()
            && !self.options.decimal
        {
            let request = self.transcript().spell_command(&self.script.stack, command);
            if let Some(reply) = self
                .ask_finder(&request, false)
                .filter(|_| !self.script.stack.signature.has_derivative(term))
            {
                return Ok(alias::restore_in_text(reply.trim()));
            }
        }
        Ok(self.get_value(command, term)?.to_string())
    }

    pub(in crate::session) fn get_values(
        &mut self,
        command: Sexp,
        terms: Sexp,
    ) -> Result<Vec<(String, Value)>, ScriptError> {
        if terms.items().next().is_none() {
            return Err(terms.error("expected at least one term"));
        }
        let pair = |term: Sexp| Ok((term.to_string(), self.get_value(command, term)?));
        terms.items().map(pair).collect()
    }

    pub(in crate::session) fn value_of_term(&mut self, sexp: Sexp) -> Result<Value, ScriptError> {
        self.prove_horn_model(&self.limits());
        let mut doubt = None;
        let Elaborated { value: term, traits, computed } =
            match self.script.stack.term(sexp).map_err(|it| self.script.doubt(it)) {
                Err(error) if error.is_doubtful && self.definitions().is_empty() => {
                    doubt = Some(error);
                    Elaborated {
                        value: None,
                        traits: Default::default(),
                        computed: Computed::default(),
                    }
                }
                outcome => outcome?,
            };
        if !self.definitions().is_empty() {
            let missing = || {
                sexp.error(format!("{} has no value", traits.foreign.clone().unwrap_or_default()))
            };
            let system =
                self.last.as_ref().map(|last| last.request.on(&self.script.stack).system());
            let predicates = by_symbol(system.iter().flat_map(|it| &it.foreign_predicates));
            let is_foreign = |op: &Op| matches!(op, Op::Foreign(..) | Op::ForeignVariable(_));
            let term = term.and_then(|term| term.ignoring_arguments(&predicates));
            let term = term.filter(|term| !term.has(is_foreign)).ok_or_else(missing)?;
            let model = self.offered().map_err(|cause| sexp.error(cause))?.model;
            return self.value_by_definitions(&term, &model).map_err(|cause| sexp.error(cause));
        }
        let (any_sort, is_native) = (
            term.as_ref().filter(|term| has_our_sort(term)).map(|term| self.sort_of(term)),
            traits.foreign.is_none(),
        );
        let sort = any_sort.filter(|_| is_native);
        let spell = |session: &mut Session| {
            session.transcript().spell_term(&session.script.stack, sexp, computed.clone())
        };
        if self.last.as_ref().is_some_and(LastCheck::lacks_values) && !self.options.decimal {
            let (text, is_plain) = (spell(self), any_sort.is_some() && self.is_plain(sexp));
            match self.value_from_finder(
                &text,
                any_sort.filter(|_| is_native || is_plain),
                is_plain,
            ) {
                Some(value @ (Value::Int(_) | Value::Real(_))) if !is_native => {
                    return Ok(Value::Other(value.to_string()));
                }
                Some(value) => return Ok(value),
                None => {}
            }
        }
        let offered = self.offered().map_err(|cause| sexp.error(cause))?;
        if let Some(term) = term.as_ref().filter(|_| is_native) {
            if let Op::Constant(var) = *term.op(term.root()) {
                return Ok(self.value_of(var, &offered.model));
            }
            if offered.is_whole
                && let Some(value) = self.evaluate(term, &offered.model)
            {
                return Ok(value);
            }
        }
        // A backend would answer from an approximation.
        let is_analytic = term.is_some_and(|term| term.has(|op| matches!(op, Op::Analytic(_))));
        if !offered.model.exact.is_empty() || (is_analytic && is_native && offered.is_whole) {
            return Err(sexp.error(INEXACT));
        }
        let text = spell(self);
        self.ask_for_value(&text, sort).map_err(|cause| doubt.unwrap_or_else(|| sexp.error(cause)))
    }

    fn value_from_finder(
        &mut self,
        term: &str,
        sort: Option<Sort>,
        is_plain: bool,
    ) -> Option<Value> {
        let request = format!("(get-value ({term}))");
        let reply = self.report_from_finder(&request, is_plain)?;
        let value = self.read_value(&reply, sort).ok()?;
        // Yices writes a whole Real as an Int, and the reply may be read again without its sort.
        if let Value::Real(_) = value {
            self.last.as_mut()?.reported.replies.insert(request, format!("(({term} {value}))"));
        }
        Some(value)
    }

    /// Whether every backend can evaluate the term: it applies only declared functions and `select`.
    fn is_plain(&self, term: Sexp) -> bool {
        let is_plain =
            |name: &str| name == "select" || self.script.stack.signature.function(name).is_some();
        term.descendants()
            .filter(|part| part.is_list())
            .all(|part| part.head().is_some_and(is_plain))
    }

    /// Under a logic without Ints, numerals are Reals.
    fn sort_of(&self, term: &Term) -> Sort {
        let logic = self.script.logic.as_deref().unwrap_or_default();
        let has_only_reals = ["LRA", "NRA", "RDL"].iter().any(|end| logic.ends_with(end));
        let is_of_ints = |op: &Op| match op {
            Op::Constant(var) => var.sort() == Sort::Int,
            op => matches!(op, Op::Floor | Op::IntegerDivide | Op::Modulo | Op::Apply(_)),
        };
        match term.sort(term.root()) {
            Sort::Int if has_only_reals && !term.has(is_of_ints) => Sort::Real,
            sort => sort,
        }
    }

    fn value_by_definitions(&mut self, term: &Term, model: &Model) -> Result<Value, String> {
        let definitions = self.functions();
        let body = |function: &Function| {
            Some(&definitions.iter().find(|it| it.name == *function.name)?.body)
        };
        let term = term.interpreted(body)?;
        self.evaluate(&term, model).ok_or(INEXACT.into())
    }

    /// A quantified part is decided by a check of its own, with the model's values asserted.
    fn evaluate(&mut self, term: &Term, model: &Model) -> Option<Value> {
        if term.has(|op| matches!(op, Op::Constant(var) if model.exact.contains_key(var))) {
            return self.evaluate_exactly(term, model);
        }
        let value = term.evaluate(term.root(), &model.values, |quantified| {
            let (mut supply, limits) = (self.script.stack.signature.supply.clone(), self.limits());
            let claim = translate(
                &term.extract(&[], quantified),
                &mut supply,
                Some(&mut Glossary::default()),
                Place::START,
            );
            let assertions = [Assertion::of_values([&claim], &model.values), claim];
            self.solver.is_satisfiable(
                System { supply, ..System::of(assertions.map(Into::into).into()) },
                &limits,
            )
        });
        match value {
            Some(value) => Some(self.present(&value, self.sort_of(term))),
            None if term.has(|op| matches!(op, Op::Analytic(_))) => {
                self.evaluate_exactly(term, model)
            }
            None => None,
        }
    }

    pub(in crate::session) fn value_of(&mut self, var: Var, model: &Model) -> Value {
        let Some(exact) = model.irrational.get(&var) else {
            return self.present(&model.values.get(var), var.sort());
        };
        if model.exact.contains_key(&var) {
            let rounded = self.options.decimal.then(|| self.evaluate_constant(var, model));
            return rounded.flatten().unwrap_or_else(|| Value::Other(exact.clone()));
        }
        let rounded = (self.options.decimal).then(|| self.ask_for_value(exact, None));
        (rounded.and_then(Result::ok)).unwrap_or_else(|| Value::Other(exact.clone()))
    }

    /// The backend's value of a term, whose sort we know unless it is of another theory.
    fn ask_for_value(&mut self, term: &str, sort: Option<Sort>) -> Result<Value, String> {
        let mut request = format!("(get-value ({term}))");
        let profile = self.solver.proxy.profile();
        if self.options.decimal && profile.is_some_and(|it| it.has_z3_extensions) {
            request = format!(
                "(set-option :pp.decimal_precision {})\
                 (set-option :pp.decimal true){request}(set-option :pp.decimal false)",
                self.decimal_places()
            );
        }
        let reply = self.ask_about_model(&request)?;
        self.read_value(&reply, sort)
    }

    fn read_value(&self, reply: &str, sort: Option<Sort>) -> Result<Value, String> {
        let (reply, profile) = (expressions(reply).pop(), self.solver.proxy.profile());
        let pair = reply.as_ref().and_then(|reply| reply.root().items().next());
        let value = pair.and_then(|pair| pair.items().last());
        let value = value.ok_or("the backend gave no value")?;
        if let Some(rounded) =
            mark_if_rounded(value).filter(|_| profile.is_some_and(|it| it.rounds_values))
        {
            return Ok(Value::Other(rounded));
        }
        let sort = sort.or(matches!(value.text(), "true" | "false").then_some(Sort::Bool));
        Ok(match (read_constant(value), sort) {
            (Some(number), Some(sort)) => self.present(&number, sort),
            _ => Value::Other(alias::restore(value)),
        })
    }

    pub(in crate::session) fn present(&self, value: &Rational, sort: Sort) -> Value {
        match sort {
            Sort::Real if self.options.decimal => {
                Value::Other(print::decimal(value, self.decimal_places()))
            }
            _ => Value::new(value, sort),
        }
    }

    pub(super) fn decimal_places(&self) -> u32 {
        self.options.decimal_places.unwrap_or(DECIMAL_PLACES)
    }
}

fn has_our_sort(term: &Term) -> bool {
    match term.op(term.root()) {
        Op::Foreign(_, sort) | Op::ForeignVariable(sort) => matches!(sort, ForeignSort::Ours(_)),
        Op::Named(_) | Op::Ite => !term.has(|op| matches!(op, Op::Foreign(..))),
        _ => true,
    }
}
