//! The pieces of a quantifier-free query.

use std::fmt::Write;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::Chunk;
use crate::algebra::{Constraint, Poly, Sort, Valuation, Var};
use crate::problem::Formula;
use crate::smtlib::print::Polynomial;

/// `var` is the value of the first case whose Bool is true, and zero if none is.
#[derive(Clone)]
pub struct Choice {
    pub var: Var,
    pub cases: Vec<(Var, Poly)>,
}

impl Choice {
    fn values(&self) -> impl Iterator<Item = &Poly> {
        self.cases.iter().map(|(_, value)| value)
    }

    pub fn evaluate(&self, values: &mut Valuation) {
        let case = self.cases.iter().find(|(selector, _)| values.is_true(*selector));
        values.set(self.var, case.map(|(_, value)| value.evaluate(values)).unwrap_or_default());
    }

    pub fn to_formula(&self) -> Formula {
        let is = |value: &Poly| Formula::atom(Constraint::equal(&Poly::from(self.var) - value));
        self.cases.iter().rfold(is(&Poly::zero()), |later, (selector, value)| {
            let given = |truth, then| Formula::and([Formula::Literal(*selector, truth), then]);
            Formula::or([given(true, is(value)), given(false, later)])
        })
    }
}

/// A formula without entailments, and the choices that define some of its variables.
pub struct Block {
    pub choices: Vec<Choice>,
    pub formula: Formula,
    is_linear: bool,
    chunk: OnceLock<Chunk>,
}

impl Block {
    pub fn new(formula: Formula, choices: Vec<Choice>) -> Arc<Block> {
        let polys =
            formula.atoms().map(|atom| &atom.poly).chain(choices.iter().flat_map(Choice::values));
        let is_linear = polys.map(Poly::degree).all(|degree| degree <= 1);
        Arc::new(Block { choices, formula, is_linear, chunk: OnceLock::new() })
    }

    pub fn of(formula: Formula) -> Arc<Block> {
        Block::new(formula, Vec::new())
    }

    pub fn is_linear(&self) -> bool {
        self.is_linear
    }

    pub fn chunk(&self) -> &Chunk {
        self.chunk.get_or_init(|| Chunk { text: self.text().into(), vars: self.free_vars().into() })
    }

    fn free_vars(&self) -> Vec<Var> {
        let mut vars = self.formula.vars().collect_vec();
        for choice in &self.choices {
            vars.extend(choice.cases.iter().map(|(selector, _)| *selector));
            vars.extend(choice.values().flat_map(Poly::vars));
        }
        let defined = self.choices.iter().map(|choice| choice.var).sorted_unstable().collect_vec();
        vars.into_iter()
            .sorted_unstable()
            .dedup()
            .filter(|var| defined.binary_search(var).is_err())
            .collect()
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for Choice { var, cases } in &self.choices {
            let _ = write!(text, "(define-fun {var} () Real ");
            for (condition, value) in cases {
                let _ = write!(text, "(ite {condition} {} ", Polynomial(value, Sort::Real));
            }
            let _ = writeln!(text, "0.0{})", ")".repeat(cases.len()));
        }
        for conjunct in self.formula.conjuncts() {
            let _ = writeln!(text, "(assert {conjunct})");
        }
        text
    }
}

/// The narrowest logic for a query with these variables.
pub fn logic(is_linear: bool, mut vars: impl Iterator<Item = Var>) -> String {
    let integers = if vars.any(|var| var.sort() == Sort::Int) { "I" } else { "" };
    format!("QF_{}{integers}RA", if is_linear { "L" } else { "N" })
}
