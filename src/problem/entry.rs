//! The commands that the assertion stack holds.

use std::sync::Arc;

use super::Assertion;
use crate::algebra::Var;
use crate::smtlib::{Ambiguities, Direction, Sexp, Tree, annotated_names};

/// A term to optimise. Its assertion says that `var` equals the term.
#[derive(Clone, Copy)]
pub struct Objective {
    pub direction: Direction,
    pub var: Var,
}

pub enum Statement {
    /// The declaration of a constant of one of our sorts.
    Constant(Var),
    /// Any other declaration or definition.
    Declaration,
    Assertion(Arc<Assertion>),
    Objective(Arc<Assertion>, Objective),
    /// A command that only a backend understands. It may have added anything to the problem.
    Forwarded,
    /// A command that would have added to the problem, had there been a backend to take it.
    Unsupported,
}

/// A command that is in force.
pub struct Entry {
    pub source: Arc<Tree>,
    pub statement: Statement,
    /// How many groups of `push` levels lie below it.
    pub scope: usize,
    /// No other entry ever has it.
    pub serial: u64,
    /// The functions that it introduces.
    pub names: Vec<Arc<str>>,
    pub ambiguities: Ambiguities,
    /// Whether it uses our `derivative`, which no backend knows.
    pub has_derivative: bool,
    pub has_quantifier: bool,
    /// Whether it, or an entry below it, is [`Statement::Forwarded`].
    pub(super) has_forwarded: bool,
}

impl Entry {
    pub fn assertion(&self) -> Option<&Arc<Assertion>> {
        match &self.statement {
            Statement::Assertion(assertion) | Statement::Objective(assertion, _) => Some(assertion),
            _ => None,
        }
    }

    /// Whether it only introduces names.
    pub fn is_declaration(&self) -> bool {
        match self.statement {
            Statement::Constant(_) | Statement::Declaration => true,
            Statement::Forwarded => {
                self.source.root().head().is_some_and(|it| it.starts_with("declare-"))
            }
            _ => false,
        }
    }

    /// The command's first argument: the term of an assertion or an objective.
    pub fn term(&self) -> Sexp<'_> {
        self.source.root().items().nth(1).unwrap_or(self.source.root())
    }

    /// The name of a `:named` assertion.
    pub fn label(&self) -> Option<Sexp<'_>> {
        annotated_names(self.term())
            .next()
            .filter(|_| matches!(self.statement, Statement::Assertion(_)))
    }
}
