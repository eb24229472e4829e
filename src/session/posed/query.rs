//! z3's `query`. Its `sat` means that the rules reach the goal, so that as Horn clauses they are `unsat`.

use std::sync::Arc;

use crate::engine::Limits;
use crate::problem::Entry;
use crate::problem::script::Posed;
use crate::session::forward::UNSUPPORTED;
use crate::session::{Answer, Reply, Session};
use crate::smtlib::{Command, ScriptError, Sexp, Symbol, Tree};

impl Session {
    pub(in crate::session) fn query(
        &mut self,
        source: &Arc<Tree>,
        goal: Sexp,
        is_plain: bool,
    ) -> Result<Reply, ScriptError> {
        let limits = self.limits();
        self.script.checks += 1;
        let posed = match self.adding(|script, vetting| script.pose_query(goal, vetting)) {
            Err(error) if !error.is_doubtful => return Err(error),
            posed => posed,
        };
        let is_for_z3 = !is_plain || self.steers_z3() || self.has_finite_relation();
        let posed = match posed {
            Ok(posed) if !is_for_z3 => {
                return match self.reaches(&posed, &limits) {
                    Ok(answer) => Ok(Reply::Answer(answer)),
                    Err(error) => self.ask_z3(source)?.map(Reply::Text).ok_or(error),
                };
            }
            Ok(posed) => posed,
            Err(error) => {
                self.write_certificate(Answer::Unknown);
                return self.ask_z3(source)?.map(Reply::Text).ok_or(error);
            }
        };
        let theirs = self.ask_z3(source);
        let text = theirs.as_ref().ok().and_then(Option::as_deref);
        let verdict = text.and_then(|it| it.lines().find(|line| matches!(*line, "sat" | "unsat")));
        let wants_evidence = self.options.certificate.is_some() || self.options.explain;
        if verdict.is_none() || wants_evidence {
            match self.reaches(&posed, &limits) {
                Ok(Answer::Unknown) | Err(_) => {}
                Ok(ours) if verdict == Some(&ours.to_string()) => {}
                Ok(ours) => return Ok(Reply::Answer(ours)),
            }
        }
        Ok(theirs?.map_or(Reply::Answer(Answer::Unknown), Reply::Text))
    }

    /// Keeps a command of the rules that we refuse with `error`, if z3 takes it. All queries are then z3's.
    pub(in crate::session) fn leave_to_z3(
        &mut self,
        source: &Arc<Tree>,
        error: ScriptError,
    ) -> Result<(), ScriptError> {
        let is_of_rules =
            matches!(source.root().head(), Some("declare-rel" | "declare-var" | "rule"))
                && self
                    .script
                    .stack
                    .entries()
                    .iter()
                    .any(|it| matches!(it.symbol(), Some(Symbol::Relation { .. })));
        if !is_of_rules || !self.solver.proxy.has_z3_extensions() {
            return Err(error);
        }
        self.with_rules().and_then(|mut inner| inner.forward(source)).map_err(|_| error)?;
        self.script.stack.add_unread_rule(source);
        Ok(())
    }

    /// Whether an option chooses another engine of z3 than Spacer, or has it print more than its verdict.
    fn steers_z3(&self) -> bool {
        self.options.forwarded.iter().any(|(key, value)| {
            match key.strip_prefix("fp.").or(key.strip_prefix("fixedpoint.")) {
                Some("engine") => !matches!(value.as_str(), "spacer" | "auto-config"),
                Some(key) => key.starts_with("print") && value != "false",
                None => false,
            }
        })
    }

    /// Whether a relation has a sort for which z3 may take to Datalog, which it never does for assertions.
    fn has_finite_relation(&self) -> bool {
        let is_for_spacer = |sort: Sexp| {
            let is_ours = matches!(self.script.stack.signature.sort(sort), Ok(Some(_)));
            is_ours || sort.head() == Some("Array")
        };
        let mut symbols = self.script.stack.entries().iter().filter_map(Entry::symbol);
        symbols.any(
            |it| matches!(it, Symbol::Relation { sorts, .. } if !sorts.items().all(is_for_spacer)),
        )
    }

    fn reaches(&mut self, posed: &Posed, limits: &Limits) -> Result<Answer, ScriptError> {
        let mut inner = self.inner_for(posed)?;
        let answer = match inner.check_within(limits) {
            Answer::Sat => Answer::Unsat,
            Answer::Unsat => Answer::Sat,
            Answer::Unknown => Answer::Unknown,
        };
        if self.options.explain && answer != Answer::Unknown {
            self.diagnostics.push(format!(
                "The query is {answer}. As Horn clauses, the rules and its negation have the opposite answer."
            ));
        }
        self.keep(inner);
        Ok(answer)
    }

    /// What z3 prints for the query, after the commands in force as they were written. `None` if no backend
    /// knows rules. It is a new process, since the main backend has seen no rule.
    fn ask_z3(&mut self, query: &Arc<Tree>) -> Result<Option<String>, ScriptError> {
        if !self.solver.proxy.has_z3_extensions() {
            return Ok(None);
        }
        let mut inner = self.with_rules()?;
        let reply = inner.forward(query);
        self.keep(inner);
        Ok(reply?.filter(|text| text != UNSUPPORTED))
    }

    /// A session whose z3 has all the rules.
    fn with_rules(&self) -> Result<Session, ScriptError> {
        let mut inner = self.inner(self.script.logic.as_deref());
        for commands in &self.script.stack.kept_rules {
            inner.script.stack.push(1);
            inner.replay(commands)?;
            inner.script.stack.pop(1);
        }
        inner.replay(&self.script.stack.for_rules())?;
        Ok(inner)
    }

    /// Carries out the commands of SMT-LIB, and hands those of the dialect to z3.
    fn replay(&mut self, commands: &[Arc<Tree>]) -> Result<(), ScriptError> {
        for command in commands {
            match Command::parse(command.root())? {
                // z3 goes on after a command that it refuses.
                Command::Extension(_) => {
                    if let Err(error) = self.forward(command) {
                        self.diagnostics.push(format!("warning: {error}"));
                    }
                }
                _ => drop(self.execute(command.clone())?),
            }
        }
        Ok(())
    }
}
