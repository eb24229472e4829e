//! The assertion stack: what a script has declared, asserted and not yet popped.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::translation::translate_origin;
use super::{
    Assertion, Assumption, Claim, Dialect, Entry, Glossary, Objective, Origin, Outside, Statement,
    System,
};
use crate::algebra::{Role, Sort, Var};
use crate::smtlib::{
    Clause, Command, Computed, Declaration, Direction, Elaborated, Meaning, Op, ScriptError, Sexp,
    Signature, SignatureMark, Term, Tree,
};

/// A state of the stack to come back to.
#[derive(Clone, Copy)]
pub struct StackMark {
    entries: usize,
    signature: SignatureMark,
    glossary: usize,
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
    /// Each is an entry's `source`, and how that was `written`.
    retired: Vec<(Arc<Tree>, Option<Arc<Tree>>)>,
    /// z3 takes no `rule` back. For each time that some have left the stack, the commands that were in force.
    pub kept_rules: Vec<Vec<Arc<Tree>>>,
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
            self.keep_rules(mark.entries);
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

    /// The entries from `first` on are about to go.
    fn keep_rules(&mut self, first: usize) {
        let is_rule = |entry: &Entry| matches!(entry.clause(), Some((Clause::Rule(_), _)));
        if self.entries[first..].iter().any(is_rule) {
            self.kept_rules.push(self.for_rules());
        }
    }

    /// The commands in force as they were written, but for the constraints of SyGuS.
    pub fn for_rules(&self) -> Vec<Arc<Tree>> {
        let has_bearing =
            |entry: &&Entry| matches!(entry.clause(), None | Some((Clause::Rule(_), _)));
        self.entries
            .iter()
            .filter(has_bearing)
            .map(|it| it.written.as_ref().unwrap_or(&it.source).clone())
            .collect()
    }

    /// Forgets everything but which variables have been used.
    pub fn clear(&mut self) {
        let supply = self.signature.supply.clone();
        *self = Stack::default();
        self.signature.supply = supply;
    }

    pub fn reset_assertions(&mut self) {
        self.pop(self.depth());
        self.keep_rules(0);
        self.glossary.truncate(0);
        for entry in std::mem::take(&mut self.entries).into_iter().filter(Entry::is_declaration) {
            self.append(entry);
        }
        if !self.dialect.global_declarations {
            let declarations = self.entries.drain(..).map(|entry| (entry.source, entry.written));
            let older = std::mem::take(&mut self.retired);
            self.retired = declarations.chain(older).collect();
            self.signature.restore(Signature::default().mark());
            // Of the declarations of one name, only the latest could ever come back.
            let mark = self.mark();
            self.revive();
            self.retired =
                self.entries.iter().map(|it| (it.source.clone(), it.written.clone())).collect();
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
            _ => {
                self.take_names_of(source.root());
                Ok(Statement::Forwarded)
            }
        };
        let statement = statement.inspect_err(|_| self.signature.restore(mark))?;
        self.record(source, statement, Computed::default(), mark);
        Ok(())
    }

    /// To be called before a backend gets a command, which may need some names as they are written. The
    /// entries from the first that had an alias for one count as new, so that they are sent again.
    pub fn drop_aliases_for(&mut self, command: Sexp) {
        let names = self.signature.drop_aliases_for(command);
        if names.is_empty() {
            return;
        }
        let mut has_changed = false;
        for entry in &mut self.entries {
            if let Some(spelling) = entry.spelling.without_aliases(&names) {
                (entry.spelling, has_changed) = (spelling.into(), true);
            }
            if has_changed {
                entry.serial = next_serial();
            }
        }
    }

    /// Notes the names that a command which only a backend understands may have declared.
    fn take_names_of(&mut self, command: Sexp) {
        match (command.head().unwrap_or_default(), command.items().nth(1)) {
            ("include", _) => self.signature.take_unread(Signature::UNSEEN),
            (head, Some(name)) if head.starts_with("de") => self.signature.take_unread(name.text()),
            _ => {}
        }
    }

    pub fn add_unsupported(&mut self, source: &Arc<Tree>) {
        self.record(source, Statement::Unsupported, Computed::default(), self.signature.mark());
    }

    /// Notes that the last entry stands for this command.
    pub fn note_written(&mut self, command: &Arc<Tree>) {
        if let Some(entry) = self.entries.last_mut() {
            entry.written = Some(command.clone());
        }
    }

    pub fn add_clause(&mut self, source: &Arc<Tree>, claims: Vec<Claim>) {
        self.record(source, Statement::Clause(claims), Computed::default(), self.signature.mark());
    }

