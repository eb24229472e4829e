//! The commands that the assertion stack holds.

use std::sync::Arc;

use super::Assertion;
use crate::algebra::{Sort, Var};
use crate::smtlib::{
    Clause, Direction, Extension, Function, Sexp, Spelling, Symbol, Term, Tree, annotated_names,
};

/// A term to optimise. Its assertion says that `var` equals the term.
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    pub direction: Direction,
    pub var: Var,
    /// That of the term. The variable is a Real wherever the term has a declared function.
    pub sort: Sort,
}

pub enum Statement {
    /// The declaration of a constant of one of our sorts.
    Constant(Var),
    /// The declaration of a function of our sorts.
    Function(Arc<Function>),
    /// A definition that is not recursive. It is foreign if it has a symbol that is not arithmetic.
    Definition {
        is_foreign: bool,
    },
    /// Any other declaration.
    Declaration,
    Assertion(Arc<Assertion>),
    Objective(Arc<Assertion>, Objective),
    /// A rule or a constraint. It has no bearing on `check-sat`.
    Clause(Vec<Claim>),
    /// A command that only a backend understands. It may have added anything to the problem.
    Forwarded,
    /// A command that would have added to the problem, had there been a backend to take it.
    Unsupported,
}

/// A formula in which the variables of `declare-var` are free.
pub struct Claim {
    pub text: Tree,
    /// It has those as constants. `None` if only a backend can read the text.
    pub term: Option<Term>,
}

/// A command that is in force.
pub struct Entry {
    pub source: Arc<Tree>,
    /// The command of SyGuS or of z3's rules, if `source` is a declaration that stands for one.
    pub written: Option<Arc<Tree>>,
    pub statement: Statement,
    /// How many groups of `push` levels lie below it.
    pub scope: usize,
    /// No other entry ever has it.
    pub serial: u64,
    /// Whether it gives a function a name that none had.
    pub has_new_name: bool,
    pub spelling: Arc<Spelling>,
    /// Whether it uses our `derivative`, `integral` or `expectation`, which no backend knows.
    pub has_derivative: bool,
    /// Whether it, or an entry below it, is [`Statement::Forwarded`].
    pub(super) has_forwarded: bool,
}

/// A term of `check-sat-assuming`.
#[derive(Clone)]
pub struct Assumption {
    pub assertion: Arc<Assertion>,
    pub source: Arc<Tree>,
    pub spelling: Spelling,
}

impl Entry {
    /// What it declares, if it was written in SyGuS or for z3's rules.
    pub fn symbol(&self) -> Option<Symbol<'_>> {
        match Extension::parse(self.written.as_ref()?.root()) {
            Ok(Some(Extension::Symbol(symbol))) => Some(symbol),
            _ => None,
        }
    }

    pub fn clause(&self) -> Option<(Clause<'_>, &[Claim])> {
        let Statement::Clause(claims) = &self.statement else {
            return None;
        };
        match Extension::parse(self.source.root()) {
            Ok(Some(Extension::Clause(clause))) => Some((clause, claims)),
            _ => None,
        }
    }

    pub fn is_recursive_definition(&self) -> bool {
        matches!(self.statement, Statement::Declaration)
            && matches!(self.source.root().head(), Some("define-fun-rec" | "define-funs-rec"))
    }

    pub fn assertion(&self) -> Option<&Arc<Assertion>> {
        match &self.statement {
            Statement::Assertion(assertion) | Statement::Objective(assertion, _) => Some(assertion),
            _ => None,
        }
    }

    /// Whether it only introduces names.
    pub fn is_declaration(&self) -> bool {
        match self.statement {
            Statement::Constant(_)
            | Statement::Function(_)
            | Statement::Definition { .. }
            | Statement::Declaration => true,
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
