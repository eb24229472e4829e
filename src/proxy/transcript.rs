//! The commands that are in force, as text for a backend.

use std::sync::{Arc, OnceLock};

use super::Preamble;
use super::contents::{Content, Contents};
use crate::algebra::{Sort, Var};
use crate::problem::{Assumption, Entry, Stack, Statement};
use crate::smtlib::{Computed, Sexp, Spelled, Spelling, Tree, alias};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The declaration of a constant of ours. Its sort may differ from the one that is written.
    Constant(Var),
    Declaration,
    Assertion,
    /// An objective that we improve ourselves: the declaration of a constant that equals its term.
    Objective(Var),
    /// An objective as it was written.
    BackendsObjective,
    Other,
    /// The backend has not taken it, or has no use for it.
    Omitted,
}

/// One entry of the stack. Its text is written when it is first needed.
pub struct Line {
    serial: u64,
    pub scope: usize,
    pub role: Role,
    source: Arc<Tree>,
    spelling: Arc<Spelling>,
    has_new_name: bool,
    is_named: bool,
    has_sqrt: bool,
    /// Of this line and all below it.
    contents: Contents,
    spelled: OnceLock<Spelled>,
}

impl Line {
    fn new(entry: &Entry, below: Contents, leaves_objectives: bool, has_sqrt: bool) -> Line {
        let role = match &entry.statement {
            Statement::Constant(var) => Role::Constant(*var),
            Statement::Assertion(_) => Role::Assertion,
            Statement::Objective(..) if leaves_objectives => Role::BackendsObjective,
            Statement::Objective(_, objective) => Role::Objective(objective.var),
            Statement::Unsupported | Statement::Clause(_) => Role::Omitted,
            _ if entry.is_declaration() => Role::Declaration,
            _ => Role::Other,
        };
        Line {
            serial: entry.serial,
            scope: entry.scope,
            role,
            source: entry.source.clone(),
            spelling: entry.spelling.clone(),
            has_new_name: entry.has_new_name,
            has_sqrt,
            contents: below | Contents::of_entry(entry),
            is_named: entry.label().is_some(),
            spelled: OnceLock::new(),
        }
    }

    fn argument(&self) -> Sexp<'_> {
        self.source.root().items().nth(1).unwrap_or(self.source.root())
    }

    /// The variable that the line declares, with the backend's name for it.
    fn constant(&self) -> Option<(Var, String)> {
        match self.role {
            Role::Constant(var) => Some((var, self.spelling.constant(self.argument().text()))),
            Role::Objective(var) => Some((var, alias::auxiliary(var.index()))),
            _ => None,
        }
    }

    /// Whether the system has an assertion for it.
    pub(super) fn is_assertion(&self) -> bool {
        matches!(self.role, Role::Assertion | Role::Objective(_) | Role::BackendsObjective)
    }

    /// For a named assertion, the Bool that switches it on in a tracked transcript.
    pub(super) fn selector(&self) -> Option<String> {
        self.is_named.then(|| alias::selector(self.serial))
    }

    pub(super) fn tracked_text(&self) -> Option<String> {
        Some(tracked(&self.selector()?, &self.spelling.term(self.argument(), self.has_sqrt).text))
    }

    pub(super) fn text(&self) -> &str {
        &self.spelled().text
    }

    pub(super) fn spelled(&self) -> &Spelled {
        self.spelled.get_or_init(|| match (self.role, self.constant()) {
            (Role::Omitted, _) => Spelled::default(),
            (_, None) => {
                self.spelling.command(self.source.root(), self.has_new_name, self.has_sqrt)
            }
            (role, Some((var, name))) => {
                let declaration = format!("(declare-fun {name} () {})", var.sort());
                if role == Role::Constant(var) {
                    return Spelled { text: declaration, inexact: None };
                }
                let Spelled { text, inexact } = self.spelling.term(self.argument(), self.has_sqrt);
                Spelled { text: format!("{declaration} (assert (= {name} {text}))"), inexact }
            }
        })
    }
}

/// The commands by which `term` holds if `selector` is assumed.
pub(super) fn tracked(selector: &str, term: &str) -> String {
    format!("(declare-fun {selector} () Bool) (assert (=> {selector} {term}))")
}

