//! A function that a model has to define.

use std::sync::Arc;

use itertools::Itertools;

use super::quantifiers::Choice;
use crate::algebra::{Rational, Sort};
use crate::smtlib::{Function, Ignored, Interpretation, Op, Term, TermId, Terms, is_reserved};

#[derive(Clone)]
pub struct UnknownFunction {
    pub name: String,
    /// Whether it stands for the variable of an `exists` inside a `forall`.
    pub is_witness: bool,
    /// Only those of a witness have names from the start.
    pub parameters: Vec<(Option<Arc<str>>, Sort)>,
    pub result: Sort,
    pub ignored: Ignored,
}

impl UnknownFunction {
    pub fn declared(function: &Function) -> Self {
        UnknownFunction {
            name: function.name.to_string(),
            is_witness: false,
            parameters: function.parameters.iter().map(|sort| (None, *sort)).collect(),
            result: function.result,
            ignored: function.ignored.clone(),
        }
    }

    /// The second witness of the third assertion, for a variable `u`, is `u!3!2`.
    pub(super) fn witness(term: &Term, choice: &Choice, position: usize, index: usize) -> Self {
        let name = |variable: TermId| match term.op(variable) {
            Op::Variable(name) => Some(name.clone()),
            _ => None,
        };
        UnknownFunction {
            name: format!(
                "{}!{}!{}",
                name(choice.variable).unwrap_or_default(),
                position + 1,
                index + 1
            ),
            is_witness: true,
            parameters: choice.parameters.iter().map(|it| (name(*it), term.sort(*it))).collect(),
            result: term.sort(choice.variable),
            ignored: Vec::new(),
        }
    }

    /// Whether it is a declared function to `Bool`.
    pub fn is_predicate(&self) -> bool {
        self.result == Sort::Bool && !self.is_witness
    }

    pub fn is_defined_by(&self, interpretation: &Interpretation) -> bool {
        interpretation.name == self.name && interpretation.is_witness == self.is_witness
    }

    /// The definition whose body `build` makes from the parameters. Those keep their names if all have
    /// good ones.
    pub fn define(&self, build: impl FnOnce(&mut Terms, &[TermId]) -> TermId) -> Interpretation {
        let is_good = |name: &Arc<str>| !is_reserved(name) && !["true", "false"].contains(&&**name);
        let given: Option<Vec<_>> =
            self.parameters.iter().map(|(name, _)| name.clone().filter(is_good)).collect();
        let numbered =
            || (0..self.parameters.len()).map(|index| format!("x!{index}").into()).collect();
        let names = given.filter(|all| all.iter().all_unique()).unwrap_or_else(numbered);
        let mut terms = Terms::default();
        let variable =
            |(name, (_, sort)): (Arc<str>, &(_, Sort))| terms.add(Op::Variable(name), *sort, &[]);
        let parameters = names.into_iter().zip(&self.parameters).map(variable).collect_vec();
        let root = build(&mut terms, &parameters);
        Interpretation {
            name: self.name.clone(),
            is_witness: self.is_witness,
            body: terms.extract(&parameters, root),
            ignored: self.ignored.clone(),
        }
    }

    /// The definition by `0` or `false`.
    pub fn zero(&self) -> Interpretation {
        self.define(|terms, _| match self.result {
            Sort::Bool => terms.connect(Op::Or, &[]),
            sort => terms.add(Op::Number(Rational::ZERO), sort, &[]),
        })
    }
}
