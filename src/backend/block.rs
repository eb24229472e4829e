//! The pieces of a quantifier-free query.

use std::fmt::Write;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::Chunk;
use crate::algebra::{Constraint, Poly, Sort, Valuation, Var};
use crate::problem::Formula;
use crate::smtlib::print::Polynomial;

/// `var` is the value of the first case whose condition holds, or else `otherwise`.
pub struct Choice {
    pub var: Var,
    pub cases: Vec<(Formula, Poly)>,
    pub otherwise: Poly,
}

impl Choice {
    fn values(&self) -> impl Iterator<Item = &Poly> {
        self.cases
            .iter()
            .map(|(_, value)| value)
            .chain([&self.otherwise])
    }

    pub fn evaluate(&self, values: &mut Valuation) {
        let case = self
            .cases
            .iter()
            .find(|(condition, _)| condition.holds_outright(values));
        let value = case
            .map_or(&self.otherwise, |(_, value)| value)
            .evaluate(values);
        values.set(self.var, value);
    }

    pub fn to_formula(&self) -> Formula {
        let is = |value| Formula::atom(Constraint::equal(&Poly::from(self.var) - value));
        self.cases
            .iter()
            .rfold(is(&self.otherwise), |later, (condition, value)| {
                let fails = condition.map(&mut |leaf| match leaf {
                    Formula::Atom(constraint) => Formula::violated(constraint),
                    Formula::Literal(var, truth) => Formula::Literal(*var, !truth),
                    _ => leaf.clone(),
                });
                Formula::or([
                    Formula::and([condition.clone(), is(value)]),
                    Formula::and([fails, later]),
                ])
            })
    }
}

/// A formula without entailments, and the choices that define some of its variables.
/// A choice uses only earlier ones, and its conditions are single atoms or literals.
pub struct Block {
    pub choices: Vec<Choice>,
    pub formula: Formula,
    is_linear: bool,
    chunk: OnceLock<Chunk>,
}

impl Block {
    pub fn new(formula: Formula, choices: Vec<Choice>) -> Arc<Block> {
        let polys = formula
            .atoms()
            .map(|atom| &atom.poly)
            .chain(choices.iter().flat_map(Choice::values));
        let is_linear = polys.map(Poly::degree).all(|degree| degree <= 1);
        Arc::new(Block {
            choices,
            formula,
            is_linear,
            chunk: OnceLock::new(),
        })
    }

    pub fn of(formula: Formula) -> Arc<Block> {
        Block::new(formula, Vec::new())
    }

    pub fn is_linear(&self) -> bool {
        self.is_linear
    }

    pub fn chunk(&self) -> &Chunk {
        self.chunk.get_or_init(|| Chunk {
            text: self.text().into(),
            vars: self.free_vars().into(),
        })
    }

    fn free_vars(&self) -> Vec<Var> {
        let mut vars = self.formula.vars().collect_vec();
        for choice in &self.choices {
            vars.extend(
                choice
                    .cases
                    .iter()
                    .flat_map(|(condition, _)| condition.vars()),
            );
            vars.extend(choice.values().flat_map(Poly::vars));
        }
        let defined = self
            .choices
            .iter()
            .map(|choice| choice.var)
            .sorted_unstable()
            .collect_vec();
        vars.into_iter()
            .sorted_unstable()
            .dedup()
            .filter(|var| defined.binary_search(var).is_err())
            .collect()
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for Choice {
            var,
            cases,
            otherwise,
        } in &self.choices
        {
            let _ = write!(text, "(define-fun {var} () Real ");
            for (condition, value) in cases {
                let _ = write!(text, "(ite {condition} {} ", Polynomial(value, Sort::Real));
            }
            let _ = writeln!(
                text,
                "{}{})",
                Polynomial(otherwise, Sort::Real),
                ")".repeat(cases.len())
            );
        }
        for conjunct in self.formula.conjuncts() {
            let _ = writeln!(text, "(assert {conjunct})");
        }
        text
    }
}

/// The narrowest logic for a query with these variables.
pub fn logic(is_linear: bool, mut vars: impl Iterator<Item = Var>) -> String {
    let integers = if vars.any(|var| var.sort() == Sort::Int) {
        "I"
    } else {
        ""
    };
    format!("QF_{}{integers}RA", if is_linear { "L" } else { "N" })
}
