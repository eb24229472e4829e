//! What the theorem says: that the assertions contradict each other, or hold of a model.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::expression::{Expr, Lambda, Node, Operation, Symbol};
use super::notation::{At, binders, type_of};
use super::reading::Reading;
use super::refusal::Refusal;
use crate::algebra::{Sort, Var};
use crate::certificate::evidence::Model;
use crate::problem::System;
use crate::smtlib::{Function, Signature, Term, TermId};

const FIELD: &str =
    "  ∀ (R : Type) [Field R] [LE R] [LT R] [LawfulOrderLT R] [IsLinearOrder R] [OrderedRing R],\n";

pub struct Asserted<'a> {
    /// Among the assertions of the system.
    pub position: usize,
    pub line: u32,
    pub term: &'a Term,
    pub formula: Expr,
    /// The symbol for each variable of a quantifier.
    pub variables: FxHashMap<TermId, Symbol>,
}

pub struct Claim<'a> {
    pub constants: Vec<(Var, Symbol)>,
    pub functions: Vec<(&'a Function, Symbol)>,
    /// Without the objectives, which constrain nothing.
    pub assertions: Vec<Asserted<'a>>,
    /// For a model, what each constant and function is.
    pub values: Option<Vec<(Symbol, Lambda)>>,
    pub reading: Reading,
}

impl<'a> Claim<'a> {
    pub fn new(
        system: &'a System,
        signature: &Signature,
        model: Option<&Model>,
    ) -> Result<Self, Refusal> {
        let mut reading = Reading::default();
        let declare =
            |(var, name): (Var, &str)| (var, reading.declare(name.trim_matches('|'), var.sort()));
        let constants = signature.constants().map(declare).collect_vec();
        reading.constants = constants.iter().cloned().collect();
        let mut functions = Vec::new();
        for function in &system.functions {
            let symbol = reading.declare(&function.name, function.result);
            reading.functions.insert(function.name.clone(), symbol.clone());
            functions.push((&**function, symbol));
        }
        let mut assertions = Vec::new();
        for (position, assertion) in system.assertions.iter().enumerate() {
            let line = assertion.place.line;
            let unread = || Refusal::of(format!("the command on line {line}, of another theory,"));
            let origin = assertion.origin.as_ref().ok_or_else(unread)?;
            if origin.objective.is_none() {
                let formula = reading.read(&origin.term, Sort::Bool)?.body;
                let (term, variables) =
                    (origin.exact().ok_or_else(unread)?, reading.variables.clone());
                assertions.push(Asserted { position, line, term, formula, variables });
            }
        }
        let mut claim = Claim { constants, functions, assertions, values: None, reading };
        claim.values = model.map(|model| claim.values_in(model)).transpose()?;
        Ok(claim)
    }

    fn values_in(&mut self, model: &Model) -> Result<Vec<(Symbol, Lambda)>, Refusal> {
        if !model.irrational.is_empty() {
            return Err(Refusal::of("an irrational value"));
        }
        let value = |(var, symbol): &(Var, Symbol)| {
            (symbol.clone(), Expr::value(&model.values.get(*var), var.sort()).into())
        };
        let mut values = self.constants.iter().map(value).collect_vec();
        for (function, symbol) in &self.functions {
            // A model need not define a function that no assertion has.
            let mut definitions = model.definitions.iter();
            if let Some(it) = definitions.find(|it| !it.is_witness && *it.name == *function.name) {
                values.push((symbol.clone(), self.reading.read(&it.body, function.result)?));
            }
        }
        Ok(values)
    }

    /// Whether the claim speaks of the field `R`.
    pub fn has_reals(&self) -> bool {
        fn has_real(expr: &Expr) -> bool {
            expr.sort == Sort::Real
                || matches!(expr.node(), Node::Quantified(_, variable, _) if variable.sort == Sort::Real)
                || expr.node().parts().into_iter().any(has_real)
        }
        let in_functions =
            self.functions.iter().flat_map(|(it, _)| it.parameters.iter().chain([&it.result]));
        let mut sorts = self.constants.iter().map(|(_, symbol)| &symbol.sort).chain(in_functions);
        let bodies = self.values.iter().flatten().map(|(_, value)| &value.body);
        sorts.any(|sort| *sort == Sort::Real)
            || self.reading.operations.iter().any(Operation::has_reals)
            || self.assertions.iter().map(|it| &it.formula).chain(bodies).any(has_real)
    }

    /// The open values of the `zeroed` operations are zero.
    pub fn text(&self, zeroed: &BTreeSet<Operation>) -> String {
        let mut text = String::from(if self.has_reals() { FIELD } else { "" });
        for operation in &self.reading.operations {
            text += &operation.declaration(zeroed.contains(operation));
        }
        let (link, end) = match &self.values {
            Some(values) => {
                for (symbol, Lambda { parameters, body }) in values {
                    let head = format!("{} {}", symbol.name, binders(parameters));
                    text += &format!(
                        "  let {} : {} := {body};\n",
                        head.trim_end(),
                        type_of(symbol.sort)
                    );
                }
                ('∧', "True")
            }
            None => {
                if !self.constants.is_empty() {
                    text += &format!("  ∀ {},\n", binders(self.constants.iter().map(|(_, it)| it)));
                }
                for (function, symbol) in &self.functions {
                    let sorts = function.parameters.iter().chain([&function.result]);
                    text += &format!(
                        "  ∀ ({} : {}),\n",
                        symbol.name,
                        sorts.map(|it| type_of(*it)).format(" → ")
                    );
                }
                ('→', "False")
            }
        };
        for Asserted { line, formula, .. } in &self.assertions {
            text += &format!("  -- line {line}\n  {} {link}\n", At(formula, 36));
        }
        text + "  " + end
    }
}
