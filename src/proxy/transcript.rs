//! The commands that are in force, as text for a backend.

use std::sync::{Arc, OnceLock};

use super::Preamble;
use crate::algebra::{Sort, Var};
use crate::backend::Profile;
use crate::problem::{Entry, Stack, Statement};
use crate::smtlib::verbatim::{self, Spelling, Taken};
use crate::smtlib::{Meaning, Reading, Sexp, Tree, is_operator};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The declaration of a constant of ours. Its sort may differ from the one that is written.
    Constant(Var),
    Declaration,
    Assertion,
    /// An objective that we improve ourselves: the declaration of a constant that equals its term.
    Objective(Var),
    Other,
    /// The backend has not taken it.
    Omitted,
}

/// One entry of the stack. Its text is written when it is first needed.
pub struct Line {
    serial: u64,
    pub scope: usize,
    pub role: Role,
    source: Arc<Tree>,
    spelling: Spelling,
    text: OnceLock<String>,
}

impl Line {
    fn argument(&self) -> Sexp<'_> {
        self.source.root().items().nth(1).unwrap_or(self.source.root())
    }

    /// The variable that the line declares, with the backend's name for it.
    fn constant(&self) -> Option<(Var, String)> {
        match self.role {
            Role::Constant(var) => Some((var, self.spelling.constant(self.argument().text()))),
            Role::Objective(var) => Some((var, verbatim::auxiliary(var.index()))),
            _ => None,
        }
    }

    pub(super) fn text(&self) -> &str {
        self.text.get_or_init(|| {
            let Some((var, name)) = self.constant() else {
                let is_omitted = self.role == Role::Omitted;
                return if is_omitted {
                    String::new()
                } else {
                    self.spelling.command(self.source.root())
                };
            };
            let declaration = format!("(declare-fun {name} () {})", var.sort());
            match self.role {
                Role::Objective(_) => {
                    format!(
                        "{declaration} (assert (= {name} {}))",
                        self.spelling.term(self.argument())
                    )
                }
                _ => declaration,
            }
        })
    }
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
    leaves_objectives: bool,
    /// How terms are spelled before the first line.
    first_spelling: Spelling,
}

impl Transcript {
    pub fn new(backend: Option<&Profile>) -> Self {
        let mut transcript = Transcript::default();
        transcript.first_spelling.has_sqrt = backend.is_some_and(|it| it.has_sqrt);
        transcript
    }

    /// Follows the stack, in time for the entries that have changed. With `leaves_objectives`, the
    /// backend gets those as they were written.
    pub fn update(&mut self, stack: &Stack, preamble: Preamble, leaves_objectives: bool) {
        if *self.preamble != preamble {
            self.preamble = preamble.into();
        }
        let (entries, lines) = (stack.entries(), Arc::make_mut(&mut self.lines));
        if std::mem::replace(&mut self.leaves_objectives, leaves_objectives) != leaves_objectives
            && let Some(first) =
                entries.iter().position(|it| matches!(it.statement, Statement::Objective(..)))
        {
            lines.truncate(first);
        }
        lines.truncate(entries.len());
        while lines.last().is_some_and(|line| line.serial != entries[lines.len() - 1].serial) {
            lines.pop();
        }
        for entry in &entries[lines.len()..] {
            let spelling = lines.last().map_or(&self.first_spelling, |line| &line.spelling).clone();
            lines.push(line(entry, stack, spelling, leaves_objectives).into());
        }
        self.scope = stack.scope();
    }

    /// The lines whose positions `keeps` accepts.
    pub fn excerpt(&self, keeps: impl Fn(usize) -> bool) -> Transcript {
        let kept = self.lines.iter().enumerate().filter(|(position, _)| keeps(*position));
        let lines = Arc::new(kept.map(|(_, line)| line.clone()).collect());
        Transcript { lines, is_excerpt: true, ..self.clone() }
    }

    /// How terms are spelled after the last line.
    pub fn spelling(&self) -> Spelling {
        let mut spelling =
            self.lines.last().map_or(&self.first_spelling, |line| &line.spelling).clone();
        spelling.has_integer_powers = false;
        spelling
    }

    /// The constants of ours and the objectives, with the backend's names for them.
    pub fn constants(&self) -> Vec<(Var, String)> {
        self.lines.iter().filter_map(|line| line.constant()).collect()
    }

    /// The logic of the script, if Yices has one for it.
    pub fn arithmetic_logic(&self, is_linear: bool) -> Option<String> {
        let (mut has_ints, mut has_reals, mut has_quantifiers) = (false, false, false);
        for line in self.lines.iter() {
            has_ints |= matches!(line.role, Role::Constant(var) if var.sort() == Sort::Int);
            for part in line.source.root().descendants() {
                match part.text() {
                    "Int" | "to_int" | "is_int" | "div" | "mod" => has_ints = true,
                    "Real" => has_reals = true,
                    "forall" | "exists" => has_quantifiers = true,
                    _ => {}
                }
            }
        }
        let numbers = match (has_ints, has_reals) {
            (true, true) => "IRA",
            (true, false) => "IA",
            (false, _) => "RA",
        };
        match (has_quantifiers, is_linear) {
            (false, _) => Some(format!("QF_{}{numbers}", if is_linear { "L" } else { "N" })),
            (true, true) if numbers != "IRA" => Some(format!("L{numbers}")),
            _ => None,
        }
    }

    pub fn has_quantifiers(&self) -> bool {
        let mut parts = self.lines.iter().flat_map(|line| line.source.root().descendants());
        parts.any(|part| matches!(part.text(), "forall" | "exists"))
    }
}

fn line(entry: &Entry, stack: &Stack, mut spelling: Spelling, leaves_objectives: bool) -> Line {
    for name in &entry.names {
        let taken = match stack.signature.meaning(name) {
            Some(Meaning::Term(_)) => Taken::Constant,
            Some(Meaning::Macro(_)) => Taken::Macro,
            // Solvers refuse to declare one of their own operators anew.
            _ if is_operator(name) && stack.signature.reading(name).is_some_and(is_arithmetic) => {
                Taken::Macro
            }
            _ => Taken::Foreign,
        };
        spelling.take(name, taken);
    }
    if matches!(entry.statement, Statement::Forwarded) {
        match entry.source.root().head().unwrap_or_default() {
            "include" => spelling.take_loose_operators(),
            head if head.starts_with("de") => spelling.take(entry.term().text(), Taken::Foreign),
            _ => {}
        }
    }
    spelling.has_integer_powers = entry.ambiguities.has_integer_power;
    let role = match &entry.statement {
        Statement::Constant(var) => Role::Constant(*var),
        Statement::Assertion(_) => Role::Assertion,
        Statement::Objective(_, objective) if !leaves_objectives => Role::Objective(objective.var),
        Statement::Unsupported => Role::Omitted,
        _ if entry.is_declaration() => Role::Declaration,
        _ => Role::Other,
    };
    let Entry { serial, scope, .. } = *entry;
    Line { serial, scope, role, source: entry.source.clone(), spelling, text: OnceLock::new() }
}

fn is_arithmetic(reading: &Reading) -> bool {
    matches!(reading, Reading::Declared { parameters, .. }
        if !parameters.is_empty() && parameters.iter().all(|sort| sort.ours().is_some()))
}
