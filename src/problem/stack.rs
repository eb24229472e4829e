//! The assertion stack: what a script has declared, asserted and not yet popped.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::weaken::without_foreign_quantifiers;
use super::{Assertion, Entry, Formula, Glossary, Objective, Outside, Statement, translate};
use crate::algebra::{Role, Sort, Var};
use crate::smtlib::{
    Command, Fault, Op, ScriptError, Sexp, Signature, SignatureMark, TermId, Tree,
};

/// A state of the stack to come back to.
#[derive(Clone, Copy)]
pub struct StackMark {
    entries: usize,
    signature: SignatureMark,
    glossary: usize,
}

/// The options that have a bearing on what a script says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Whether declarations outlive `pop`.
    pub global_declarations: bool,
    /// Whether constants declared as Real are Ints.
    pub integer_unknowns: bool,
    /// Whether the fragment is that of certificate version 1.
    pub is_version_1: bool,
}

#[derive(Default)]
pub struct Stack {
    pub signature: Signature,
    pub dialect: Dialect,
    entries: Vec<Entry>,
    glossary: Glossary,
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

    /// Whether a command is in force that only a backend understands.
    pub fn has_forwarded(&self) -> bool {
        self.entries.last().is_some_and(|entry| entry.has_forwarded)
    }

    pub fn depth(&self) -> u64 {
        self.scopes.iter().map(|(_, levels)| levels).sum()
    }

    /// How many groups of `push` levels are open.
    pub fn scope(&self) -> usize {
        self.scopes.len()
    }

    pub fn mark(&self) -> StackMark {
        StackMark {
            entries: self.entries.len(),
            signature: self.signature.mark(),
            glossary: self.glossary.len(),
        }
    }

    pub fn restore(&mut self, mark: StackMark) {
        self.entries.truncate(mark.entries);
        self.signature.restore(mark.signature);
        self.glossary.truncate(mark.glossary);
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
                for entry in popped.into_iter().filter(Entry::is_declaration) {
                    self.append(Entry { scope, ..entry });
                }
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
        self.glossary.truncate(0);
        for entry in std::mem::take(&mut self.entries).into_iter().filter(Entry::is_declaration) {
            self.append(entry);
        }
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

    /// Enters a command without reading its terms and sorts, which only a backend understands.
    pub fn add_unread(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let mark = self.signature.mark();
        let statement = match command {
            Command::Declare(it) => {
                self.signature.declare_unread(it).map(|()| Statement::Declaration)
            }
            Command::Assert(term) => (self.signature.label_unread(term))
                .map(|()| Statement::Assertion(Assertion::unread(source.root().place()).into())),
            _ => Ok(Statement::Forwarded),
        };
        let statement = statement.inspect_err(|_| self.signature.restore(mark))?;
        self.record(source, statement, mark);
        Ok(())
    }

    pub fn add_unsupported(&mut self, source: &Arc<Tree>) {
        self.record(source, Statement::Unsupported, self.signature.mark());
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
        self.signature.is_version_1 = self.dialect.is_version_1;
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
            let outcome = Command::parse(source.root()).and_then(|it| self.enter(&source, it));
            if outcome.is_err() {
                self.restore(mark);
            }
        }
    }

    fn enter(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let mark = self.signature.mark();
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
                // One of another theory has it too.
                if assertion.witnesses.last() != Some(&var) {
                    assertion.witnesses.push(var);
                }
                Statement::Objective(assertion.into(), Objective { direction, var })
            }
            _ => return Ok(()),
        };
        self.record(source, statement, mark);
        Ok(())
    }

    fn record(&mut self, source: &Arc<Tree>, statement: Statement, before: SignatureMark) {
        let entry = Entry {
            source: source.clone(),
            statement,
            scope: self.scopes.len(),
            names: self.signature.functions_since(before).cloned().collect(),
            ambiguities: std::mem::take(&mut self.signature.terms.ambiguities),
            has_derivative: self.signature.has_derivative(source.root()),
            has_quantifier: source
                .root()
                .descendants()
                .any(|it| matches!(it.text(), "forall" | "exists")),
            serial: 0,
            has_forwarded: false,
        };
        self.append(entry);
    }

    fn append(&mut self, entry: Entry) {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        let has_forwarded = self.has_forwarded() || matches!(entry.statement, Statement::Forwarded);
        self.entries.push(Entry {
            serial: NEXT_SERIAL.fetch_add(1, Relaxed),
            has_forwarded,
            ..entry
        });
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
            Err(symbol) => {
                let loose = if equal_to.is_none() { self.loose_assertion(sexp)? } else { None };
                let consequence =
                    loose.unwrap_or_else(|| Assertion::of(Formula::TRUE, sexp.place()));
                return Ok(Assertion { outside: Some(Outside::Theory(symbol)), ..consequence });
            }
        };
        let objective = equal_to.map(|var| {
            *var = Var::new(Role::Unknown, self.signature.terms.sort(term), var.index());
            *var
        });
        let assertion = self.claim(term, objective, sexp)?;
        if !self.signature.has_names_since(mark) {
            self.signature.restore(mark);
        }
        Ok(assertion)
    }

    /// Translates a resolved Bool term, or else the claim that `objective` equals a numeric one.
    pub(super) fn claim(
        &mut self,
        term: TermId,
        objective: Option<Var>,
        source: Sexp,
    ) -> Result<Assertion, ScriptError> {
        let terms = &mut self.signature.terms;
        let claim = match (objective, terms.sort(term)) {
            (None, Sort::Bool) => term,
            (None, sort) => return Err(source.error(format!("expected a Bool term, found {sort}"))),
            (Some(_), Sort::Bool) => {
                return Err(source.error("expected a numeric term, found Bool"));
            }
            (Some(var), _) => {
                let name = terms.add(Op::Constant(var), var.sort(), &[]);
                terms.connect(Op::Equal, &[name, term])
            }
        };
        let mut assertion = self.translate(claim, source);
        assertion.witnesses.extend(objective);
        Ok(assertion)
    }

    /// A consequence of a term of another theory.
    fn loose_assertion(&mut self, sexp: Sexp) -> Result<Option<Assertion>, ScriptError> {
        let mark = self.signature.mark();
        let claim =
            if self.dialect.is_version_1 { None } else { self.signature.loose_claim(sexp)? };
        let claim = claim.and_then(|it| without_foreign_quantifiers(&mut self.signature.terms, it));
        let assertion = claim.map(|claim| self.translate(claim, sexp));
        self.signature.restore(mark);
        Ok(assertion)
    }

    pub(super) fn translate(&mut self, claim: TermId, source: Sexp) -> Assertion {
        let Signature { terms, supply, .. } = &mut self.signature;
        let glossary = (!self.dialect.is_version_1).then_some(&mut self.glossary);
        translate(terms, claim, supply, glossary, source.place())
    }
}