    /// Adds a command of z3's rules that only z3 can read.
    pub fn add_unread_rule(&mut self, source: &Arc<Tree>) {
        self.add_clause(source, vec![Claim { text: source.root().to_tree(), term: None }]);
    }

    /// Elaborates a term that should be a Bool, and keeps none of the names that it gives.
    pub fn formula(&mut self, sexp: Sexp) -> Result<Elaborated<Term>, ScriptError> {
        self.attempt(|stack| {
            let mark = stack.signature.mark();
            let elaborated = stack.signature.term(sexp, Sort::Bool);
            stack.signature.restore(mark);
            elaborated
        })
    }

    /// Elaborates a term of any sort. The caller restores an earlier mark.
    pub fn term(&mut self, sexp: Sexp) -> Result<Elaborated<Term>, ScriptError> {
        self.attempt(|stack| stack.signature.term(sexp, Sort::Real))
    }

    /// Translates a Bool term without asserting it.
    pub fn assumption(&mut self, sexp: Sexp) -> Result<Assumption, ScriptError> {
        let (assertion, computed) = self.attempt(|stack| stack.assertion(sexp))?;
        Ok(self.assumption_of(sexp, assertion, computed))
    }

    /// The same for a term that only a backend understands.
    pub fn unread_assumption(&self, sexp: Sexp) -> Assumption {
        self.assumption_of(sexp, Assertion::unread(sexp.place()), Computed::default())
    }

    fn assumption_of(&self, sexp: Sexp, assertion: Assertion, computed: Computed) -> Assumption {
        let spelling = self.signature.spelling(sexp, computed.relative_to(sexp));
        Assumption { assertion: assertion.into(), source: sexp.to_tree().into(), spelling }
    }

    /// The assertions in force, and then the assumptions. One more stands for all forwarded commands,
    /// and then one for each recursive definition.
    pub fn system(&self, assumptions: &[Assumption]) -> System {
        let mut system = System { supply: self.signature.supply.clone(), ..System::default() };
        let (mut forwarded, mut recursive) = (None, Vec::new());
        for entry in &self.entries {
            let place = || entry.source.root().place();
            match &entry.statement {
                Statement::Function(function) => system.functions.push(function.clone()),
                Statement::Objective(_, objective) => system.objectives.push(*objective),
                Statement::Forwarded if forwarded.is_none() => {
                    forwarded = Some(Assertion::unread(place()))
                }
                Statement::Declaration if entry.is_recursive_definition() => {
                    recursive.push(Assertion::outside(Outside::Recursion, place()));
                }
                Statement::Declaration | Statement::Unsupported => {
                    let command = entry.source.root();
                    let predicate = self.signature.foreign_predicate(command);
                    let is_sort = matches!(
                        command.head(),
                        Some("declare-sort" | "declare-datatype" | "declare-datatypes")
                    );
                    system.has_only_predicates = (system.has_only_predicates
                        || !system.has_other_symbols)
                        && (is_sort || predicate.is_some());
                    system.has_other_symbols = true;
                    system.foreign_predicates.extend(predicate.map(Arc::new));
                }
                _ => {}
            }
            if let Some(assertion) = entry.assertion() {
                system.assertions.push(assertion.clone());
                system.scopes.push(entry.scope);
            }
        }
        system.assertions.extend(assumptions.iter().map(|assumption| assumption.assertion.clone()));
        system.assertions.extend(forwarded.into_iter().chain(recursive).map(Arc::new));
        system.scopes.resize(system.assertions.len(), System::TEMPORARY);
        system
    }

    fn attempt<T>(
        &mut self,
        action: impl Fn(&mut Stack) -> Result<T, ScriptError>,
    ) -> Result<T, ScriptError> {
        self.signature.is_version_1 = self.dialect.is_version_1;
        self.signature.is_algebraic = self.dialect.is_algebraic;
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
        for (source, written) in self.retired.clone() {
            let mark = self.mark();
            let outcome = Command::parse(source.root()).and_then(|it| self.enter(&source, it));
            match (outcome, written) {
                (Err(_), _) => self.restore(mark),
                (_, Some(written)) => self.note_written(&written),
                (_, None) => {}
            }
        }
    }

    fn enter(&mut self, source: &Arc<Tree>, command: Command) -> Result<(), ScriptError> {
        let mark = self.signature.mark();
        let (statement, computed) = match command {
            Command::Declare(declaration) => self.declaration(declaration)?,
            Command::Assert(term) => {
                let (assertion, computed) = self.assertion(term)?;
                let assertion = Assertion { place: source.root().place(), ..assertion };
                (Statement::Assertion(assertion.into()), computed)
            }
            Command::Optimize(direction, term) => {
                let (assertion, objective, computed) = self.objective(term, direction)?;
                (Statement::Objective(assertion.into(), objective), computed)
            }
            _ => return Err(source.root().error("this command adds nothing to the assertions")),
        };
        self.drop_aliases_for(source.root());
        self.record(source, statement, computed, mark);
        Ok(())
    }

