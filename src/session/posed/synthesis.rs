//! `check-synth`.

use std::sync::Arc;

use itertools::Itertools;

use super::solution::Solution;
use super::verify::{negated, with_definitions};
use crate::engine::{Decided, Limits};
use crate::plan::{Name, times};
use crate::problem::script::{Grammar, Posed};
use crate::session::last_check::LastCheck;
use crate::session::{Answer, Reply, Session};
use crate::smtlib::{ScriptError, Sexp, Tree, read_constant};

/// Who looks for another solution where the first cannot be given, with at most so many pieces. A small
/// one is the most likely to be in a grammar.
const OTHER_SEARCHES: [(&[Name], Option<usize>); 3] = [
    (&[Name::Horn, Name::Templates], Some(1)),
    (&[Name::Horn, Name::Pieces], None),
    (&[Name::Templates], None),
];

impl Session {
    pub(in crate::session) fn check_synth(&mut self, command: Sexp) -> Result<Reply, ScriptError> {
        let limits = self.limits();
        self.script.checks += 1;
        let posed = self.script.pose_synthesis()?;
        let mut inner = self.inner_for_synthesis(&posed)?;
        let outcome = match inner.check_within(&limits) {
            Answer::Sat => self.solution(&mut inner, &posed, &limits),
            Answer::Unsat => Ok("infeasible".into()),
            Answer::Unknown => Ok("fail".into()),
        };
        self.keep(inner);
        let cause = match outcome {
            Ok(reply) => return Ok(Reply::Text(reply)),
            Err(cause) => cause,
        };
        if let Some(reply) = self.other_solution(&posed, &limits) {
            return Ok(Reply::Text(reply));
        }
        self.posed = None;
        self.write_certificate(Answer::Unknown);
        self.diagnostics.push(format!("warning: {}", command.error(cause)));
        Ok(Reply::Text("fail".into()))
    }

    fn inner_for_synthesis(&self, posed: &Posed) -> Result<Session, ScriptError> {
        let mut inner = self.inner_for(posed)?;
        // A solution is printed exactly, and as definitions.
        inner.options.decimal = false;
        let is_about_printing = |key: &str| key.starts_with("model") || key.starts_with("pp.");
        inner.options.forwarded.retain(|(key, _)| !is_about_printing(key));
        if self.needs_linear_solution() {
            inner.options.search.max_template_degree.get_or_insert(1);
        }
        Ok(inner)
    }

    fn other_solution(&mut self, posed: &Posed, limits: &Limits) -> Option<String> {
        self.options.search.strategies.is_empty().then_some(())?;
        for (strategies, pieces) in OTHER_SEARCHES {
            let mut inner = self.inner_for_synthesis(posed).ok()?;
            let search = &mut inner.options.search;
            search.strategies = strategies.to_vec();
            search.max_template_pieces = pieces.or(search.max_template_pieces);
            let turn = limits.at_most(times::for_another_solution(limits.left()));
            let is_sat = inner.check_within(&turn) == Answer::Sat;
            if is_sat && let Ok(reply) = self.solution(&mut inner, posed, limits) {
                self.keep(inner);
                return Some(reply);
            }
            self.has_written_certificate |= inner.has_written_certificate;
            if inner.last.as_ref().is_some_and(LastCheck::is_interrupted) {
                break;
            }
        }
        None
    }

    /// Whether the grammar of every function is linear. One that has none has that of the logic.
    fn needs_linear_solution(&self) -> bool {
        self.script.sought().all(|sought| match Grammar::of(sought, &self.script.stack.signature) {
            Ok(Some(grammar)) => grammar.is_linear(),
            _ => self.has_linear_logic(),
        })
    }

    fn has_linear_logic(&self) -> bool {
        let logic = self.script.logic.as_deref().unwrap_or_default();
        ["LIA", "LRA", "LIRA"].iter().any(|end| logic.ends_with(end))
    }

    /// The reply for the model of the `inner` session, or why that cannot be given.
    fn solution(
        &self,
        inner: &mut Session,
        posed: &Posed,
        limits: &Limits,
    ) -> Result<String, String> {
        let model = inner.get_model()?.to_string();
        let solution = Solution::of(&self.script, &model, self.has_linear_logic())?;
        let commands = with_definitions(&posed.commands, &solution.definitions);
        // A model may choose the value of a division by zero. A solution has to hold for each.
        if commands.iter().any(|command| may_have_open_value(command.root())) {
            self.verify(&negated(commands), Answer::Unsat, limits)?;
        } else if solution.is_reworded || !inner.has_checked_model() {
            self.verify(&commands, Answer::Sat, limits)?;
        }
        let lines = solution.definitions.iter().map(|it| format!("\n  {}", it.root())).join("");
        Ok(format!("({lines}\n)"))
    }

    /// Whether the checker has seen all of the last model.
    fn has_checked_model(&self) -> bool {
        let decided = self.last.as_ref().and_then(|last| last.outcome.as_ref().ok());
        decided.is_some_and(Decided::is_proved) || !self.definitions().is_empty()
    }

    /// Succeeds if a check of the `commands` has the `expected` answer.
    fn verify(
        &self,
        commands: &[Arc<Tree>],
        expected: Answer,
        limits: &Limits,
    ) -> Result<(), String> {
        match self.answer_to(commands, limits, true).map_err(|error| error.cause)? {
            answer if answer == expected => Ok(()),
            Answer::Unknown => Err("a solution was proposed, and could not be verified".into()),
            _ => Err("the solution that was proposed is wrong".into()),
        }
    }
}

fn may_have_open_value(command: Sexp) -> bool {
    let may_be_zero = |divisor: Sexp| read_constant(divisor).is_none_or(|it| it.is_zero());
    let is_unusual = |exponent: Sexp| {
        read_constant(exponent).is_none_or(|it| !it.is_integer() || !it.is_positive())
    };
    command.descendants().any(|part| match part.head() {
        Some("/" | "div" | "mod" | "rem") => part.items().skip(2).any(may_be_zero),
        Some("^" | "**") => part.items().skip(2).any(is_unusual),
        _ => false,
    })
}
