//! The assertion stack: what a script has declared, asserted and not yet popped.

use std::sync::{Arc, OnceLock};

use super::{Assertion, Outside, translate};
use crate::algebra::{Role, Sort, Var};
use crate::smtlib::{
    Command, Direction, Fault, Op, ScriptError, Sexp, Signature, SignatureMark, TermId, Tree,
    annotated_names, verbatim,
};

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
}

/// A command that is in force.
pub struct Entry {
    pub source: Arc<Tree>,
    pub statement: Statement,
    /// How many groups of `push` levels lie below it.
    pub scope: usize,
    text: OnceLock<Arc<str>>,
}

impl Entry {
    pub fn assertion(&self) -> Option<&Arc<Assertion>> {
        match &self.statement {
            Statement::Constant(_) | Statement::Declaration => None,
            Statement::Assertion(assertion) | Statement::Objective(assertion, _) => Some(assertion),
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

    /// The command as a backend should read it. An objective is a constant that equals its term.
    pub fn text(&self, signature: &Signature) -> &Arc<str> {
        self.text.get_or_init(|| match self.statement {
            Statement::Objective(_, Objective { var, .. }) => {
                let (sort, term) = (var.sort(), verbatim::for_backend(self.term(), signature));
                format!("(declare-const {var} {sort})(assert (= {var} {term}))").into()
            }
            // Its sort may differ from the one that is written.
            Statement::Constant(var) => {
                let name = verbatim::constant(self.term().text(), signature);
                format!("(declare-const {name} {})", var.sort()).into()
            }
            _ => verbatim::for_backend(self.source.root(), signature).into(),
        })
    }
}

/// A state of the stack to come back to.
#[derive(Clone, Copy)]
pub struct StackMark {
    entries: usize,
    signature: SignatureMark,
}

/// The options that have a bearing on what a script says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Whether declarations outlive `pop`.
    pub global_declarations: bool,
    /// Whether constants declared as Real are Ints.
    pub integer_unknowns: bool,
}

#[derive(Default)]
pub struct Stack {
    pub signature: Signature,
    pub dialect: Dialect,
    entries: Vec<Entry>,
    /// Each `push` that is in force, with the number of its levels.
    scopes: Vec<(StackMark, u64)>,
    /// The declarations that `reset-assertions` removed. The standard says they are gone, but z3
    /// keeps them and clients rely on it. So they come back when a command fails without them.
    retired: Vec<Arc<Tree>>,
}

impl Stack {
    pub fn new(dialect: Dialect) -> Self {
        Stack { dialect, ..Stack::default() }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn depth(&self) -> u64 {
        self.scopes.iter().map(|(_, levels)| levels).sum()
    }

    pub fn mark(&self) -> StackMark {
        StackMark { entries: self.entries.len(), signature: self.signature.mark() }
    }

    pub fn restore(&mut self, mark: StackMark) {
        self.entries.truncate(mark.entries);
        self.signature.restore(mark.signature);
    }

    pub fn push(&mut self, levels: u64) {
        if levels > 0 {
            self.scopes.push((self.mark(), levels));
        }
    }

    /// Pops at most as many levels as there are.
    pub fn pop(&mut self, mut levels: u64) {
        while levels > 0
            && let Some((mark, pushed)) = self.scopes.pop()
        {
            if self.dialect.global_declarations {
                let popped = self.entries.split_off(mark.entries);
                let scope = self.scopes.len();
                let kept = popped.into_iter().filter(|entry| entry.assertion().is_none());
                self.entries.extend(kept.map(|entry| Entry { scope, ..entry }));
            } else {
                self.restore(mark);
            }
            self.push(pushed.saturating_sub(levels));
            levels = levels.saturating_sub(pushed);
        }
    }

    /// Forgets everything but which variables have been used.
    pub fn clear(&mut self) {
        let supply = self.signature.supply.clone();
        *self = Stack::default();
        self.signature.supply = supply;
    }

    pub fn reset_assertions(&mut self) {
        self.pop(self.depth());
        self.entries.retain(|entry| entry.assertion().is_none());
        if !self.dialect.global_declarations {
            let declarations = self.entries.drain(..).map(|entry| entry.source);
            let older = std::mem::take(&mut self.retired);
            self.retired = declarations.chain(older).collect();
            self.signature.restore(Signature::default().mark());
            // Of the declarations of one name, only the latest could ever come back.
            let mark = self.mark();
            self.revive();
            self.retired = self.entries.iter().map(|entry| entry.source.clone()).collect();
            self.restore(mark);
        }
    }

    /// Carries out a declaration, an assertion or an objective. An error changes nothing.
    pub fn add(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        self.attempt(|stack| stack.enter(source, command))
    }

    /// Resolves a term, or gives the foreign symbol in it. The caller restores an earlier mark.
    pub fn term(&mut self, sexp: Sexp) -> Result<Result<TermId, String>, ScriptError> {
        self.attempt(|stack| stack.resolve(sexp))
    }

    /// Translates a Bool term without asserting it.
    pub fn assumption(&mut self, sexp: Sexp) -> Result<Assertion, ScriptError> {
        self.attempt(|stack| stack.assertion(sexp, None))
    }

    fn attempt<T>(
        &mut self,
        action: impl Fn(&mut Stack) -> Result<T, ScriptError>,
    ) -> Result<T, ScriptError> {
        let mark = self.mark();
        let mut outcome = action(self);
        if outcome.is_err() && !self.retired.is_empty() {
            self.restore(mark);
            self.revive();
            outcome = action(self);
        }
        outcome.inspect_err(|_| self.restore(mark))
    }

    fn revive(&mut self) {
        for source in self.retired.clone() {
            let mark = self.mark();
            if Command::parse(source.root())
                .and_then(|command| self.enter(&source, command))
                .is_err()
            {
                self.restore(mark);
            }
        }
    }

    fn enter(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let statement = match command {
            Command::Declare(declaration) => {
                let constant =
                    self.signature.declare(declaration, self.dialect.integer_unknowns)?;
                constant.map_or(Statement::Declaration, Statement::Constant)
            }
            Command::Assert(term) => {
                let assertion =
                    Assertion { place: source.root().place(), ..self.assertion(term, None)? };
                Statement::Assertion(assertion.into())
            }
            Command::Optimize(direction, term) => {
                let mut var = self.signature.supply.fresh(Role::Unknown, Sort::Real);
                let mut assertion = self.assertion(term, Some(&mut var))?;
                assertion.witnesses.push(var);
                Statement::Objective(assertion.into(), Objective { direction, var })
            }
            _ => return Ok(()),
        };
        let (source, scope) = (source.clone(), self.scopes.len());
        self.entries.push(Entry { source, statement, scope, text: OnceLock::new() });
        Ok(())
    }

    fn resolve(&mut self, sexp: Sexp) -> Result<Result<TermId, String>, ScriptError> {
        match self.signature.term(sexp) {
            Ok(term) => Ok(Ok(term)),
            Err(Fault::Foreign(symbol)) => Ok(Err(symbol)),
            Err(Fault::Invalid(error)) => Err(error),
        }
    }

    /// Translates a Bool term, or else the claim that `equal_to`, given the sort of a numeric term,
    /// equals that term.
    fn assertion(
        &mut self,
        sexp: Sexp,
        equal_to: Option<&mut Var>,
    ) -> Result<Assertion, ScriptError> {
        let mark = self.signature.mark();
        let term = match self.resolve(sexp)? {
            Ok(term) => term,
            Err(symbol) => return Ok(Assertion::outside(Outside::Theory(symbol), sexp.place())),
        };
        let Signature { terms, supply, .. } = &mut self.signature;
        let claim = match (equal_to, terms.sort(term)) {
            (None, Sort::Bool) => term,
            (None, sort) => return Err(sexp.error(format!("expected a Bool term, found {sort}"))),
            (Some(_), Sort::Bool) => return Err(sexp.error("expected a numeric term, found Bool")),
            (Some(var), sort) => {
                *var = Var::new(Role::Unknown, sort, var.index());
                let name = terms.add(Op::Constant(*var), sort, &[]);
                terms.connect(Op::Equal, &[name, term])
            }
        };
        let assertion = translate(terms, claim, supply, sexp.place());
        if !self.signature.has_names_since(mark) {
            self.signature.restore(mark);
        }
        Ok(assertion)
    }
}