    fn record(
        &mut self,
        source: &Arc<Tree>,
        statement: Statement,
        computed: Computed,
        before: SignatureMark,
    ) {
        let command = source.root();
        self.append(Entry {
            source: source.clone(),
            written: None,
            statement,
            scope: self.scopes.len(),
            has_new_name: self.signature.has_functions_since(before),
            spelling: self.signature.spelling(command, computed).into(),
            has_derivative: self.signature.has_derivative(command),
            serial: 0,
            has_forwarded: false,
        });
    }

    fn append(&mut self, entry: Entry) {
        let has_forwarded = self.has_forwarded() || matches!(entry.statement, Statement::Forwarded);
        self.entries.push(Entry { serial: next_serial(), has_forwarded, ..entry });
    }

    fn declaration(
        &mut self,
        declaration: Declaration,
    ) -> Result<(Statement, Computed), ScriptError> {
        let declared = self.signature.declare(declaration, self.dialect.integer_unknowns)?;
        let statement = match (declared.constant, declaration) {
            (Some(var), _) => Statement::Constant(var),
            (_, Declaration::Function { name, .. }) => self
                .signature
                .function(name.text())
                .cloned()
                .map_or(Statement::Declaration, Statement::Function),
            (_, Declaration::Definition { name, body, .. }) => Statement::Definition {
                is_foreign: matches!(self.signature.meaning(name.text()), Some(Meaning::Foreign))
                    && (self.dialect.is_algebraic
                        || !self.signature.is_analytic_definition(name.text(), body)),
            },
            (_, Declaration::SortAlias { sort, .. }) => {
                Statement::Definition { is_foreign: sort.is_list() }
            }
            (_, Declaration::Foreign(_)) => Statement::Declaration,
        };
        Ok((statement, declared.computed))
    }

    fn assertion(&mut self, sexp: Sexp) -> Result<(Assertion, Computed), ScriptError> {
        let elaborated = self.signature.term(sexp, Sort::Bool)?;
        let sort = elaborated.value.as_ref().map_or(Sort::Bool, |term| term.sort(term.root()));
        if sort != Sort::Bool && elaborated.traits.foreign.is_none() {
            return Err(sexp.error(format!("expected a Bool term, found {sort}")));
        }
        Ok(self.translate(elaborated.map(|term| (sort == Sort::Bool).then_some(term)), None, sexp))
    }

    /// The claim that a new unknown equals a numeric term. One that is not arithmetic counts as a Real.
    fn objective(
        &mut self,
        sexp: Sexp,
        direction: Direction,
    ) -> Result<(Assertion, Objective, Computed), ScriptError> {
        let elaborated = self.signature.term(sexp, Sort::Real)?;
        let sort = elaborated.value.as_ref().map_or(Sort::Real, |term| term.sort(term.root()));
        let var = match (&elaborated.traits.foreign, sort) {
            (None, Sort::Bool) => return Err(sexp.error("expected a numeric term, found Bool")),
            (None, _) => self.signature.supply.fresh(Role::Unknown, sort),
            (Some(_), _) => self.signature.supply.fresh(Role::Unknown, Sort::Real),
        };
        let equation = |term: Term| {
            term.edit(|terms, root| {
                let name = terms.add(Op::Constant(var), var.sort(), &[]);
                terms.connect(Op::Equal, &[name, root])
            })
        };
        let claim = elaborated.map(|term| (sort != Sort::Bool).then(|| equation(term)));
        let (assertion, computed) = self.translate(claim, Some(var), sexp);
        Ok((assertion, Objective { direction, var, sort }, computed))
    }

    fn translate(
        &mut self,
        claim: Elaborated<Term>,
        objective: Option<Var>,
        source: Sexp,
    ) -> (Assertion, Computed) {
        let Elaborated { value, traits, computed } = claim;
        let Some(term) = value else {
            let reason = Outside::Theory(traits.foreign.unwrap_or_default());
            let witnesses = Vec::from_iter(objective);
            return (
                Assertion { witnesses, ..Assertion::outside(reason, source.place()) },
                computed,
            );
        };
        let glossary = (!self.dialect.is_version_1).then_some(&mut self.glossary);
        let origin = Origin { term, traits, objective };
        (translate_origin(origin, &mut self.signature.supply, glossary, source.place()), computed)
    }
}

fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}
