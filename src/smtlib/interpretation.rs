//! Definitions for unknown functions, as a model gives them.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Analytic, Function, Ignored, Op, Term, TermId, Terms, print};
use crate::algebra::{Elementary, Sort, Var};

/// The definition of a declared function, or of the witness for an `exists` inside a `forall`. It
/// displays as its command.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub name: String,
    pub is_witness: bool,
    pub body: Term,
    pub ignored: Ignored,
}

impl Interpretation {
    pub fn parameters(&self) -> impl Iterator<Item = Sort> {
        self.body.parameters().map(|parameter| self.body.sort(parameter))
    }

    pub fn result(&self) -> Sort {
        self.body.sort(self.body.root())
    }

    /// Whether the body is a plain function of the parameters.
    pub fn is_closed(&self) -> bool {
        !self.body.has(|op| matches!(op, Op::Constant(_) | Op::Forall))
    }

    /// `((name sort) ...)`
    pub fn parameters_text(&self) -> String {
        let sorted = |term| format!("({} {})", self.text(term), self.body.sort(term));
        let mut all = self.body.parameters().map(sorted).collect_vec();
        for (position, sort) in &self.ignored {
            let mut name = format!("ignored!{position}");
            while self.body.parameters().any(|parameter| self.text(parameter) == name) {
                name.push('!');
            }
            all.insert(*position, format!("({name} {sort})"));
        }
        format!("({})", all.join(" "))
    }

    pub fn body_text(&self) -> String {
        self.text(self.body.root())
    }

    fn text(&self, term: TermId) -> String {
        self.body.text(term, &|var| var.to_string())
    }
}

impl Terms {
    /// Text that elaborates to the same term, if `constant` gives the names of the constants. Shared
    /// parts are written out, so it is for terms that have none, and no quantifier or other theory.
    pub fn text(&self, term: TermId, constant: &dyn Fn(Var) -> String) -> String {
        let (name, arguments) = match (self.op(term), self.arguments(term)) {
            (Op::Number(value), _) => return print::Value(value, self.sort(term)).to_string(),
            (Op::Variable(name), _) => return print::symbol(name),
            (Op::Constant(var), _) => return constant(*var),
            (Op::Repeat, &[inner]) => return self.text(inner, constant),
            (Op::And, []) => return "true".into(),
            (Op::Or, []) => return "false".into(),
            (op @ Op::Analytic(Analytic::Elementary(Elementary::Pi)), _) => {
                return op.symbol().into();
            }
            (Op::Apply(function), []) => return print::symbol(&function.name),
            (Op::Apply(function), arguments) => (print::symbol(&function.name), arguments.to_vec()),
            (Op::Not, &[inner]) if *self.op(inner) == Op::AtLeast => {
                (">".into(), self.arguments(inner).iter().rev().copied().collect())
            }
            (Op::Add, &[inner]) if self.sort(inner) != self.sort(term) => {
                ("to_real".into(), vec![inner])
            }
            (op, arguments) => (op.symbol().into(), arguments.to_vec()),
        };
        let arguments = arguments.into_iter().map(|part| self.text(part, constant));
        format!("({name} {})", arguments.format(" "))
    }
}

impl fmt::Display for Interpretation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let command = if self.is_witness { "define-witness" } else { "define-fun" };
        let (name, parameters) = (print::symbol(&self.name), self.parameters_text());
        write!(f, "({command} {name} {parameters} {} {})", self.result(), self.body_text())
    }
}

impl Op {
    fn symbol(&self) -> &'static str {
        match self {
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Ite => "ite",
            Op::Equal => "=",
            Op::AtLeast => ">=",
            Op::Add => "+",
            Op::Negate => "-",
            Op::Multiply => "*",
            Op::Divide => "/",
            Op::Power | Op::Analytic(Analytic::Power) => "^",
            Op::Analytic(Analytic::Elementary(function)) => function.name(),
            Op::Analytic(Analytic::Tan) => "tan",
            Op::IntegerDivide => "div",
            Op::Modulo => "mod",
            Op::Floor => "to_int",
            _ => "?",
        }
    }
}

impl Term {
    /// The term in which each of these `predicates`, by their names as symbols, is applied to its own
    /// arguments alone. `None` if some do not fit.
    pub fn ignoring_arguments(
        &self,
        predicates: &FxHashMap<String, Arc<Function>>,
    ) -> Option<Term> {
        let ignoring = self.map(|terms, term, arguments| {
            let Op::Foreign(name, _) = self.op(term) else {
                return Ok(None);
            };
            let Some(predicate) = predicates.get(&**name) else {
                return Ok(None);
            };
            if arguments.len() != predicate.parameters.len() + predicate.ignored.len() {
                return Err(());
            }
            let is_own =
                |position: &usize| predicate.ignored.iter().all(|(other, _)| other != position);
            let mut own = Vec::new();
            for (position, sort) in (0..arguments.len()).filter(is_own).zip(&predicate.parameters) {
                let argument = terms.coerce(arguments[position], *sort);
                if (terms.sort(argument) == Sort::Bool) != (*sort == Sort::Bool) {
                    return Err(());
                }
                // As z3 has it, a Real is rounded down for an Int parameter.
                let is_rounded = (*sort, terms.sort(argument)) == (Sort::Int, Sort::Real);
                own.push(if is_rounded {
                    terms.add(Op::Floor, *sort, &[argument])
                } else {
                    argument
                });
            }
            Ok(Some(terms.connect(Op::Apply(predicate.clone()), &own)))
        });
        ignoring.ok()
    }

    /// The term with the `body` of each declared function put in, and its derivatives and integrals then taken.
    pub fn interpreted<'a>(
        &self,
        body: impl Fn(&Function) -> Option<&'a Term>,
    ) -> Result<Term, String> {
        // For each application, a term of its own for each argument, by which to differentiate.
        let mut slots = FxHashMap::<TermId, Vec<TermId>>::default();
        self.map(|terms, term, arguments| {
            let image = match self.op(term) {
                Op::Apply(function) => {
                    let missing = || format!("the definition of {} is missing", function.name);
                    let slot = |(argument, sort): (&TermId, &Sort)| match sort {
                        Sort::Real => terms.add(Op::Add, Sort::Real, &[*argument]),
                        _ => *argument,
                    };
                    let own = arguments.iter().zip(&function.parameters).map(slot).collect_vec();
                    let image = terms.call(body(function).ok_or_else(missing)?, &own);
                    slots.insert(term, own);
                    image
                }
                Op::Repeat | Op::Named(_) => arguments[0],
                Op::Partial(position) => {
                    let own = &slots[&self.application(term)];
                    terms.differentiate(arguments[0], own[*position], own)?
                }
                Op::Integral(measure) => {
                    let parameters = [arguments[2], arguments[3]];
                    terms.integrate(*measure, arguments[0], arguments[1], parameters)?
                }
                _ => return Ok(None),
            };
            match terms.is_overfull() {
                true => Err(format!("the terms grow beyond {} nodes", Terms::MAX_NODES)),
                false => Ok(Some(image)),
            }
        })
    }
}