/// Cheap to clone, so that a strategy can have one of its own.
#[derive(Clone, Default)]
pub struct Transcript {
    pub preamble: Arc<Preamble>,
    pub(super) lines: Arc<Vec<Arc<Line>>>,
    /// How many groups of `push` levels are open.
    pub(super) scope: usize,
    /// Whether it is some of the lines of another transcript.
    pub(super) is_excerpt: bool,
    /// Whether each named assertion holds only if its selector is assumed.
    pub(super) is_tracked: bool,
    /// Whether our own strategies would misread it. The backend then gets the objectives as they were written.
    pub is_left_to_backend: bool,
    /// Whether the backend knows `sqrt`.
    has_sqrt: bool,
}

impl Transcript {
    /// Follows the stack, in time for the entries that have changed.
    pub(super) fn update(&mut self, stack: &Stack, preamble: &Arc<Preamble>, has_sqrt: bool) {
        (self.preamble, self.has_sqrt, self.scope) = (preamble.clone(), has_sqrt, stack.scope());
        let (entries, lines) = (stack.entries(), Arc::make_mut(&mut self.lines));
        let is_objective = |entry: &Entry| matches!(entry.statement, Statement::Objective(..));
        let has_several_objectives =
            || entries.iter().filter(|it| is_objective(it)).nth(1).is_some();
        let is_left =
            stack.has_forwarded() || (preamble.has_other_priority && has_several_objectives());
        if std::mem::replace(&mut self.is_left_to_backend, is_left) != is_left
            && let Some(first) = entries.iter().position(is_objective)
        {
            lines.truncate(first);
        }
        lines.truncate(entries.len());
        while lines.last().is_some_and(|line| line.serial != entries[lines.len() - 1].serial) {
            lines.pop();
        }
        for entry in &entries[lines.len()..] {
            let below = lines.last().map_or(Contents::default(), |line| line.contents);
            lines.push(Line::new(entry, below, is_left, has_sqrt).into());
        }
    }

    /// The lines whose positions `keeps` accepts.
    pub fn excerpt(&self, mut keeps: impl FnMut(usize) -> bool) -> Transcript {
        let kept = self.lines.iter().enumerate().filter(|(position, _)| keeps(*position));
        let lines = Arc::new(kept.map(|(_, line)| line.clone()).collect());
        Transcript { lines, is_excerpt: true, ..self.clone() }
    }

    pub fn spell(&self, assumption: &Assumption) -> Spelled {
        assumption.spelling.term(assumption.source.root(), self.has_sqrt)
    }

    /// A term that is not on the `stack`, with what elaboration has `computed` of it.
    pub fn spell_term(&self, stack: &Stack, term: Sexp, computed: Computed) -> String {
        stack.signature.spelling(term, computed).term(term, self.has_sqrt).text
    }

    /// A command that is not on the `stack`.
    pub fn spell_command(&self, stack: &Stack, command: Sexp) -> String {
        stack
            .signature
            .spelling(command, Computed::default())
            .command(command, false, self.has_sqrt)
            .text
    }

    /// The constants of ours and the objectives, with the backend's names for them.
    pub fn constants(&self) -> Vec<(Var, String)> {
        self.constants_among(|_| true)
    }

    pub fn constants_among(&self, is_wanted: impl Fn(Var) -> bool) -> Vec<(Var, String)> {
        let may_be_wanted =
            |line: &&Arc<Line>| !matches!(line.role, Role::Constant(var) if !is_wanted(var));
        self.lines.iter().filter(may_be_wanted).filter_map(|line| line.constant()).collect()
    }

    pub(super) fn contents(&self) -> Contents {
        self.lines.last().map_or(Contents::default(), |line| line.contents)
    }

    /// The logic of the script, if Yices has one for it.
    pub fn arithmetic_logic(&self, is_linear: bool) -> Option<String> {
        let (mut has_ints, mut has_reals) = (false, false);
        for line in self.lines.iter() {
            has_ints |= matches!(line.role, Role::Constant(var) if var.sort() == Sort::Int);
            for part in line.source.root().descendants() {
                match part.text() {
                    "Int" | "to_int" | "is_int" | "div" | "mod" => has_ints = true,
                    "Real" => has_reals = true,
                    _ => {}
                }
            }
        }
        let numbers = match (has_ints, has_reals) {
            (true, true) => "IRA",
            (true, false) => "IA",
            (false, _) => "RA",
        };
        match (self.contents().has(Content::Quantifier), is_linear) {
            (false, _) => Some(format!("QF_{}{numbers}", if is_linear { "L" } else { "N" })),
            (true, true) if numbers != "IRA" => Some(format!("L{numbers}")),
            _ => None,
        }
    }
}
